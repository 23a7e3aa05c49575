// One arm inside a solver's thread: its lockstep, and the messages that come of it.
import type { Engine } from "../../../twin/engine/engine.ts";
import { copyState, createState, type State, tipSpeed } from "../../../twin/engine/state.ts";
import { Alarms } from "../../../twin/lockstep/alarms.ts";
import type { Input } from "../../../twin/lockstep/input.ts";
import type { Lockstep, LockstepListener } from "../../../twin/lockstep/lockstep.ts";
import type { Measurement } from "../../../twin/observer/measurement.ts";
import type { Touch } from "../../../twin/observer/touch.ts";
import { BENDING_NAMES, INERTIAL_NAMES } from "../../../twin/sensors/channels.ts";
import { criticalStrain } from "../../../twin/simulation/validity.ts";
import { createLockstep, onSurrogate } from "../../files/setup.ts";
import type { StateSample } from "../../mqtt/messages/outputs.ts";
import { Forecast } from "./forecast.ts";
import type { FromSolver, Report, SolverSettings } from "./protocol.ts";
import { RecentMotion } from "./recent-motion.ts";
import { Shapes } from "./shape.ts";

/** The most states that wait for the end of their inputs. */
const LARGEST_BATCH = 50;
/** The most measurements that go out with one state. */
const MOST_MEASURED = 100;
/** Of the thread's time. */
const SHAPE_SHARE = 0.1;
/** What sensors may measure, and a state does not have. */
const READINGS = [...BENDING_NAMES, ...INERTIAL_NAMES];

export class ArmSolver implements LockstepListener {
  private readonly lockstep: Lockstep;
  private readonly settings: SolverSettings;
  private readonly send: (message: FromSolver) => void;
  private readonly alarms: Alarms;
  private readonly shapes: Shapes;
  private readonly recent: RecentMotion;
  private forecast: Forecast | undefined;
  /** The one that the forecast was made for. */
  private engine: Engine | undefined;
  private readonly stepsPerState: number;
  /** Overwritten, not made anew: spreading a state at each step fills the old generation of the heap. */
  private latest: StateSample | undefined;
  private states: string[] = [];
  /** Those that have come since the last state went out. */
  private readonly measured: Measurement[] = [];
  /** Those of `READINGS` that have been measured. */
  private readonly heard = new Set<(typeof READINGS)[number]>();
  private stepsSinceStart = 0;
  /** rad, the angles one and two steps ago */
  private earlier = [NaN, NaN];
  /** host ms */
  private workStarted = 0;
  private shapeDue = 0;
  private shapeIsOld = false;
  private sinceReport = { steps: 0, seconds: 0, longest: 0, substeps: 1 };
  /** [regions] the peaks since the last report */
  private readonly strains: Float64Array;

  constructor(settings: SolverSettings, send: (message: FromSolver) => void) {
    const { model, alarmLimits, stateRate = Infinity } = settings;
    this.settings = settings;
    this.send = send;
    this.alarms = new Alarms(alarmLimits, model.timeStep, (alarm) => send({ kind: "alarm", alarm }));
    this.shapes = new Shapes(model);
    this.recent = new RecentMotion(model);
    this.stepsPerState = Math.max(Math.round(1 / (stateRate * model.timeStep)), 1);
    this.lockstep = createLockstep(settings, this, true);
    this.strains = new Float64Array(this.lockstep.regions.length);
    this.followEngine();
    const geometry = JSON.stringify({ ...this.shapes.geometry(), ...settings.introduction });
    send({ kind: "opened", geometry, report: this.report() });
  }

  consume(inputs: readonly Input[]): void {
    this.workStarted = performance.now();
    for (const input of inputs) {
      if (input.kind === "measurement") this.keep(input.sample);
      this.lockstep.apply(input);
    }
    this.flush(true);
    // After the states, which are the urgent part.
    this.sendShape();
  }

  state(state: Readonly<State>, atRest: boolean): void {
    this.stepsSinceStart = atRest ? 0 : this.stepsSinceStart + 1;
    this.alarms.check(this.lockstep);
    const { contact } = this.alarms;
    if (contact.isHarder) this.send({ kind: "contact", force: contact.value });
    if (atRest) this.followEngine();
    this.recent.add(state, atRest);
    const rigidSpeed = this.rigidTipSpeed(state.angle, atRest);
    const ahead = this.forecast?.follow(state, atRest);
    if (this.stepsSinceStart % this.stepsPerState === 0) {
      this.latest ??= Object.assign(createState(this.settings.model), { tip_speed: NaN, rigid_tip_speed: NaN, ahead });
      copyState(state, this.latest);
      this.latest.tip_speed = tipSpeed(this.settings.model, state);
      this.latest.rigid_tip_speed = rigidSpeed;
      this.latest.ahead = ahead;
      if (this.lockstep.observer) this.addTouch(this.latest, this.lockstep.observer.touch);
      this.latest.measured = this.measured.length > 0 ? this.measured.splice(0) : undefined;
      if (this.heard.size > 0) this.latest.expected = this.expectedReadings();
      this.shapeIsOld = true;
      if (this.states.push(JSON.stringify(this.latest)) >= LARGEST_BATCH) this.flush(false);
    }
    this.book(atRest);
  }

  diverged(message: string): void {
    this.shapeIsOld = false;
    this.send({ kind: "diverged", message, isUnloaded: this.lockstep.engine.tipForce.every((force) => force === 0) });
  }

  carried(refusal?: string): void {
    this.send({ kind: "carried", refusal });
  }

  sendPresent(): void {
    const { lockstep } = this;
    this.send({ kind: "present", present: this.recent.present(lockstep), payload: lockstep.engine.model.payload });
  }

  /** JSON, of the latest state */
  shape(): string {
    return JSON.stringify(this.shapes.shape(this.lockstep.engine, this.lockstep.state));
  }

  report(): Report {
    const { estimator, counts, engine, observer, accuracy } = this.lockstep;
    const { steps, seconds, longest, substeps } = this.sinceReport;
    const peakStrain = Math.max(...this.strains);
    const critical = criticalStrain(engine.model, this.strains);
    // Before its first state, an engine that is asked for its ledger would solve the arm level.
    const imbalance = this.latest ? engine.ledger.imbalance : 0;
    this.sinceReport = { steps: 0, seconds: 0, longest: 0, substeps: 1 };
    // With no step until the next report, the latest strains still hold.
    this.strains.set(engine.physics.regionStrains.map((strain) => (Number.isFinite(strain) ? strain : 0)));
    return {
      counts: { ...estimator.counts, ...counts },
      state: this.latest,
      tipPose: this.tipPose(),
      stepTime: steps > 0 ? seconds / steps : 0,
      longestStep: longest,
      peakStrain,
      criticalStrain: critical.strain,
      validStrain: critical.limit,
      substeps,
      timeError: accuracy.timeError,
      samplePeriod: estimator.samplePeriod,
      delay: estimator.delay,
      imbalance: Number.isFinite(imbalance) ? imbalance : 0,
      correcting: observer?.correcting ?? false,
      touch: observer?.touch.describe(),
      payload: { mass: engine.model.payload, ...observer?.touch.weigh() },
      contactLimit: this.alarms.contact.limit || undefined,
      inputs: engine.model.actuators && this.lockstep.inputHealth.statuses,
      failure: this.lockstep.failure,
      alarms: this.alarms.active,
    };
  }

  private keep(sample: Measurement): void {
    if (this.measured.push(sample) > MOST_MEASURED) this.measured.shift();
    for (const name of READINGS) if (sample[name] !== undefined) this.heard.add(name);
  }

  private expectedReadings(): Record<string, number> {
    const readings: Record<string, number> = {};
    for (const name of this.heard) {
      const value = this.lockstep.observer?.expect(name) ?? NaN;
      if (Number.isFinite(value)) readings[name] = value;
    }
    return readings;
  }

  private tipPose(): Report["tipPose"] {
    if (!this.latest || this.lockstep.failure) return undefined;
    const axes = new Float64Array(9);
    this.lockstep.engine.physics.readTipAxes(axes);
    return { t: this.lockstep.state.t, axes };
  }

  /** Another payload brings another engine. */
  private followEngine(): void {
    const { engine } = this.lockstep;
    const { lookAhead } = this.settings;
    if (engine !== this.engine && lookAhead > 0)
      this.forecast = onSurrogate(engine, () => new Forecast(engine, lookAhead));
    this.engine = engine;
  }

  /** From the first measurement on, every state has it. */
  private addTouch(sample: StateSample, { isKnown, force, deviation }: Touch): void {
    if (!isKnown && sample.touch_x === undefined) return;
    sample.touch_x = force[0];
    sample.touch_y = force[1];
    sample.touch_sd_x = deviation[0];
    sample.touch_sd_y = deviation[1];
    if (!this.settings.model.solid) return;
    sample.touch_z = force[2];
    sample.touch_sd_z = deviation[2];
  }

  private rigidTipSpeed(angle: number, atRest: boolean): number {
    const { tip, pivot, timeStep } = this.settings.model;
    const [before, beforeThat] = atRest ? [angle, angle] : this.earlier;
    this.earlier = [angle, before];
    // The backward difference of second order, which holds at the state's own time.
    const velocity = (3 * (angle - before) - (before - beforeThat)) / (2 * timeStep);
    return Math.abs(velocity) * Math.hypot(tip[0] - pivot[0], tip[1] - pivot[1]);
  }

  private book(atRest: boolean): void {
    const { sinceReport, strains } = this;
    const { physics } = this.lockstep.engine;
    const now = performance.now();
    const seconds = (now - this.workStarted) / 1000;
    this.workStarted = now;
    for (let r = 0; r < strains.length; r++) strains[r] = Math.max(strains[r], physics.regionStrains[r]);
    if (atRest) return;
    sinceReport.steps++;
    sinceReport.substeps = Math.max(sinceReport.substeps, physics.substeps);
    sinceReport.seconds += seconds;
    sinceReport.longest = Math.max(sinceReport.longest, seconds);
  }

  private flush(done: boolean): void {
    this.send({ kind: "states", states: this.states, done });
    this.states = [];
  }

  private sendShape(): void {
    const now = performance.now();
    const period = 1000 / this.settings.shapeRate;
    if (period === Infinity || !this.shapeIsOld || now < this.shapeDue) return;
    this.shapeDue = Math.max(this.shapeDue + period, now + period / 2);
    this.shapeIsOld = false;
    this.send({ kind: "shape", shape: this.shape() });
    // A fine solid's shapes come less often, so that the states keep their time.
    if (this.settings.model.solid)
      this.shapeDue = Math.max(this.shapeDue, now + (performance.now() - now) / SHAPE_SHARE);
  }
}
