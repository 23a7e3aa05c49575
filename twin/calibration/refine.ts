// From the right valley to its floor: frees what was asked for, and holds again what the log cannot determine.
import { type Binned, Comparison } from "./comparison.ts";
import { costOf, evaluate, type Fit, minimise, rangesOf } from "./least-squares.ts";
import type { Experiment } from "./prediction.ts";
import { ranked } from "./statistics.ts";
import { type Deviation, deviations } from "./uncertainty.ts";
import type { Unknowns } from "./unknowns.ts";
import { type Value, valuesOf } from "./values.ts";

export interface Refined {
  /** On the full model. Its unknowns lack what could not be determined. */
  readonly fit: Fit;
  readonly deviation: Deviation;
  readonly effects: readonly Binned[];
}

/** Relaxation times to start from, in periods: creep may show as damping, as a drift, or only as sag. */
const RELAXATION_STARTS = [0.3, 3, 30];
const CREEP_START = 0.1;
/** On the full model, where each costs as much as a hundred runs of the surrogate. */
const POLISHES = 12;

/** `ambiguous` says that the search could not settle on a frequency. */
export function refine(experiment: Experiment, start: Unknowns, ambiguous: boolean): Refined {
  const comparison = new Comparison(experiment);
  const starts = start.creepRatio === undefined ? [start] : creepStarts(experiment, start);
  const fits = starts.map((unknowns) => minimise(evaluate(comparison, unknowns)));
  let { unknowns } = ranked(fits, costOf)[0];
  const effects = comparison.angleEffects(unknowns);
  const values = valuesOf(experiment.family);

  for (let kind: Fit["kind"] = start.payload === undefined ? "surrogate" : "fe"; ; ) {
    const iterations = kind === "fe" ? POLISHES : undefined;
    const fit = minimise(evaluate(comparison, unknowns, kind), { effects, iterations });
    const deviation = deviations(fit, effects);
    const lost = values.findLast((value) => isLost(value, fit, deviation) || (ambiguous && isStiffness(value, fit)));
    if (!lost && kind === "fe") return { fit, deviation, effects };
    unknowns = lost ? without(fit.unknowns, lost) : fit.unknowns;
    if (!lost) kind = "fe";
  }
}

function creepStarts({ period, family }: Experiment, start: Unknowns): Unknowns[] {
  const held = start.sine === undefined ? undefined : 0;
  const own = { ...start, held };
  const others = RELAXATION_STARTS.map((periods) => Math.log(periods * period));
  const fresh = others.map((logRelaxation) => ({ ...own, creepRatio: CREEP_START, logRelaxation }));
  return family.model.material.creep?.stiffnessRatio ? [own, ...fresh] : fresh;
}

function isStiffness({ unknown }: Value, { unknowns }: Fit): boolean {
  return unknown === "logOmega" && unknowns.logOmega !== undefined;
}

/** Too uncertain, or stopped by the edge of the search. A value that stops at 0 has merely been found to be small. */
function isLost({ unknown, read, limit }: Value, fit: Fit, deviation: Deviation): boolean {
  const at = fit.unknowns[unknown];
  if (at === undefined) return false;
  const { least = -Infinity, most = Infinity } = rangesOf(fit)[unknown];
  const atEdge = at > most - 1e-3 || (least !== 0 && at < least + 1e-3);
  return atEdge || !(deviation(read) <= limit(fit.unknowns));
}

/** Damping and creep mean nothing at an unknown frequency, nor does a relaxation time without its branch. */
function without(unknowns: Unknowns, { unknown }: Value): Unknowns {
  const noCreep = { creepRatio: undefined, logRelaxation: undefined };
  if (unknown === "logOmega") return { ...unknowns, ...noCreep, logOmega: undefined, damping: undefined };
  return unknown === "creepRatio" ? { ...unknowns, ...noCreep } : { ...unknowns, [unknown]: undefined };
}
