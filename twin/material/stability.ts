// Drucker's test of a hyperelastic law: the stress must rise with the strain, whichever way the strain changes.
import type { RivlinSeries } from "./law.ts";

/** A law that gives way below this Green strain is refused. Above it, the law's range ends there. */
export const LEAST_STABLE_STRAIN = 0.1;

/** The logarithms of the principal stretches, over that of the largest: simple tension, pure shear, biaxial tension. */
const PATHS = [
  [1, -0.5, -0.5],
  [1, 0, -1],
  [1, 1, -2],
];
/** Of the largest stretch's logarithm. */
const STEP = 0.005;

/** The Green strain, up to `most`, to which a law is stable at constant volume. */
export function stableStrain(series: RivlinSeries, most: number): number {
  if (Object.values(series).every((constant = 0) => constant >= 0)) return most;
  const green = (logStretch: number): number => Math.expm1(2 * logStretch) / 2;
  for (let logStretch = STEP; green(logStretch) < most; logStretch += STEP) {
    const along = (path: number[]): number[] => path.map((share) => Math.exp(2 * share * logStretch));
    if (!PATHS.every((path) => isConvex(series, along(path)))) return green(logStretch - STEP);
  }
  return most;
}

/**
 * Whether W(e₁, e₂) has a definite Hessian at the squared stretches Cᵢ = exp(2eᵢ), with e₃ = −e₁ − e₂:
 * Wᵢⱼ = W′ xᵢⱼ + W″ xᵢ xⱼ + c01 yᵢⱼ, where x = Σ C − 3 and y = Σ 1/C − 3.
 */
function isConvex({ c10, c20 = 0, c30 = 0, c01 = 0 }: RivlinSeries, C: readonly number[]): boolean {
  const x = C[0] + C[1] + C[2] - 3;
  const [slope, curvature] = [c10 + 2 * c20 * x + 3 * c30 * x * x, 2 * c20 + 6 * c30 * x];
  const own = C.map((each) => slope * each + c01 / each);
  const W = (i: number, j: number): number =>
    (i === j ? own[i] : 0) + own[2] + curvature * (C[i] - C[2]) * (C[j] - C[2]);
  return W(0, 0) > 0 && W(0, 0) * W(1, 1) > W(0, 1) ** 2;
}
