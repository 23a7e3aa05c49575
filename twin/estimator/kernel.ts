// The weights of the smoothing filter.
import { Matrix, solve } from "ml-matrix";

/** s, how far the filter sees ahead of the time that it describes */
export const LEAD = 0.009;
/** s, and how far behind */
const MEMORY = 0.04;
/** The window is x^RISE (1 − x)^FALL. A gentle rise keeps noise out of the acceleration, and so out of the torque. */
const RISE = 2;
const FALL = 6;
/** The filter passes polynomials of this degree unchanged, so it has no lag to make up for. */
const DEGREE = 2;

/**
 * Weights for values `spacing` apart, newest first; the first lies `lead` places ahead of the time described.
 * They are a smooth window times the polynomial that makes Σ w sᵏ one for k = 0 and zero up to DEGREE.
 */
export function smoothingWeights(spacing: number, lead: number): Float64Array {
  const count = lead + 1 + Math.round(MEMORY / spacing);
  const window = Array.from({ length: count }, (_, i) => {
    const x = (i + 1) / (count + 1);
    return x ** RISE * (1 - x) ** FALL;
  });
  // [count × (DEGREE + 1)] powers of the offset
  const powers = new Matrix(
    window.map((_, i) => Array.from({ length: DEGREE + 1 }, (_, k) => ((i - lead) / count) ** k)),
  );
  const weighted = powers.clone().mulColumnVector(window);
  const polynomial = solve(powers.transpose().mmul(weighted), Matrix.eye(DEGREE + 1, 1));
  return Float64Array.from(weighted.mmul(polynomial).getColumn(0));
}
