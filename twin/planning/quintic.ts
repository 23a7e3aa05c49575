/** The paper's rest-to-rest move, φ(t) = from + (to − from)(10z³ − 15z⁴ + 6z⁵) with z = t / duration. */
export function quintic(from: number, to: number, duration: number): (t: number) => number {
  return (t: number): number => {
    const z = Math.min(Math.max(t / duration, 0), 1);
    return from + (to - from) * z * z * z * (10 - 15 * z + 6 * z * z);
  };
}
