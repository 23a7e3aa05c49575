/** rad */
export const TURN = 2 * Math.PI;

/** `value`, moved by whole periods to lie nearest `reference`. With an infinite period it stays as it is. */
export function unwrap(value: number, reference: number, period = TURN): number {
  const periods = Math.round((reference - value) / period);
  return periods === 0 ? value : value + periods * period;
}
