import type { Engine, EngineKind, Field, Physics, ResetOptions } from "../engine/engine.ts";
import type { Ledger } from "../engine/ledger.ts";
import { copyState, createState, type State } from "../engine/state.ts";
import { InputError } from "../errors.ts";
import type { Model } from "../model/model.ts";
import { Features } from "./features.ts";
import type { Residual } from "./format.ts";
import { Network } from "./network.ts";

/** The engine, put at rest, with a learned residual on its tip and torque. With no residual it is left as it is. */
export function withResidual(engine: Engine, residual: Residual | undefined): Engine {
  if (!residual) return engine;
  if (engine.kind === "rigid")
    throw new InputError("A residual corrects an elastic arm: use the engine fe or surrogate.");
  return new ResidualEngine(engine.physics, residual);
}

/** Adds to what an engine reports, and never acts on it: the field, the ledger and stability stay the physics'. */
export class ResidualEngine implements Engine {
  readonly physics: Physics;
  readonly kind: EngineKind;
  readonly model: Model;
  readonly state: State = createState();
  readonly ledger: Readonly<Ledger>;
  readonly tipForce: Float64Array;
  readonly correctionForce: Float64Array;
  private readonly features: Features;
  private readonly network: Network;

  constructor(physics: Physics, residual: Residual) {
    this.physics = physics;
    this.kind = physics.kind;
    this.model = physics.model;
    this.ledger = physics.ledger;
    this.tipForce = physics.tipForce;
    this.correctionForce = physics.correctionForce;
    this.features = new Features(physics.model);
    this.network = new Network(residual, physics.model.timeStep);
    this.reset(physics.state.angle, { time: physics.state.t });
  }

  get inverted(): boolean {
    return this.physics.inverted;
  }

  get substeps(): number {
    return this.physics.substeps;
  }

  get timeError(): number {
    return this.physics.timeError;
  }

  limitSubsteps(least: number, most: number): void {
    this.physics.limitSubsteps(least, most);
  }

  reset(angle: number, options?: ResetOptions): void {
    const { features } = this;
    this.physics.reset(angle, options);
    features.surrogate.tipForce.set(this.tipForce);
    features.surrogate.reset(angle, options);
    features.start();
    this.network.start(features.values);
    this.report();
  }

  step(angle: number): void {
    const { features } = this;
    this.physics.step(angle);
    features.surrogate.tipForce.set(this.tipForce);
    features.surrogate.step(angle);
    features.update();
    this.network.step(features.values);
    this.report();
  }

  /** With the correction of the last step, since that of the next is not yet known. */
  trialTorque(angle: number): number {
    return this.physics.trialTorque(angle) + this.network.correction.torque;
  }

  readField(field: Field): void {
    this.physics.readField(field);
  }

  private report(): void {
    const { state } = this;
    const { correction } = this.network;
    const { direction } = this.features.mode;
    copyState(this.physics.state, state);
    state.tip_ux += direction[0] * correction.displacement;
    state.tip_uy += direction[1] * correction.displacement;
    state.tip_vx += direction[0] * correction.velocity;
    state.tip_vy += direction[1] * correction.velocity;
    state.torque += correction.torque;
  }
}
