// Levenberg and Marquardt's method within bounds, with slopes from the surrogate even when it fits the full model.
import { Matrix, solve } from "ml-matrix";
import type { EngineKind } from "../engine/engine.ts";
import { combine, dot, largest } from "../numerics/vectors.ts";
import type { Binned, Comparison } from "./comparison.ts";
import { subtract } from "./statistics.ts";
import { namesOf, type Range, type Unknown, type Unknowns } from "./unknowns.ts";

export interface Fit {
  readonly comparison: Comparison;
  readonly unknowns: Unknowns;
  /** What computed the residuals. */
  readonly kind: EngineKind;
  /** Undefined if the model diverges there. */
  readonly residuals?: Binned;
}

export interface Settings {
  /** Those to vary; by default, all that the fit has. */
  readonly names?: readonly Unknown[];
  readonly iterations?: number;
  /** From `angleEffects`. */
  readonly effects?: readonly Binned[];
}

/** Of an unknown's scale, for finite differences. */
export const NUDGE = 1e-4;
/** A gain in χ² that no longer matters: it moves no value by more than a seventh of its uncertainty. */
const SETTLED = 0.02;
/** Keeps the equations regular when the log says nothing of an unknown. */
const RIDGE = 1e-4;

export function evaluate(comparison: Comparison, unknowns: Unknowns, kind: EngineKind = "surrogate"): Fit {
  return { comparison, unknowns, kind, residuals: comparison.residuals(unknowns, kind) };
}

export function costOf({ comparison, residuals }: Fit): number {
  return comparison.cost(residuals);
}

export function rangesOf({ comparison: { experiment } }: Fit): Record<Unknown, Range> {
  return experiment.family.ranges(experiment.period, experiment.end - experiment.begin);
}

/** The nearest best fit. The channels' weights follow their residuals as those shrink. */
export function minimise(
  start: Fit,
  { names = namesOf(start.unknowns), iterations = 40, effects }: Settings = {},
): Fit {
  const ranges = rangesOf(start);
  let [fit, caution] = [start, 1e-4];
  for (let iteration = 0; iteration < iterations && fit.residuals && names.length > 0; iteration++) {
    const weigh = fit.comparison.weighing(fit.residuals, effects);
    const r = weigh(fit.residuals);
    const J = slopes(fit, names).map(weigh);
    const room = names.map((name) => roomOf(fit.unknowns[name] ?? 0, ranges[name]));
    for (; ; caution *= 8) {
      const step = boundedStep(J, r, room, caution);
      const left = subtract(r, combine(J, step));
      if (!(dot(r, r) - dot(left, left) > SETTLED && largest(step) > 1e-6)) return fit;
      const next = evaluate(fit.comparison, moved(fit, names, step), fit.kind);
      const after = next.residuals && weigh(next.residuals);
      if (!after || dot(after, after) >= dot(r, r)) continue;
      if (dot(r, r) - dot(after, after) < SETTLED) return next;
      [fit, caution] = [next, caution / 8];
      break;
    }
  }
  return fit;
}

/** How the prediction changes with each unknown, for a change of one scale. */
export function slopes(fit: Fit, names: readonly Unknown[]): Binned[] {
  const quick = fit.kind === "surrogate" ? fit : evaluate(fit.comparison, fit.unknowns);
  return names.map((name) => {
    const base = name === "payload" || !quick.residuals ? fit : quick;
    const nudged = fit.comparison.residuals(moved(fit, [name], [NUDGE]), base.kind);
    return (base.residuals ?? []).map((r, c) => subtract(r, nudged?.[c] ?? r).map((change) => change / NUDGE));
  });
}

/** The fit's unknowns after a step, which is in scales. */
export function moved(fit: Fit, names: readonly Unknown[], step: readonly number[]): Unknowns {
  const ranges = rangesOf(fit);
  const changed = names.map((name, k) => {
    const { scale, least = -Infinity } = ranges[name];
    return [name, Math.max((fit.unknowns[name] ?? 0) + step[k] * scale, least)];
  });
  return { ...fit.unknowns, ...Object.fromEntries(changed) };
}

/** (JᵀJ + caution × its diagonal)⁻¹ b */
export function solveNormal(J: readonly Float64Array[], b: readonly number[], caution = 1e-12): number[] {
  const normal = J.map((row, i) => J.map((column, j) => dot(row, column) * (i === j ? 1 + caution : 1)));
  return solve(Matrix.eye(J.length, J.length, RIDGE).add(normal), Matrix.columnVector([...b])).getColumn(0);
}

/** In scales, how far down and up an unknown may go in one step. */
function roomOf(value: number, { scale, least = -Infinity, most = Infinity }: Range): [number, number] {
  return [Math.max((least - value) / scale, -1), Math.min((most - value) / scale, 1)];
}

/** Solves for a step; an unknown that would leave its room stops at the wall, and the others are solved for again. */
function boundedStep(J: Float64Array[], r: Float64Array, room: [number, number][], caution: number): number[] {
  const step = J.map(() => 0);
  for (let free = [...J.keys()]; free.length > 0; ) {
    for (const k of free) step[k] = 0;
    const left = subtract(r, combine(J, step));
    const columns = free.map((k) => J[k]);
    const pulls = columns.map((column) => dot(column, left));
    const wanted = solveNormal(columns, pulls, caution);
    for (const [i, k] of free.entries()) step[k] = Math.min(Math.max(wanted[i], room[k][0]), room[k][1]);
    const shares = free.map((k, i) => (step[k] === wanted[i] ? Infinity : step[k] / wanted[i]));
    const first = shares.indexOf(Math.min(...shares));
    if (first < 0 || shares[first] === Infinity) break;
    free = free.toSpliced(first, 1);
  }
  return step;
}
