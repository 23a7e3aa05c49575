import type { Engine } from "../engine/engine.ts";
import { copyState, createState, type State } from "../engine/state.ts";
import { DivergenceError, InputError } from "../errors.ts";
import { ErrorModel } from "./error-model.ts";
import { Departure, Filter } from "./filter.ts";
import { FIRST_VELOCITY, type Measurement, MeasurementCounts, type Reading } from "./measurement.ts";
import { Mismatch } from "./mismatch.ts";
import { Pull } from "./pull.ts";
import { LATEST, ReadingQueue, TIME_ROUNDING } from "./queue.ts";
import { Shadow } from "./shadow.ts";
import { Tether } from "./tether.ts";

/** So many impossible readings in a row are no accident. */
const IMPOSSIBLE_RUN = 10;

/**
 * Drives an elastic engine, and pulls it towards measurements through its `correctionForce`. It has no clock: the
 * same calls in the same order give the same states. Until a measurement comes, they are the engine's own.
 */
export class Observer {
  /** The engine's state, in sensor time, and with the reaction that the real arm has. Each step overwrites it. */
  readonly state: State = createState();
  readonly counts = new MeasurementCounts();
  private readonly engine: Engine;
  private readonly shadow: Shadow;
  private readonly queue: ReadingQueue;
  private readonly filter: Filter;
  private readonly pull: Pull;
  private readonly tether: Tether;
  private readonly watch: Mismatch;
  private readonly departure = new Departure();
  /** N, the part of the correction that stands for an error within the arm */
  private innerForce = 0;
  /** Whether the shadow is in step with the engine. */
  private following = false;

  constructor(engine: Engine) {
    if (engine.kind === "rigid") throw new InputError("A rigid arm cannot be corrected: use fe or surrogate.");
    const { timeStep } = engine.model;
    this.engine = engine;
    this.shadow = new Shadow(engine);
    const model = new ErrorModel(this.shadow.scales, this.shadow.bending);
    this.queue = new ReadingQueue(timeStep, this.counts);
    this.filter = new Filter(model, Math.ceil(LATEST / timeStep) + 3);
    this.pull = new Pull(model, this.shadow);
    this.tether = new Tether(this.shadow);
    this.watch = new Mismatch(this.shadow);
  }

  /** Whether measurements are acting on the twin. */
  get correcting(): boolean {
    return this.pull.grip > 0;
  }

  /** N, the lasting force at the tip that the model does not explain. */
  get mismatch(): number {
    return this.watch.value;
  }

  /** N. Above this, the payload has changed or the arm touches something. */
  get mismatchLimit(): number {
    return this.watch.limit;
  }

  /** Takes a measurement, up to 0.5 s behind the twin or 2 s ahead of it. It acts when the twin has reached it. */
  measure(measurement: Measurement): void {
    this.queue.push(measurement);
  }

  /** Puts the arm at rest at `angle`, at the sensor time `t`. Call it before the first step. */
  start(t: number, angle: number): void {
    this.letGo();
    this.engine.reset(angle, { time: t });
    copyState(this.engine.state, this.state);
    try {
      this.shadow.start(this.filter.extend());
      this.filter.start();
      this.following = true;
    } catch (error) {
      this.giveUp(error);
    }
  }

  /** Steps the engine to `angle`. `t` is one time step later, unless the sensor's clock has leapt. */
  step(t: number, angle: number): void {
    this.engine.step(angle);
    copyState(this.engine.state, this.state);
    this.state.t = t;
    try {
      if (this.following) this.follow(angle);
    } catch (error) {
      this.giveUp(error);
    }
  }

  /** The engine may bear what the shadow cannot. It then goes on alone until the next start. */
  private giveUp(error: unknown): void {
    if (!(error instanceof DivergenceError)) throw error;
    this.letGo();
  }

  private letGo(): void {
    this.following = false;
    this.pull.start();
    this.watch.start();
    this.engine.correctionForce.fill(0);
  }

  private follow(angle: number): void {
    const { filter, pull } = this;
    const wasCorrecting = this.correcting;
    if (wasCorrecting) this.amendReaction();
    const moment = filter.extend();
    moment.pull = pull.force;
    this.shadow.step(angle, moment);
    this.queue.release(this.state, this.take);
    filter.estimate(0);
    this.watch.update(moment, pull);
    pull.update(moment);
    if (this.correcting) this.hold();
    else if (wasCorrecting) this.engine.correctionForce.fill(0);
  }

  /** Compares a reading with the shadow at the reading's own time, which lies within one step. */
  private readonly take = (reading: Reading): void => {
    const { filter, departure, counts } = this;
    const { channel } = reading;
    const { timeStep } = this.engine.model;
    const back = (this.state.t - reading.t) / timeStep;
    departure.age = Math.max(Math.floor(back + TIME_ROUNDING / timeStep), 0) | 0;
    if (departure.age >= filter.steps) {
      counts.untimely++;
      return;
    }
    const after = filter.at(departure.age).expected[channel];
    const before = filter.at(departure.age + 1).expected[channel];
    departure.channel = channel;
    departure.value = reading.value - after - (back - departure.age) * (before - after);
    const verdict = filter.take(departure);
    if (verdict === "outlier") counts.outliers++;
    else {
      counts.used++;
      this.pull.silence = 0;
      this.watch.seesPosition ||= channel < FIRST_VELOCITY;
    }
    if (filter.sensors[channel].impossibleRun >= IMPOSSIBLE_RUN) this.watch.disbelieve();
  };

  private hold(): void {
    const { pull, tether } = this;
    const { scales, bending } = this.shadow;
    tether.update();
    this.innerForce = scales.stiffness * (pull.force - pull.outside) + pull.grip * tether.force;
    // A steady force bends the engine's higher modes too, so it takes less of it than the shadow does.
    const force = this.innerForce + scales.stiffness * scales.staticShare * pull.outside;
    this.engine.correctionForce[0] = force * bending.direction[0];
    this.engine.correctionForce[1] = force * bending.direction[1];
  }

  /** A force that only stands in for the arm's own stiffness bears no weight in the real arm: the pivot does. */
  private amendReaction(): void {
    const { state, innerForce } = this;
    const { scales, bending } = this.shadow;
    state.force_x += innerForce * bending.direction[0];
    state.force_y += innerForce * bending.direction[1];
    state.torque += innerForce * scales.lever;
  }
}
