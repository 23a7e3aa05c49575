// Fits a model to a log of the real arm.
import { InputError } from "../errors.ts";
import type { Model } from "../model/model.ts";
import { mean, rms, whiteNoise } from "../numerics/statistics.ts";
import { subtract } from "../numerics/vectors.ts";
import { SIGNIFICANT_CHI_SQUARED, scanZero, searchHanging, searchReleased, startingAt } from "./global-search.ts";
import { costOf, type Fit } from "./levenberg-marquardt.ts";
import { between, type ChannelName, type CleanLog, cleanLog, type Measurements } from "./measurements.ts";
import { HOPELESS_FIT, misfits, POOR_FIT } from "./misfit.ts";
import { hasOffset } from "./objective.ts";
import { ModelParameterisation, type Unknowns } from "./parameterisation.ts";
import { estimatePivot, longestStretch } from "./pivot.ts";
import { type Experiment, predict } from "./prediction.ts";
import { type Refined, refine } from "./refine.ts";
import { samplingNotes } from "./sampling.ts";
import { type ValueName, valuesOf } from "./values.ts";

export const FIT_EXTRAS = ["creep", "payload", "zero"] as const;

export interface CalibrationOptions {
  /** `unloaded` says that the arm was held straight and let go. Otherwise it hung at rest, swung, or was plucked. */
  readonly start?: "static" | "unloaded";
  /** What to fit besides stiffness and damping. A model that has creep always has it fitted. */
  readonly fit?: readonly (typeof FIT_EXTRAS)[number][];
  /** Called often, with the share of the work that is done. */
  readonly onProgress?: (share: number) => void;
}

export interface Estimate {
  /** in SI units */
  readonly value: number;
  /** One standard deviation. Undefined if the log cannot determine the value, which is then the model's own. */
  readonly deviation?: number;
}

/** One column of the log beside the fitted model, in the column's SI unit. */
export interface ChannelFit {
  readonly name: ChannelName;
  /** [samples] s */
  readonly t: Float64Array;
  readonly measured: Float64Array;
  /** With the sensor's offset. */
  readonly fitted: Float64Array;
  readonly offset: number;
  /** RMS */
  readonly residual: number;
  /** The white part of the residual. */
  readonly noise: number;
  /** The share of the arm's flexing that the model leaves unexplained, noise aside. */
  readonly misfit: number;
}

export interface Calibration {
  readonly model: Model;
  /** Those that were asked for. `angleZero` is the encoder's reading for a level arm, and no part of the model. */
  readonly values: Readonly<Partial<Record<ValueName, Estimate>>>;
  /** Of the fitted model's first mode, unloaded: Hz, and a fraction. */
  readonly frequency: Estimate;
  readonly dampingRatio: Estimate;
  /** How the arm was found to start, and when, in the log's time. */
  readonly start?: { readonly kind: "rest" | "swing" | "release"; readonly time: number };
  /** Empty if nothing in the log moves. */
  readonly channels: readonly ChannelFit[];
  /** What the user should know of the log. */
  readonly notes: readonly string[];
}

/** s, the starting value for a model that has no creep of its own */
const RELAXATION_TIME = 1;
const MOST_STEPS = 300_000;
/** Engine runs after which the progress reads one half: about half of a usual calibration's. */
const PROGRESS_HALF_LIFE = 200;
const ADVICE =
  "Check each column's sign and unit (y is up, angles are anticlockwise), that all share one clock, the model's size " +
  "and density, and that no hand was on the arm.";

/** Finds the modulus and damping, and what else is asked for, with which the model best repeats the log. */
export function calibrate(model: Model, measurements: Measurements, options: CalibrationOptions = {}): Calibration {
  const log = cleanLog(measurements);
  const { parameterisation, extras } = parameterise(model, options);
  const asked: Unknowns = { logOmega: 0, damping: 0, ...extras };
  if (log.channels.length === 0) return unchanged(model, parameterisation, asked, log.notes);

  const { experiment, notes } = prepare(parameterisation, log, options);
  const base = extras.zero === undefined ? {} : { zero: scanZero(experiment) };
  const found = (options.start === "unloaded" ? searchReleased : searchHanging)(experiment, base);
  if (!hasExcitation(found.fit))
    return unchanged(model, parameterisation, asked, [...notes, "No ring-down of the arm stands out."]);

  const period = (2 * Math.PI) / parameterisation.omega(found.fit.unknowns);
  const pivot = estimatePivot(log.angle && between(log.angle, experiment.begin, experiment.end), period);
  const searched = found.fit.objective.experiment;
  const refined = refine({ ...searched, pivot, period }, { ...extras, ...found.fit.unknowns }, found.ambiguity);
  const channels = channelFits(refined, log.origin);
  const { unknowns } = refined.fit;
  const kind = unknowns.releaseTime !== undefined ? "release" : unknowns.sine !== undefined ? "swing" : "rest";
  if (kind === "swing" && searched.begin > pivot.movesAt) {
    notes.push(
      `The pivot's motion does not explain the first part of the log, so only what follows is fitted. ${ADVICE}`,
    );
  }
  return {
    ...estimates(model, parameterisation, asked, refined),
    start: { kind, time: log.origin + (unknowns.releaseTime ?? searched.begin) },
    channels,
    notes: [...notes, ...checkMisfits(channels), ...samplingNotes(refined)],
  };
}

/** The models to choose from, and the unknowns beyond stiffness and damping at their starting values. */
function parameterise(
  model: Model,
  { fit = [] }: CalibrationOptions,
): { parameterisation: ModelParameterisation; extras: Unknowns } {
  if (fit.includes("payload") && model.mesh.tipEdges.length === 0) {
    throw new InputError(
      'A payload cannot be fitted: the mesh has no tip face. Add Physical Curve("tip") to the drawing.',
    );
  }
  const none = fit.includes("creep") ? { stiffnessRatio: 0, relaxationTime: RELAXATION_TIME } : undefined;
  const creep = model.material.creep ?? none;
  const extras = {
    ...(creep && { creepRatio: creep.stiffnessRatio, logRelaxation: Math.log(creep.relaxationTime) }),
    ...(fit.includes("payload") && { payload: model.payload }),
    ...(fit.includes("zero") && { zero: 0 }),
  };
  return {
    parameterisation: new ModelParameterisation({ ...model, material: { ...model.material, ...(creep && { creep }) } }),
    extras,
  };
}

function prepare(
  parameterisation: ModelParameterisation,
  log: CleanLog,
  options: CalibrationOptions,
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
      `The log lasts ${length} s, and at most ${most} s can be fitted. Choose a part: seconds will do.`,
    );
  }
  const stretch = `${(origin + begin).toFixed(3)} s to ${(origin + end).toFixed(3)} s`;
  const notes =
    end - begin < last - period ? [`The angle has gaps while the pivot moves, so only ${stretch} is used.`] : [];
  let runs = 0;
  const onRun = (): void => options.onProgress?.(1 - 0.5 ** (++runs / PROGRESS_HALF_LIFE));
  const pivot = estimatePivot(angle && between(angle, begin, end), period);
  const whole = { parameterisation, pivot, channels, begin, end, period, onRun };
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

function estimates(
  original: Model,
  parameterisation: ModelParameterisation,
  asked: Unknowns,
  refined?: Refined,
): Pick<Calibration, "model" | "values" | "frequency" | "dampingRatio"> {
  const unknowns = refined?.determined ?? {};
  const estimate = (read: (unknowns: Unknowns) => number, free: number | undefined): Estimate => ({
    value: read(unknowns),
    deviation: free === undefined ? undefined : refined?.deviation(read),
  });
  const values = valuesOf(parameterisation).filter(({ unknown }) => unknown in asked);
  const model = parameterisation.modelAt(unknowns);
  const { creep, ...elastic } = model.material;
  return {
    model: creep?.stiffnessRatio || original.material.creep ? model : { ...model, material: elastic },
    values: Object.fromEntries(values.map(({ name, unknown, read }) => [name, estimate(read, unknowns[unknown])])),
    frequency: estimate((point) => parameterisation.omega(point) / (2 * Math.PI), unknowns.logOmega),
    dampingRatio: estimate((point) => parameterisation.dampingRatio(point), unknowns.damping),
  };
}

function channelFits({ fit, ensemble }: Refined, origin: number): ChannelFit[] {
  const { experiment } = fit.objective;
  const [predicted, shares] = [predict(experiment, fit.unknowns, "fe"), misfits(fit, ensemble)];
  return experiment.channels.map(({ name, t, values: measured }, c) => {
    const offset = hasOffset(name) ? mean(subtract(measured, predicted[c])) : 0;
    const fitted = predicted[c].map((value) => value + offset);
    const residuals = subtract(measured, fitted);
    const quality = {
      residual: rms(residuals),
      noise: Math.min(whiteNoise(residuals), rms(residuals)),
      misfit: shares[c],
    };
    return { name, t: t.map((time) => origin + time), measured, fitted, offset, ...quality };
  });
}

/** Warns of each channel that the model follows poorly, and refuses a log of which it follows none. */
function checkMisfits(channels: readonly ChannelFit[]): string[] {
  const poor = channels.filter(({ misfit }) => misfit > POOR_FIT).map(({ name }) => name);
  if (channels.every(({ misfit }) => misfit > HOPELESS_FIT)) {
    throw new InputError(`No modulus within a factor of 12 of the model's explains ${poor.join(", ")}. ${ADVICE}`);
  }
  return poor.length > 0 ? [`The model follows ${poor.join(", ")} poorly, so distrust these values. ${ADVICE}`] : [];
}
