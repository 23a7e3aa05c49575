import { combine, dot } from "../analysis/vectors.ts";
import { type Binned, concatenate } from "./comparison.ts";
import { type Fit, moved, NUDGE, slopes, solveNormal } from "./least-squares.ts";
import { namesOf, type Unknowns } from "./unknowns.ts";

/** The standard deviation of any quantity that follows from a fit's unknowns. */
export type Deviation = (quantity: (unknowns: Unknowns) => number) => number;

const BLOCKS = 10;

/**
 * The larger of two estimates. The usual one holds if the residuals are white. The jackknife asks how far the value
 * moves when one stretch of the log is left out, and so also sees coloured noise and what the model lacks.
 */
export function deviations(fit: Fit, effects: readonly Binned[]): Deviation {
  const { comparison, unknowns, residuals } = fit;
  const names = namesOf(unknowns);
  if (!residuals) return () => Infinity;
  const weigh = comparison.weighing(residuals, effects);
  const [r, J] = [weigh(residuals), slopes(fit, names).map(weigh)];
  const times = concatenate(comparison.bins.map(({ t }) => t));
  const freedom = Math.max(r.length - names.length - residuals.length, 0) / r.length;

  return (quantity) => {
    const gradient = names.map((name) => (quantity(moved(fit, [name], [NUDGE])) - quantity(unknowns)) / NUDGE);
    const response = solveNormal(J, gradient);
    const white = gradient.reduce((sum, slope, k) => sum + slope * response[k], 0) / freedom;
    const shifts = blocksOfEqualInfluence(times, combine(J, response)).map((inside) => {
      const within = r.map((value, i) => value * inside[i]);
      const others = J.map((column) => column.map((value, i) => value * (1 - inside[i])));
      return solveNormal(others, gradient).reduce((sum, share, k) => sum + share * dot(J[k], within), 0);
    });
    const jackknife = shifts.reduce((sum, shift) => sum + shift * shift, 0) * (1 - 1 / BLOCKS);
    return Math.sqrt(Math.max(white, jackknife));
  };
}

/** Stretches of time, as masks over the residuals, that each have the same say in a quantity. */
function blocksOfEqualInfluence(times: Float64Array, influence: Float64Array): Uint8Array[] {
  const masks = Array.from({ length: BLOCKS }, () => new Uint8Array(times.length));
  const total = dot(influence, influence) || 1;
  let before = 0;
  for (const i of [...times.keys()].sort((a, b) => times[a] - times[b])) {
    masks[Math.min(Math.floor((BLOCKS * before) / total), BLOCKS - 1)][i] = 1;
    before += influence[i] ** 2;
  }
  return masks;
}
