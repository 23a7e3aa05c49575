// The global search: how the log began, and the basin in which its best fit lies.

import { DivergenceError, InputError } from "../errors.ts";
import { mean, ranked, whiteNoise } from "../numerics/statistics.ts";
import { largest } from "../numerics/vectors.ts";
import { scanFrequencies, TRIAL_DAMPING } from "./frequency-scan.ts";
import { costOf, evaluate, evaluateAll, type Fit, levenbergMarquardt, ROUGH_TOLERANCE } from "./levenberg-marquardt.ts";
import { between, type Channel, FEWEST_SAMPLES, isDisplacement } from "./measurements.ts";
import { misfits, POOR_FIT } from "./misfit.ts";
import { Objective } from "./objective.ts";
import { FREQUENCY_SPAN, type Unknowns } from "./parameterisation.ts";
import { type Experiment, LEAST_SWING } from "./prediction.ts";

export interface SearchResult {
  readonly fit: Fit;
  /** A relative deviation of the stiffness that covers the other local minima which fit about as well. */
  readonly ambiguity: number;
}

/** A gain in χ² that noise does not give, even at the best of some hundreds of frequencies. */
export const SIGNIFICANT_CHI_SQUARED = 40;
/** A rival within this χ² of the best is not ruled out. */
const RIVAL_CHI_SQUARED = 9;
const ITERATIONS = 12;
/** Periods before a release in which the arm is taken to be held straight. */
const HOLD = 8;

/** For an arm that hangs at rest or swings freely when the log begins, or that is plucked. */
export function searchHanging(experiment: Experiment, base: Unknowns): SearchResult {
  const plucked = (begin: number): SearchResult => {
    const objective = coarseObjective(startingAt(experiment, begin));
    return bestOf(scanFrequencies(objective, base).swinging, (trial, goal) =>
      fitSwing(objective.experiment, trial, goal),
    );
  };
  const freeFrom = ringingFrom(experiment.channels, experiment.end);
  if (experiment.pivot.movesAt === Infinity) return plucked(freeFrom ?? experiment.begin);

  const driven = searchDriven(experiment, base);
  // A hand that plucks the arm also moves a servo a little, and that does not explain the swing.
  return freeFrom === undefined ? driven : unlessPoor(driven, () => plucked(freeFrom));
}

/** For an arm that is held straight and let go, before the pivot moves. */
export function searchReleased(experiment: Experiment, base: Unknowns): SearchResult {
  const { begin, channels, pivot } = experiment;
  const freeFrom = ringingFrom(channels, pivot.movesAt) ?? (pivot.movesAt === Infinity ? begin : pivot.movesAt);
  const { swinging } = scanFrequencies(coarseObjective(startingAt(experiment, freeFrom)), base);
  // The hand bears an unknown share of the torque and the root's moment, and letting go jolts an accelerometer.
  const usable = channels.map((channel) =>
    isDisplacement(channel.name) || /^tip_[vd]/.test(channel.name) ? channel : between(channel, freeFrom, Infinity),
  );
  const hold = HOLD * tunedTo(experiment, swinging[0] ?? {}).period;
  const withHold = startingAt({ ...experiment, channels: usable }, Math.max(begin, freeFrom - hold));
  const released = bestOf(swinging, (trial, goal) => fitRelease(tunedTo(withHold, trial), trial, freeFrom, goal));
  // The log may have begun after the release.
  return unlessPoor(released, () => searchHanging(experiment, base));
}

/** rad, the encoder's zero to within a twelfth of a turn. */
export function scanZero(experiment: Experiment): number {
  if (experiment.pivot.movesAt === Infinity) return 0;
  const objective = new Objective({ ...experiment, isCoarse: true });
  const zeros = Array.from({ length: 12 }, (_, k) => (Math.PI / 6) * (k % 2 ? (k + 1) / 2 : -k / 2));
  const trials = zeros.map((zero) => ({ zero, damping: 10 * TRIAL_DAMPING }));
  const costs = evaluateAll(trials.map((unknowns) => ({ objective, unknowns, kind: "surrogate" }))).map(costOf);
  return zeros[costs.findIndex((cost) => cost <= Math.min(...costs) + RIVAL_CHI_SQUARED)];
}

function searchDriven(experiment: Experiment, base: Unknowns): SearchResult {
  const minima = scanFrequencies(coarseObjective({ ...experiment, isScan: true }), base);
  const atRest = bestOf(minima.atRest, (trial, goal) =>
    descend(evaluate(coarseObjective(tunedTo(experiment, trial)), trial), goal),
  );
  const significant = costOf(atRest.fit) - SIGNIFICANT_CHI_SQUARED;
  const swinging = bestOf(minima.swinging, (trial, goal) =>
    fitSwing(experiment, trial, Math.min(goal, significant + RIVAL_CHI_SQUARED)),
  );
  const { sine = 0, cosine = 0 } = swinging.fit.unknowns;
  const swings = Math.hypot(sine, cosine) > LEAST_SWING * experiment.parameterisation.size;
  return swings && costOf(swinging.fit) < significant ? swinging : atRest;
}

function fitSwing(experiment: Experiment, trial: Unknowns, goal: number): Fit {
  const start = evaluate(coarseObjective(tunedTo(experiment, trial)), { ...trial, sine: 0, cosine: 0 });
  return descend(
    levenbergMarquardt(start, { names: ["sine", "cosine"], iterations: 4, tolerance: RIVAL_CHI_SQUARED }),
    goal,
  );
}

function descend(start: Fit, goal: number): Fit {
  return levenbergMarquardt(start, { iterations: ITERATIONS, tolerance: ROUGH_TOLERANCE, goal });
}

/** Tries releases in the periods before the arm swings freely, but none long before the log, a whole swing too early. */
function fitRelease(experiment: Experiment, trial: Unknowns, freeFrom: number, goal: number): Fit {
  const { begin, period } = experiment;
  const objective = coarseObjective(experiment);
  const starts = Array.from({ length: 25 }, (_, k) => freeFrom + (period * (k - 20)) / 12)
    .filter((releaseTime) => releaseTime > begin - period / 4)
    .map((releaseTime) => ({ ...trial, releaseTime, releasePush: 0 }));
  const fits = evaluateAll(starts.map((unknowns) => ({ objective, unknowns, kind: "surrogate" })));
  return descend(ranked(fits, costOf)[0], goal);
}

/** Keeps to the usual reading of a log, unless it fits poorly and the other fits far better. */
function unlessPoor(usual: SearchResult, searchOther: () => SearchResult): SearchResult {
  const misfit = Math.min(...misfits(usual.fit));
  if (misfit < POOR_FIT) return usual;
  const other = searchOther();
  return Math.min(...misfits(other.fit)) < misfit / 3 ? other : usual;
}

/** Fits each trial in turn. Its `goal` is the cost that would make it a rival of the best so far. */
function bestOf(trials: readonly Unknowns[], fitFrom: (trial: Unknowns, goal: number) => Fit): SearchResult {
  const fits: Fit[] = [];
  for (const trial of trials) fits.push(fitFrom(trial, Math.min(...fits.map(costOf)) + RIVAL_CHI_SQUARED));
  const [fit, ...rivals] = ranked(fits, costOf);
  if (!fit?.residuals) {
    throw new DivergenceError(
      "The model collapses or diverges on this log at every modulus. Check the log's units, and the model's gravity and law.",
    );
  }
  const close = rivals.filter((rival) => costOf(rival) < costOf(fit) + RIVAL_CHI_SQUARED);
  const distances = close.map(({ unknowns }) => (unknowns.logStiffness ?? 0) - (fit.unknowns.logStiffness ?? 0));
  return { fit, ambiguity: largest(distances) / 2 };
}

/** In coarse steps, and with bins that suit every trial frequency, so that their costs can be compared. */
function coarseObjective(experiment: Experiment): Objective {
  const shortest = (2 * Math.PI) / (FREQUENCY_SPAN * experiment.parameterisation.omega({}));
  return new Objective({ ...experiment, isCoarse: true }, shortest);
}

/** The experiment with the period, and so the time steps, that suit a trial. */
export function tunedTo(experiment: Experiment, trial: Unknowns): Experiment {
  return { ...experiment, period: (2 * Math.PI) / experiment.parameterisation.omega(trial) };
}

/** The experiment from `begin` on, without the channels that have too few samples left. */
export function startingAt(experiment: Experiment, begin: number): Experiment {
  const cut = experiment.channels.map((channel) => between(channel, begin, experiment.end));
  const channels = cut.filter(({ t }) => t.length >= FEWEST_SAMPLES);
  if (channels.length === 0) {
    throw new InputError(`The log is too short: it has under ${FEWEST_SAMPLES} values in the part that can be fitted.`);
  }
  return { ...experiment, channels, begin };
}

/** s, when the arm first passes its resting place after a large deflection: by then, no hand is on it. */
function ringingFrom(channels: readonly Channel[], until: number): number | undefined {
  const views = channels.map((channel) => {
    const { t, values } = between(channel, -Infinity, until);
    const level = mean(values.subarray(Math.floor(0.75 * values.length)));
    const offsets = values.map((value) => value - level);
    const peak = offsets.reduce((most, offset) => Math.max(most, Math.abs(offset)), 0);
    return { t, offsets, peak, signalToNoise: t.length < FEWEST_SAMPLES ? 0 : peak / whiteNoise(values) || 0 };
  });
  const [{ t, offsets, peak, signalToNoise }] = ranked(views, (view) => -view.signalToNoise);
  // There is no threshold: at a few samples to a period, a clear swing passes for noise. In true noise, little is cut off.
  if (signalToNoise === 0) return undefined;
  const far = offsets.findIndex((offset) => Math.abs(offset) >= 0.7 * peak);
  const crossing = offsets.findIndex((offset, i) => i > far && offset * offsets[far] < 0);
  return crossing > 0 && crossing <= t.length - FEWEST_SAMPLES ? t[crossing] : undefined;
}
