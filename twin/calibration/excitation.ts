// A sweep of the pivot through the first mode, for making a log to calibrate from.
import { massProperties } from "../analysis/inertia.ts";
import type { EngineKind } from "../engine/engine.ts";
import { DivergenceError, InputError } from "../errors.ts";
import { createEngine } from "../factory/engine.ts";
import { distance } from "../mesh/geometry.ts";
import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { mean, ranked } from "../numerics/statistics.ts";
import { largest } from "../numerics/vectors.ts";
import { quintic } from "../planning/quintic.ts";
import type { Limits, Trajectory } from "../planning/trajectory.ts";
import { percent } from "../words.ts";
import { ModelParameterisation } from "./parameterisation.ts";
import { rotate } from "./prediction.ts";
import type { Curve } from "./smoothing-spline.ts";

export interface SweepRequest {
  /** rad, where the sweep starts and ends; 0 by default */
  readonly from?: number;
  /** s. A pause as long follows, in which the arm rings down. */
  readonly duration?: number;
  readonly limits?: Limits;
}

export type Bounded = "angle" | "speed" | "acceleration" | "torque" | "strain" | "swing";

/** Magnitudes in SI units. The angle is from the sweep's middle; the swing is the tip's, in the pivot's frame. */
export type Peaks = Record<Bounded, number>;

export interface Sweep {
  readonly trajectory: Trajectory;
  /** s, without the pause */
  readonly duration: number;
  /** Hz */
  readonly band: readonly [number, number];
  /** The worst over undamped arms from a third to three times the modulus. */
  readonly peaks: Peaks;
  readonly limitedBy: Bounded;
}

/** Trial arms' moduli over the model's. */
const MODULI = Array.from({ length: 13 }, (_, k) => 3 ** (k / 6 - 1));
/** The sweep runs from the first frequency over this to the first frequency times this. */
const BAND = 2.5;
/** The share of the sweep in which it fades in, and out. The band between the fades covers the trial arms. */
const FADE = 0.2;
const PERIODS = { usual: 12, fewest: 4, most: 500 };
/**
 * The powers of the frequency by which the amplitude may fall. At 1 the peak speed is constant, which spares a soft
 * arm's strain. At 2 the peak acceleration is, which spares a stiff arm's torque.
 */
const ROLL_OFFS = [1, 1.5, 2, 2.5];
const MOST_ROUNDS = 30;
const FEWEST_STEPS_A_CYCLE = 6;
/** Of what a limit allows above the value at rest. The rest covers the moduli between the trials, and the surrogate's error. */
const USABLE_SHARE = 0.95;
/**
 * Where no limit is given: rad, rad/s and rad/s²; then, on top of those at rest, the torque as multiples of the arm's
 * weight held level, the strain, and the swing as a share of the arm's size.
 */
const DEFAULT_LIMITS = { angle: 0.1, speed: 2, acceleration: 50, weights: 3, strain: 0.04, swing: 0.1 };
const STANDARD_GRAVITY = 9.81;

const FORMATS = {
  torque: (value: number): string => `${Number(value.toPrecision(3))} N·m`,
  strain: (value: number): string => percent(value),
};

/** The largest sweep that keeps to the limits, even if the modulus is out by a factor of three and nothing damps. */
export function designSweep(model: Model, { from = 0, duration: wanted, limits = {} }: SweepRequest = {}): Sweep {
  const parameterisation = new ModelParameterisation(model);
  const frequency = parameterisation.omega({}) / (2 * Math.PI);
  const steps = countSteps(model, frequency, wanted);
  const duration = steps * model.timeStep;
  const atRest = worstCase(
    parameterisation,
    sample(() => from, 1, model.timeStep),
  ).peaks;
  const allowed = effectiveLimits(parameterisation, from, limits, atRest);
  const candidates = ROLL_OFFS.map((rollOff) => {
    const shape = chirp(frequency, duration, rollOff);
    const at = (amplitude: number): Trial =>
      worstCase(
        parameterisation,
        sample((t) => from + amplitude * shape(t), steps, model.timeStep),
      );
    return largestWithin(at, atRest, allowed);
  });
  const [{ motion, peaks, limitedBy }] = ranked(candidates, ({ merit }) => -merit);
  return {
    trajectory: withTorque(parameterisation, motion),
    duration,
    band: [frequency / BAND, frequency * BAND],
    peaks,
    limitedBy,
  };
}

type Motion = Omit<Trajectory, "torque">;

/** What a motion does to the trial arms. */
interface Trial {
  readonly motion: Motion;
  readonly peaks: Peaks;
  /** The mean logarithm of the arms' swings: the more they swing, the better a log determines them. */
  readonly merit: number;
}

/** The response is all but linear in the amplitude, so one correction nearly settles it. After a few, it only shrinks. */
function largestWithin(
  at: (amplitude: number) => Trial,
  atRest: Peaks,
  allowed: Peaks,
): Trial & { limitedBy: Bounded } {
  for (let [round, amplitude] = [0, 1e-4]; ; round++) {
    const trial = at(amplitude);
    const utilisationOf = (name: Bounded): number =>
      (trial.peaks[name] - atRest[name]) / (allowed[name] - atRest[name]);
    const [limitedBy] = ranked(Object.keys(allowed) as Bounded[], (name) => -utilisationOf(name));
    const utilisation = utilisationOf(limitedBy);
    if (utilisation <= USABLE_SHARE && (utilisation > 0.95 * USABLE_SHARE || round > 5)) return { ...trial, limitedBy };
    if (round > MOST_ROUNDS) throw new InputError(`The ${limitedBy} limit leaves no room for a sweep.`);
    amplitude *= Number.isFinite(utilisation) ? (0.98 * USABLE_SHARE) / utilisation : 0.3;
  }
}

/** The last row holds for ever, so it takes the torque of the arm at rest, as the first does. */
function withTorque(parameterisation: ModelParameterisation, motion: Motion): Trajectory {
  const { torque } = respond(parameterisation, parameterisation.model, motion, "fe");
  return { ...motion, torque: torque.fill(torque[0], -1) };
}

function countSteps({ timeStep }: Model, frequency: number, duration = PERIODS.usual / frequency): number {
  const [shortest, longest] = [PERIODS.fewest / frequency, PERIODS.most / frequency];
  if (!(duration >= shortest && duration <= longest)) {
    const range = `${(1.005 * shortest).toPrecision(3)} s to ${(0.995 * longest).toPrecision(3)} s`;
    throw new InputError(`A sweep of this arm must last from ${range}, not ${duration} s.`);
  }
  const longestStep = 1 / (FEWEST_STEPS_A_CYCLE * BAND * frequency);
  if (timeStep > longestStep) {
    throw new InputError(
      `The model's timeStep, ${timeStep} s, is too long for a sweep up to ${(BAND * frequency).toPrecision(3)} Hz. ` +
        `Make it shorter than ${longestStep.toPrecision(2)} s.`,
    );
  }
  return Math.round(duration / timeStep);
}

/** An exponential chirp whose amplitude falls as the frequency to the power `rollOff`. */
function chirp(frequency: number, duration: number, rollOff: number): Curve {
  const fade = quintic(0, 1, FADE * duration);
  const rate = (2 * Math.log(BAND)) / duration;
  return (t: number): number => {
    const ratio = Math.exp(rate * t) / BAND;
    return (
      (fade(t) * fade(duration - t) * Math.sin((2 * Math.PI * frequency * (ratio - 1 / BAND)) / rate)) /
      ratio ** rollOff
    );
  };
}

/** So many steps of a sweep, and as many of the pause. */
function sample(angle: Curve, steps: number, timeStep: number): Motion {
  const h = timeStep / 100;
  const column = (of: Curve): Float64Array =>
    Float64Array.from({ length: 2 * steps + 1 }, (_, row) => of(row * timeStep));
  const moving = (of: Curve): Float64Array => column((t) => (t > 0 && t < steps * timeStep ? of(t) : 0));
  return {
    timeStep,
    angle: column(angle),
    velocity: moving((t) => (angle(t + h) - angle(t - h)) / (2 * h)),
    acceleration: moving((t) => (angle(t + h) - 2 * angle(t) + angle(t - h)) / (h * h)),
  };
}

function worstCase(parameterisation: ModelParameterisation, motion: Motion): Trial {
  const { model } = parameterisation;
  const runs = MODULI.map((factor) => {
    const material = { ...model.material, youngsModulus: factor * model.material.youngsModulus, retardationTime: 0 };
    try {
      return respond(parameterisation, { ...model, material }, motion, "surrogate");
    } catch (error) {
      if (!(error instanceof DivergenceError)) throw error;
      return { torque: [Infinity], strain: [Infinity], swing: [Infinity] };
    }
  });
  const most = (name: keyof Response): number => largest(runs.map((run) => largest(run[name])));
  const peaks = {
    angle: largest(motion.angle.map((angle) => angle - motion.angle[0])),
    speed: largest(motion.velocity),
    acceleration: largest(motion.acceleration),
    torque: most("torque"),
    strain: most("strain"),
    swing: most("swing"),
  };
  return { motion, peaks, merit: mean(Float64Array.from(runs, ({ swing }) => Math.log(largest(swing)))) };
}

type Response = Record<"torque" | "strain" | "swing", Float64Array>;

function respond(
  { mode: { lever } }: ModelParameterisation,
  model: Model,
  { angle }: Motion,
  kind: EngineKind,
): Response {
  const engine = createEngine(model, kind);
  const { state } = engine;
  const tip = (): Vector => rotate([lever[0] + state.tip_ux, lever[1] + state.tip_uy], -state.angle);
  engine.reset(angle[0]);
  const rest = tip();
  const [torque, strain, swing] = [angle.slice(), angle.slice(), angle.slice()];
  for (let row = 0; row < angle.length; row++) {
    if (row > 0) engine.step(angle[row]);
    torque[row] = state.torque;
    strain[row] = state.peak_strain;
    swing[row] = distance(tip(), rest);
  }
  return { torque, strain, swing };
}

/** The limits, with defaults for those that are not given. Refuses limits that leave no room. */
function effectiveLimits({ model, size }: ModelParameterisation, from: number, limits: Limits, atRest: Peaks): Peaks {
  const { minAngle = -Infinity, maxAngle = Infinity } = limits;
  if (!(from > minAngle && from < maxAngle)) {
    throw new InputError(
      "A sweep swings to both sides of its start, which must lie between the lowest and highest angle.",
    );
  }
  if (!Number.isFinite(atRest.strain)) {
    throw new InputError("With a third of its modulus this arm would collapse, so no sweep is sure to be safe.");
  }
  const allowed = {
    angle: Math.min(DEFAULT_LIMITS.angle, from - minAngle, maxAngle - from),
    speed: limits.maxSpeed ?? DEFAULT_LIMITS.speed,
    acceleration: limits.maxAcceleration ?? DEFAULT_LIMITS.acceleration,
    torque: limits.maxTorque ?? atRest.torque + DEFAULT_LIMITS.weights * STANDARD_GRAVITY * firstMoment(model),
    strain: limits.maxStrain ?? atRest.strain + DEFAULT_LIMITS.strain,
    swing: DEFAULT_LIMITS.swing * size,
  };
  for (const name of ["torque", "strain"] as const) {
    if (allowed[name] > 1.001 * atRest[name]) continue;
    const [limit, needed] = [allowed[name], atRest[name]].map(FORMATS[name]);
    throw new InputError(
      `The ${name} limit of ${limit} leaves no room for a sweep: ` +
        `if its modulus is out by a factor of three, the arm may reach ${needed} just hanging there.`,
    );
  }
  return allowed;
}

/** kg·m, with the radius of gyration for a lever, so that a balanced arm has one too. */
function firstMoment(model: Model): number {
  const { mass, inertia } = massProperties(model);
  return Math.sqrt(mass * inertia);
}
