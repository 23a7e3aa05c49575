// The weights of the smoothing filter.

/** s, how far the filter sees ahead of the time that it describes */
export const LEAD = 0.009;
/** s, and how far behind */
const MEMORY = 0.02;

/**
 * Weights for values `spacing` apart, newest first; the first lies `lead` places ahead of the time described.
 * They fit a line by weighted least squares, so a steady turn comes through with no lag.
 */
export function smoothingWeights(spacing: number, lead: number): Float64Array {
  const count = lead + 1 + Math.round(MEMORY / spacing);
  // x (1 − x)⁴ starts and ends at zero, which keeps noise out of the acceleration, and so out of the torque.
  const window = Float64Array.from({ length: count }, (_, i) => {
    const x = (i + 1) / (count + 1);
    return x * (1 - x) ** 4;
  });
  const total = window.reduce((sum, w) => sum + w);
  const mean = window.reduce((sum, w, i) => sum + w * i, 0) / total;
  const variance = window.reduce((sum, w, i) => sum + w * (i - mean) ** 2, 0) / total;
  return window.map((w, i) => (w / total) * (1 + ((lead - mean) * (i - mean)) / variance));
}
