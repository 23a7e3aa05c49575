import {
  DAMPING,
  type ErrorModel,
  FORCE,
  FORCE_MEMORY,
  LEAD,
  LEAD_RATE,
  Motion,
  SIZE,
  STIFFNESS,
} from "./error-model.ts";
import { CHANNELS, FIRST_VELOCITY, TORQUE } from "./measurement.ts";
import { Innovation, Sensor, type Verdict } from "./sensor.ts";

// Standard deviations. Those of lengths are shares of `scales.size`; drifts are for each radian of phase.
const START_LEAD = 3e-4;
const START_STIFFNESS = 0.15;
const NEWS_STIFFNESS = 0.03;
const START_DAMPING = 0.01;
const USUAL_FORCE = 3e-4;
const RATE_DRIFT = 1e-5;
/** A share of the swing: what one linear mode misses grows with it. */
const SWING_DRIFT = 0.01;
const STIFFNESS_DRIFT = 1e-3;
const DAMPING_DRIFT = 3e-4;

const SOFTEST = -0.7;
const STIFFEST = 0.9;
const MOST_DAMPING = 0.5;

/** One step of the past: what happened, what was measured, and the estimate after it. */
export class Moment extends Motion {
  /** [SIZE] and [SIZE × SIZE] */
  readonly mean = new Float64Array(SIZE);
  readonly covariance = new Float64Array(SIZE * SIZE);
  /** [channels] Σ 1/noise and Σ departure/noise, over the readings that fell in this step */
  readonly weights = new Float64Array(CHANNELS.length);
  readonly sums = new Float64Array(CHANNELS.length);
  /** [SIZE] the variance that news added here */
  readonly doubt = new Float64Array(SIZE);
}

/** A reading less what the shadow expected. */
export class Departure {
  /** steps before the present */
  age = 0;
  channel = 0;
  value = NaN;
}

/**
 * An extended Kalman filter that keeps its recent past. A late reading goes in at its own step, and the steps since
 * are filtered again, so sensors with different delays mix in any order.
 */
export class Filter {
  /** [channels] */
  readonly sensors: readonly Sensor[];
  /** The steps since the start. */
  steps = 0;
  private readonly model: ErrorModel;
  private readonly moments: readonly Moment[];
  private head = 0;
  /** How many of the latest moments have an estimate that is out of date. */
  private stale = 0;
  private readonly innovation = new Innovation();
  private readonly product = new Float64Array(SIZE * SIZE);
  /** [SIZE] P h */
  private readonly spread = new Float64Array(SIZE);

  constructor(model: ErrorModel, memory: number) {
    this.model = model;
    this.moments = Array.from({ length: memory }, () => new Moment());
    this.sensors = CHANNELS.map((_, channel) => new Sensor(model.unitOf(channel) * model.scales.reach));
  }

  at(age: number): Moment {
    return this.moments[(this.head + this.moments.length - age) % this.moments.length];
  }

  /** Forgets the past but for the sensors' noise. The present moment, filled in, is the arm at rest. */
  start(): void {
    const { mean, covariance: P, bend } = this.at(0);
    const { size } = this.model.scales;
    // Each row is one independent doubt. At rest, a softer arm or a force comes with its deflection: e = d − θq.
    const doubts = [
      [START_LEAD * size, 0, 0, 0, 0],
      [0, START_LEAD * size, 0, 0, 0],
      [-bend * START_STIFFNESS, 0, START_STIFFNESS, 0, 0],
      [0, 0, 0, START_DAMPING, 0],
      [USUAL_FORCE * size, 0, 0, 0, USUAL_FORCE * size],
    ];
    mean.fill(0);
    P.set(P.map((_, at) => doubts.reduce((sum, row) => sum + row[Math.floor(at / SIZE)] * row[at % SIZE], 0)));
    this.steps = this.stale = 0;
  }

  /** Adds a step, and gives its moment to be filled in. */
  extend(): Moment {
    this.head = (this.head + 1) % this.moments.length;
    this.steps++;
    this.stale++;
    const moment = this.at(0);
    for (let i = 0; i < CHANNELS.length; i++) moment.weights[i] = moment.sums[i] = 0;
    for (let i = 0; i < SIZE; i++) moment.doubt[i] = 0;
    return moment;
  }

  /** The moment `age` steps ago, with all that is known up to it. */
  estimate(age: number): Moment {
    for (; this.stale > age; this.stale--) {
      const moment = this.at(this.stale - 1);
      this.predict(this.at(this.stale), moment);
      for (let channel = 0; channel < CHANNELS.length; channel++) {
        if (moment.weights[channel] > 0) this.correct(moment, channel);
      }
    }
    return this.at(age);
  }

  take(departure: Departure): Verdict {
    const { age, channel, value } = departure;
    const { innovation } = this;
    const moment = this.estimate(age);
    const sensor = this.sensors[channel];
    innovation.value = value;
    this.compare(moment, channel);
    const verdict = sensor.judge(innovation);
    if (sensor.isNew) this.reweigh(channel);
    if (verdict === "outlier") return verdict;
    if (verdict === "news") this.doubt(moment, channel);
    moment.weights[channel] += 1 / sensor.noise;
    moment.sums[channel] += value / sensor.noise;
    this.stale = Math.max(this.stale, age + 1);
    return verdict;
  }

  /** A new sensor's noise was a guess. Its readings so far are filtered again with the better one. */
  private reweigh(channel: number): void {
    const { noise } = this.sensors[channel];
    for (let age = Math.min(this.steps, this.moments.length - 1) - 1; age >= 0; age--) {
      const { weights, sums } = this.at(age);
      if (weights[channel] === 0) continue;
      sums[channel] /= weights[channel] * noise;
      weights[channel] = 1 / noise;
      this.stale = Math.max(this.stale, age + 1);
    }
  }

  /** x ← f(x), P ← F P Fᵀ + Q */
  private predict(before: Moment, moment: Moment): void {
    const { model, product } = this;
    const { mean, covariance: P } = moment;
    const F = model.transition;
    for (let i = 0; i < SIZE; i++) mean[i] = before.mean[i];
    model.advance(mean, moment);
    multiplyTransposed(F, before.covariance, product);
    multiplyTransposed(F, product, P);

    const phase = 2 * model.scales.halfStep;
    const { size } = model.scales;
    const swing = moment.bendRate + mean[LEAD_RATE];
    P[LEAD_RATE * (SIZE + 1)] += phase * ((RATE_DRIFT * size) ** 2 + (SWING_DRIFT * swing) ** 2);
    P[FORCE * (SIZE + 1)] += (2 * phase * (USUAL_FORCE * size) ** 2) / FORCE_MEMORY;
    // However long the sensors are silent, the arm is never less known than at the start.
    if (P[STIFFNESS * (SIZE + 1)] < START_STIFFNESS ** 2) P[STIFFNESS * (SIZE + 1)] += phase * STIFFNESS_DRIFT ** 2;
    if (P[DAMPING * (SIZE + 1)] < START_DAMPING ** 2) P[DAMPING * (SIZE + 1)] += phase * DAMPING_DRIFT ** 2;
    for (let i = 0; i < SIZE; i++) P[i * (SIZE + 1)] += moment.doubt[i];
  }

  /** Takes h·x from the innovation's value, and finds P h and h·P h. */
  private compare(moment: Moment, channel: number): void {
    const { innovation, spread } = this;
    const h = this.model.sensitivity;
    this.model.sense(channel, moment);
    innovation.variance = 0;
    for (let i = 0; i < SIZE; i++) {
      spread[i] = 0;
      for (let j = 0; j < SIZE; j++) spread[i] += moment.covariance[i * SIZE + j] * h[j];
      innovation.value -= h[i] * moment.mean[i];
      innovation.variance += h[i] * spread[i];
    }
  }

  private correct(moment: Moment, channel: number): void {
    const { innovation, spread } = this;
    const { mean, covariance: P } = moment;
    innovation.value = moment.sums[channel] / moment.weights[channel];
    this.compare(moment, channel);
    const total = innovation.variance + 1 / moment.weights[channel];
    for (let i = 0; i < SIZE; i++) {
      mean[i] += (spread[i] * innovation.value) / total;
      for (let j = 0; j <= i; j++) P[j * SIZE + i] = P[i * SIZE + j] -= (spread[i] * spread[j]) / total;
    }
    // The real arm has some stiffness, and makes no energy.
    mean[STIFFNESS] = Math.max(SOFTEST, Math.min(STIFFEST, mean[STIFFNESS]));
    mean[DAMPING] = Math.max(-this.model.bending.dampingRatio, Math.min(MOST_DAMPING, mean[DAMPING]));
  }

  /** Something has happened to the arm: makes room for an error of the size that was seen. */
  private doubt({ doubt }: Moment, channel: number): void {
    const variance = (this.innovation.value / this.model.unitOf(channel)) ** 2;
    doubt[LEAD] += variance;
    doubt[LEAD_RATE] += variance;
    doubt[STIFFNESS] += NEWS_STIFFNESS ** 2;
    // A velocity cannot tell when a steady force has gone again.
    if (channel < FIRST_VELOCITY || channel === TORQUE) doubt[FORCE] += variance;
  }
}

/** out = A Bᵀ, for matrices [SIZE × SIZE] */
function multiplyTransposed(A: Float64Array, B: Float64Array, out: Float64Array): void {
  for (let i = 0; i < SIZE; i++) {
    for (let j = 0; j < SIZE; j++) {
      let sum = 0;
      for (let k = 0; k < SIZE; k++) sum += A[i * SIZE + k] * B[j * SIZE + k];
      out[i * SIZE + j] = sum;
    }
  }
}
