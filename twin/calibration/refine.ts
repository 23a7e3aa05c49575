// From the right valley to its floor: frees what was asked for, and holds again what the log cannot determine.
import { dot } from "../numerics/vectors.ts";
import { type Binned, Comparison } from "./comparison.ts";
import { costOf, evaluate, type Fit, minimise, rangesOf } from "./least-squares.ts";
import type { Experiment } from "./prediction.ts";
import { ranked, rms, subtract } from "./statistics.ts";
import { type Deviation, deviations } from "./uncertainty.ts";
import { namesOf, type Unknowns } from "./unknowns.ts";
import { type Value, valuesOf } from "./values.ts";

export interface Refined {
  /** On the full model. */
  readonly fit: Fit;
  /** Its unknowns, without those that the log cannot determine. */
  readonly determined: Unknowns;
  readonly deviation: Deviation;
  readonly effects: readonly Binned[];
}

/** Relaxation times to start from, in periods: creep may show as damping, as a drift, or only as sag. */
const RELAXATION_STARTS = [0.3, 3, 30];
const CREEP_START = 0.1;
/** On the full model, where each costs as much as a hundred runs of the surrogate. */
const POLISHES = 12;
/** A swing has two unknowns, and noise gives them a greater gain in χ² once in 1000 logs. */
const NO_SWING = 14;
/** The share of a fit's residuals that may be the surrogate's own error. */
const FAITHFUL = 0.5;

/** `doubt` is the search's, of the frequency. */
export function refine(experiment: Experiment, start: Unknowns, doubt: number): Refined {
  const comparison = new Comparison(experiment);
  const starts = start.creepRatio === undefined ? [start] : creepStarts(experiment, start);
  const fits = starts.map((unknowns) => minimise(evaluate(comparison, unknowns)));
  const [best] = ranked(fits, costOf);
  const effects = comparison.angleEffects(best.unknowns);
  let { unknowns } = atRestIfLikely(best, effects);

  for (let kind: Fit["kind"] = start.payload === undefined ? "surrogate" : "fe"; ; ) {
    const iterations = kind === "fe" ? POLISHES : undefined;
    const fit = minimise(orRetreat(evaluate(comparison, unknowns, kind), starts), { effects, iterations });
    const deviation = deviations(fit, effects, doubt);
    const lost = valuesOf(experiment.family).filter((value) => isLost(value, fit, deviation));
    // Stiffness and damping stay free even if they are lost, so that no other value rests on a guess at them.
    const weakest = lost.findLast(({ unknown }) => unknown !== "damping" && unknown !== "logOmega");
    const held = weakest && (kind === "fe" || isFaithful(fit)) ? weakest : undefined;
    if (!held && kind === "fe") {
      return { fit, determined: lost.reduce(without, fit.unknowns), deviation, effects };
    }
    unknowns = held ? without(fit.unknowns, held) : fit.unknowns;
    if (!experiment.family.modelAt(unknowns).material.creep?.stiffnessRatio)
      unknowns = { ...unknowns, held: undefined };
    if (!held) kind = "fe";
  }
}

function creepStarts({ period, family }: Experiment, start: Unknowns): Unknowns[] {
  const held = start.sine === undefined ? undefined : 0;
  const own = { ...start, held };
  const others = RELAXATION_STARTS.map((periods) => Math.log(periods * period));
  const fresh = others.map((logRelaxation) => ({ ...own, creepRatio: CREEP_START, logRelaxation }));
  return family.model.material.creep?.stiffnessRatio ? [own, ...fresh] : fresh;
}

/** Whether the full model bears out a fit on the surrogate. If not, only it can say what the log determines. */
function isFaithful({ comparison, unknowns, residuals }: Fit): boolean {
  const full = comparison.residuals(unknowns, "fe");
  if (!residuals || !full) return false;
  return residuals.every((left, c) => rms(subtract(left, full[c])) <= FAITHFUL * rms(left));
}

/**
 * At a very large deflection the surrogate's best fit may lie where the full model diverges, such as with all its
 * damping put down to creep. The fit then goes on from the best of its `starts`, with the unknowns that are still free.
 */
function orRetreat(fit: Fit, starts: readonly Unknowns[]): Fit {
  if (fit.residuals) return fit;
  const { comparison, unknowns, kind } = fit;
  const retreats = starts.map((start) => namesOf(unknowns).map((name) => [name, start[name] ?? unknowns[name]]));
  return ranked(
    retreats.map((entries) => evaluate(comparison, Object.fromEntries(entries), kind)),
    costOf,
  )[0];
}

/** An encoder's noise can pass for a swing at the start, until the fit allows for that noise. */
function atRestIfLikely(start: Fit, effects: readonly Binned[]): Fit {
  const { comparison } = start;
  if (start.unknowns.sine === undefined || effects.length === 0) return start;
  const swinging = minimise(start, { effects });
  const unswung = { ...swinging.unknowns, sine: undefined, cosine: undefined, held: undefined };
  const atRest = minimise(evaluate(comparison, unswung), { effects, iterations: POLISHES });
  if (!swinging.residuals || !atRest.residuals) return swinging;
  const weigh = comparison.weighing(swinging.residuals, effects);
  const [withSwing, withNone] = [swinging.residuals, atRest.residuals].map(weigh).map((r) => dot(r, r));
  return withNone < withSwing + NO_SWING ? atRest : swinging;
}

/** Too uncertain, or stopped by the edge of the search. A value that stops at 0 has merely been found to be small. */
function isLost({ unknown, read, limit }: Value, fit: Fit, deviation: Deviation): boolean {
  const at = fit.unknowns[unknown];
  if (at === undefined) return false;
  const { least = -Infinity, most = Infinity } = rangesOf(fit)[unknown];
  const atEdge = at > most - 1e-3 || (least !== 0 && at < least + 1e-3);
  return (
    atEdge || !(deviation(read) <= limit(read(fit.unknowns), fit.comparison.experiment.family.omega(fit.unknowns)))
  );
}

/** Damping and creep mean nothing at an unknown frequency, nor does a relaxation time without its branch. */
function without(unknowns: Unknowns, { unknown }: Value): Unknowns {
  const noCreep = { creepRatio: undefined, logRelaxation: undefined };
  if (unknown === "logOmega") return { ...unknowns, ...noCreep, logOmega: undefined, damping: undefined };
  return unknown === "creepRatio" ? { ...unknowns, ...noCreep } : { ...unknowns, [unknown]: undefined };
}
