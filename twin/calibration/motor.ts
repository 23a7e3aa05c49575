// A motor's current reads the arm's torque, and its own rotor and friction too. Given the first, the rest is linear.
import type { MotorModel } from "../model/model.ts";
import { solveInBox } from "../numerics/box-least-squares.ts";
import { factorDense } from "../numerics/cholesky.ts";
import { centred, mean, rms } from "../numerics/statistics.ts";
import { combine, dot, largest, scaled, subtract } from "../numerics/vectors.ts";
import type { Channel, Series } from "./measurements.ts";
import type { Curve } from "./smoothing-spline.ts";

/** Of the pivot's peak speed, and in rad/s. Slower than either, the shaft may be stuck. */
const LEAST_SPEED = { share: 0.05, absolute: 0.01 };
/** Of the first mode's period: the time to keep clear of a reversal, and that over which samples are averaged. */
const CLEARANCE = 1 / 32;
const BIN = 1 / 8;
/** It keeps terms apart that a log does not, such as a rigid arm's inertia and the rotor's. */
const RIDGE = 1e-6;

export const MOTOR_TERMS = ["gain", "inertia", "viscousFriction", "dryFriction"] as const;
export type MotorTerms = Record<(typeof MOTOR_TERMS)[number], number>;

export interface MotorFit {
  /** [samples] what the channel would have read, but for its offset */
  readonly reading: Float64Array;
  readonly motor: Omit<MotorModel, "error">;
  /** N·m, the RMS of what is left, as means over short times */
  readonly residual: number;
  /** The standard deviations, if the arm's torque is exact. */
  deviations(): MotorTerms;
}

/** The samples at which the pivot surely turns. At rest, dry friction bears an unknown share of the torque. */
export function whileTurning(channel: Channel, angle: Curve, period: number): Channel {
  const span = CLEARANCE * period;
  const before = channel.t.map((t) => (angle(t - span / 2) - angle(t - 1.5 * span)) / span);
  const after = channel.t.map((t) => (angle(t + 1.5 * span) - angle(t + span / 2)) / span);
  const least = Math.max(LEAST_SPEED.share * largest(after), LEAST_SPEED.absolute);
  const turns = (_: number, i: number): boolean =>
    Math.min(before[i], after[i]) > least || Math.max(before[i], after[i]) < -least;
  return { ...channel, t: channel.t.filter(turns), values: channel.values.filter(turns) };
}

/**
 * Fits  reading = (torque + inertia φ̈ + viscous φ̇ + dry sign φ̇ + offset) / gain,  where each sample is the mean over
 * `timeStep`. `isBounded` keeps the inertia and the frictions from being negative. That puts kinks into the fit, so no
 * derivative may be taken with it.
 */
export function fitMotor(
  { t, values }: Series,
  armTorque: Float64Array,
  angle: Curve,
  { period, timeStep: h }: { readonly period: number; readonly timeStep: number },
  isBounded = false,
): MotorFit {
  const speed = t.map((time) => (angle(time) - angle(time - h)) / h);
  const acceleration = t.map(
    (time) => (angle(time + h) - angle(time) - angle(time - h) + angle(time - 2 * h)) / (2 * h * h),
  );
  const terms = [armTorque, acceleration, speed, speed.map(Math.sign)];
  // Means leave out most of the encoder's noise, which would otherwise make each term seem smaller.
  const average = averager(t, BIN * period);
  const observed = centred(average(values));
  const binned = terms.map((term) => centred(average(term)));
  const sizes = binned.map((column) => Math.sqrt(dot(column, column)) || 1);
  const columns = binned.map((column, k) =>
    padded(scaled(column, 1 / sizes[k]), terms.length).fill(RIDGE, column.length + k, column.length + k + 1),
  );
  const solve = (lower: number[], upper: number[]): Float64Array =>
    solveInBox(columns, padded(observed, terms.length), lower, upper).map((x, k) => x / sizes[k]);
  const [all, none] = [terms.map(() => Infinity), terms.map(() => -Infinity)];
  const zeros = terms.slice(1).map(() => 0);
  const free = solve(none, all);
  // The current may count either way.
  const x = !isBounded ? free : free[0] < 0 ? solve(none, [Infinity, ...zeros]) : solve([-Infinity, ...zeros], all);

  const reading = combine(terms, x);
  const gain = 1 / x[0];
  const left = rms(subtract(observed, combine(binned, x)));
  const [, inertia, viscousFriction, dryFriction] = x.map((part) => part * gain || 0);
  return {
    reading,
    motor: { gain, offset: gain * mean(subtract(values, reading)), inertia, viscousFriction, dryFriction },
    residual: Math.abs(gain) * left,
    deviations(): MotorTerms {
      const factor = factorDense(terms.length, (i, j) => dot(columns[i], columns[j]));
      // Each is x_k / x_0, and the gain is 1 / x_0.
      const entries = MOTOR_TERMS.map((name, k) => {
        const slope = sizes.map(
          (size, j) => (j === 0 ? (k === 0 ? 1 : x[k]) * -(gain ** 2) : j === k ? gain : 0) / size,
        );
        return [name, factor ? left * Math.sqrt(dot(Float64Array.from(slope), factor.solve(slope))) : Infinity];
      });
      return Object.fromEntries(entries);
    },
  };
}

function padded(column: Float64Array, zeros: number): Float64Array {
  const longer = new Float64Array(column.length + zeros);
  longer.set(column);
  return longer;
}

/** Gives a series' means over spans of `width` seconds. */
function averager(t: Float64Array, width: number): (values: Float64Array) => Float64Array {
  const starts = [0];
  for (let i = 1; i < t.length; i++) if (t[i] - t[starts[starts.length - 1]] >= width) starts.push(i);
  return (values) => Float64Array.from(starts, (start, k) => mean(values.subarray(start, starts[k + 1])));
}
