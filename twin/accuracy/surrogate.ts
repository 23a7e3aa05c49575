import type { Engine } from "../engine/engine.ts";
import { FiniteElementEngine } from "../engine/finite-element.ts";
import { VALID_STRAIN } from "../engine/state.ts";
import type { Model } from "../model/model.ts";
import { dot } from "../numerics/vectors.ts";
import { quintic } from "../planning/quintic.ts";
import { SurrogateEngine } from "../reduction/surrogate.ts";

/** How far the surrogate is from the full model, on a brisk quintic move and the swings after it. */
export interface SurrogateError {
  /** rad and s, of that move */
  readonly angle: number;
  readonly duration: number;
  /** RMS difference over RMS value */
  readonly tipVelocity: number;
  readonly torque: number;
}

const MOVE_PERIODS = 2.5;
const FREE_PERIODS = 2;
const LEAST_STEPS = 50;
/** A slow arm is compared at a longer step, so that the check stays quick. */
const MOST_STEPS = 600;

/** The surrogate is built from static shapes alone, so any move is a fair test of it. */
export function surrogateError(model: Model): SurrogateError {
  const period = (2 * Math.PI) / new SurrogateEngine(model).firstMode.omega;
  const duration = Math.max(MOVE_PERIODS * period, LEAST_STEPS * model.timeStep);
  const end = duration + FREE_PERIODS * period;
  const tested = { ...model, timeStep: Math.max(model.timeStep, end / MOST_STEPS) };
  const surrogate = new SurrogateEngine(tested);
  const mostStrain = Math.max(VALID_STRAIN, 1.5 * surrogate.state.peak_strain);

  let angle = Math.PI / 2;
  let reduced = record(surrogate, quintic(0, angle, duration), end);
  for (; reduced.strain > mostStrain && angle > 0.01; reduced = record(surrogate, quintic(0, angle, duration), end)) {
    angle /= 2;
  }
  const full = record(new FiniteElementEngine(tested), quintic(0, angle, duration), end);
  const error = (actual: Float64Array, expected: Float64Array): number => {
    const difference = actual.map((value, i) => value - expected[i]);
    return Math.sqrt(dot(difference, difference) / dot(expected, expected));
  };
  return {
    angle,
    duration,
    tipVelocity: error(reduced.velocity, full.velocity),
    torque: error(reduced.torque, full.torque),
  };
}

interface Recording {
  /** [steps × 2] m/s */
  readonly velocity: Float64Array;
  /** [steps] N·m */
  readonly torque: Float64Array;
  readonly strain: number;
}

function record(engine: Engine, angleAt: (t: number) => number, end: number): Recording {
  const { state, model } = engine;
  const torque = new Float64Array(Math.ceil(end / model.timeStep));
  const velocity = new Float64Array(2 * torque.length);
  let strain = 0;
  engine.reset(0);
  for (let n = 0; n < torque.length; n++) {
    engine.step(angleAt((n + 1) * model.timeStep));
    velocity.set([state.tip_vx, state.tip_vy], 2 * n);
    torque[n] = state.torque;
    strain = Math.max(strain, state.peak_strain);
  }
  return { velocity, torque, strain };
}
