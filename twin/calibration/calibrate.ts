// Fits a model to a log of the real arm.

import { isDear } from "../engine/cost.ts";
import { DivergenceError, InputError } from "../errors.ts";
import { dynamicModulus } from "../material/relaxation.ts";
import type { Model } from "../model/model.ts";
import { mapMaterials, materialNamed } from "../model/named-material.ts";
import { mean, quantile, rms, whiteNoise } from "../numerics/statistics.ts";
import { subtract } from "../numerics/vectors.ts";
import { pinReduction } from "../reduction/cache.ts";
import { describeOverstrain } from "../simulation/validity.ts";
import type { Runner } from "../tasks.ts";
import { type Estimate, type Estimates, estimates, leverageNotes } from "./estimates.ts";
import {
  SIGNIFICANT_CHI_SQUARED,
  scanZero,
  searchHanging,
  searchReleased,
  startingAt,
  tunedTo,
} from "./global-search.ts";
import { costOf, type Fit } from "./levenberg-marquardt.ts";
import {
  between,
  type ChannelName,
  type CleanLog,
  cleanLog,
  FEWEST_SAMPLES,
  type Measurements,
} from "./measurements.ts";
import { HOPELESS_FIT, misfits, POOR_FIT } from "./misfit.ts";
import { type MotorFit, whileTurning } from "./motor.ts";
import { estimateMotor, type MotorEstimates, NEVER_TURNS } from "./motor-estimates.ts";
import { hasOffset } from "./objective.ts";
import { onOneClock } from "./one-clock.ts";
import { ModelParameterisation, type Subject, type Unknowns } from "./parameterisation.ts";
import { estimatePivot, longestStretch } from "./pivot.ts";
import { type Experiment, predict } from "./prediction.ts";
import { type Refined, refine } from "./refine.ts";
import { betweenSurrogates } from "./retune.ts";
import { samplingNotes } from "./sampling.ts";
import { Simulator } from "./simulator.ts";
import { leadingMaterial, swingDirection } from "./subject.ts";

export const FIT_EXTRAS = ["creep", "spectrum", "payload", "zero", "delay"] as const;

/** The options of `calibrate`. */
export interface CalibrationOptions {
  /** `unloaded` says that the arm was held straight and let go. Otherwise it was at rest, swung, or was plucked. */
  readonly start?: "static" | "unloaded";
  /** What to fit besides stiffness and damping. A model that has creep always has it fitted, unless a spectrum takes its place. */
  readonly fit?: readonly (typeof FIT_EXTRAS)[number][];
  /**
   * The name of the one of the model's `materials` to fit. By default it is its `material`, or if no part has that, the
   * one that gives most of the stiffness. The others stay as they are.
   */
  readonly material?: string;
  /** A log with a clock of its own, such as a camera's. The offset between the two clocks is found. */
  readonly sensorLog?: Measurements;
  /** Also runs the surrogate of the model as it was given, for each channel's `unfitted`. */
  readonly withUnfitted?: boolean;
  /** Called often, with the share of the work that is done. */
  readonly onProgress?: (share: number) => void;
  /** @internal Spreads the independent runs over threads. */
  readonly runner?: Runner;
}

export type { Estimate };

/** One column of the log beside the fitted model, in the column's SI unit. */
export interface ChannelFit {
  readonly name: ChannelName;
  /** [samples] s */
  readonly t: Float64Array;
  readonly measured: Float64Array;
  /** With the sensor's offset. */
  readonly fitted: Float64Array;
  /** The same for the model as it was given, if that was asked for and did not diverge. */
  readonly unfitted?: Float64Array;
  readonly offset: number;
  /** What the sensor reads for each unit of the model's, where that was fitted. */
  readonly gain?: number;
  /** RMS */
  readonly residual: number;
  /** The white part of the residual. */
  readonly noise: number;
  /** The share of the arm's bending that the model does not explain, not counting noise. */
  readonly misfit: number;
}

/** The result of `calibrate`: the fitted model, its values with their uncertainties, and how well it fits the log. */
export interface Calibration extends Estimates {
  /** How the arm was found to start, and when, in the log's time. */
  readonly start?: { readonly kind: "rest" | "swing" | "release"; readonly time: number };
  /** s, what to add to the times of a `sensorLog`, or of delayed columns, to put them on the angle's clock */
  readonly clockOffset?: Estimate;
  /** What a `motor_torque` shows of the motor. The model's `motor` then has these values. */
  readonly motor?: MotorEstimates;
  /** Empty if nothing in the log moves. */
  readonly channels: readonly ChannelFit[];
  /** What the user should know of the log. */
  readonly notes: readonly string[];
}

/** s, the starting value for a model that has no creep of its own */
const RELAXATION_TIME = 1;
/** The angle at which a log ends is the median of so many. */
const LAST_SAMPLES = 9;
/** Of the arm's size: no hand holds it straighter. */
const NOTABLE_HOLD = 0.002;
const MOST_STEPS = 300_000;
/** Engine runs after which the progress reads one half: about half of a usual calibration's. */
const PROGRESS_HALF_LIFE = 100;
const ADVICE =
  "Check each column's sign and unit (y is up, angles are anticlockwise), the model's size and density, that no hand " +
  "was on the arm, and that all share one clock (--fit delay allows for a sensor that lags).";

/** Fits the modulus and the damping, and the values in `options.fit`, to a log of the real arm. */
export function calibrate(model: Model, measurements: Measurements, options: CalibrationOptions = {}): Calibration {
  let runs = 0;
  const simulator = new Simulator(options.runner, () => options.onProgress?.(1 - 0.5 ** (++runs / PROGRESS_HALF_LIFE)));
  try {
    return fitLog(model, measurements, options, simulator);
  } finally {
    simulator.close();
  }
}

function fitLog(
  model: Model,
  measurements: Measurements,
  options: CalibrationOptions,
  simulator: Simulator,
): Calibration {
  const { sensorLog, fit = [], runner } = options;
  const given = cleanLog(model, measurements, !sensorLog);
  const { start, subject, extras } = parameterise(model, given, options);
  const asked: Unknowns = { logStiffness: 0, damping: 0, ...extras };
  const guess = new ModelParameterisation(start, subject, runner);
  const { log, offset } = onOneClock(guess, given, { sensorLog, hasDelay: fit.includes("delay"), simulator });
  if (log.channels.length === 0) return unchanged(model, guess, asked, log.notes);

  const { experiment: unzeroed, notes } = prepare(guess, log, simulator);
  const base = {
    ...(extras.zero !== undefined && { zero: scanZero(unzeroed) }),
    ...(offset !== undefined && { delay: 0 }),
  };
  const zeroed = base.zero ? new ModelParameterisation(start, { ...subject, ...base }) : guess;
  const experiment = tunedTo({ ...unzeroed, parameterisation: zeroed }, {});
  const found = (options.start === "unloaded" ? searchReleased : searchHanging)(experiment, base);
  if (!hasExcitation(found.fit))
    return unchanged(model, guess, asked, [...notes, "The log shows no clear free vibration (ring-down) of the arm."]);

  // Refining a fit that is no better than a constant would take long, and end in the same refusal.
  const { channels: fitted } = found.fit.objective.experiment;
  if (Object.keys(extras).length === 0 && misfits(found.fit).every((misfit) => misfit >= 1)) throw hopeless(fitted);

  // A surrogate that was built for a poor guess serves the search, and the refinement gets one for the arm that was found.
  const reducedFor = needsOwnSurrogate(zeroed, found.fit.unknowns) ? zeroed.surrogateAt(found.fit.unknowns) : start;
  if (reducedFor !== start) simulator.close();
  const parameterisation = new ModelParameterisation(start, { ...subject, ...base, reducedFor }, runner);
  const best = betweenSurrogates(zeroed, parameterisation, found.fit.unknowns);
  const searched = tunedTo({ ...found.fit.objective.experiment, parameterisation, isCoarse: false }, best);
  const pivot = estimatePivot(log.angle && between(log.angle, experiment.begin, experiment.end), searched.period);
  const refined = refine({ ...searched, pivot }, { ...extras, ...best }, found.ambiguity);
  const { channels, overstrain, motorFit } = finalRun(refined, log.origin);
  const { unknowns } = refined.fit;
  const kind = unknowns.releaseTime !== undefined ? "release" : unknowns.sine !== undefined ? "swing" : "rest";
  if (kind === "swing" && searched.begin > pivot.movesAt) {
    notes.push(
      `The pivot's motion does not explain the first part of the log, so only what follows is fitted. ${ADVICE}`,
    );
  }
  const ofArm = estimates(model, parameterisation, asked, refined);
  const ofMotor = motorFit ? estimateMotor(motorFit, refined) : {};
  return {
    ...ofArm,
    ...(ofMotor.motor && { model: { ...ofArm.model, motor: ofMotor.motor }, motor: ofMotor.estimates }),
    start: { kind, time: log.origin + (unknowns.releaseTime ?? searched.begin) },
    ...(offset !== undefined && {
      clockOffset: { value: offset - (unknowns.delay ?? 0), deviation: refined.deviation(({ delay = 0 }) => delay) },
    }),
    channels: options.withUnfitted ? withUnfitted(channels, refined.fit, zeroed) : channels,
    notes: [
      ...notes,
      ...subjectNotes(subject, options),
      ...checkMisfits(channels),
      ...samplingNotes(refined),
      ...(overstrain ? [overstrain] : []),
      ...(ofMotor.note ? [ofMotor.note] : []),
      ...holdNotes(refined),
      ...leverageNotes(parameterisation, refined.determined),
    ],
  };
}

/** The model to start from, what of it is fitted, and the unknowns beyond stiffness and damping at their starting values. */
function parameterise(
  model: Model,
  { angle, channels }: CleanLog,
  { fit = [], material: named, sensorLog }: CalibrationOptions,
): { start: Model; subject: Subject; extras: Unknowns } {
  const hasSpectrum = fit.includes("spectrum");
  if (hasSpectrum && fit.includes("creep")) throw new InputError("A spectrum includes creep. Fit only one of them.");
  if (fit.includes("payload") && (model.solid?.tipFaces ?? model.mesh.tipEdges).length === 0) {
    const cure = model.solid ? "Choose one with mesh.groups.tip." : 'Add Physical Curve("tip") to the drawing.';
    throw new InputError(`A payload cannot be fitted: the mesh has no tip face. ${cure}`);
  }
  const reading = angle && quantile(angle.values.subarray(-LAST_SAMPLES), 0.5);
  const sensed = model.solid && sensorLog ? cleanLog(model, { ...sensorLog, angle: undefined }).channels : [];
  const along = swingDirection(model, [...channels, ...sensed], angle, reading ?? 0);
  const material = named ?? leadingMaterial(model, reading ?? 0, along);
  // Only the full model can change its payload.
  const staysReduced = isDear(model) && !fit.includes("payload");
  const none = fit.includes("creep") ? { stiffnessRatio: 0, relaxationTime: RELAXATION_TIME } : undefined;
  const creep = hasSpectrum ? undefined : (materialNamed(model, material).creep ?? none);
  const extras = {
    ...(creep && { creepRatio: creep.stiffnessRatio, logRelaxation: Math.log(creep.relaxationTime) }),
    ...(hasSpectrum && { slowRatio: 0 }),
    ...(fit.includes("payload") && { payload: model.payload }),
    ...(fit.includes("zero") && { zero: 0 }),
  };
  return {
    start: mapMaterials(model, (own, name) => (creep && name === material ? { ...own, creep } : own)),
    subject: { material, hasSpectrum, reading, along, staysReduced },
    extras,
  };
}

/**
 * A surrogate serves an arm that is half as stiff, and all stiffer ones. Another is still worth building for an arm that
 * hardly sags, since its steps are much cheaper; for other ratios of moduli; and where no full model has the last word.
 */
function needsOwnSurrogate(guess: ModelParameterisation, found: Unknowns): boolean {
  const change = (found.logStiffness ?? 0) - guess.centre;
  if (Math.abs(change) <= Math.LN2) return false;
  if (change < 0 || guess.staysReduced) return true;
  const scope = pinReduction(guess.surrogateAt(found)).surrogateScope;
  return scope?.sagClass === 0 || scope?.modulusRatios.length !== 1;
}

function* subjectNotes({ material, staysReduced }: Subject, options: CalibrationOptions): Generator<string> {
  if (material !== options.material) {
    yield `${JSON.stringify(material)} is fitted, since it gives most of the arm's stiffness. --material names another.`;
  }
  if (staysReduced) yield "The full model of this mesh is slow, so the values are fitted on its surrogate.";
}

function prepare(
  parameterisation: ModelParameterisation,
  log: CleanLog,
  simulator: Simulator,
): { experiment: Experiment; notes: string[] } {
  const { angle, channels, origin } = log;
  const period = (2 * Math.PI) / parameterisation.omega({});
  const last = Math.max(...channels.map(({ t }) => t[t.length - 1]));
  const moving = angle?.values.some((value) => value !== angle.values[0]) ? angle : undefined;
  const [begin, known] = moving ? longestStretch(moving, period) : [0, last];
  const end = Math.min(known, last);
  if (end - begin > MOST_STEPS * parameterisation.model.timeStep) {
    const [length, most] = [end - begin, MOST_STEPS * parameterisation.model.timeStep].map(Math.round);
    throw new InputError(
      `The log lasts ${length} s, and at most ${most} s can be fitted. Choose a part with --since and --until: a few seconds are enough.`,
    );
  }
  const stretch = `${(origin + begin).toFixed(3)} s to ${(origin + end).toFixed(3)} s`;
  const notes =
    end - begin < last - period ? [`The angle has gaps while the pivot moves, so only ${stretch} is used.`] : [];
  const pivot = estimatePivot(angle && between(angle, begin, end), period);
  const usable = channels
    .map((each) => (each.name === "motor_torque" ? whileTurning(between(each, begin, end), pivot.angle, period) : each))
    .filter(({ name, t }) => name !== "motor_torque" || t.length >= FEWEST_SAMPLES);
  if (usable.length === 0) throw new InputError(NEVER_TURNS);
  if (usable.length < channels.length) notes.push(NEVER_TURNS);
  const whole = { parameterisation, pivot, channels: usable, begin, end, period, simulator };
  return { experiment: startingAt(whole, begin), notes: [...log.notes, ...notes] };
}

/** Whether the pivot moves, or the fit beats an arm at rest by more than noise could. */
function hasExcitation(fit: Fit): boolean {
  const { experiment, observed } = fit.objective;
  return experiment.pivot.movesAt < Infinity || costOf(fit) < fit.objective.cost(observed) - SIGNIFICANT_CHI_SQUARED;
}

function unchanged(
  model: Model,
  parameterisation: ModelParameterisation,
  asked: Unknowns,
  notes: readonly string[],
): Calibration {
  return { ...estimates(model, parameterisation, asked), channels: [], notes };
}

/** The fitted model beside each channel; and a warning if it is strained past a law's range, where a wrong modulus fits too. */
function finalRun(
  { fit, ensemble }: Refined,
  origin: number,
): { channels: ChannelFit[]; overstrain?: string; motorFit?: MotorFit } {
  const { experiment } = fit.objective;
  const {
    readings: predicted,
    gains,
    motor: motorFit,
    peakStrains,
  } = predict(experiment, fit.unknowns, "fe", { hasBoundedMotor: true });
  const shares = misfits(fit, ensemble);
  const channels = experiment.channels.map(({ name, t, values: measured }, c) => {
    const offset = hasOffset(name) ? mean(subtract(measured, predicted[c])) : 0;
    const fitted = predicted[c].map((value) => value + offset);
    const residuals = subtract(measured, fitted);
    const quality = {
      residual: rms(residuals),
      noise: Math.min(whiteNoise(residuals), rms(residuals)),
      misfit: shares[c],
    };
    return {
      name,
      t: t.map((time) => origin + time),
      measured,
      fitted,
      offset,
      ...(gains[c] !== undefined && { gain: gains[c] }),
      ...quality,
    };
  });
  const opening = "The fitted values are only approximate, since the strain reaches";
  return {
    channels,
    motorFit,
    overstrain: describeOverstrain(experiment.parameterisation.model, [...peakStrains], opening),
  };
}

/** The surrogate of the model as it was given, from the start that the fit found. */
function withUnfitted(
  channels: readonly ChannelFit[],
  { objective, unknowns }: Fit,
  parameterisation: ModelParameterisation,
): readonly ChannelFit[] {
  const { zero, delay, releaseTime, sine, cosine } = unknowns;
  const experiment = tunedTo({ ...objective.experiment, parameterisation }, {});
  try {
    const start = { zero, delay, releaseTime, sine, cosine };
    const { readings } = predict(experiment, start, "surrogate", { hasUnitGains: true });
    return channels.map((channel, c) => {
      const reading = readings[c].map((value) => (channel.gain ?? 1) * value);
      const offset = hasOffset(channel.name) ? mean(subtract(channel.measured, reading)) : 0;
      return { ...channel, unfitted: reading.map((value) => value + offset) };
    });
  } catch (error) {
    if (error instanceof DivergenceError) return channels;
    throw error;
  }
}

/** Tells how far from straight a release is found to start. The model's sag differs from the log's by as much. */
function* holdNotes({ fit: { objective, unknowns }, deviation }: Refined): Generator<string> {
  const { parameterisation } = objective.experiment;
  const held = (point: Unknowns): number =>
    (point.heldDeflection ?? 0) *
    dynamicModulus(parameterisation.materialAt(point), parameterisation.omega(point)).storage;
  if (unknowns.releaseTime === undefined || !unknowns.heldDeflection) return;
  const size = Math.abs(held(unknowns));
  if (size < Math.max(2 * deviation(held), NOTABLE_HOLD * parameterisation.size)) return;
  yield `A spectrum with this damping fits only if the arm was held ${Number((1000 * size).toPrecision(2))} mm from straight, ` +
    "and that is assumed. If it was held straighter, the model's sag is wrong by that distance. To fit the sag instead, use --fit creep.";
}

/** Warns of each channel that the model follows poorly, and refuses a log of which it follows none. */
function checkMisfits(channels: readonly ChannelFit[]): string[] {
  const poor = channels.filter(({ misfit }) => misfit > POOR_FIT).map(({ name }) => name);
  if (channels.every(({ misfit }) => misfit > HOPELESS_FIT)) throw hopeless(channels);
  return poor.length > 0
    ? [`The model follows ${poor.join(", ")} poorly, so do not trust these values. ${ADVICE}`]
    : [];
}

function hopeless(channels: readonly { readonly name: ChannelName }[]): InputError {
  const names = channels.map(({ name }) => name).join(", ");
  return new InputError(`No modulus within a factor of 12 of the model's explains ${names}. ${ADVICE}`);
}
