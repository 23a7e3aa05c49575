import type { Engine, ModalEngine, Physics } from "../engine/engine.ts";
import { createEngine } from "../factory/engine.ts";
import { Bending } from "../residual/bending.ts";
import type { Motion } from "./error-model.ts";
import { TORQUE } from "./measurement.ts";
import { type Scales, scalesOf } from "./scales.ts";

/**
 * A surrogate beside the engine, with which the measurements are compared. It is pulled in its first mode alone.
 * A force at the tip also shakes the higher modes: seen by a late sensor and fed back, they would grow.
 */
export class Shadow {
  readonly surrogate: ModalEngine;
  readonly bending: Bending;
  readonly scales: Scales;
  /** The engine without its residual, if it has one. */
  readonly physics: Physics;
  /** m: q now, and q′ over the coming step if the load stays as it is */
  bend = NaN;
  comingRate = NaN;
  /** m: q′ now, and u over the last step */
  private bendRate = NaN;
  private pull = NaN;
  private readonly engine: Engine;

  constructor(engine: Engine) {
    this.engine = engine;
    this.physics = engine.physics;
    this.surrogate = createEngine(engine.model, "surrogate");
    this.bending = new Bending(this.surrogate);
    this.scales = scalesOf(this.surrogate, this.bending);
  }

  /** Comes to rest at the engine's angle. */
  start(motion: Motion): void {
    const { surrogate, engine } = this;
    surrogate.tipForce.set(engine.tipForce);
    surrogate.reset(engine.state.angle);
    this.bend = this.bending.tipShare * surrogate.modalState.amplitude;
    this.bendRate = this.pull = motion.pull = 0;
    this.describe(motion);
  }

  /** Takes the step that the engine has just taken, under `motion.pull`, and fills in the rest of `motion`. */
  step(angle: number, motion: Motion): void {
    const { surrogate, engine } = this;
    surrogate.tipForce.set(engine.tipForce);
    this.kick(motion);
    surrogate.step(angle);
    this.kick(motion);
    this.describe(motion);
  }

  /** In the midpoint rule, a force is exactly half its impulse before the step and half after it. */
  private kick({ pull }: Motion): void {
    const impulse = (this.scales.halfStep * this.bending.frequency * pull) / this.bending.tipShare;
    this.surrogate.applyModalImpulse(impulse);
  }

  private describe(motion: Motion): void {
    const { bending } = this;
    const { state, modalState } = this.surrogate;
    const a = this.scales.halfStep;
    const bend = bending.tipShare * modalState.amplitude;
    const bendRate = (bending.tipShare * modalState.rate) / bending.frequency;
    motion.bend = (bend + this.bend) / 2;
    motion.bendRate = (bend - this.bend) / (2 * a);
    const load = motion.bend + (bendRate - this.bendRate) / (2 * a);
    this.comingRate = (bendRate + a * (load - bend)) / (1 + a * a);
    this.bend = bend;
    this.bendRate = bendRate;
    bending.follow(state);
    motion.direction.set(bending.direction);
    this.expect(motion);
  }

  private expect({ expected, direction, pull }: Motion): void {
    const { state } = this.surrogate;
    // The surrogate reported before the second kick.
    const speed = this.scales.halfStep * this.bending.frequency * pull;
    const torque = (this.scales.swingTorque * (pull + this.pull)) / 2;
    this.pull = pull;
    // What a residual explains needs no pull.
    const reported = this.engine.state;
    const plain = this.physics.state;
    expected[0] = state.tip_ux + (reported.tip_ux - plain.tip_ux);
    expected[1] = state.tip_uy + (reported.tip_uy - plain.tip_uy);
    expected[2] = state.tip_vx + (reported.tip_vx - plain.tip_vx) + speed * direction[0];
    expected[3] = state.tip_vy + (reported.tip_vy - plain.tip_vy) + speed * direction[1];
    expected[TORQUE] = state.torque + (reported.torque - plain.torque) - torque;
  }
}
