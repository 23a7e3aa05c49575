import type { Engine, ModalEngine, Snapshot } from "../engine/engine.ts";
import { MOST_SUBSTEPS } from "../engine/step-control.ts";
import { createEngine } from "../factory/engine.ts";
import { uniformMode, type Vibration, vibrationOf } from "../material/relaxation.ts";
import { distance } from "../mesh/geometry.ts";
import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import type { Obstacle } from "./limits.ts";
import { type Motion, type Response, respond } from "./motion.ts";
import type { Limits } from "./trajectory.ts";

/** rad, the most by which the first mode may advance in a substep */
const SUBSTEP_PHASE = 0.11;

/** A move of a given length, with its control points if it is a spline; or why there is none. */
export type Attempt = { readonly motion: Motion; readonly points?: Float64Array } | { readonly obstacle: Obstacle };

/** The largest torque and strain of the arm at rest, at any angle on its way. */
export type StaticPeaks = Readonly<Record<"maxTorque" | "maxStrain", number>>;

/** What all the moves of one plan share. */
export interface Problem {
  readonly model: Model;
  readonly limits: Limits;
  /** Whether the strain limit is the planner's own, for want of the user's. */
  readonly isStrainAssumed: boolean;
  readonly staticPeaks: StaticPeaks;
  readonly tolerance: number;
  readonly tipForce: Vector;
}

/** One rest-to-rest move whose time and shape are yet to be found, with the surrogates on which to try them. */
export class Leg {
  readonly problem: Problem;
  readonly from: number;
  readonly to: number;
  readonly vibration: Vibration;
  /** Steps in a period of the first mode. */
  readonly period: number;
  /** m, from the pivot to the tip */
  readonly reach: number;
  /** The model's arm, then arms whose frequencies span the tolerance. */
  readonly arms: readonly ModalEngine[];
  private readonly substeps: number;
  private readonly starts: readonly Snapshot[];

  constructor(problem: Problem, from: number, to: number) {
    const { model, tolerance, tipForce } = problem;
    this.problem = problem;
    this.from = from;
    this.to = to;
    this.reach = distance(model.pivot, model.tip);
    const shares = tolerance === 0 ? [0] : tolerance <= 0.15 ? [0, -1, 1] : [0, -1, 1, -0.55, 0.55];
    this.arms = shares.map((share) => createEngine(detune(model, 1 + share * tolerance), "surrogate"));
    this.starts = this.arms.map((arm) => {
      arm.tipForce.set(tipForce);
      arm.reset(from);
      const start = arm.createSnapshot();
      arm.save(start);
      return start;
    });
    this.vibration = vibrationOf(uniformMode(model.material, this.arms[0].firstMode.omega));
    this.period = Math.max(Math.ceil((2 * Math.PI) / this.vibration.frequency / model.timeStep), 4);
    // An engine's own choice of substeps jumps with the move, which would spoil the optimiser's differences.
    this.substeps = Math.min(Math.ceil((this.vibration.frequency * model.timeStep) / SUBSTEP_PHASE), MOST_SUBSTEPS);
    for (const arm of this.arms) arm.limitSubsteps(this.substeps, this.substeps);
  }

  /** What one of `arms` does during a move and for a period after it. */
  respond(arm: number, angle: Float64Array): Response {
    this.arms[arm].restore(this.starts[arm]);
    return respond(this.arms[arm], angle, this.period);
  }

  /** The same for any engine. */
  respondOn(engine: Engine, angle: Float64Array): Response {
    engine.limitSubsteps(this.substeps, this.substeps);
    engine.reset(this.from);
    return respond(engine, angle, this.period);
  }
}

/** The same arm with its natural frequencies multiplied by a factor. */
export function detune(model: Model, factor: number): Model {
  return { ...model, material: { ...model.material, youngsModulus: model.material.youngsModulus * factor ** 2 } };
}
