// How far a fitted value may be from the truth.
import { combine, dot } from "../numerics/vectors.ts";
import { type Binned, concatenate, type Weigh } from "./comparison.ts";
import { evaluate, type Fit, moved, NUDGE, rangesOf, slopes, solveNormal } from "./least-squares.ts";
import { mean, noiseSource, subtract } from "./statistics.ts";
import { namesOf, type Unknowns } from "./unknowns.ts";

/** The standard deviation of any quantity that follows from a fit's unknowns. */
export type Deviation = (quantity: (unknowns: Unknowns) => number) => number;

/** Weighed residuals, and the prediction's slope with each unknown. */
interface Linearised {
  readonly r: Float64Array;
  readonly J: Float64Array[];
}

const BLOCKS = 10;
const SHAKES = 6;
/** If this share of what the log seems to say of a value is the encoder's noise, it says nothing. */
const MOST_SPURIOUS = 0.4;

/**
 * The larger of two estimates: the usual one, which holds for white residuals, and the jackknife, which also sees
 * coloured noise and what the model lacks. To that come the bias from the encoder's noise, and the search's `doubt`.
 */
export function deviations(fit: Fit, effects: readonly Binned[], doubt: number): Deviation {
  const { comparison, unknowns, residuals } = fit;
  if (!residuals) return () => Infinity;
  const names = namesOf(unknowns);
  const weigh = comparison.weighing(residuals, effects);
  const { r, J } = linearise(fit, weigh);
  const shakes = effects.length > 0 ? encoderParts(fit, weigh) : [];
  const times = concatenate(comparison.bins.map(({ t }) => t));
  const freedom = Math.max(r.length - names.length - residuals.length, 0) / r.length;

  return (quantity) => {
    const gradient = names.map((name) => (quantity(moved(fit, [name], [NUDGE])) - quantity(unknowns)) / NUDGE);
    const response = solveNormal(J, gradient);
    const white = gradient.reduce((sum, slope, k) => sum + slope * response[k], 0);
    const blocks = blocksOfEqualInfluence(times, combine(J, response));
    const scatter = Math.max(white / freedom, jackknife({ r, J }, gradient, blocks));

    // Noise in the angle is in the slopes as well as in the residuals: it passes for information, and it biases.
    const overShakes = (of: (influence: Float64Array, effect: Float64Array) => number): number =>
      shakes.length > 0 ? mean(Float64Array.from(shakes, (shake) => of(combine(shake.J, response), shake.r))) : 0;
    const spurious = overShakes((influence) => dot(influence, influence) / white);
    const bias = overShakes(dot);
    const elsewhere = (doubt * (gradient[names.indexOf("logOmega")] ?? 0)) / rangesOf(fit).logOmega.scale;
    return spurious > MOST_SPURIOUS ? Infinity : Math.sqrt(scatter + bias ** 2 + elsewhere ** 2) / (1 - spurious);
  };
}

function linearise(fit: Fit, weigh: Weigh): Linearised {
  return { r: weigh(fit.residuals ?? []), J: slopes(fit, namesOf(fit.unknowns)).map(weigh) };
}

/** What fresh draws of the encoder's noise add to the residuals and to the slopes. */
function encoderParts({ comparison, unknowns }: Fit, weigh: Weigh): Linearised[] {
  const white = noiseSource(2);
  const shaken = Array.from({ length: SHAKES }, () => comparison.shaken(white));
  const fits = [comparison, ...shaken].map((each) => evaluate(each, unknowns));
  if (fits.some(({ residuals }) => !residuals)) return [];
  const [base, ...others] = fits.map((each) => linearise(each, weigh));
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

/** Stretches of time, as masks over the residuals, that each have the same say in a quantity. */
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
