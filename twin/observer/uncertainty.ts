// What the filter believes before any reading, and how fast each unknown may change. All are standard deviations.
import { ANGULAR_MOMENTUM, AT_FACE, OMEGA, RATE, RESISTANCE, ROW } from "../engine/local-modes.ts";
import type { Model } from "../model/model.ts";
import { invertSymmetric } from "../numerics/small-systems.ts";
import type { Covariance } from "./covariance.ts";
import type { FilterStep } from "./filter-step.ts";
import { EARTH_GRAVITY, type Scales } from "./scales.ts";
import {
  BIAS,
  CLOCK_ERROR,
  DAMPING,
  FIRST_MODE,
  FORCE,
  FRICTION,
  INERTIA,
  OFFSET_ACROSS,
  OFFSET_ALONG,
  SENSOR_ERRORS,
  STIFFNESS,
} from "./unknowns.ts";

/**
 * At the start. The force is a share of the arm's weight, the inertia of its mass, and the swing of its sag. At rest a
 * softer arm looks like a loaded one, so the tip is taken to be free, unless the first readings speak against that.
 */
const START = {
  free: { stiffness: 0.15, force: 0.002, inertia: 0.002, swing: 0.01 },
  loaded: { stiffness: 0.15, force: 0.5, inertia: 0.2, swing: 0.5 },
  // Its bending alone never tells the modulus from a payload, so the model's is taken on trust.
  bent: { stiffness: 0.005, force: 0.5, inertia: 0.2, swing: 0.5 },
};
export type Start = keyof typeof START;
const START_DAMPING = 0.01;
/** How far χ may wander unseen. `ZeroTracking` still takes that as known. */
const STIFFNESS_WANDER = 0.015;
/** Of the arm's mass: the most by which the inertia may change at once, beyond what the force could be the weight of. */
const UNWEIGHED = 0.03;

// For each radian of a mode's phase.
const STIFFNESS_NOISE = 3e-5;
const DAMPING_NOISE = 3e-4;
const INERTIA_NOISE = 1e-4;
/** Shares of the arm's weight, of the force that there is, and of its trend. */
const FORCE_NOISE = 5e-4;
const LOAD_NOISE = 0.002;
const TREND_NOISE = 0.1;
/** Shares of a mode's swing, of the first mode's, and of its error: what a linear model misses grows with them. */
const SWING_NOISE = 0.01;
const COUPLING_NOISE = 0.002;
const ERROR_NOISE = 0.05;
/** Of a blow's swing: how far it may have gone by the time that it is put at. More would hide a force from a gyroscope. */
const DISPLACED = 0.1;
/**
 * An encoder's rounding shakes the reference model and not the arm. These are its spectral density in rad²·s, as of 14
 * bits at 500 Hz; the rad/s up to which the estimator lets it through; and the pivot's speed from which it is all there.
 */
const ENCODER = { density: 2.5e-11, bandwidth: 300, speed: 0.02 };
/** s in which a force is forgotten, so that it cannot drift where no sensor sees it */
const FORCE_MEMORY = 600;

/** Each of a sensor's errors has a size, and is forgotten over a time in s and over the pivot's travel in rad. */
function sensorErrors({ length }: Scales): { size: number; time: number; travel: number }[] {
  const errors = new Array(SENSOR_ERRORS);
  errors[OFFSET_ALONG] = { size: 0.005 * length, time: 1e5, travel: 3 };
  // An encoder's rounding.
  errors[OFFSET_ACROSS] = { size: 1.2e-4 * length, time: 600, travel: 0.01 };
  errors[CLOCK_ERROR] = { size: 0.001, time: 1e4, travel: Infinity };
  errors.fill({ size: 0.5, time: 2e5, travel: 200 }, BIAS, BIAS + 3);
  errors.fill({ size: 0.05, time: 1e7, travel: Infinity }, BIAS + 3, BIAS + 6);
  errors[FRICTION] = { size: 1, time: 1, travel: 0.002 };
  return errors;
}

export class Uncertainty {
  private readonly scales: Scales;
  private readonly modes: number;
  private readonly dimension: number;
  private readonly firstError: number;
  private readonly unknowns: number;
  /** [SENSOR_ERRORS] the variance, and the shares that are forgotten in a step and in a rad of travel */
  private readonly variances: Float64Array;
  private readonly inStep: Float64Array;
  private readonly inTravel: Float64Array;
  /** [3] gravity, over Earth's */
  private readonly down = new Float64Array(3);
  private readonly inverse = new Float64Array(9);

  constructor(model: Model, scales: Scales, modes: number) {
    const errors = sensorErrors(scales);
    this.scales = scales;
    this.modes = modes;
    this.down.set(Array.from(model.gravity, (part) => part / EARTH_GRAVITY));
    this.dimension = model.solid ? 3 : 2;
    this.firstError = FIRST_MODE + 2 * modes;
    this.unknowns = this.firstError + SENSOR_ERRORS;
    this.variances = Float64Array.from(errors, ({ size }) => size * size);
    this.inStep = Float64Array.from(errors, ({ time }) => model.timeStep / time);
    this.inTravel = Float64Array.from(errors, ({ travel }) => 1 / travel);
  }

  /** Fills the estimate of a step in which nothing steered. `later` is the next, and shows how the arm swung. */
  start({ mean, covariance: P, table }: FilterStep, later: FilterStep, kind: Start): void {
    const { unknowns: n, scales, modes } = this;
    const start = START[kind];
    mean.fill(0);
    P.fill(0);
    /** P += c cᵀ, for a cause that deflects each mode by its force over ω². */
    const addCause = (place: number, size: number, forceOn: (k: number) => number): void => {
      const c = new Float64Array(n);
      c[place] = size;
      for (let k = 0; k < modes; k++) c[FIRST_MODE + 2 * k] = (size * forceOn(k)) / table[k * ROW + OMEGA] ** 2;
      for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) P[i * n + j] += c[i] * c[j];
    };
    addCause(STIFFNESS, start.stiffness, (k) => -table[k * ROW + RESISTANCE]);
    for (let axis = 0; axis < this.dimension; axis++) {
      addCause(FORCE + axis, start.force * scales.weight, (k) => table[k * ROW + AT_FACE + axis]);
    }
    P[DAMPING * (n + 1)] = START_DAMPING ** 2;
    P[INERTIA * (n + 1)] = (start.inertia * scales.mass) ** 2;
    for (let k = 0, e = FIRST_MODE; k < modes; k++, e += 2) {
      const [omega, rate] = [table[k * ROW + OMEGA], table[k * ROW + RATE]];
      // If the reference model swings already, nothing says that it does so in phase with the arm.
      const quadrature = rate && (later.table[k * ROW + RATE] - rate) / (omega * scales.timeStep);
      const unknown = (start.swing * EARTH_GRAVITY * Math.sqrt(scales.mass)) / omega;
      const square = rate ** 2 + quadrature ** 2 + unknown ** 2;
      P[e * (n + 1)] += square / omega ** 2;
      P[(e + 1) * (n + 1)] += square;
    }
    for (let s = 0; s < SENSOR_ERRORS; s++) P[(this.firstError + s) * (n + 1)] = this.variances[s];
  }

  /** Takes what is forgotten in a step out of an estimate. */
  fade(x: Float64Array): void {
    for (let axis = 0; axis < 3; axis++) x[FORCE + axis] *= 1 - this.scales.timeStep / FORCE_MEMORY;
  }

  /** P += Q, for a step whose covariance has just been advanced. */
  grow(step: FilterStep, covariance: Covariance): void {
    this.growArm(step);
    this.growForce(step);
    this.growModes(step);
    this.growSensorErrors(step, covariance);
  }

  /** However long the sensors are silent, the arm is never less known than at the start. */
  private growArm({ covariance: P }: FilterStep): void {
    const { phase } = this.scales;
    const stiffness = STIFFNESS * (this.unknowns + 1);
    const damping = DAMPING * (this.unknowns + 1);
    if (P[stiffness] < STIFFNESS_WANDER ** 2) P[stiffness] += phase * STIFFNESS_NOISE ** 2;
    if (P[damping] < START_DAMPING ** 2) P[damping] += phase * DAMPING_NOISE ** 2;
  }

  private growForce({ mean: x, covariance: P, trend, forceJump }: FilterStep): void {
    const { unknowns: n, dimension, down } = this;
    const { phase, weight, mass, maxForce } = this.scales;
    const square = x[FORCE] ** 2 + x[FORCE + 1] ** 2 + x[FORCE + 2] ** 2;
    let jump = 0;
    let total = 0;
    if (forceJump[0] > 0) this.allowForJump(P, forceJump);
    for (let i = 0; i < dimension; i++) total += P[(FORCE + i) * (n + 1)];
    for (let i = 0; i < dimension && total < maxForce * maxForce; i++) {
      const row = (FORCE + i) * n + FORCE;
      P[row + i] += phase * ((FORCE_NOISE * weight) ** 2 + LOAD_NOISE ** 2 * square);
      for (let j = 0; j < dimension; j++) {
        P[row + j] += phase * TREND_NOISE ** 2 * trend[i] * trend[j];
      }
      jump += forceJump[4 * i] + phase * (TREND_NOISE * trend[i]) ** 2;
    }
    // Whatever changed the force may have been a mass.
    const inertia = INERTIA * (n + 1);
    const weighs = (x[FORCE] * down[0] + x[FORCE + 1] * down[1] + x[FORCE + 2] * down[2]) / EARTH_GRAVITY;
    const most = (UNWEIGHED * mass) ** 2 + weighs * weighs + Math.min(x[INERTIA], 0) ** 2;
    const growth = phase * (INERTIA_NOISE * mass) ** 2 + jump / (dimension * EARTH_GRAVITY ** 2);
    P[inertia] = Math.max(P[inertia], Math.min(P[inertia] + growth, most));
  }

  /** P += J (P + J)⁻¹ J. That is J where the force is known, and little where it was as unsure already. */
  private allowForJump(P: Float64Array, J: Float64Array): void {
    const { unknowns: n, dimension, inverse } = this;
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) inverse[3 * i + j] = P[(FORCE + i) * n + FORCE + j] + J[3 * i + j];
    }
    invertSymmetric(inverse);
    for (let i = 0; i < dimension; i++) {
      for (let j = 0; j <= i; j++) {
        let added = 0;
        for (let a = 0; a < 3; a++)
          for (let b = 0; b < 3; b++) added += J[3 * i + a] * inverse[3 * a + b] * J[3 * b + j];
        P[(FORCE + j) * n + FORCE + i] = P[(FORCE + i) * n + FORCE + j] += added;
      }
    }
  }

  private growModes({ mean: x, covariance: P, table, blow, stir, speed }: FilterStep): void {
    const { unknowns: n, scales } = this;
    const turning = Math.sqrt(scales.inertia);
    const density = ENCODER.density * Math.min(Math.abs(speed) / ENCODER.speed + 0.03, 1);
    let swing = 0;
    for (let k = 0; k < scales.swingModes; k++) swing += table[k * ROW + RATE] ** 2;
    for (let k = 0, e = FIRST_MODE; k < this.modes; k++, e += 2) {
      const row = k * ROW;
      const omega = table[row + OMEGA];
      const coupling = omega * Math.abs(table[row + ANGULAR_MOMENTUM]) + 0.03 * scales.omega * turning;
      const shaking = (coupling * coupling * omega * density) / (1 + ((omega / ENCODER.bandwidth) ** 2) ** 2);
      const missed =
        (SWING_NOISE * table[row + RATE]) ** 2 + COUPLING_NOISE ** 2 * swing + (ERROR_NOISE * x[e + 1]) ** 2;
      // A blow gives each mode the speed t × impulse.
      const reach = table[row + AT_FACE] ** 2 + table[row + AT_FACE + 1] ** 2 + table[row + AT_FACE + 2] ** 2;
      const struck = ((k < scales.swingModes ? blow : blow + stir) * reach) / scales.omega ** 2;
      P[e * (n + 1)] += ((k < scales.swingModes ? DISPLACED ** 2 : 1) * struck) / (omega * omega);
      P[(e + 1) * (n + 1)] += struck + Math.min(omega * scales.timeStep, 1) * (shaking + missed);
    }
  }

  /** Each follows a Gauss-Markov model. */
  private growSensorErrors({ mean: x, covariance: P, speed }: FilterStep, { active, count }: Covariance): void {
    const { unknowns: n, firstError } = this;
    const travel = Math.abs(speed) * this.scales.timeStep;
    for (let a = 0; a < count; a++) {
      const i = active[a];
      const s = i - firstError;
      if (s < 0) continue;
      const kept = 1 / (1 + this.inStep[s] + travel * this.inTravel[s]);
      x[i] *= kept;
      for (let b = 0; b < count; b++) P[active[b] * n + i] = P[i * n + active[b]] *= kept;
      P[i * (n + 1)] = kept * P[i * (n + 1)] + (1 - kept * kept) * this.variances[s];
    }
  }
}
