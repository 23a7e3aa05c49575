// The objective of generalised least squares: the residuals of a prediction, binned and whitened.

import type { EngineKind } from "../engine/engine.ts";
import { DivergenceError } from "../errors.ts";
import { symmetricEigenpairs } from "../numerics/eigen.ts";
import { centred, noiseSource, rms } from "../numerics/statistics.ts";
import { addScaled, combine, dot, subtract } from "../numerics/vectors.ts";
import { lookingAhead } from "../tasks.ts";
import type { Channel } from "./measurements.ts";
import type { Unknowns } from "./parameterisation.ts";
import { type Experiment, foresee, predict } from "./prediction.ts";

/** One array for each channel, with one value for each of its bins. */
export type Binned = readonly Float64Array[];

/** Joins the channels' residuals into one vector, whose noise is white and of unit variance. */
export type Whiten = (residuals: Binned) => Float64Array;

/** Means over this share of a period keep the first mode, and mute higher ones, which a model gets less right. */
const BIN_PERIODS = 1 / 6;
/** Of a channel's own spread. No model is trusted further, so an exact column cannot silence the others. */
const NOISE_FLOOR = 1e-5;
const ENSEMBLE_SIZE = 48;
/** Of a draw. An ensemble of that size is itself no surer of a variance. */
const DRAW_TOLERANCE = 0.15;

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

  /** Each bin's sum over the root of its count, which keeps white noise's variance. The sensor's offset is removed. */
  aggregate(samples: Float64Array): Float64Array {
    const values = this.hasOffset ? centred(samples) : samples;
    const sums = new Float64Array(this.t.length);
    for (let i = 0; i < values.length; i++) sums[this.binOf[i]] += values[i] / this.roots[this.binOf[i]];
    return sums;
  }
}

/** A camera's origin is arbitrary, and accelerometers and torque sensors have a bias. A velocity has a true zero. */
export function hasOffset(name: Channel["name"]): boolean {
  return !/^tip_v[xyz]$/.test(name);
}

export class Objective {
  readonly experiment: Experiment;
  readonly bins: readonly Bins[];
  /** The log itself: the residuals of a prediction that never changes. */
  readonly observed: Binned;
  private readonly floors: number[];
  private readonly period: number;

  /** `period`, in s, is that of the fastest vibration that the bins must keep. */
  constructor(experiment: Experiment, period = experiment.period) {
    this.experiment = experiment;
    this.period = period;
    this.bins = experiment.channels.map((channel) => new Bins(channel, BIN_PERIODS * period));
    this.observed = experiment.channels.map(({ values }, c) => this.bins[c].aggregate(values));
    this.floors = experiment.channels.map(({ values }) => NOISE_FLOOR * rms(centred(values)) + 1e-12);
  }

  /** The log less the prediction; undefined if the model diverges. */
  residuals(unknowns: Unknowns, kind: EngineKind): Binned | undefined {
    const { experiment } = this;
    try {
      const predicted = predict(experiment, unknowns, kind).readings;
      return experiment.channels.map(({ values }, c) => this.bins[c].aggregate(subtract(values, predicted[c])));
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

  /** The same objective, with a fresh draw of the encoder's noise added to the angle. */
  perturbed(white: () => number): Objective {
    const { pivot } = this.experiment;
    const error = pivot.drawError(white);
    const angle = (t: number): number => pivot.angle(t) + error(t);
    return new Objective({ ...this.experiment, pivot: { ...pivot, angle } }, this.period);
  }

  /** The same objective in coarse steps, if they follow a draw of the encoder's noise closely. Otherwise this one. */
  forEncoderNoise(unknowns: Unknowns): Objective {
    const base = this.experiment.pivot.noise > 0 && this.residuals(unknowns, "surrogate");
    if (!base) return this;
    const coarse = new Objective({ ...this.experiment, isCoarse: true }, this.period);
    const [[exact], [rough]] = [this, coarse].map((each) => each.encoderEnsemble(unknowns, 1));
    if (!exact || !rough) return this;
    const isClose = (draw: Float64Array, c: number): boolean =>
      rms(subtract(draw, rough[c])) <= DRAW_TOLERANCE * Math.max(rms(draw), rms(base[c]) / 2);
    return exact.every(isClose) ? coarse : this;
  }

  /** Monte Carlo draws of what the encoder's noise adds to the residuals. They give its covariance, of low rank. */
  encoderEnsemble(unknowns: Unknowns, size = ENSEMBLE_SIZE): Binned[] {
    const base = this.experiment.pivot.noise > 0 && this.residuals(unknowns, "surrogate");
    if (!base) return [];
    const perturbed = lookingAhead(this.draws(noiseSource(1), size), ({ experiment }) =>
      foresee(experiment, unknowns, "surrogate"),
    );
    const draws = Array.from(perturbed, (each) => each.residuals(unknowns, "surrogate"));
    return draws.flatMap((draw) => (draw ? [draw.map((channel, c) => subtract(channel, base[c]))] : []));
  }

  /** Estimates each sensor's noise as what the residuals hold beyond the encoder's, and whitens against both. */
  whitener(residuals: Binned, ensemble: readonly Binned[] = []): Whiten {
    let noise = this.noise(residuals);
    for (let round = 0; round < (ensemble.length > 0 ? 4 : 0); round++) {
      const white = inverseRootCovariance(noise, ensemble)(residuals);
      let end = 0;
      noise = residuals.map(({ length }, c) => {
        end += length;
        return Math.max(noise[c] * rms(white.subarray(end - length, end)), this.floors[c]);
      });
    }
    return inverseRootCovariance(noise, ensemble);
  }

  /** One at a time, so that each one's run can be let go. */
  private *draws(white: () => number, count: number): Generator<Objective> {
    for (let k = 0; k < count; k++) yield this.perturbed(white);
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

/** In units of the noise, the covariance is I + GGᵀ/n for an ensemble G of n. This applies its inverse square root. */
function inverseRootCovariance(noise: readonly number[], ensemble: readonly Binned[]): Whiten {
  const scale: Whiten = (residuals) => concatenate(residuals.map((channel, c) => channel.map((r) => r / noise[c])));
  if (ensemble.length === 0) return scale;
  const G = ensemble.map(scale);
  const directions = symmetricEigenpairs(G.length, (i, j) => dot(G[i], G[j]))
    .filter(({ value }) => value > 0.01 * G.length)
    .map(({ value, vector }) => ({ u: combine(G, vector), shrinkage: (1 - (1 + value / G.length) ** -0.5) / value }));
  return (residuals: Binned): Float64Array =>
    directions.reduce((white, { u, shrinkage }) => addScaled(white, -shrinkage * dot(u, white), u), scale(residuals));
}
