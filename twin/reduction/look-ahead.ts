import type { Engine, ModalEngine, Physics, Snapshot } from "../engine/engine.ts";
import { moreOf, type State, TIP_UZ, TIP_VZ } from "../engine/state.ts";
import { restFrequency } from "./rest-frequency.ts";
import { SurrogateEngine } from "./surrogate.ts";

export type TipMotion = Pick<State, "t" | "tip_ux" | "tip_uy" | "tip_vx" | "tip_vy"> & {
  /** A solid's. */
  tip_uz?: number;
  tip_vz?: number;
};

/** The pivot's acceleration is taken to fade over this many steps, since that of a measured angle is mostly noise. */
const FADE_STEPS = 8;
/** rad of its first mode. A solid, whose steps are dear, runs ahead in strides of up to this. */
const MOST_PHASE = 0.5;
/** rad of its first mode, over which the shadow's lasting error is averaged */
const OFFSET_PHASE = 3;

/**
 * Predicts the tip a short time ahead of an elastic engine, with the pivot carrying on as it is going. A surrogate
 * shadows the engine, and after each step runs ahead and comes back.
 */
export class LookAhead {
  /** Overwritten by each `update`. */
  readonly tip: TipMotion = { t: NaN, tip_ux: NaN, tip_uy: NaN, tip_vx: NaN, tip_vy: NaN };
  private readonly engine: Engine;
  private readonly shadow: ModalEngine;
  /** What it runs ahead from: the shadow, or a solid's own engine where that is a surrogate already. */
  private readonly origin: Physics;
  /** What runs ahead: the shadow, or one that takes `stride` steps at once. */
  private readonly runner: Physics;
  private readonly present: Snapshot;
  private readonly steps: number;
  private readonly stride: number;
  /** rad, by which the pivot turned in the last step */
  private turn = NaN;
  /** rad/s, of the lowest mode where the arm last rested */
  private omega = NaN;
  /** [3] What the shadow's tip lacks of the engine's: m and m/s now; m/s a step ago; and m, the part that lasts */
  private readonly lag = new Float64Array(3);
  private readonly slip = new Float64Array(3);
  private readonly lastSlip = new Float64Array(3);
  private readonly offset = new Float64Array(3);

  /** `horizon` is in s, and is rounded to whole steps. */
  constructor(engine: Engine, horizon: number) {
    this.engine = engine;
    this.shadow = new SurrogateEngine(engine.model);
    this.present = this.shadow.createSnapshot();
    this.steps = Math.max(Math.round(horizon / engine.model.timeStep), 1);
    const { model, physics } = engine;
    const longest = model.solid ? MOST_PHASE / (this.shadow.firstMode.omega * model.timeStep) : 1;
    let stride = Math.max(Math.min(Math.floor(longest), this.steps), 1);
    while (this.steps % stride !== 0) stride--;
    this.stride = stride;
    this.runner = stride > 1 ? new SurrogateEngine({ ...model, timeStep: stride * model.timeStep }) : this.shadow;
    this.origin = model.solid && physics.kind === "surrogate" ? physics : this.shadow;
    this.reset();
  }

  /** Call this after each reset of the engine. */
  reset(): void {
    this.copyForces(this.shadow);
    this.shadow.reset(this.engine.state.angle);
    this.omega = restFrequency(this.shadow);
    this.turn = 0;
    this.compare(this.engine.state);
    this.offset.set(this.lag);
    this.predict(0);
  }

  /** Call this after each step of the engine. An observer may know the present better than that does. */
  update(now: Readonly<State> = this.engine.state): void {
    const { shadow, engine } = this;
    const turn = engine.state.angle - this.present.state.angle;
    const gain = turn - this.turn;
    this.turn = turn;
    if (this.origin === shadow) {
      this.copyForces(shadow);
      // In the engine's substeps it keeps the engine's phase, and takes no more time than the engine was allowed.
      shadow.pinSubsteps(engine.substeps);
      shadow.step(engine.state.angle);
    }
    this.compare(now);
    this.followOffset();
    this.predict(gain);
  }

  private compare(now: Readonly<State>): void {
    const { lag, slip } = this;
    const { state, model } = this.origin;
    this.lastSlip.set(slip);
    lag[0] = now.tip_ux - state.tip_ux;
    lag[1] = now.tip_uy - state.tip_uy;
    slip[0] = now.tip_vx - state.tip_vx;
    slip[1] = now.tip_vy - state.tip_vy;
    if (!model.solid) return;
    lag[2] = moreOf(now)[TIP_UZ] - moreOf(state)[TIP_UZ];
    slip[2] = moreOf(now)[TIP_VZ] - moreOf(state)[TIP_VZ];
  }

  /** The shadow rests a little off the engine. A swing about that offset has offset = lag + acceleration / ω². */
  private followOffset(): void {
    const { lag, slip, lastSlip, offset, omega } = this;
    const { timeStep } = this.engine.model;
    const blend = timeStep / (timeStep + OFFSET_PHASE / omega);
    for (let axis = 0; axis < 3; axis++) {
      const middle = lag[axis] - (timeStep * (slip[axis] + lastSlip[axis])) / 4;
      const acceleration = (slip[axis] - lastSlip[axis]) / timeStep;
      offset[axis] += blend * (middle + acceleration / (omega * omega) - offset[axis]);
    }
  }

  private copyForces(to: Physics): void {
    to.tipForce.set(this.engine.tipForce);
    to.correctionForce.set(this.engine.correctionForce);
    to.inputs.set(this.engine.inputs);
  }

  /** `gain` is by how much the last step's turn exceeded the one before. */
  private predict(gain: number): void {
    const { runner } = this;
    this.origin.save(this.present);
    if (runner !== this.origin) {
      this.copyForces(runner);
      runner.restore(this.present);
    }
    // The horizon is too short for a phase error to build up.
    runner.pinSubsteps(1);
    for (let n = 0, turn = this.turn, angle = runner.state.angle; n < this.steps; n++) {
      turn += gain * (1 - n / (n + FADE_STEPS));
      angle += turn;
      if ((n + 1) % this.stride === 0) runner.step(angle);
    }
    this.addSwing(runner.state);
    if (runner === this.origin) runner.restore(this.present);
  }

  /** Whatever the shadow lacks of the engine's motion swings on about the offset, at the lowest mode. */
  private addSwing(ahead: Readonly<State>): void {
    const { tip, lag, slip, offset, omega } = this;
    const { timeStep, solid } = this.engine.model;
    const horizon = this.steps * timeStep;
    const cos = Math.cos(omega * horizon);
    const sin = Math.sin(omega * horizon);
    tip.t = this.engine.state.t + horizon;
    tip.tip_ux = ahead.tip_ux + offset[0] + cos * (lag[0] - offset[0]) + (sin / omega) * slip[0];
    tip.tip_uy = ahead.tip_uy + offset[1] + cos * (lag[1] - offset[1]) + (sin / omega) * slip[1];
    tip.tip_vx = ahead.tip_vx + cos * slip[0] - sin * omega * (lag[0] - offset[0]);
    tip.tip_vy = ahead.tip_vy + cos * slip[1] - sin * omega * (lag[1] - offset[1]);
    if (!solid) return;
    tip.tip_uz = moreOf(ahead)[TIP_UZ] + offset[2] + cos * (lag[2] - offset[2]) + (sin / omega) * slip[2];
    tip.tip_vz = moreOf(ahead)[TIP_VZ] + cos * slip[2] - sin * omega * (lag[2] - offset[2]);
  }
}
