// Turns the difference between a log and a prediction into residuals of equal weight.

import type { EngineKind } from "../engine/engine.ts";
import { DivergenceError } from "../errors.ts";
import { symmetricEigenpairs } from "../numerics/eigen.ts";
import { addScaled, combine, dot } from "../numerics/vectors.ts";
import type { Channel } from "./measurements.ts";
import { type Experiment, predict } from "./prediction.ts";
import { centred, noiseSource, rms, subtract } from "./statistics.ts";
import type { Unknowns } from "./unknowns.ts";

/** One array for each channel, with one value for each of its bins. */
export type Binned = readonly Float64Array[];

/** Joins the channels' residuals into one vector, whose noise is white and of unit variance. */
export type Weigh = (residuals: Binned) => Float64Array;

/** Means over this share of a period keep the first mode, and mute higher ones, which a model gets less right. */
const BIN_PERIODS = 1 / 6;
/** Of a channel's own spread. No model is trusted further, so an exact column cannot silence the others. */
const LEAST_NOISE = 1e-5;
const ANGLE_DRAWS = 48;

/** Averages a channel's samples over short spans of time. */
export class Bins {
  /** [bins] s */
  readonly t: Float64Array;
  /** [samples] */
  private readonly binOf: Int32Array;
  /** [bins] the root of the number of samples */
  private readonly roots: Float64Array;
  private readonly hasOffset: boolean;

  constructor({ name, t }: Channel, width: number) {
    const [starts, counts]: number[][] = [[], []];
    this.binOf = Int32Array.from(t, (time) => {
      if (!(time < starts[starts.length - 1] + width)) starts.push(time);
      counts[starts.length - 1] = (counts[starts.length - 1] ?? 0) + 1;
      return starts.length - 1;
    });
    this.t = Float64Array.from(starts);
    this.roots = Float64Array.from(counts, Math.sqrt);
    this.hasOffset = hasOffset(name);
  }

  /** Each bin's sum over the root of its count, which keeps white noise as it is, with the sensor's offset taken out. */
  gather(samples: Float64Array): Float64Array {
    const values = this.hasOffset ? centred(samples) : samples;
    const sums = new Float64Array(this.t.length);
    for (let i = 0; i < values.length; i++) sums[this.binOf[i]] += values[i] / this.roots[this.binOf[i]];
    return sums;
  }
}

/** A camera's origin is arbitrary, and accelerometers and torque sensors have a bias. A velocity has a true zero. */
export function hasOffset(name: Channel["name"]): boolean {
  return !name.startsWith("tip_v");
}

export class Comparison {
  readonly experiment: Experiment;
  readonly bins: readonly Bins[];
  /** The log itself: the residuals of a prediction that never changes. */
  readonly readings: Binned;
  private readonly floors: number[];

  /** `period`, in s, is that of the fastest vibration that the bins must keep. */
  constructor(experiment: Experiment, period = experiment.period) {
    this.experiment = experiment;
    this.bins = experiment.channels.map((channel) => new Bins(channel, BIN_PERIODS * period));
    this.readings = experiment.channels.map(({ values }, c) => this.bins[c].gather(values));
    this.floors = experiment.channels.map(({ values }) => LEAST_NOISE * rms(centred(values)) + 1e-12);
  }

  /** The log less the prediction; undefined if the model diverges. */
  residuals(unknowns: Unknowns, kind: EngineKind): Binned | undefined {
    const { experiment } = this;
    try {
      const predicted = predict(experiment, unknowns, kind);
      return experiment.channels.map(({ values }, c) => this.bins[c].gather(subtract(values, predicted[c])));
    } catch (error) {
      if (error instanceof DivergenceError) return undefined;
      throw error;
    }
  }

  /** −2 log likelihood, if each channel has white noise of its own unknown size. */
  cost(residuals: Binned | undefined): number {
    if (!residuals) return Infinity;
    return this.noise(residuals).reduce((sum, noise, c) => sum + 2 * residuals[c].length * Math.log(noise), 0);
  }

  /** The same comparison, with one more encoder's worth of noise on the angle. */
  shaken(white: () => number): Comparison {
    const { pivot } = this.experiment;
    const error = pivot.drawError(white);
    const angle = (t: number): number => pivot.angle(t) + error(t);
    return new Comparison({ ...this.experiment, pivot: { ...pivot, angle } });
  }

  /** What the encoder's noise does to the residuals, in so many draws that they span its main effects. */
  angleEffects(unknowns: Unknowns): Binned[] {
    const base = this.experiment.pivot.noise > 0 && this.residuals(unknowns, "surrogate");
    if (!base) return [];
    const white = noiseSource(1);
    const draws = Array.from({ length: ANGLE_DRAWS }, () => this.shaken(white).residuals(unknowns, "surrogate"));
    return draws.flatMap((draw) => (draw ? [draw.map((channel, c) => subtract(channel, base[c]))] : []));
  }

  /** Generalised least squares: each sensor's noise is what these residuals hold beyond the encoder's effects. */
  weighing(residuals: Binned, effects: readonly Binned[] = []): Weigh {
    let noise = this.noise(residuals);
    for (let round = 0; round < (effects.length > 0 ? 4 : 0); round++) {
      const white = whitening(noise, effects)(residuals);
      let end = 0;
      noise = residuals.map(({ length }, c) => {
        end += length;
        return Math.max(noise[c] * rms(white.subarray(end - length, end)), this.floors[c]);
      });
    }
    return whitening(noise, effects);
  }

  private noise(residuals: Binned): number[] {
    return residuals.map((channel, c) => Math.hypot(rms(channel), this.floors[c]));
  }
}

export function concatenate(parts: Binned): Float64Array {
  const whole = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
  let filled = 0;
  for (const part of parts) {
    whole.set(part, filled);
    filled += part.length;
  }
  return whole;
}

/** In units of the noise, the covariance is I + GGᵀ/n for n effects G. This applies its inverse square root. */
function whitening(noise: readonly number[], effects: readonly Binned[]): Weigh {
  const scale: Weigh = (residuals) => concatenate(residuals.map((channel, c) => channel.map((r) => r / noise[c])));
  if (effects.length === 0) return scale;
  const G = effects.map(scale);
  const directions = symmetricEigenpairs(G.length, (i, j) => dot(G[i], G[j]))
    .filter(({ value }) => value > 0.01 * G.length)
    .map(({ value, vector }) => ({ u: combine(G, vector), cut: (1 - (1 + value / G.length) ** -0.5) / value }));
  return (residuals: Binned): Float64Array =>
    directions.reduce((white, { u, cut }) => addScaled(white, -cut * dot(u, white), u), scale(residuals));
}
