// Levenberg-Marquardt within bounds. The Jacobian comes from the surrogate, even when the full model is fitted.

import { Matrix, solve } from "ml-matrix";
import type { EngineKind } from "../engine/engine.ts";
import { combine, dot, largest, subtract } from "../numerics/vectors.ts";
import { lookingAhead } from "../tasks.ts";
import type { Binned, Objective } from "./objective.ts";
import { namesOf, type SearchRange, type Unknown, type Unknowns } from "./parameterisation.ts";
import { foresee } from "./prediction.ts";
import { ontoSurrogate } from "./retune.ts";

export interface Fit {
  readonly objective: Objective;
  readonly unknowns: Unknowns;
  /** What computed the residuals. */
  readonly kind: EngineKind;
  /** Undefined if the model diverges there. */
  readonly residuals?: Binned;
}

export interface SolverOptions {
  /** Those to vary; by default, all that the fit has. */
  readonly names?: readonly Unknown[];
  readonly iterations?: number;
  /** From `encoderEnsemble`. */
  readonly ensemble?: readonly Binned[];
  /** The gain in χ² at which to stop. */
  readonly tolerance?: number;
  /** A cost to get below. The fit is given up once its iterations cannot take it there, at their present pace. */
  readonly goal?: number;
}

/** As a share of an unknown's scale. */
export const DIFFERENCE_STEP = 1e-4;
/** A gain in χ² that no longer matters: it moves no value by more than a seventh of its uncertainty. */
export const COST_TOLERANCE = 0.02;
/** The same, for a fit that another will finish. */
export const ROUGH_TOLERANCE = 0.25;
/** Keeps the equations regular when the log says nothing of an unknown. */
const RIDGE = 1e-4;
/** Of a step that failed: the next one that is tried differs by at least this much. */
const LEAST_RETREAT = 0.25;

export function evaluate(objective: Objective, unknowns: Unknowns, kind: EngineKind = "surrogate"): Fit {
  return { objective, unknowns, kind, residuals: objective.residuals(unknowns, kind) };
}

/** Fits at points that do not depend on each other, so that several threads can run them. */
export function evaluateAll(points: readonly Omit<Fit, "residuals">[]): Fit[] {
  return Array.from(
    lookingAhead(points, ({ objective, unknowns, kind }) => foresee(objective.experiment, unknowns, kind)),
    ({ objective, unknowns, kind }) => evaluate(objective, unknowns, kind),
  );
}

export function costOf({ objective, residuals }: Fit): number {
  return objective.cost(residuals);
}

export function rangesOf({ objective: { experiment } }: Fit): Record<Unknown, SearchRange> {
  return experiment.parameterisation.ranges(experiment.period, experiment.end - experiment.begin);
}

/** The nearest local minimum. The channels' weights follow their residuals as those shrink. */
export function levenbergMarquardt(
  start: Fit,
  {
    names = namesOf(start.unknowns),
    iterations = 40,
    ensemble,
    tolerance = COST_TOLERANCE,
    goal = Infinity,
  }: SolverOptions = {},
): Fit {
  const ranges = rangesOf(start);
  let [fit, damping] = [start, 1e-4];
  for (let iteration = 0; iteration < iterations && fit.residuals && names.length > 0; iteration++) {
    const whiten = fit.objective.whitener(fit.residuals, ensemble);
    const r = whiten(fit.residuals);
    const J = jacobian(fit, names).map(whiten);
    const bounds = names.map((name) => stepBounds(fit.unknowns[name] ?? 0, ranges[name]));
    let failed: Float64Array | undefined;
    for (; ; damping *= 8) {
      const step = boundedStep(J, r, bounds, damping);
      const remaining = subtract(r, combine(J, step));
      const predictedReduction = dot(r, r) - dot(remaining, remaining);
      if (!(predictedReduction > tolerance && largest(step) > 1e-6)) return fit;
      const pace = r.length * Math.log(dot(r, r) / dot(remaining, remaining));
      if (costOf(fit) - pace * (iterations - iteration) > goal) return fit;
      // A step that is nearly the one that failed would fail too, and is not worth a run.
      const tried = Float64Array.from(step);
      if (failed && largest(subtract(tried, failed)) < LEAST_RETREAT * largest(failed)) continue;
      const next = evaluate(fit.objective, applyStep(fit, names, step), fit.kind);
      const after = next.residuals && whiten(next.residuals);
      const actualReduction = after ? dot(r, r) - dot(after, after) : 0;
      failed = tried;
      if (actualReduction <= 0) continue;
      if (actualReduction < tolerance) return next;
      [fit, damping] = [next, damping / 8];
      break;
    }
  }
  return fit;
}

/** The prediction's Jacobian by forward differences: a column for each unknown, in units of its scale. */
export function jacobian(fit: Fit, names: readonly Unknown[]): Binned[] {
  const reduced = onSurrogate(fit);
  const bases = names.map((name) => (name === "payload" || !reduced.residuals ? fit : reduced));
  const points = bases.map((base, k) => ({ ...base, unknowns: applyStep(base, [names[k]], [DIFFERENCE_STEP]) }));
  return evaluateAll(points).map(({ residuals: perturbed }, k) =>
    (bases[k].residuals ?? []).map((r, c) =>
      subtract(r, perturbed?.[c] ?? r).map((change) => change / DIFFERENCE_STEP),
    ),
  );
}

const likenesses = new WeakMap<Fit, Fit>();

/** The surrogate's nearest likeness of a fit, in phase with it. */
export function onSurrogate(fit: Fit): Fit {
  if (fit.kind === "surrogate") return fit;
  const { objective, unknowns } = fit;
  const likeness =
    likenesses.get(fit) ?? evaluate(objective, ontoSurrogate(objective.experiment.parameterisation, unknowns));
  likenesses.set(fit, likeness);
  return likeness;
}

/** The fit's unknowns after a step, which is in units of their scales. */
export function applyStep(fit: Fit, names: readonly Unknown[], step: readonly number[]): Unknowns {
  const ranges = rangesOf(fit);
  const changed = names.map((name, k) => {
    const { scale, least = -Infinity } = ranges[name];
    return [name, Math.max((fit.unknowns[name] ?? 0) + step[k] * scale, least)];
  });
  return { ...fit.unknowns, ...Object.fromEntries(changed) };
}

/** (JᵀJ + damping × its diagonal)⁻¹ b */
export function solveNormal(J: readonly Float64Array[], b: readonly number[], damping = 1e-12): number[] {
  const normal = J.map((row, i) => J.map((column, j) => dot(row, column) * (i === j ? 1 + damping : 1)));
  return solve(Matrix.eye(J.length, J.length, RIDGE).add(normal), Matrix.columnVector([...b])).getColumn(0);
}

/** How far down and up an unknown may go in one step, in units of its scale. */
interface Bounds {
  readonly lower: number;
  readonly upper: number;
}

function stepBounds(value: number, { scale, least = -Infinity, most = Infinity }: SearchRange): Bounds {
  return { lower: Math.max((least - value) / scale, -1), upper: Math.min((most - value) / scale, 1) };
}

/** Solves for a step; the first unknown to meet a bound is fixed there, and the others are solved for again. */
export function boundedStep(J: Float64Array[], r: Float64Array, bounds: Bounds[], damping: number): number[] {
  const step = J.map(() => 0);
  for (let free = [...J.keys()]; free.length > 0; ) {
    for (const k of free) step[k] = 0;
    const remaining = subtract(r, combine(J, step));
    const columns = free.map((k) => J[k]);
    const rightSide = columns.map((column) => dot(column, remaining));
    const unbounded = solveNormal(columns, rightSide, damping);
    for (const [i, k] of free.entries()) step[k] = Math.min(Math.max(unbounded[i], bounds[k].lower), bounds[k].upper);
    const shares = free.map((k, i) => (step[k] === unbounded[i] ? Infinity : step[k] / unbounded[i]));
    const first = shares.indexOf(Math.min(...shares));
    if (first < 0 || shares[first] === Infinity) break;
    free = free.toSpliced(first, 1);
  }
  return step;
}
