// How far a fitted value may be from the truth.

import { mean, noiseSource } from "../numerics/statistics.ts";
import { combine, dot, subtract } from "../numerics/vectors.ts";
import {
  applyStep,
  DIFFERENCE_STEP,
  evaluateAll,
  type Fit,
  jacobian,
  onSurrogate,
  rangesOf,
  solveNormal,
} from "./levenberg-marquardt.ts";
import { type Binned, concatenate, type Objective, type Whiten } from "./objective.ts";
import { namesOf, type Unknowns } from "./parameterisation.ts";

/** The standard deviation of any quantity that follows from a fit's unknowns. */
export type Deviation = (quantity: (unknowns: Unknowns) => number) => number;

/** Whitened residuals, and the columns of their Jacobian. */
interface Linearised {
  readonly r: Float64Array;
  readonly J: Float64Array[];
}

const BLOCKS = 10;
const ENCODER_DRAWS = 6;
/** If this share of what the log seems to say of a value is the encoder's noise, it says nothing. */
const MOST_SPURIOUS = 0.4;

/**
 * The larger of two estimates: the linearised covariance, which holds for white residuals, and a block jackknife,
 * which also sees coloured noise and model error. The bias from the encoder's noise and the `ambiguity` are added.
 * That noise is drawn on `forNoise`.
 */
export function deviations(fit: Fit, ensemble: readonly Binned[], forNoise: Objective, ambiguity: number): Deviation {
  const { objective, unknowns, residuals } = fit;
  if (!residuals) return () => Infinity;
  const names = namesOf(unknowns);
  const whiten = objective.whitener(residuals, ensemble);
  const { r, J } = linearise(fit, whiten);
  const draws = ensemble.length > 0 ? encoderPerturbations(forNoise, onSurrogate(fit).unknowns, whiten) : [];
  const times = concatenate(objective.bins.map(({ t }) => t));
  const freedomShare = Math.max(r.length - names.length - residuals.length, 0) / r.length;

  return (quantity) => {
    const gradient = names.map(
      (name) => (quantity(applyStep(fit, [name], [DIFFERENCE_STEP])) - quantity(unknowns)) / DIFFERENCE_STEP,
    );
    const response = solveNormal(J, gradient);
    const white = gradient.reduce((sum, slope, k) => sum + slope * response[k], 0);
    const blocks = blocksOfEqualInfluence(times, combine(J, response));
    const scatter = Math.max(white / freedomShare, jackknife({ r, J }, gradient, blocks));

    // Noise in the angle is in the Jacobian as well as in the residuals: it passes for information, and it biases.
    const meanOverDraws = (of: (influence: Float64Array, r: Float64Array) => number): number =>
      draws.length > 0 ? mean(Float64Array.from(draws, (draw) => of(combine(draw.J, response), draw.r))) : 0;
    const spurious = meanOverDraws((influence) => dot(influence, influence) / white);
    const bias = meanOverDraws(dot);
    const elsewhere = (ambiguity * (gradient[names.indexOf("logStiffness")] ?? 0)) / rangesOf(fit).logStiffness.scale;
    return spurious > MOST_SPURIOUS ? Infinity : Math.sqrt(scatter + bias ** 2 + elsewhere ** 2) / (1 - spurious);
  };
}

function linearise(fit: Fit, whiten: Whiten): Linearised {
  return { r: whiten(fit.residuals ?? []), J: jacobian(fit, namesOf(fit.unknowns)).map(whiten) };
}

/** What fresh draws of the encoder's noise add to the residuals and to the Jacobian. */
function encoderPerturbations(objective: Objective, unknowns: Unknowns, whiten: Whiten): Linearised[] {
  const white = noiseSource(2);
  const perturbed = Array.from({ length: ENCODER_DRAWS }, () => objective.perturbed(white));
  const fits = evaluateAll([objective, ...perturbed].map((each) => ({ objective: each, unknowns, kind: "surrogate" })));
  if (fits.some(({ residuals }) => !residuals)) return [];
  const [base, ...others] = fits.map((each) => linearise(each, whiten));
  return others.map(({ r, J }) => ({ r: subtract(r, base.r), J: J.map((column, k) => subtract(column, base.J[k])) }));
}

/** The variance that follows from how far the quantity moves when each block of the log is left out in turn. */
function jackknife({ r, J }: Linearised, gradient: number[], blocks: Uint8Array[]): number {
  const shifts = blocks.map((inside) => {
    const within = r.map((value, i) => value * inside[i]);
    const others = J.map((column) => column.map((value, i) => value * (1 - inside[i])));
    return solveNormal(others, gradient).reduce((sum, share, k) => sum + share * dot(J[k], within), 0);
  });
  return shifts.reduce((sum, shift) => sum + shift * shift, 0) * (1 - 1 / blocks.length);
}

/** Stretches of time, as masks over the residuals, that each have the same influence on a quantity. */
function blocksOfEqualInfluence(times: Float64Array, influence: Float64Array): Uint8Array[] {
  const masks = Array.from({ length: BLOCKS }, () => new Uint8Array(times.length));
  const total = dot(influence, influence) || 1;
  let before = 0;
  for (const i of [...times.keys()].sort((a, b) => times[a] - times[b])) {
    masks[Math.min(Math.floor((BLOCKS * before) / total), BLOCKS - 1)][i] = 1;
    before += influence[i] ** 2;
  }
  return masks;
}
