// Repeats a log's experiment on an engine, and reads the engine as the log's sensors would.

import type { EngineKind } from "../engine/engine.ts";
import type { Vector } from "../mesh/mesh.ts";
import { cubicHermite } from "../numerics/hermite.ts";
import { centred } from "../numerics/statistics.ts";
import { dot } from "../numerics/vectors.ts";
import { CHANNEL, READOUT_LAGS, type SensorName } from "../sensors/channels.ts";
import { type Channel, type ChannelName, hasGain, isDisplacement } from "./measurements.ts";
import { fitMotor, type MotorFit } from "./motor.ts";
import type { ModelParameterisation, Unknowns } from "./parameterisation.ts";
import type { Pivot } from "./pivot.ts";
import { runCacheOf } from "./run-cache.ts";
import { type Run, type Script, type Simulator, withoutMesh } from "./simulator.ts";
import type { Curve } from "./smoothing-spline.ts";
import { type Stepping, type StepSize, steppingFor } from "./stepping.ts";

/** The part of a log that is fitted. */
export interface Experiment {
  readonly parameterisation: ModelParameterisation;
  readonly pivot: Pivot;
  readonly channels: readonly Channel[];
  /** s since the log's first row */
  readonly begin: number;
  readonly end: number;
  /** s, about the first mode's. It sets the time steps. */
  readonly period: number;
  /** Whether the steps are coarse, which is several times as quick and about 1 % less exact. */
  readonly isCoarse?: boolean;
  /** In a scan each trial takes coarse steps that suit its own period, since no derivative is taken. */
  readonly isScan?: boolean;
  readonly simulator: Simulator;
}

/** The reading or the column of the state from which a channel comes. */
function sourceOf(name: ChannelName): string {
  return name.replace(/^tip_a/, "tip_v").replace("motor_torque", "torque");
}

/** Periods before the log in which a force on the tip builds up a swing. */
const LEAD_IN = 3;
/** Of the arm's size. A smaller swing only makes up for the surrogate's error on an exact log. */
export const LEAST_SWING = 2e-5;
/** Of the first mode's frequency. Smooth steps alias nothing of an angle whose cut-off is below this. */
const SMOOTH_CUT_OFF = 20;

export interface Prediction {
  /** What each channel would have read at its own times, but for its offset. */
  readonly readings: Float64Array[];
  /** [channels] the gain that each reading includes; undefined where none is fitted */
  readonly gains: (number | undefined)[];
  /** With a `motor_torque`, whose reading includes it. */
  readonly motor?: MotorFit;
  /** [regions] the largest strain in the run */
  readonly peakStrains: Float64Array;
}

interface PredictionOptions {
  /** Leaves the channels' values unread. */
  readonly hasUnitGains?: boolean;
  /** For the values that are reported: no friction or inertia of a motor is then negative. */
  readonly hasBoundedMotor?: boolean;
}

/** The arm starts at rest, unless the unknowns hold a release or a swing. Throws `DivergenceError`. */
export function predict(
  experiment: Experiment,
  unknowns: Unknowns,
  wanted: EngineKind,
  { hasUnitGains, hasBoundedMotor }: PredictionOptions = {},
): Prediction {
  const { parameterisation, channels, period } = experiment;
  const { cache, key, script } = lookUp(experiment, unknowns, wanted);
  const run = cache.recall(key, () => experiment.simulator.run(parameterisation.model, script()));
  const { peakStrains } = run;
  const plain = channels.map(({ name, t, isDelayed }) => {
    const [read, delay] = [sensor(name, run, parameterisation), isDelayed ? (unknowns.delay ?? 0) : 0];
    return t.map((time) => read(time - delay));
  });
  const gains = channels.map((channel, c) =>
    hasGain(channel.name) && !hasUnitGains ? fitGain(experiment, unknowns, channel, plain[c]) : undefined,
  );
  const readings: Float64Array[] = plain.map((reading, c) => reading.map((value) => (gains[c] ?? 1) * value));
  const current = channels.findIndex(({ name }) => name === "motor_torque");
  if (current < 0) return { readings, gains, peakStrains };
  const times = { period, timeStep: parameterisation.model.timeStep };
  const motor = fitMotor(channels[current], plain[current], experiment.pivot.angle, times, hasBoundedMotor);
  return { readings: readings.with(current, motor.reading), gains, motor, peakStrains };
}

/** Says that this prediction will soon be wanted, so that another thread can begin its run. */
export function foresee(experiment: Experiment, unknowns: Unknowns, wanted: EngineKind): void {
  const { cache, key, script } = lookUp(experiment, unknowns, wanted);
  cache.expect(key, () => experiment.simulator.submit(experiment.parameterisation.model, script()));
}

/** A fit often comes back to a point, and a change of `delay` only reads the same run at other times. */
function lookUp(
  experiment: Experiment,
  unknowns: Unknowns,
  wanted: EngineKind,
): { cache: ReturnType<typeof runCacheOf>; key: string; script: () => Script } {
  const { parameterisation, period, isScan } = experiment;
  const kind = wanted === "fe" && parameterisation.staysReduced ? "surrogate" : wanted;
  const omega = isScan ? parameterisation.omega(unknowns) : (2 * Math.PI) / period;
  const stepping = steppingFor(parameterisation.model, omega, stepSize(experiment, unknowns));
  const { delay = 0, ...ofArm } = unknowns;
  const extraRows = Math.ceil(Math.max(-delay, 0) / stepping.interval);
  return {
    cache: runCacheOf(experiment, kind),
    key: JSON.stringify([ofArm, extraRows]),
    script: () => scriptOf(experiment, ofArm, kind, stepping, extraRows),
  };
}

function stepSize({ isScan, isCoarse, pivot, channels, period }: Experiment, { releaseTime }: Unknowns): StepSize {
  if (isScan || isCoarse) return "coarse";
  const isSmooth = releaseTime === undefined && (pivot.cutOff ?? Infinity) <= (SMOOTH_CUT_OFF * 2 * Math.PI) / period;
  return isSmooth && channels.every(({ name }) => isDisplacement(name)) ? "smooth" : "fine";
}

/** By least squares, where the size of the motion is known: from the pivot, from a release, or from another sensor. */
function fitGain(
  { pivot, channels, parameterisation }: Experiment,
  { releaseTime, sine, cosine = 0 }: Unknowns,
  { values }: Channel,
  reading: Float64Array,
): number | undefined {
  if (pivot.movesAt === Infinity && releaseTime === undefined) {
    if (channels.length === 1) return undefined;
    // Until the other sensors have shown the swing, a gauge of unknown sign could only hide it.
    if (Math.hypot(sine ?? 0, cosine) < LEAST_SWING * parameterisation.size) return 0;
  }
  const varying = centred(reading);
  return dot(varying, centred(values)) / dot(varying, varying) || 0;
}

/** `extraRows` go on past the experiment's end. */
function scriptOf(
  experiment: Experiment,
  unknowns: Unknowns,
  kind: EngineKind,
  { interval: step, substeps, timeStep }: Stepping,
  extraRows: number,
): Script {
  const { parameterisation, begin, end, period } = experiment;
  const { zero = 0, releaseTime, sine } = unknowns;
  const start = releaseTime ?? (sine === undefined ? begin : begin - step * Math.ceil((LEAD_IN * period) / step));
  const rows = new Float64Array(Math.max(Math.ceil((end - start) / step), 0) + 4 + extraRows);
  const needed = [...new Set(experiment.channels.map(({ name }) => sourceOf(name)))];
  const model = kind === "surrogate" ? parameterisation.surrogateAt(unknowns) : parameterisation.modelAt(unknowns);
  const { direction, mass } =
    releaseTime === undefined || parameterisation.along
      ? atTip(parameterisation.swing(unknowns).tip)
      : straight(parameterisation);
  const [angleAt, forceAt] = [withRunUp(experiment), startingForce(mass, period, unknowns)];
  return {
    arm: { ...withoutMesh(model), timeStep },
    gaugeArm: needed.includes("root_strain") ? withoutMesh(parameterisation.surrogateAt(unknowns)) : undefined,
    kind,
    substeps,
    shape: releaseTime === undefined ? "static" : "unloaded",
    start,
    step,
    angles: rows.map((_, row) => angleAt(start + row * step) - zero),
    forces: rows.map((_, row) => forceAt(Math.max(row - 0.5, 0) * step)),
    direction,
    needed,
  };
}

/** A mode as the tip feels it: the unit vector along which it moves, in the pivot's frame, and its mass in kg. */
interface TipMode {
  readonly direction: Float64Array;
  readonly mass: number;
}

function atTip(tip: readonly number[]): TipMode {
  const amplitude = Math.hypot(...tip);
  return { direction: Float64Array.from(tip, (part) => part / amplitude), mass: amplitude ** -2 };
}

function straight({ mode }: ModelParameterisation): TipMode {
  return { direction: Float64Array.from(mode.restDirection), mass: mode.mass };
}

/** The pivot's angle, with a gentle run-up to whatever speed it has when the log begins. */
function withRunUp({ pivot: { angle }, begin, period }: Experiment): Curve {
  const instant = period / 1000;
  const speed = (angle(begin + instant) - angle(begin)) / instant;
  return (t) => (t >= begin ? angle(t) : angle(begin) + speed * (t - begin) * Math.exp(-(((t - begin) / period) ** 2)));
}

/** N along the first mode, at a time since the run's start: the tip force that sets up the unknown initial state. */
function startingForce(
  mass: number,
  period: number,
  { releaseTime, releasePush = 0, sine = 0, cosine = 0, heldDeflection = 0 }: Unknowns,
): Curve {
  const stiffness = mass * ((2 * Math.PI) / period) ** 2;
  const fade = (share: number): number => (share < 1 ? Math.cos((Math.PI / 2) * share) ** 2 : 0);
  // To take a holding force away is to add its opposite for good. What that leaves over is a constant, like an offset.
  if (releaseTime !== undefined)
    return (t) => stiffness * (releasePush * fade((2 * t) / period) - (t > 0 ? heldDeflection : 0));
  return (t: number): number => {
    const [share, phase] = [t / (LEAD_IN * period), (2 * Math.PI * t) / period];
    if (share >= 1) return 0;
    // Undamped, a resonant force under this envelope leaves a swing of π × LEAD_IN / 2 static deflections.
    const resonant = ((sine * Math.cos(phase) - cosine * Math.sin(phase)) * 2) / (Math.PI * LEAD_IN);
    return stiffness * (resonant * (1 - fade(2 * Math.min(share, 1 - share))) + heldDeflection * fade(share));
  };
}

/** A channel's reading as a function of time. */
function sensor(name: ChannelName, { start, step, columns }: Run, { model }: ModelParameterisation): Curve {
  const column = columns.get(sourceOf(name)) as Float64Array;
  const read = (t: number): number => catmullRom(column, (t - start) / step);
  if (name.startsWith("tip_a")) return (t) => (read(t + step / 2) - read(t - step / 2)) / step;
  // A torque is the mean over the step before it, and in a log that is the model's step.
  const lag =
    sourceOf(name) === "torque" ? (step - model.timeStep) / 2 : step * (READOUT_LAGS[CHANNEL[name as SensorName]] ?? 0);
  return (t) => read(t + lag);
}

export function rotate([x, y]: Vector, angle: number): Vector {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [cos * x - sin * y, sin * x + cos * y];
}

/** Catmull and Rom's cubic through the rows, whose slope is continuous. Before the first row, that row holds. */
function catmullRom(column: Float64Array, place: number): number {
  if (place <= 0) return column[0];
  const row = Math.floor(place);
  const startSlope = (column[row + 1] - column[Math.max(row - 1, 0)]) / 2;
  const endSlope = (column[row + 2] - column[row]) / 2;
  return cubicHermite(place, row, row + 1, column[row], column[row + 1], startSlope, endSlope);
}
