// Finds how the log began, and the valley in which its best fit lies.

import { DivergenceError, InputError } from "../errors.ts";
import { largest } from "../numerics/vectors.ts";
import { Comparison } from "./comparison.ts";
import { costOf, evaluate, type Fit, minimise } from "./least-squares.ts";
import { between, type Channel, FEWEST_SAMPLES } from "./measurements.ts";
import { misfits, POOR_FIT } from "./misfit.ts";
import type { Experiment } from "./prediction.ts";
import { scanFrequencies, TRIAL_DAMPING } from "./scan.ts";
import { mean, ranked, whiteNoise } from "./statistics.ts";
import { FREQUENCY_SPAN, type Unknowns } from "./unknowns.ts";

export interface Found {
  readonly fit: Fit;
  /** A relative deviation of the frequency that covers the other valleys which fit about as well. */
  readonly doubt: number;
}

/** A gain in χ² that noise does not give, even at the best of some hundreds of frequencies. */
export const SIGNIFICANT = 40;
/** A rival within this χ² of the best is not ruled out. */
const CLOSE = 9;
const ITERATIONS = 12;
/** Of the arm's size. A smaller swing only makes up for the surrogate's error on an exact log. */
const LEAST_SWING = 2e-5;
/** Periods before a release in which the arm is taken to be held straight. */
const HOLD = 8;

/** For an arm that hangs at rest or swings freely when the log begins, or that is plucked. */
export function searchHanging(experiment: Experiment, base: Unknowns): Found {
  const plucked = (begin: number): Found => {
    const comparison = coarse(from(experiment, begin));
    return bestOf(scanFrequencies(comparison, base).swinging.map((trial) => fitSwing(comparison, trial)));
  };
  const freeFrom = ringingFrom(experiment.channels, experiment.end);
  if (experiment.pivot.movesAt === Infinity) return plucked(freeFrom ?? experiment.begin);

  const driven = searchDriven(experiment, base);
  // A hand that plucks the arm also moves a servo a little, and that does not explain the swing.
  return freeFrom === undefined ? driven : unlessPoor(driven, () => plucked(freeFrom));
}

/** For an arm that is held straight and let go, before the pivot moves. */
export function searchReleased(experiment: Experiment, base: Unknowns): Found {
  const { begin, channels, pivot } = experiment;
  const freeFrom = ringingFrom(channels, pivot.movesAt) ?? (pivot.movesAt === Infinity ? begin : pivot.movesAt);
  const { swinging } = scanFrequencies(coarse(from(experiment, freeFrom)), base);
  // The hand bears an unknown share of the torque, and letting go jolts an accelerometer.
  const usable = channels.map((channel) =>
    /^tip_[uv]/.test(channel.name) ? channel : between(channel, freeFrom, Infinity),
  );
  const hold = HOLD * periodOf(swinging[0] ?? { logOmega: Math.log(experiment.family.omega({})) });
  const held = from({ ...experiment, channels: usable }, Math.max(begin, freeFrom - hold));
  const released = bestOf(swinging.map((trial) => fitRelease({ ...held, period: periodOf(trial) }, trial, freeFrom)));
  // The log may have begun after the release.
  return unlessPoor(released, () => searchHanging(experiment, base));
}

/** rad, the encoder's zero to within a twelfth of a turn. */
export function scanZero(experiment: Experiment): number {
  if (experiment.pivot.movesAt === Infinity) return 0;
  const comparison = new Comparison(experiment);
  const zeros = Array.from({ length: 12 }, (_, k) => (Math.PI / 6) * (k % 2 ? (k + 1) / 2 : -k / 2));
  const costs = zeros.map((zero) => costOf(evaluate(comparison, { zero, damping: 10 * TRIAL_DAMPING })));
  return zeros[costs.findIndex((cost) => cost <= Math.min(...costs) + CLOSE)];
}

function searchDriven(experiment: Experiment, base: Unknowns): Found {
  const comparison = coarse(experiment);
  const valleys = scanFrequencies(comparison, base);
  const atRest = bestOf(
    valleys.atRest.map((trial) => minimise(evaluate(comparison, trial), { iterations: ITERATIONS })),
  );
  const swinging = bestOf(valleys.swinging.map((trial) => fitSwing(comparison, trial)));
  const { sine = 0, cosine = 0 } = swinging.fit.unknowns;
  const swings = Math.hypot(sine, cosine) > LEAST_SWING * experiment.family.mode.reach;
  return swings && costOf(swinging.fit) < costOf(atRest.fit) - SIGNIFICANT ? swinging : atRest;
}

function fitSwing({ experiment }: Comparison, trial: Unknowns): Fit {
  const start = evaluate(coarse({ ...experiment, period: periodOf(trial) }), { ...trial, sine: 0, cosine: 0 });
  return minimise(minimise(start, { names: ["sine", "cosine"], iterations: 4 }), { iterations: ITERATIONS });
}

/** Tries releases in the periods before the arm swings freely, but none long before the log, a whole swing too early. */
function fitRelease(experiment: Experiment, trial: Unknowns, freeFrom: number): Fit {
  const { begin, period } = experiment;
  const comparison = coarse(experiment);
  const starts = Array.from({ length: 25 }, (_, k) => freeFrom + (period * (k - 20)) / 12)
    .filter((release) => release > begin - period / 4)
    .map((release) => evaluate(comparison, { ...trial, release, slip: 0 }));
  return minimise(ranked(starts, costOf)[0], { iterations: ITERATIONS });
}

/** Keeps to the usual reading of a log, unless it fits poorly and the other fits far better. */
function unlessPoor(usual: Found, searchOther: () => Found): Found {
  const misfit = Math.min(...misfits(usual.fit));
  if (misfit < POOR_FIT) return usual;
  const other = searchOther();
  return Math.min(...misfits(other.fit)) < misfit / 3 ? other : usual;
}

function bestOf(fits: readonly Fit[]): Found {
  const [fit, ...rivals] = ranked(fits, costOf);
  if (!fit?.residuals) {
    throw new DivergenceError("The model diverges on this log at every modulus. Check the log's units and the model.");
  }
  const close = rivals.filter((rival) => costOf(rival) < costOf(fit) + CLOSE);
  const distances = close.map((rival) => Math.log(periodOf(rival.unknowns) / periodOf(fit.unknowns)));
  return { fit, doubt: largest(distances) / 2 };
}

/** With bins that suit every trial frequency, so that their costs can be compared. */
function coarse(experiment: Experiment): Comparison {
  return new Comparison(experiment, (2 * Math.PI) / (FREQUENCY_SPAN * experiment.family.omega({})));
}

function periodOf({ logOmega = NaN }: Unknowns): number {
  return 2 * Math.PI * Math.exp(-logOmega);
}

/** The experiment from `begin` on, without the channels that have too few samples left. */
export function from(experiment: Experiment, begin: number): Experiment {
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
    return { t, offsets, peak, clarity: t.length < FEWEST_SAMPLES ? 0 : peak / whiteNoise(values) || 0 };
  });
  const [{ t, offsets, peak, clarity }] = ranked(views, (view) => -view.clarity);
  // No least clarity: at a few samples to a period, a clear swing passes for noise. In true noise, little is cut off.
  if (clarity === 0) return undefined;
  const far = offsets.findIndex((offset) => Math.abs(offset) >= 0.7 * peak);
  const crossing = offsets.findIndex((offset, i) => i > far && offset * offsets[far] < 0);
  return crossing > 0 && crossing <= t.length - FEWEST_SAMPLES ? t[crossing] : undefined;
}
