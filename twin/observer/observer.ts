import type { Engine, Physics } from "../engine/engine.ts";
import { copyState, createState, type State } from "../engine/state.ts";
import { DivergenceError, InputError } from "../errors.ts";
import { requireLever } from "../model/lever.ts";
import { CHANNEL, type SensorName } from "../sensors/channels.ts";
import { Assimilation } from "./assimilation.ts";
import { CorrectionForce } from "./correction-force.ts";
import { EstimatedState } from "./estimated-state.ts";
import { Feedback } from "./feedback.ts";
import type { FilterStep } from "./filter-step.ts";
import { KalmanFilter } from "./kalman-filter.ts";
import { type Measurement, MeasurementCounts, type Reading } from "./measurement.ts";
import { MismatchMonitor } from "./mismatch.ts";
import { LATEST, ReadingQueue } from "./queue.ts";
import { ReferenceModel } from "./reference-model.ts";
import { Touch } from "./touch.ts";

/** With very short time steps, the filter keeps less of its past. */
const MOST_HISTORY = 5000;
/** s after which a reference model that has diverged starts again */
const RETRY_AFTER = 1;
/** For `requireLever`. */
export const UNOBSERVABLE =
  "measurements cannot correct the twin: the observer acts on the swing that the pivot excites";

/**
 * Drives an elastic engine, and corrects it by measurements. It has no clock: the same calls in the same order give
 * the same states. Until a measurement comes, they are the engine's own.
 */
export class Observer {
  /** The best estimate of the real arm's state, in sensor time. Each step overwrites it. */
  readonly state: State;
  readonly touch: Touch;
  readonly counts = new MeasurementCounts();
  private readonly engine: Engine;
  private readonly reference: ReferenceModel;
  private readonly queue: ReadingQueue;
  private readonly filter: KalmanFilter;
  private readonly assimilation: Assimilation;
  private readonly feedback: Feedback;
  private readonly estimated: EstimatedState;
  private readonly correction: CorrectionForce;
  private readonly monitor: MismatchMonitor;
  /** Whether the reference model is in step with the engine. */
  private following = false;
  /** The steps until one that measurements drove to diverge starts again. */
  private retryIn = 0;

  constructor(engine: Engine) {
    if (engine.kind === "rigid") throw new InputError("A rigid arm cannot be corrected: use fe or surrogate.");
    const { model } = engine;
    requireLever(model, UNOBSERVABLE);
    const reference = new ReferenceModel(engine);
    this.engine = engine;
    this.state = createState(model);
    this.reference = reference;
    this.queue = new ReadingQueue(model, this.counts);
    this.filter = new KalmanFilter(reference, Math.min(Math.ceil(LATEST / model.timeStep), MOST_HISTORY) + 4);
    this.assimilation = new Assimilation(this.filter, reference, this.counts);
    this.feedback = new Feedback(this.filter, reference.scales);
    this.estimated = new EstimatedState(model, reference.scales);
    this.touch = new Touch(this.filter, this.assimilation, reference);
    this.correction = new CorrectionForce(reference);
    this.monitor = new MismatchMonitor(reference.scales);
    engine.physics.substepListener = this.correction;
  }

  /** Whether measurements are acting on the twin. */
  get correcting(): boolean {
    return this.correction.gainRamp > 0;
  }

  /** The surrogate that holds the best estimate of the arm's state, from which a plan may start. */
  get estimate(): Physics | undefined {
    // Once the sensors have gone silent, it still bears the last force that they showed.
    return this.following && (this.correcting || !this.touch.isKnown) ? this.reference.surrogate : undefined;
  }

  /** N, the lasting force at the tip that the model does not explain. It is the largest while the filter has lost the arm. */
  get mismatch(): number {
    return this.retryIn > 0 ? this.reference.scales.maxForce : this.monitor.value;
  }

  /** N. Above this, the payload has changed or the arm touches something. */
  get mismatchLimit(): number {
    return this.monitor.limit;
  }

  /** @internal What a sensor is expected to read now, in SI units. NaN if that is not known. */
  expect(name: Exclude<SensorName, "motor_torque">): number {
    const size = name === "root_strain" ? (this.assimilation.compliance ?? NaN) : 1;
    return this.following ? size * this.filter.at(0).expected[CHANNEL[name]] : NaN;
  }

  /** Takes a measurement, up to 0.5 s behind the twin or 2 s ahead of it. It acts when the twin has reached it. */
  measure(measurement: Measurement): void {
    this.queue.push(measurement);
  }

  /** Puts the arm at rest at `angle`, at the sensor time `t`. Call it before the first step. */
  start(t: number, angle: number): void {
    this.release();
    this.engine.reset(angle, { time: t });
    copyState(this.engine.state, this.state);
    this.startReference();
  }

  /** Steps the engine to `angle`. `t` is one time step later, unless the sensor's clock has leapt. */
  step(t: number, angle: number): void {
    this.engine.step(angle);
    copyState(this.engine.state, this.state);
    this.state.t = t;
    try {
      if (this.following) this.follow(angle);
      else if (this.retryIn > 0 && --this.retryIn === 0) this.startReference();
    } catch (error) {
      this.releaseOnDivergence(error);
    }
  }

  private startReference(): void {
    const step = this.filter.extend();
    this.filter.forget();
    this.feedback.prepare(step);
    try {
      this.reference.start(step);
      this.following = true;
    } catch (error) {
      this.releaseOnDivergence(error);
    }
  }

  /** The engine may bear what the reference model cannot, and then goes on alone. */
  private releaseOnDivergence(error: unknown): void {
    if (!(error instanceof DivergenceError)) throw error;
    const wasMeasured = this.assimilation.isRunning;
    this.release();
    if (wasMeasured) this.retryIn = Math.ceil(RETRY_AFTER / this.engine.model.timeStep);
  }

  private release(): void {
    this.following = false;
    this.retryIn = 0;
    for (const part of [this.assimilation, this.feedback, this.touch, this.correction, this.monitor]) part.start();
  }

  private follow(angle: number): void {
    const { filter, assimilation, counts } = this;
    const step = filter.extend();
    this.feedback.prepare(step);
    this.reference.step(angle, step);
    const { used } = counts;
    this.queue.release(this.state, this.assimilate);
    if (!assimilation.isRunning) return;
    if (counts.used > used) this.correction.silence = 0;
    if (assimilation.hasFault) this.monitor.flagSensorFault();
    if (assimilation.watch.hasDiverged(assimilation.hasFault))
      throw new DivergenceError("The filter has lost the arm.");
    assimilation.hasFault = false;
    this.correct(step);
  }

  private readonly assimilate = (reading: Reading): void => this.assimilation.take(reading, this.state);

  private correct(step: FilterStep): void {
    const { filter, estimated, correction, touch } = this;
    filter.catchUp();
    filter.model.evaluate(filter.present, step);
    if (!Number.isFinite(filter.model.forcing[0] + filter.model.velocity[0])) {
      throw new DivergenceError("The estimate is no longer finite.");
    }
    estimated.update(this.reference.state, filter, step);
    this.feedback.update(step);
    correction.update(step);
    if (this.correcting) estimated.blendInto(this.state, correction);
    if (this.correcting || touch.isKnown) touch.update(step);
    this.monitor.update(step, touch);
  }
}
