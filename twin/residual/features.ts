import type { ModalEngine } from "../engine/engine.ts";
import { createEngine } from "../factory/engine.ts";
import type { Model } from "../model/model.ts";
import { Bending } from "./bending.ts";

/** rad, half the play of each imagined gear: from 0.06° to 3.7°. A blend of them stands for any backlash between. */
const PLAYS = [0.001, 0.002, 0.004, 0.008, 0.016, 0.032, 0.064];
/** The tip speed at which dry friction is fully developed, over length × frequency. */
const SLIDING_SPEED = 0.002;

const MOTION_COUNT = 8;
export const FEATURE_COUNT = MOTION_COUNT + PLAYS.length;

/**
 * What the network sees: the motion of a surrogate of its own, which only the pivot and the tip's load drive. No
 * correction acts on that surrogate, so none can feed back on itself. Stored weights rely on this list and its order.
 */
export class Features {
  readonly surrogate: ModalEngine;
  readonly bending: Bending;
  /** [FEATURE_COUNT] */
  readonly values = new Float64Array(FEATURE_COUNT);
  /** [FEATURE_COUNT] roughly how far each varies in lively motion */
  readonly ranges: readonly number[];
  private angle = NaN;

  constructor(model: Model) {
    this.surrogate = createEngine(model, "surrogate");
    this.bending = new Bending(this.surrogate);
    const { length, frequency } = this.bending;
    const [turning, bend] = [0.1 * frequency, 0.01 * length];
    const speed = turning * length;
    this.ranges = [1, 1, turning, bend, bend * frequency, speed, speed * speed, 1, ...PLAYS.map(() => 1)];
  }

  /** Call this after each reset of the surrogate. Each gear starts in the middle of its play. */
  start(): void {
    this.values.fill(0);
    this.angle = this.surrogate.state.angle;
    this.update();
  }

  /** Call this after each of its steps. */
  update(): void {
    const { values, bending } = this;
    const { state, modalState, model } = this.surrogate;
    const turn = state.angle - this.angle;
    this.angle = state.angle;
    bending.follow(state);
    const tipSpeed = bending.direction[0] * state.tip_vx + bending.direction[1] * state.tip_vy;
    values[0] = Math.cos(state.angle);
    values[1] = Math.sin(state.angle);
    values[2] = turn / model.timeStep;
    values[3] = bending.tipShare * modalState.amplitude;
    values[4] = bending.tipShare * modalState.rate;
    values[5] = tipSpeed;
    values[6] = tipSpeed * Math.abs(tipSpeed);
    values[7] = Math.tanh(tipSpeed / (SLIDING_SPEED * bending.length * bending.frequency));
    for (let i = 0; i < PLAYS.length; i++) {
      values[MOTION_COUNT + i] = Math.max(-1, Math.min(1, values[MOTION_COUNT + i] + turn / PLAYS[i]));
    }
  }
}
