import { type MassProperties, massProperties } from "../analysis/inertia.ts";
import { type Body, bodyOf } from "../element/body.ts";
import type { Model } from "../model/model.ts";
import { rotated } from "../numerics/vectors.ts";
import { BaseEngine } from "./base.ts";
import type { Field } from "./engine.ts";
import { placeInWorld } from "./field.ts";

// Where the x of each marked point lies in a list of them; its y follows.
const CENTRE = 0;
const FACE = 2;
const TIP = 4;

// The places in `speeds`: at the state, and the mean over the step that led to it.
const SPEED = 0;
const MEAN_SPEED = 1;

/** The same arm if it could not bend. */
export class RigidEngine extends BaseEngine {
  readonly kind = "rigid";
  readonly regionStrains: Float64Array;
  private readonly body: Body;
  private readonly properties: MassProperties;
  /** [3 × 2] m, from the pivot to the centre of mass, the middle of the tip face and the tip: at angle 0... */
  private readonly marks: Float64Array;
  /** ...at the state's angle, and at the next. */
  private readonly now = new Float64Array(6);
  private readonly next = new Float64Array(6);
  /** rad/s, of the pivot so far, and at the next state */
  private readonly speeds = new Float64Array(2);
  private nextSpeed = NaN;
  /** N·m, of the coming step: the part that holds the loads up, and the part that accelerates */
  private holdingTorque = NaN;
  private inertialTorque = NaN;

  constructor(model: Model) {
    super(model);
    this.body = bodyOf(model);
    this.regionStrains = new Float64Array(this.body.regions.length);
    this.properties = massProperties(model);
    const tip = [0, 1].map((axis) => model.tip[axis] - model.pivot[axis]);
    this.marks = Float64Array.of(...this.properties.centre, ...this.properties.tipFace, ...tip);
    this.changing.push(this.now, this.speeds);
  }

  readTipFaceVelocity(velocity: Float64Array): void {
    velocity[0] = -this.speeds[SPEED] * this.now[FACE + 1];
    velocity[1] = this.speeds[SPEED] * this.now[FACE];
  }

  trialTorque(angle: number): number {
    this.ensureStarted();
    this.target.nextAngle = angle;
    this.turn();
    return this.holdingTorque + this.inertialTorque;
  }

  readField(field: Field): void {
    const { levers } = this.body;
    field.displacement.set(placeInWorld(this.body, new Float64Array(levers.length), this.state.angle));
    field.velocity.set(rotated(levers, this.state.angle + Math.PI / 2).map((lever) => this.speeds[SPEED] * lever));
    field.stress.fill(0);
  }

  protected settle(): void {
    this.state.angle = this.target.nextAngle;
    this.speeds.fill(0);
    this.now.set(rotated(this.marks, this.target.nextAngle));
    this.advance();
  }

  protected advance(): void {
    this.turn();
    this.bookWork();
    this.report();
    this.speeds[MEAN_SPEED] = (this.target.nextAngle - this.state.angle) / this.model.timeStep;
    this.speeds[SPEED] = this.nextSpeed;
    this.now.set(this.next);
  }

  private turn(): void {
    const { marks, now, next, tipForce, correctionForce } = this;
    const { gravity, timeStep } = this.model;
    const cos = Math.cos(this.target.nextAngle);
    const sin = Math.sin(this.target.nextAngle);
    for (let i = 0; i < marks.length; i += 2) {
      next[i] = cos * marks[i] - sin * marks[i + 1];
      next[i + 1] = sin * marks[i] + cos * marks[i + 1];
    }
    // Second-order backward differences. The midpoint rule's 2ω½ − ωⁿ would ring for ever after any kink.
    this.nextSpeed = (1.5 * (this.target.nextAngle - this.state.angle)) / timeStep - 0.5 * this.speeds[MEAN_SPEED];
    this.inertialTorque = (this.properties.inertia * (this.nextSpeed - this.speeds[SPEED])) / timeStep;
    const weight = (now[CENTRE] + next[CENTRE]) * gravity[1] - (now[CENTRE + 1] + next[CENTRE + 1]) * gravity[0];
    const load =
      (now[FACE] + next[FACE]) * (tipForce[1] + correctionForce[1]) -
      (now[FACE + 1] + next[FACE + 1]) * (tipForce[0] + correctionForce[0]);
    this.holdingTorque = -(this.properties.mass * weight + load) / 2;
  }

  private bookWork(): void {
    const { ledger, now, next, tipForce, correctionForce } = this;
    const dx = next[FACE] - now[FACE];
    const dy = next[FACE + 1] - now[FACE + 1];
    ledger.loadWork += tipForce[0] * dx + tipForce[1] * dy;
    ledger.correctionWork += correctionForce[0] * dx + correctionForce[1] * dy;
    // Lever arms to the middle of the chord turn through 2 tan(Δφ/2).
    ledger.pivotWork += this.holdingTorque * 2 * Math.tan((this.target.nextAngle - this.state.angle) / 2);
    ledger.pivotWork += (this.inertialTorque * (this.speeds[SPEED] + this.nextSpeed) * this.model.timeStep) / 2;
  }

  private report(): void {
    const { state, ledger, marks, now, next, nextSpeed, tipForce, correctionForce } = this;
    const speed = this.speeds[SPEED];
    const { gravity, timeStep } = this.model;
    const { mass, inertia } = this.properties;
    state.tip_ux = next[TIP] - marks[TIP];
    state.tip_uy = next[TIP + 1] - marks[TIP + 1];
    state.tip_vx = -nextSpeed * next[TIP + 1];
    state.tip_vy = nextSpeed * next[TIP];
    const ax = (speed * now[CENTRE + 1] - nextSpeed * next[CENTRE + 1]) / timeStep;
    const ay = (nextSpeed * next[CENTRE] - speed * now[CENTRE]) / timeStep;
    state.force_x = mass * (ax - gravity[0]) - tipForce[0] - correctionForce[0];
    state.force_y = mass * (ay - gravity[1]) - tipForce[1] - correctionForce[1];
    state.torque = this.holdingTorque + this.inertialTorque;
    ledger.kinetic = (inertia * nextSpeed * nextSpeed) / 2;
    ledger.elastic = 0;
    ledger.potential =
      -mass * (gravity[0] * (next[CENTRE] - marks[CENTRE]) + gravity[1] * (next[CENTRE + 1] - marks[CENTRE + 1]));
  }
}
