// The loss of a piece of the lessons, through the oscillators of twin/residual/network.ts, and its gradient by their
// adjoint. As tensors, thousands of steps would each be an operation of their own.
import { TORQUE } from "../observer/measurement.ts";
import { OSCILLATOR_COUNT as K } from "../residual/format.ts";
import { quantityOf } from "./errors.ts";
import type { Lessons } from "./lessons.ts";

/** Steps from `from` up to `to`, and the samples that lie in them. */
export interface Piece {
  readonly from: number;
  readonly to: number;
  readonly firstSample: number;
  readonly endSample: number;
}

export interface LossGradient {
  readonly loss: number;
  /** [steps × K] and [2 × K], like the arguments of `evaluate` */
  readonly byDrives: Float32Array;
  readonly byTuning: Float32Array;
}

/** An error counts by its square up to this many times the physics' RMS error, and in proportion beyond. */
const KNEE = 2;

export class Loss {
  /** [K] m or N·m, what a drive of 1 stands for */
  readonly units: number[];
  private readonly lessons: Lessons;
  /** [K] x and ẋ/ω where the last piece ended, and the next goes on */
  private readonly lastX = new Float64Array(K);
  private readonly lastV = new Float64Array(K);

  constructor(lessons: Lessons) {
    const [position, velocity, torque] = lessons.usualErrors;
    const deflection = position || velocity / lessons.bending.frequency;
    this.lessons = lessons;
    this.units = [deflection, deflection, torque, torque];
  }

  /** `drives` is [steps × K], and `tuning` is [2 × K]: each ω, then each ζ. Take the pieces in their order. */
  evaluate(piece: Piece, drives: ArrayLike<number>, tuning: ArrayLike<number>): LossGradient {
    const size = (piece.to - piece.from + 1) * K;
    const [x, v, byX, byV] = [0, 1, 2, 3].map(() => new Float64Array(size));
    const byDrives = new Float32Array(size - K);
    const byTuning = new Float32Array(2 * K);
    const pass = { piece, drives, tuning, x, v, byX, byV, byDrives, byTuning };
    for (let k = 0; k < K; k++) this.swing(pass, k);
    const loss = this.compare(pass);
    for (let k = 0; k < K; k++) this.swingBack(pass, k);
    return { loss, byDrives, byTuning };
  }

  private swing({ piece, drives, tuning, x, v }: Pass, k: number): void {
    const { steps, model } = this.lessons;
    const a = (tuning[k] * model.timeStep) / 2;
    const gain = 1 / (1 + 2 * tuning[K + k] * a + a * a);
    x[k] = this.lastX[k];
    v[k] = this.lastV[k];
    for (let step = piece.from, i = k; step < piece.to; step++, i += K) {
      const middle = gain * (v[i] + a * (drives[i] - x[i]));
      x[i + K] = steps[step].starts ? drives[i] : x[i] + 2 * a * middle;
      v[i + K] = steps[step].starts ? 0 : 2 * middle - v[i];
    }
    this.lastX[k] = x[x.length - K + k];
    this.lastV[k] = v[v.length - K + k];
  }

  private compare({ piece, tuning, x, v, byX, byV, byTuning }: Pass): number {
    const { samples, errors, directions, usualErrors } = this.lessons;
    // A mean over the whole of the lessons, so that pieces with few samples have little say.
    const weight = this.lessons.steps.length / (samples.length * (piece.to - piece.from));
    let loss = 0;
    for (let s = piece.firstSample; s < piece.endSample; s++) {
      const { step, back, channel, heldOut } = samples[s];
      const quantity = quantityOf(samples[s]);
      if (heldOut || usualErrors[quantity] === 0) continue;
      const first = channel === TORQUE ? 2 : 0;
      const share = channel === TORQUE ? 1 : directions[2 * step + (channel & 1)];
      const scale = (share * this.units[first]) / usualErrors[quantity];
      const [values, by] = quantity === 1 ? [v, byV] : [x, byX];
      const before = (step - piece.from) * K;
      let miss = -errors[s] / usualErrors[quantity];
      for (let k = first; k < first + 2; k++) {
        const factor = quantity === 1 ? scale * tuning[k] : scale;
        miss += factor * (back * values[before + k] + (1 - back) * values[before + K + k]);
      }
      const slope = Math.max(-KNEE, Math.min(KNEE, miss));
      loss += weight * slope * (miss - slope / 2);
      for (let k = first; k < first + 2; k++) {
        const push = weight * slope * (quantity === 1 ? scale * tuning[k] : scale);
        by[before + k] += push * back;
        by[before + K + k] += push * (1 - back);
        if (quantity === 1) byTuning[k] += (push / tuning[k]) * (back * v[before + k] + (1 - back) * v[before + K + k]);
      }
    }
    return loss;
  }

  private swingBack({ piece, drives, tuning, x, v, byX, byV, byDrives, byTuning }: Pass, k: number): void {
    const { steps, model } = this.lessons;
    const zeta = tuning[K + k];
    const a = (tuning[k] * model.timeStep) / 2;
    const gain = 1 / (1 + 2 * zeta * a + a * a);
    let [byA, byZeta] = [0, 0];
    for (let step = piece.to - 1, i = (step - piece.from) * K + k; step >= piece.from; step--, i -= K) {
      if (steps[step].starts) {
        byDrives[i] = byX[i + K];
        continue;
      }
      const middle = (v[i] + v[i + K]) / 2;
      const bySum = gain * 2 * (a * byX[i + K] + byV[i + K]);
      byDrives[i] = a * bySum;
      byX[i] += byX[i + K] - a * bySum;
      byV[i] += bySum - byV[i + K];
      byA += 2 * middle * byX[i + K] + bySum * (drives[i] - x[i] - 2 * middle * (zeta + a));
      byZeta -= 2 * a * middle * bySum;
    }
    byTuning[k] += (byA * model.timeStep) / 2;
    byTuning[K + k] = byZeta;
  }
}

interface Pass extends Omit<LossGradient, "loss"> {
  readonly piece: Piece;
  readonly drives: ArrayLike<number>;
  readonly tuning: ArrayLike<number>;
  /** [(steps + 1) × K] x and ẋ/ω before each step and after the last, and the loss's derivatives by them */
  readonly x: Float64Array;
  readonly v: Float64Array;
  readonly byX: Float64Array;
  readonly byV: Float64Array;
}
