// Puts a sensor's log on the angle's clock. The two share no column, so the model's response to the angle joins them.

import { DivergenceError, InputError } from "../errors.ts";
import type { Model } from "../model/model.ts";
import { ranked, rms } from "../numerics/statistics.ts";
import { addScaled } from "../numerics/vectors.ts";
import { lookingAhead } from "../tasks.ts";
import { TRIAL_DAMPING, trialStiffnesses } from "./frequency-scan.ts";
import { tunedTo } from "./global-search.ts";
import { LagScan } from "./lag-scan.ts";
import { costOf, evaluate, levenbergMarquardt, ROUGH_TOLERANCE } from "./levenberg-marquardt.ts";
import {
  between,
  type Channel,
  cleanLog,
  FEWEST_SAMPLES,
  hasGain,
  type Measurements,
  type Series,
  samplePeriod,
} from "./measurements.ts";
import { Objective } from "./objective.ts";
import { FREQUENCY_SPAN, ModelParameterisation, type Unknowns } from "./parameterisation.ts";
import { estimatePivot, longestStretch } from "./pivot.ts";
import { type Experiment, foresee, predict } from "./prediction.ts";
import { Simulator } from "./simulator.ts";
import { leadingMaterial } from "./subject.ts";

/** Of the motion, in periods, so much is used. */
const MOST_PERIODS = 1000;
const POINTS_A_PERIOD = 8;
const MOST_POINTS = 2 ** 17;
const CANDIDATES = 3;
const ITERATIONS = 8;
const MOST_SLIPS = 8;
/** Of a column's RMS. If more is unexplained in each, the logs are not of one run. */
const MOST_UNEXPLAINED = 0.7;
/** Of `logStiffness`: how far out a model may be that has been calibrated. */
const CALIBRATED_SPAN = 0.3;

export interface ShiftSearch {
  /** s: only shifts up to this size are tried */
  readonly reach?: number;
  /** Likewise for the change in `logStiffness`. */
  readonly span?: number;
  /** Whether coarse steps will do, because the caller fits the shift again. */
  readonly isCoarse?: boolean;
  readonly simulator?: Simulator;
}

interface Candidate {
  /** s, to add to the channels' times */
  readonly shift: number;
  readonly unknowns: Unknowns;
  /** The gain in χ² over a constant. */
  readonly score: number;
  readonly unexplained?: number;
}

/** s, what to add to the times of `sensorLog` to put it on the clock of `angleLog`. The model must be nearly right. */
export function findClockOffset(model: Model, angleLog: Measurements, sensorLog: Measurements): number {
  const [motor, sensor] = [cleanLog(model, angleLog, false), cleanLog(model, { ...sensorLog, angle: undefined })];
  const reading = motor.angle?.values.at(-1);
  const parameterisation = new ModelParameterisation(model, {
    reading,
    material: leadingMaterial(model, reading ?? 0),
  });
  const shift = motor.angle && findShift(parameterisation, motor.angle, sensor.channels, { span: CALIBRATED_SPAN });
  if (shift !== undefined) return motor.origin + shift - sensor.origin;
  throw new InputError("The pivot or the sensor never moves, so nothing shows how their clocks differ. Log a move.");
}

/** s, what to add to the channels' times so that the angle explains them; undefined if nothing moves. */
export function findShift(
  parameterisation: ModelParameterisation,
  angle: Series,
  channels: readonly Channel[],
  { reach = Infinity, span = Infinity, isCoarse, simulator = new Simulator() }: ShiftSearch,
): number | undefined {
  const period = (2 * Math.PI) / parameterisation.omega({});
  const [begin, known] = longestStretch(angle, period);
  const pivot = estimatePivot(between(angle, begin, known), period);
  if (pivot.movesAt === Infinity || channels.length === 0) return undefined;
  const end = Math.min(known, pivot.movesAt + MOST_PERIODS * period);
  const experiment = { parameterisation, pivot, channels, begin, end, period, isCoarse, simulator };

  const fitted: Candidate[] = [];
  for (const candidate of scanLags(experiment, reach, span)) {
    fitted.push(refineShift(experiment, candidate, Math.max(...fitted.map(({ score }) => score))));
  }
  const [first] = ranked(fitted, ({ score }) => -score);
  const best = first && withoutSlip(experiment, first);
  if (best && (best.unexplained ?? 1) <= MOST_UNEXPLAINED) return best.shift;
  throw new InputError(
    `No offset between the clocks makes the angle explain ${channels.map(({ name }) => name).join(", ")}. Check that ` +
      "both logs are from the same run and overlap by a third or more, and each column's sign and unit (y is up, angles are anticlockwise).",
  );
}

/** The likeliest shifts, each with the stiffness that it is likeliest for. */
function scanLags(experiment: Experiment, reach: number, span: number): Candidate[] {
  const { channels, begin, end, period } = experiment;
  const length = end - begin + Math.max(...channels.map(({ t }) => t[t.length - 1]));
  const finest = Math.min(...channels.map(samplePeriod)) / 2;
  const spacing = Math.max(
    Math.min(period / FREQUENCY_SPAN / POINTS_A_PERIOD, 4 * finest),
    finest / 2,
    length / MOST_POINTS,
  );
  const t = new Float64Array(Math.floor((end - begin) / spacing) + 1).map((_, k) => begin + k * spacing);
  const size = 2 ** Math.ceil(Math.log2(length / spacing + 2));
  const scans = channels.map((channel) => new LagScan(channel, spacing, t.length, size));
  // A motor's own share can be fitted only once the clocks agree.
  const names = channels.map(({ name }) => (name === "motor_torque" ? "torque" : name));
  const onGrid = { ...experiment, isScan: true, channels: names.map((name) => ({ name, t, values: t })) };
  const shiftOf = (lag: number): number => begin + spacing * (lag < t.length ? lag : lag - size);

  const candidatesAt = (unknowns: Unknowns): Candidate[] => {
    const scores = new Float64Array(size);
    try {
      const { readings } = predict(onGrid, unknowns, "surrogate", { hasUnitGains: true });
      for (const [c, reading] of readings.entries()) addScaled(scores, 1, scans[c].scores(reading));
    } catch (error) {
      if (!(error instanceof DivergenceError)) throw error;
    }
    const allowed = scores.map((score, lag) => (Math.abs(shiftOf(lag)) <= reach ? score : 0));
    const lag = allowed.reduce((best, score, at) => (score > allowed[best] ? at : best), 0);
    return allowed[lag] > 0 ? [{ shift: shiftOf(lag), unknowns, score: allowed[lag] }] : [];
  };
  const arms = trialStiffnesses(experiment, span).map((logStiffness) => ({ logStiffness, damping: TRIAL_DAMPING }));
  const foreseen = lookingAhead(arms, (unknowns) => foresee(onGrid, unknowns, "surrogate"));
  const trials = Array.from(foreseen, candidatesAt).flat();
  return ranked(trials, ({ score }) => -score)
    .filter(({ shift }, k, all) => all.slice(0, k).every((better) => Math.abs(better.shift - shift) > period / 8))
    .slice(0, CANDIDATES);
}

/** The nearest best fit of the shift, the stiffness and the damping together, if it can beat the score of a `rival`. */
function refineShift(experiment: Experiment, { shift, unknowns }: Candidate, rival: number): Candidate {
  const channels = shifted(experiment.channels, shift, experiment.begin, experiment.end);
  if (channels.length === 0) return { shift, unknowns, score: 0 };
  const objective = new Objective(tunedTo({ ...experiment, channels }, unknowns), experiment.period / FREQUENCY_SPAN);
  const fit = levenbergMarquardt(evaluate(objective, { ...unknowns, delay: 0 }), {
    iterations: ITERATIONS,
    tolerance: experiment.isCoarse ? ROUGH_TOLERANCE : undefined,
    goal: objective.cost(objective.observed) - rival,
  });
  const { delay = 0, ...found } = fit.unknowns;
  const shares = fit.residuals?.map((residual, c) => rms(residual) / rms(objective.observed[c])) ?? [1];
  const score = objective.cost(objective.observed) - costOf(fit);
  return { shift: shift - delay, unknowns: found, score, unexplained: Math.min(...shares) };
}

/** A swing looks much like the next, so the best fit may be some swings out. A reversed gauge's may be half of one. */
function withoutSlip(experiment: Experiment, start: Candidate): Candidate {
  const swings = experiment.channels.every(({ name }) => hasGain(name)) ? 0.5 : 1;
  let best = start;
  for (const sign of [1, -1]) {
    for (let slips = 0; slips < MOST_SLIPS; slips++) {
      const slip = sign * swings * tunedTo(experiment, best.unknowns).period;
      const next = refineShift(experiment, { ...best, shift: best.shift + slip }, best.score);
      if (!(next.score > best.score)) break;
      const hasMoved = Math.abs(next.shift - best.shift) > Math.abs(slip) / 2;
      best = next;
      if (!hasMoved) break;
    }
  }
  return best;
}

/** The channels on the angle's clock, from `begin` to `end`, with what is left of their delay to be fitted. */
export function shifted(channels: readonly Channel[], shift: number, begin: number, end: number): Channel[] {
  return channels
    .map((channel) => between({ ...channel, t: channel.t.map((time) => time + shift), isDelayed: true }, begin, end))
    .filter(({ t }) => t.length >= FEWEST_SAMPLES);
}
