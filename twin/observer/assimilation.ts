// Judges each reading, and hands it to the filter.
import { InputError } from "../errors.ts";
import type { Model } from "../model/model.ts";
import { CHANNEL, CHANNELS, SOLID_ONLY } from "../sensors/channels.ts";
import { strainPerMoment } from "../sensors/strain-gauge.ts";
import { DivergenceWatch } from "./divergence.ts";
import { Innovation, InnovationGate, type Verdict } from "./innovation-gate.ts";
import type { KalmanFilter } from "./kalman-filter.ts";
import type { MeasurementCounts, Reading } from "./measurement.ts";
import { TIME_ROUNDING } from "./queue.ts";
import type { ReferenceModel } from "./reference-model.ts";
import { FEELS_FORCE } from "./scales.ts";
import type { Start } from "./uncertainty.ts";
import { STIFFNESS } from "./unknowns.ts";

/** s before the first reading, from which the filter starts. A slower sensor's first may lie there. */
const HEAD_START = 0.1;
/** A first guess at χ below this is more likely a load than a wrong modulus. */
const DOUBTFUL_STIFFNESS = -0.35;
/** So many readings in a row that are out of range mean a faulty sensor. */
const FAULT_RUN = 10;
/** rad/s. The reference model's torque and acceleration are mostly an encoder's noise at this pace. */
const ROUGH_PACE = 350;
/** Readings over which that roughness is averaged. */
const ROUGH_MEMORY = 8;
/** rad of phase: how long ago a change is taken to have begun, at most */
const LONGEST_ONSET = 2;
/** The jump that is allowed for is so many times the least that explains the reading. */
const JUMP_MARGIN = 3;
/** Of the arm's weight. No more is allowed for, unless the reading shows more as it stands. */
const USUAL_JUMP = 0.3;
/** The share of a sensor's excess noise that each reading puts down to the higher modes. */
const STIR = 0.1;
/**
 * After a knock has shown the error e, the filter misses a part of the motion, and would take that for further forces.
 * The part is `ringing` × e if it has no mode beyond the swing, and `shortening` × e²/length since it is linear. It dies
 * away by `decay` in each rad of phase.
 */
const UNTRACKED = { ringing: 0.25, shortening: 2, decay: 0.3 };
/** [CHANNELS] */
const IS_GYROSCOPE = CHANNELS.map((name) => name.startsWith("gyro"));

export class Assimilation {
  /** [CHANNELS] */
  readonly gates = CHANNELS.map(() => new InnovationGate());
  /** [CHANNELS] the filter's count of steps when each was last used */
  readonly usedAt = new Float64Array(CHANNELS.length);
  /** [CHANNELS] the `uncertainty` of the latest reading */
  readonly lastingErrors = new Float64Array(CHANNELS.length);
  /** [3 × 3] the covariance of a jump of 1 N. `Visibility` narrows it where the estimate could only wander. */
  readonly jumpShape = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
  readonly watch: DivergenceWatch;
  /** Whether the filter has started. */
  isRunning = false;
  startedAs: Start = "free";
  /** Set when a sensor keeps reading what cannot be. */
  hasFault = false;
  /** 1/(N·m). It takes a static solve, so it is found when a gauge is first heard. */
  compliance: number | undefined;
  private readonly filter: KalmanFilter;
  private readonly reference: ReferenceModel;
  private readonly counts: MeasurementCounts;
  private readonly model: Model;
  /** [CHANNELS] a plane arm has no use for some, although its sensor may send them */
  private readonly isIgnored: readonly boolean[];
  private readonly innovation = new Innovation();
  /** [CHANNELS] the variance that the reference model's own roughness adds */
  private readonly roughness = new Float64Array(CHANNELS.length);
  /** m, the motion that the filter misses, and the filter's count of steps when it was that large */
  private readonly untracked = { size: NaN, step: 0 };

  constructor(filter: KalmanFilter, reference: ReferenceModel, counts: MeasurementCounts) {
    this.filter = filter;
    this.reference = reference;
    this.counts = counts;
    this.model = reference.physics.model;
    this.watch = new DivergenceWatch(reference.scales);
    this.isIgnored = CHANNELS.map((name) => !this.model.solid && SOLID_ONLY.includes(name));
  }

  /** Keeps only what is known of the sensors' noise. */
  start(): void {
    this.isRunning = this.hasFault = false;
    this.startedAs = "free";
    this.usedAt.fill(-Infinity);
    this.roughness.fill(0);
    this.untracked.size = this.untracked.step = 0;
    this.watch.start();
    for (const gate of this.gates) gate.restart();
  }

  /** Compares a reading with the reference model at the reading's own time, which lies within one step. */
  take(reading: Reading, now: { readonly t: number }): void {
    const { filter, innovation, counts } = this;
    const { channel } = reading;
    const { timeStep } = this.model;
    if (this.isIgnored[channel]) return;
    const ago = (now.t - reading.t) / timeStep;
    const age = Math.max(Math.floor(ago + TIME_ROUNDING / timeStep), 0) | 0;
    if (age >= filter.reach) {
      counts.untimely++;
      return;
    }
    if (!this.isRunning) this.begin(age);
    if (channel === CHANNEL.root_strain) this.convertStrain(reading);
    const step = filter.estimate(age);
    const after = step.expected[channel];
    const error = reading.value - after - (ago - age) * (filter.at(age + 1).expected[channel] - after);
    this.lastingErrors[channel] = reading.uncertainty;
    if (channel === CHANNEL.torque) step.torqueError = reading.uncertainty;
    filter.sensors.lag = ago - age;
    filter.predictReading(step, channel);
    this.measureRoughness(channel, age);
    filter.sensors.respond(step);
    const { ringing } = filter.sensors;
    const { stiffness, units } = this.reference.scales;
    this.fadeUntracked();
    const extra = this.roughness[channel] + ringing * step.shock + (units[channel] * this.untracked.size) ** 2;
    innovation.value = error - filter.sensors.value;
    innovation.variance = filter.covariance.variance + extra;
    innovation.step = filter.steps - age;

    const verdict = this.judge(channel, age);
    if (verdict === "outlier") {
      counts.outliers++;
      return;
    }
    const { noise, excess } = this.gates[channel];
    // A jump's own size is not yet known, but its first readings are mostly the ringing that it starts.
    const weight = 1 / (noise + extra + (verdict === "change" ? innovation.value ** 2 / 4 : 0));
    const changesMore = excess > 0 || step.weights[channel] > 0;
    step.stir += STIR * excess * (stiffness / units[channel]) ** 2;
    step.weights[channel] += weight;
    step.sums[channel] += weight * error;
    step.lags[channel] += weight * (ago - age);
    if (changesMore) filter.reopen(age);
    else filter.include(age, channel);
    counts.used++;
    this.usedAt[channel] = filter.steps;
  }

  private begin(age: number): void {
    const { filter } = this;
    this.isRunning = true;
    this.reference.track();
    filter.start(Math.min(age + Math.ceil(HEAD_START / this.model.timeStep), filter.reach), "free");
  }

  /** To NaN for an arm that has no place for a gauge. Its readings then count as those of a faulty one. */
  private convertStrain(reading: Reading): void {
    try {
      this.compliance ??= strainPerMoment(this.model);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.compliance = NaN;
    }
    reading.value /= this.compliance;
  }

  private measureRoughness(channel: number, age: number): void {
    const { filter, roughness } = this;
    if (!(FEELS_FORCE[channel] || IS_GYROSCOPE[channel]) || age + 2 > filter.steps) return;
    const kink =
      filter.at(age).expected[channel] -
      2 * filter.at(age + 1).expected[channel] +
      filter.at(age + 2).expected[channel];
    roughness[channel] += ((kink / (ROUGH_PACE * this.model.timeStep) ** 2) ** 2 - roughness[channel]) / ROUGH_MEMORY;
  }

  private judge(channel: number, age: number): Verdict {
    const gate = this.gates[channel];
    gate.maxError = this.reference.scales.maxErrors[channel];
    const verdict = gate.classify(this.innovation);
    const isChange = verdict === "change" || verdict === "drift";
    if (gate.outOfRangeRun >= FAULT_RUN) this.hasFault = true;
    if (gate.outOfRangeRun === 0) this.watch.count(verdict === "outlier");
    if (gate.outOfRangeRun === 0 && (verdict === "outlier" || verdict === "change")) this.allowForKnock(channel);
    if (gate.isNew) this.reweigh(channel);
    if (isChange) this.allowForJump(channel, age, verdict === "change");
    if (gate.isFresh && (isChange || this.filter.at(age).mean[STIFFNESS] < DOUBTFUL_STIFFNESS))
      this.doubtStart(channel);
    return verdict;
  }

  private allowForKnock(channel: number): void {
    // What accelerates the arm has not bent it yet.
    if (FEELS_FORCE[channel]) return;
    const { scales, modes } = this.reference;
    const error = Math.abs(this.innovation.value) / scales.units[channel];
    const share =
      (modes.count > scales.swingModes ? 0 : UNTRACKED.ringing) + (UNTRACKED.shortening * error) / scales.length;
    this.untracked.size = Math.max(this.untracked.size, share * error);
  }

  private fadeUntracked(): void {
    const { untracked, filter } = this;
    const steps = Math.max(filter.steps - untracked.step, 0);
    if (untracked.size > 0) untracked.size *= Math.exp(-UNTRACKED.decay * this.reference.scales.phase * steps);
    untracked.step = filter.steps;
  }

  /** A new sensor's noise was a guess. Its readings so far are filtered again with the better one. */
  private reweigh(channel: number): void {
    const { filter } = this;
    const weight = 1 / (this.gates[channel].noise + this.roughness[channel]);
    for (let age = filter.reach - 1; age >= 0; age--) {
      const { weights, sums, lags } = filter.at(age);
      if (weights[channel] === 0) continue;
      sums[channel] *= weight / weights[channel];
      lags[channel] *= weight / weights[channel];
      weights[channel] = weight;
      filter.reopen(age);
    }
  }

  /** The arm was loaded or swinging from the start. */
  private doubtStart(channel: number): void {
    const { filter } = this;
    if (this.startedAs !== "free" || filter.steps > filter.reach) return;
    this.startedAs = channel === CHANNEL.torque ? "loaded" : "bent";
    filter.start(filter.steps, this.startedAs);
  }

  /** Widens the covariance, back where the change began, by a force of the size that would explain the reading. */
  private allowForJump(channel: number, age: number, isSudden: boolean): void {
    const { filter, innovation } = this;
    const { sensors } = filter;
    const { phase, stiffness, units, weight } = this.reference.scales;
    const elapsed = Math.max(
      Math.min(innovation.step - this.gates[channel].onset, Math.ceil(LONGEST_ONSET / phase)),
      0,
    );
    const onset = Math.min(age + elapsed, filter.reach - 1) | 0;
    const step = filter.at(onset);
    // A force that has only just come has not yet bent the arm as far as it will.
    const progress = Math.min((elapsed * phase) ** 2 / 2 + 0.02, 1);
    const shown = (stiffness * Math.abs(innovation.value)) / units[channel];
    const most = Math.max(USUAL_JUMP * weight, isSudden ? JUMP_MARGIN * shown : 0);
    const anyway = Math.min((JUMP_MARGIN * shown) / progress, most);
    // The sensor may also be one that shows little of a steady force, or only of one along the arm.
    const { steady } = sensors;
    const slope = steady[0] ** 2 + steady[1] ** 2 + steady[2] ** 2 + Number.MIN_VALUE;
    const directed = Math.min((JUMP_MARGIN * innovation.value) ** 2 / slope, most * most);
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) step.forceJump[3 * i + j] += anyway * anyway * this.jumpShape[3 * i + j];
      for (let j = 0; j < 3; j++) step.forceJump[3 * i + j] += (directed * steady[i] * steady[j]) / slope;
    }
    step.blow += Math.min(shown, most) ** 2;
    filter.reopen(onset);
  }
}
