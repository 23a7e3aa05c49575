/**
 * The cubic Hermite curve at t, from a value and a slope at t0 to those at t1. With a `support` shorter than the
 * interval, each end's slope acts only that far, so that the curve does not overshoot in a long gap.
 */
export function cubicHermite(
  t: number,
  t0: number,
  t1: number,
  y0: number,
  y1: number,
  slope0: number,
  slope1: number,
  support = t1 - t0,
): number {
  const z = (t - t0) / (t1 - t0);
  const rise = (y1 - y0) * z * z * (3 - 2 * z);
  return y0 + rise + slope0 * slopeBasis(t - t0, support) - slope1 * slopeBasis(t1 - t, support);
}

/** Starts at 0 with slope 1, and is back at 0 with slope 0 after `support`. */
function slopeBasis(t: number, support: number): number {
  return t < support ? t * (1 - t / support) ** 2 : 0;
}
