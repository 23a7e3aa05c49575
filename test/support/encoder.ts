/** Uniform in [0, 1), the same for the same seed: Marsaglia's xorshift. */
export function seededRandom(seed: number) {
  let x = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return () => {
    x ^= x << 13;
    x ^= x >>> 17;
    x ^= x << 5;
    return (x >>> 0) / 2 ** 32;
  };
}

/** Reads an angle as the reference logs' encoder does: noise of 0.3 counts, then rounding. */
export function noisyEncoder(bits: number, seed: number) {
  const random = seededRandom(seed);
  const count = (2 * Math.PI) / 2 ** bits;
  const gaussian = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return (angle: number) => Math.round(angle / count + 0.3 * gaussian()) * count;
}
