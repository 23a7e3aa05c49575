// One step of the engine for each time step of sensor time. It knows no clock, so `run` and `replay` share it.

import { bodyOf } from "../element/body.ts";
import type { Region } from "../element/common/regions.ts";
import type { Engine } from "../engine/engine.ts";
import { copyState, createState, moreOf, type State } from "../engine/state.ts";
import { DivergenceError } from "../errors.ts";
import { AngleEstimator } from "../estimator/estimator.ts";
import { InputSynchroniser } from "../estimator/input-synchroniser.ts";
import { describeSwelling } from "../model/inputs.ts";
import type { Model } from "../model/model.ts";
import type { Observer } from "../observer/observer.ts";
import { GuardWatch } from "../simulation/guard.ts";
import { percent } from "../words.ts";
import { Accuracy, type Economy } from "./accuracy.ts";
import type { Input } from "./input.ts";
import { InputHealth } from "./input-health.ts";
import { Stillness } from "./stillness.ts";

/** s of sensor time between attempts to start an arm that has no static shape */
const RETRY_AFTER = 1;
/** Likewise while a chamber balloons, since each attempt costs much; or as soon as an input has fallen to this share. */
const RETRY_SWOLLEN = { after: 10, share: 0.9 };
/** The scheme conserves energy, so a state can be nonsense and still be finite. */
const runawayStrain = ({ law }: Region): number => Math.max(10 * law.validStrain, 1);

export interface LockstepListener {
  /** Every value is finite, and is overwritten by the next step. `atRest` marks a start. */
  state(state: Readonly<State>, atRest: boolean): void;
  diverged(message: string): void;
  /** Answers each payload at once: with nothing if it is taken, or else with why not. Without it, `diverged` hears why. */
  carried?(refusal?: string): void;
}

/** Makes the engine and the observer anew, for an arm with another payload. */
export type Refit = (model: Model) => { engine: Engine; observer?: Observer };

export class Lockstep {
  /** This, the observer and the accuracy are replaced when the payload changes. */
  engine: Engine;
  readonly estimator: AngleEstimator;
  /** Without one, measurements are dropped. With one, it drives the engine. */
  observer: Observer | undefined;
  /** The latest state, overwritten by each step. */
  readonly state: State;
  readonly regions: readonly Region[];
  accuracy: Accuracy;
  readonly stillness: Stillness;
  readonly guard = new GuardWatch();
  readonly inputHealth: InputHealth;
  /** Why there are no states, while the arm cannot be brought to rest. */
  failure: string | undefined;
  private readonly synchroniser: InputSynchroniser;
  private readonly listener: LockstepListener;
  private readonly economy: Economy;
  private readonly refit: Refit | undefined;
  /** The measurements are those that the present observer has not counted. */
  private readonly tally = { steps: 0, divergences: 0, used: 0, dropped: 0 };
  /** [actuators] as the synchroniser has them for the coming step */
  private readonly inputs: Float64Array;
  /** Those for another payload, until the next step takes them on. */
  private refitted: ReturnType<Refit> | undefined;
  /** rad, at the latest step or start */
  private angle = NaN;

  /** While the engine has no valid state, the steps that are left until the next attempt. */
  private downFor = 0;
  /** [actuators] the inputs under which it last failed to start */
  private readonly failedInputs: Float64Array;

  constructor(engine: Engine, listener: LockstepListener, observer?: Observer, economy: Economy = {}, refit?: Refit) {
    if (economy.maxSubsteps !== undefined) engine.limitSubsteps(1, economy.maxSubsteps);
    this.engine = engine;
    this.state = createState(engine.model);
    this.regions = bodyOf(engine.model).regions;
    this.accuracy = new Accuracy(engine, economy);
    this.stillness = new Stillness(engine.model.timeStep);
    this.observer = observer;
    this.listener = listener;
    this.economy = economy;
    this.refit = refit;
    this.inputs = engine.inputs.slice();
    this.failedInputs = engine.inputs.slice();
    this.synchroniser = new InputSynchroniser(engine.model, this.inputs, {
      start: (t, angle) => this.startAnew(t, angle),
      step: (t, angle) => this.step(t, angle),
    });
    this.inputHealth = new InputHealth(engine, this.synchroniser);
    this.estimator = new AngleEstimator(engine.model.timeStep, this.synchroniser);
  }

  get counts(): Record<"steps" | "divergences" | "measurements" | "measurements_dropped", number> {
    const { tally } = this;
    const { used = 0, outliers = 0, untimely = 0 } = this.observer?.counts ?? {};
    return {
      steps: tally.steps,
      divergences: tally.divergences,
      measurements: tally.used + used,
      measurements_dropped: tally.dropped + outliers + untimely,
    };
  }

  /** Takes an input, and tells the listener of every state that it releases. */
  apply(input: Input): void {
    switch (input.kind) {
      case "angle":
        this.stillness.addSample(input.angle);
        this.estimator.push(input.t, input.angle);
        break;
      case "load":
        this.bear([input.x, input.y, input.z ?? 0]);
        break;
      case "actuator":
        this.synchroniser.push(input);
        break;
      case "measurement":
        if (this.observer) this.observer.measure(input.sample);
        else this.tally.dropped++;
        break;
      case "payload":
        this.carry(input.mass);
        break;
      case "restart":
        this.estimator.restart();
    }
  }

  /** Takes the steps that still wait for a tendon's or a chamber's next sample. */
  finish(): void {
    this.synchroniser.finish();
  }

  private bear(load: readonly number[]): void {
    const { tipForce } = this.engine;
    if (tipForce.some((force, axis) => force !== load[axis])) this.stillness.disturb();
    tipForce.set(load.slice(0, tipForce.length));
  }

  private startAnew(t: number, angle: number): void {
    if (this.refitted) this.takeOn(this.refitted);
    this.refitted = undefined;
    this.angle = angle;
    this.engine.inputs.set(this.inputs);
    this.start(t, angle);
  }

  /** Tries the payload where the arm is now, so that the answer need not wait for a step that may never come. */
  private carry(payload: number): void {
    const { economy, listener } = this;
    if (!this.refit) throw new Error("This lockstep cannot change its payload.");
    try {
      const refitted = this.refit({ ...this.engine.model, payload });
      const { engine } = refitted;
      if (economy.maxSubsteps !== undefined) engine.limitSubsteps(1, economy.maxSubsteps);
      engine.tipForce.set(this.engine.tipForce);
      engine.inputs.set(this.inputs);
      if (!Number.isNaN(this.angle)) engine.reset(this.angle);
      this.refitted = refitted;
      listener.carried?.();
    } catch (error) {
      if (listener.carried && error instanceof DivergenceError) listener.carried(error.message);
      else this.report(error, "The twin keeps the payload that it had.");
    }
  }

  private takeOn({ engine, observer }: ReturnType<Refit>): void {
    const { tally, counts } = this;
    engine.tipForce.set(this.engine.tipForce);
    tally.used = counts.measurements;
    tally.dropped = counts.measurements_dropped;
    this.engine = engine;
    this.observer = observer;
    this.accuracy = new Accuracy(engine, this.economy);
  }

  private start(t: number, angle: number): void {
    const { engine } = this;
    try {
      if (this.observer) this.observer.start(t, angle);
      else engine.reset(angle, { time: t });
      this.downFor = 0;
      this.failure = undefined;
      this.stillness.start();
      this.accuracy.start();
      this.guard.observe(engine, 0);
      this.announce(t, true);
    } catch (error) {
      const { model, inputs } = engine;
      const wasLoaded = this.shedLoad(angle);
      const isSwollen = describeSwelling(model, inputs) !== undefined;
      this.downFor = Math.ceil((isSwollen ? RETRY_SWOLLEN.after : RETRY_AFTER) / model.timeStep);
      this.failedInputs.set(inputs);
      this.failure = this.report(error, wasLoaded ? "The tip load has been taken off." : "The twin will try again.");
      if (wasLoaded) this.start(t, angle);
    }
  }

  /** Takes the tip load off, unless there is none or the inputs alone are too much. */
  private shedLoad(angle: number): boolean {
    const { engine } = this;
    if (engine.tipForce.every((force) => force === 0)) return false;
    const load = engine.tipForce.slice();
    engine.tipForce.fill(0);
    try {
      if (engine.inputs.some((input) => input !== 0)) engine.reset(angle);
      return true;
    } catch (error) {
      if (!(error instanceof DivergenceError)) throw error;
      engine.tipForce.set(load);
      return false;
    }
  }

  private hasEased(): boolean {
    const { inputs } = this.engine;
    return this.failedInputs.some((failed, k) => Math.abs(inputs[k]) < RETRY_SWOLLEN.share * Math.abs(failed));
  }

  private step(t: number, angle: number): void {
    if (this.refitted) {
      this.startAnew(t, angle);
      return;
    }
    this.angle = angle;
    this.engine.inputs.set(this.inputs);
    if (this.downFor > 0) {
      if (--this.downFor === 0 || this.hasEased()) this.start(t, angle);
      return;
    }
    try {
      if (this.observer) this.observer.step(t, angle);
      else this.engine.step(angle);
      this.judge(angle);
      this.announce(t, false);
      this.tally.steps++;
    } catch (error) {
      this.report(error, "The twin has started again from rest.");
      this.start(t, angle);
    }
  }

  private judge(angle: number): void {
    const { engine, stillness } = this;
    stillness.addStep(angle);
    if (this.inputHealth.haveMoved()) stillness.disturb();
    const { onlyNoise } = stillness;
    if (onlyNoise) engine.physics.forgetTimeError();
    this.accuracy.update(!onlyNoise);
    this.guard.observe(engine, 1);
  }

  private announce(t: number, atRest: boolean): void {
    const { state } = this;
    copyState((this.observer ?? this.engine).state, state);
    // The engine counts its own steps, and knows nothing of the sensor's clock.
    state.t = t;
    const motion = state.angle + state.tip_ux + state.tip_uy + state.tip_vx + state.tip_vy + state.peak_strain;
    if (
      !Number.isFinite(motion + state.energy + state.force_x + state.force_y + state.torque) ||
      !moreOf(state).every(Number.isFinite)
    ) {
      throw new DivergenceError("The state is no longer finite.");
    }
    for (let r = 0; r < this.regions.length; r++) {
      const limit = runawayStrain(this.regions[r]);
      if (this.engine.physics.regionStrains[r] <= limit) continue;
      const cause = describeSwelling(this.engine.model, this.engine.inputs) ?? "Check the units of angles and loads.";
      throw new DivergenceError(`The model diverged: its strain passed ${percent(limit)}. ${cause}`);
    }
    this.listener.state(state, atRest);
  }

  private report(error: unknown, outcome: string): string {
    if (!(error instanceof DivergenceError)) throw error;
    this.tally.divergences++;
    const message = `${error.message} ${outcome}`;
    this.listener.diverged(message);
    return message;
  }
}
