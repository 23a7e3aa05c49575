// How the real arm departs from the reference model: the Kalman filter's process model. For each mode, with t what it
// does to the tip face, f the force with which the material resists it, and q̇ its rate in the reference model:
//   ë + 2(ζ + δ)ω ė + (1 + Δ)ω² e = t·G − Δ f − 2δω q̇ − u,   Δ = (χ − χₐ)/(1 + χₐ)
//   G = F − Fₐ − m a,   where a is the real tip face's acceleration
import { AT_FACE, DAMPING_RATIO, EFFECTS, OMEGA, RATE, RESISTANCE, ROW } from "../engine/local-modes.ts";
import { invertSymmetric } from "../numerics/small-systems.ts";
import type { ReferenceStep } from "./reference-step.ts";
import type { Scales } from "./scales.ts";
import { DAMPING, FIRST_MODE, FORCE, INERTIA, STIFFNESS } from "./unknowns.ts";

/**
 * The damping ratio that an error has beyond the arm's. In an undamped arm, an uncertain frequency would otherwise
 * give an error far larger than the swing itself, and the filter would take noise for motion.
 */
const FORGETTING = 0.02;

/**
 * A quantity that depends on the state is held as a row [size + 1]: its derivative by each of the first `size`
 * unknowns, which are all that move the arm, and then its value. The derivatives are filled only when asked for.
 */
export class ErrorModel {
  readonly modes: number;
  readonly size: number;
  /** Rows, as means over the step: [modes] ë; and [3] G */
  readonly accelerations: Float64Array[];
  readonly force: Float64Array[];
  /** [3] m/s², a; and [modes] the right-hand side above, less u */
  readonly faceAcceleration = new Float64Array(3);
  readonly forcing: Float64Array;
  /** [EFFECTS] after `evaluate`: what the whole error does at the step's end, its rate, and its mean acceleration */
  readonly displacement = new Float64Array(EFFECTS);
  readonly velocity = new Float64Array(EFFECTS);
  readonly acceleration = new Float64Array(EFFECTS);
  private readonly timeStep: number;
  /** δ is theirs alone: in the higher modes it would stand in for an encoder's noise. */
  private readonly swingModes: number;
  /** [3] the rows of a, were G zero */
  private readonly unforced: Float64Array[];
  /** [modes] ∂ë/∂(t·G); and [3 × 3] ∂a/∂G, and (I + m ∂a/∂G)⁻¹ */
  private readonly gains: Float64Array;
  private readonly mobility = new Float64Array(9);
  private readonly inverse = new Float64Array(9);

  constructor(modes: number, { timeStep, swingModes }: Scales) {
    this.swingModes = swingModes;
    this.modes = modes;
    this.timeStep = timeStep;
    this.size = FIRST_MODE + 2 * modes;
    const rows = (length: number): Float64Array[] => Array.from({ length }, () => new Float64Array(this.size + 1));
    this.accelerations = rows(modes);
    this.force = rows(3);
    this.unforced = rows(3);
    this.gains = new Float64Array(modes);
    this.forcing = new Float64Array(modes);
  }

  /** Takes the modes of an estimate x through a step, by the midpoint rule, as the engines go. */
  advance(x: Float64Array, step: ReferenceStep, differentiates: boolean): void {
    const { size } = this;
    this.accelerate(x, step, 1, differentiates);
    for (let k = 0, e = FIRST_MODE; k < this.modes; k++, e += 2) {
      const h = step.lengths[k];
      const acceleration = this.accelerations[k];
      x[e] += h * (x[e + 1] + (h / 2) * acceleration[size]);
      x[e + 1] += h * acceleration[size];
    }
  }

  /** Fills `accelerations` and `force` for the step that has ended in x. */
  lookBack(x: Float64Array, step: ReferenceStep, differentiates: boolean): void {
    this.accelerate(x, step, -1, differentiates);
  }

  /** The same, and sums the modes and the static shapes. */
  evaluate(x: Float64Array, step: ReferenceStep): void {
    const { displacement, velocity, acceleration, size, modes } = this;
    const { table } = step;
    this.lookBack(x, step, false);
    const stiffening = (x[STIFFNESS] - step.stiffening) / (1 + step.stiffening);
    for (let i = 0; i < EFFECTS; i++) {
      displacement[i] = stiffening * table[(modes + 3) * ROW + i];
      velocity[i] = acceleration[i] = 0;
      for (let axis = 0; axis < 3; axis++) displacement[i] += this.force[axis][size] * table[(modes + axis) * ROW + i];
    }
    for (let k = 0, e = FIRST_MODE; k < modes; k++, e += 2) {
      const mean = (this.accelerations[k][size] * step.lengths[k]) / this.timeStep;
      for (let i = 0; i < EFFECTS; i++) {
        displacement[i] += x[e] * table[k * ROW + i];
        velocity[i] += x[e + 1] * table[k * ROW + i];
        acceleration[i] += mean * table[k * ROW + i];
      }
    }
  }

  /** x holds at the step's start if `direction` is 1, and at its end if it is −1. */
  private accelerate(x: Float64Array, step: ReferenceStep, direction: number, differentiates: boolean): void {
    const { size, force, gains } = this;
    const first = differentiates ? 0 : size;
    for (let k = 0; k < this.modes; k++) this.swingFreely(x, step, k, direction, first);
    this.gatherAtFace(step, first);
    this.solveForce(x, step, first);
    for (let k = 0; k < this.modes; k++) {
      const row = this.accelerations[k];
      for (let axis = 0; axis < 3; axis++) {
        const t = step.table[k * ROW + AT_FACE + axis];
        if (t === 0) continue;
        const G = force[axis];
        const gain = gains[k] * t;
        for (let j = first; j <= size; j++) row[j] += gain * G[j];
        this.forcing[k] += t * G[size];
      }
    }
  }

  /** ë of mode k, were G zero. */
  private swingFreely(x: Float64Array, step: ReferenceStep, k: number, direction: number, first: number): void {
    const { table } = step;
    const row = this.accelerations[k];
    const e = FIRST_MODE + 2 * k;
    const omega = table[k * ROW + OMEGA];
    const half = (direction * step.lengths[k]) / 2;
    const stiffening = (x[STIFFNESS] - step.stiffening) / (1 + step.stiffening);
    // The real arm makes no energy.
    const damping = k < this.swingModes ? Math.max(x[DAMPING], -table[k * ROW + DAMPING_RATIO]) : 0;
    const spring = (1 + stiffening) * omega * omega;
    const damper = 2 * (table[k * ROW + DAMPING_RATIO] + damping + FORGETTING) * omega;
    // Backwards in time, an overdamped mode would have no solution.
    const gain = 1 / Math.max(1 + half * (damper + half * spring), 0.5);
    this.gains[k] = gain;
    this.forcing[k] = -stiffening * table[k * ROW + RESISTANCE] - 2 * damping * omega * table[k * ROW + RATE];
    row[this.size] =
      gain * (this.forcing[k] - step.modalForces[k] - damper * x[e + 1] - spring * (x[e] + half * x[e + 1]));
    if (first > 0) return;
    for (let j = 0; j < this.size; j++) row[j] = 0;
    row[STIFFNESS] = (-gain * (table[k * ROW + RESISTANCE] + omega * omega * x[e])) / (1 + step.stiffening);
    if (k < this.swingModes) row[DAMPING] = -gain * 2 * omega * (table[k * ROW + RATE] + x[e + 1]);
    row[e] = -gain * spring;
    row[e + 1] = -gain * (damper + half * spring);
  }

  private gatherAtFace({ table, lengths, acceleration }: ReferenceStep, first: number): void {
    const { size, mobility } = this;
    for (let axis = 0; axis < 3; axis++) {
      const row = this.unforced[axis];
      for (let j = first; j < size; j++) row[j] = 0;
      row[size] = acceleration[axis];
      for (let other = 0; other < 3; other++) mobility[3 * axis + other] = 0;
      for (let k = 0; k < this.modes; k++) {
        const t = (table[k * ROW + AT_FACE + axis] * lengths[k]) / this.timeStep;
        if (t === 0) continue;
        const mode = this.accelerations[k];
        for (let j = first; j <= size; j++) row[j] += t * mode[j];
        for (let other = 0; other < 3; other++) {
          mobility[3 * axis + other] += t * this.gains[k] * table[k * ROW + AT_FACE + other];
        }
      }
    }
  }

  /** (I + m ∂a/∂G) G = F − Fₐ − m a₀ */
  private solveForce(x: Float64Array, step: ReferenceStep, first: number): void {
    const { size, mobility, inverse, force, unforced, faceAcceleration: a } = this;
    const mu = x[INERTIA];
    for (let i = 0; i < 9; i++) inverse[i] = mu * mobility[i] + (i % 4 === 0 ? 1 : 0);
    invertSymmetric(inverse);
    for (let axis = 0; axis < 3; axis++) {
      const row = force[axis];
      for (let j = first; j <= size; j++) row[j] = 0;
      for (let other = 0; other < 3; other++) {
        const share = inverse[3 * axis + other];
        if (share === 0) continue;
        const a0 = unforced[other];
        for (let j = first; j <= size; j++) row[j] -= share * mu * a0[j];
        row[size] += share * (x[FORCE + other] - step.force[other]);
      }
    }
    for (let axis = 0; axis < 3; axis++) {
      a[axis] = unforced[axis][size];
      for (let other = 0; other < 3; other++) a[axis] += mobility[3 * axis + other] * force[other][size];
    }
    for (let axis = 0; first === 0 && axis < 3; axis++) {
      for (let other = 0; other < 3; other++) {
        force[axis][FORCE + other] += inverse[3 * axis + other];
        force[axis][INERTIA] -= inverse[3 * axis + other] * a[other];
      }
    }
  }
}
