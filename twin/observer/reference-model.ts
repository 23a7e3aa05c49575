import type { Engine, ModalEngine, Physics } from "../engine/engine.ts";
import { ANGULAR_MOMENTUM, type LocalModes, MASS_MOMENT, OMEGA, RATE, ROW } from "../engine/local-modes.ts";
import { copyState, createState, moreOf, type State, TIP_UZ, TIP_VZ } from "../engine/state.ts";
import { createEngine } from "../factory/engine.ts";
import { BendingSensors } from "../sensors/bending.ts";
import { CHANNEL } from "../sensors/channels.ts";
import { HubLine } from "../sensors/hub-line.ts";
import { InertialSensor } from "../sensors/inertial.ts";
import { RootMoment } from "../sensors/root-moment.ts";
import type { ReferenceStep } from "./reference-step.ts";
import { Scales } from "./scales.ts";

/** Higher modes carry next to nothing of the tip's motion, and count as static. A limp arm has more that are slow. */
const MODES = { plane: 4, solid: 6, slow: 8 };
/** rad/s */
const SLOW = 250;
/** rad. A mode that advances by more in a step cannot be steered by a force that changes once a step. */
const MOST_PHASE = 1.5;
/**
 * The modes are found anew after so many rad of the first mode's phase. That costs up to two steps, so it also waits for
 * so many steps, unless the arm has bent by so many rad meanwhile.
 */
const REFINE_AFTER = { phase: 0.4, steps: 4, bend: 0.03 };
/** So many refinements bring the modes from the rest shape to any other. */
const CATCH_UP = 10;

/** A surrogate beside the engine. It is steered to be the real arm, and the measurements are compared with it. */
export class ReferenceModel {
  readonly surrogate: ModalEngine;
  readonly modes: LocalModes;
  readonly scales: Scales;
  /** The engine without its residual, if it has one. */
  readonly physics: Physics;
  /** The surrogate's state, with what a learned residual adds. */
  readonly state: State;
  readonly moment: RootMoment;
  /** [3] m/s, of the tip face now and a step earlier */
  readonly velocity = new Float64Array(3);
  readonly lastVelocity = new Float64Array(3);
  private readonly engine: Engine;
  private readonly line: HubLine;
  private readonly inertial: InertialSensor;
  /** The surrogate's state, with only the reaction that its material bears. */
  private readonly borne: State;
  /** N·m at the root for each m of a residual's deflection */
  private readonly rootStiffness: number;
  /** Until a sensor is heard, nothing needs the modes to follow the shape. */
  private isTracking = false;
  /** Since they last did, as in `REFINE_AFTER`. */
  private readonly sinceRefined = { phase: NaN, steps: 0, bend: NaN };
  /** rad, of the pivot at the last step */
  private angle = NaN;

  constructor(engine: Engine) {
    const { model } = engine;
    const surrogate = createEngine(model, "surrogate");
    this.engine = engine;
    this.physics = engine.physics;
    this.surrogate = surrogate;
    this.scales = new Scales(surrogate);
    const usual = MODES[model.solid ? "solid" : "plane"];
    const tracked = surrogate
      .unloadedFrequencies()
      .filter((omega, k) => omega * model.timeStep < MOST_PHASE && k < (omega < SLOW ? MODES.slow : usual));
    this.modes = surrogate.trackModes(Math.max(tracked.length, this.scales.swingModes));
    this.state = createState(model);
    this.borne = createState(model);
    this.line = new HubLine(model);
    this.inertial = new InertialSensor(surrogate);
    this.moment = new RootMoment(model);
    this.rootStiffness = new BendingSensors(surrogate).rootInertia * surrogate.firstMode.omega ** 2;
  }

  /** Comes to rest at the engine's angle. Nothing in `step` may steer. */
  start(step: ReferenceStep): void {
    const { surrogate, modes } = this;
    this.steer(step);
    surrogate.reset(this.engine.state.angle);
    modes.start();
    this.scales.follow(modes);
    this.isTracking = false;
    Object.assign(this.sinceRefined, { phase: 0, steps: 0, bend: 0 });
    this.angle = surrogate.state.angle;
    this.velocity.fill(0);
    this.inertial.start();
    this.moment.start(surrogate.state);
    this.record(step);
  }

  /** From now on the modes follow the shape. */
  track(): void {
    this.isTracking = true;
    for (let round = 0; round < CATCH_UP; round++) this.modes.refine();
  }

  /** Takes the step that the engine has just taken, steered as `step` says, and fills in the rest of that. */
  step(angle: number, step: ReferenceStep): void {
    const { surrogate, modes, scales } = this;
    // In the same substeps it has the engine's own error in time, which the measurements then correct too.
    surrogate.pinSubsteps(scales.omega * scales.timeStep < MOST_PHASE ? this.physics.substeps : 1);
    this.steer(step);
    surrogate.step(angle);
    const refines = this.areModesDue();
    if (refines) modes.refine();
    modes.follow();
    if (refines) scales.follow(modes);
    this.inertial.step();
    this.followMoment(step);
    this.record(step);
  }

  /** Counts a step. If it says yes, the count starts again. */
  private areModesDue(): boolean {
    const { sinceRefined: since, modes, scales } = this;
    let square = 0;
    for (let k = 0; k < modes.count; k++) square += modes.table[k * ROW + RATE] ** 2;
    since.phase += scales.phase;
    since.steps = Math.min(since.steps + 1, REFINE_AFTER.steps);
    since.bend += scales.timeStep * Math.sqrt(square / scales.inertia);
    const isWorthIt = since.steps === REFINE_AFTER.steps || since.bend >= REFINE_AFTER.bend;
    if (!(this.isTracking && since.phase >= REFINE_AFTER.phase && isWorthIt)) return false;
    since.phase = since.steps = since.bend = 0;
    return true;
  }

  private steer(step: ReferenceStep): void {
    const { surrogate, engine } = this;
    surrogate.inputs.set(engine.inputs);
    for (let axis = 0; axis < engine.tipForce.length; axis++) {
      surrogate.tipForce[axis] = step.load[axis] = engine.tipForce[axis] + step.force[axis];
    }
    surrogate.steering.modulusFactor = 1 + step.stiffening;
    this.modes.push(step.modalForces);
  }

  /** A force on a mode bends the root, although the pivot feels nothing of it. */
  private followMoment({ modalForces: u }: ReferenceStep): void {
    const { borne } = this;
    const { table } = this.modes;
    copyState(this.surrogate.state, borne);
    for (let k = 0; k < u.length; k++) {
      borne.torque -= table[k * ROW + ANGULAR_MOMENTUM] * u[k];
      borne.force_x -= table[k * ROW + MASS_MOMENT] * u[k];
      borne.force_y -= table[k * ROW + MASS_MOMENT + 1] * u[k];
    }
    this.moment.step(borne);
  }

  private record(step: ReferenceStep): void {
    const { surrogate, modes, velocity, lastVelocity } = this;
    const { timeStep } = this.scales;
    const { substeps } = surrogate;
    step.table.set(modes.table);
    step.face.set(modes.face);
    step.axes.set(this.inertial.axes);
    for (let k = 0; k < modes.count; k++) {
      const omega = modes.table[k * ROW + OMEGA];
      const halfPhase = Math.min(substeps * Math.atan((omega * timeStep) / (2 * substeps)), MOST_PHASE);
      // One expression that chose between a field and a computed number would allocate that number.
      if (substeps === 1) step.lengths[k] = timeStep;
      else step.lengths[k] = (2 * Math.tan(halfPhase)) / omega;
    }
    lastVelocity.set(velocity);
    surrogate.readTipFaceVelocity(velocity);
    for (let axis = 0; axis < 3; axis++) step.acceleration[axis] = (velocity[axis] - lastVelocity[axis]) / timeStep;
    step.speed = (surrogate.state.angle - this.angle) / timeStep;
    this.angle = surrogate.state.angle;
    this.addResidual();
    this.predictReadings(step);
  }

  /** What a residual explains needs no correction. */
  private addResidual(): void {
    const { state } = this;
    const reported = this.engine.state;
    const plain = this.physics.state;
    copyState(this.surrogate.state, state);
    state.tip_ux += reported.tip_ux - plain.tip_ux;
    state.tip_uy += reported.tip_uy - plain.tip_uy;
    state.tip_vx += reported.tip_vx - plain.tip_vx;
    state.tip_vy += reported.tip_vy - plain.tip_vy;
    state.torque += reported.torque - plain.torque;
  }

  private predictReadings(step: ReferenceStep): void {
    const { state, line, surrogate } = this;
    const { expected } = step;
    expected[CHANNEL.tip_ux] = state.tip_ux;
    expected[CHANNEL.tip_uy] = state.tip_uy;
    expected[CHANNEL.tip_vx] = state.tip_vx;
    expected[CHANNEL.tip_vy] = state.tip_vy;
    if (surrogate.model.solid) {
      expected[CHANNEL.tip_uz] = moreOf(state)[TIP_UZ];
      expected[CHANNEL.tip_vz] = moreOf(state)[TIP_VZ];
    }
    expected[CHANNEL.torque] = state.torque;
    expected.set(this.inertial.readings, CHANNEL.accel_x);

    line.follow(state);
    step.hubX = line.direction[0];
    step.hubY = line.direction[1];
    step.along = line.along;
    expected[CHANNEL.tip_deflection] = line.deflection;
    expected[CHANNEL.tip_deflection_angle] = line.deflectionAngle;
    const residual =
      step.hubX * (state.tip_uy - surrogate.state.tip_uy) - step.hubY * (state.tip_ux - surrogate.state.tip_ux);
    expected[CHANNEL.root_strain] = this.moment.value / (1 + step.stiffening) - this.rootStiffness * residual;
  }
}
