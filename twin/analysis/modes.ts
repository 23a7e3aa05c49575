import { type Body, bodyOf, restLoad } from "../element/body.ts";
import { gradientOf } from "../element/common/fields.ts";
import { multiply } from "../element/common/mass.ts";
import { InputError } from "../errors.ts";
import { stiffenedFrequency, type ViscoelasticMode } from "../material/relaxation.ts";
import type { Model } from "../model/model.ts";
import { symmetricEigenpairs } from "../numerics/eigen.ts";
import { addCombination, addScaled, combine, dot, OrthonormalBasis, scaled, turning } from "../numerics/vectors.ts";
import { type Equilibrium, unloaded } from "./equilibrium.ts";
import { heldTendons } from "./held-tendons.ts";
import { Statics } from "./statics.ts";

/** An arm at rest under its weight. */
export interface Rest {
  /** rad, of the pivot */
  readonly angle: number;
  /** N, in the fixed frame */
  readonly tipForce?: ArrayLike<number>;
  /** [actuators] the tendons' and the chambers'; 0 by default */
  readonly inputs?: ArrayLike<number>;
}

/** A small free vibration. */
export interface Mode extends ViscoelasticMode {
  /** [nodes × d] in the pivot's frame, of unit modal mass */
  readonly shape: Float64Array;
  /** kg·m², its angular momentum about the pivot's axis at a unit rate: how strongly the pivot excites it */
  readonly angularMomentum: number;
  /** @internal [nodes × d] m, the displacement at rest about which it swings */
  readonly about: Float64Array;
}

const MOST_ITERATIONS = 100;
const TOLERANCE = 1e-11;
/** Of the first mode's ω². Roundings mostly cancel: up to here, ribbons keep within 0.5 % of beam theory. */
const MOST_NOISE = 0.1;
/** Two modes whose ω² differ by less than this share have one frequency, as a round arm's do. */
const EQUAL = 1e-6;
/** Among so many of a solid's lowest modes is the first that the pivot excites. */
export const SOLID_CANDIDATES = 5;

/**
 * Hz, the lowest `count` natural frequencies, without damping: about the shape at `rest`, or else of the unloaded arm.
 * Creep stiffens them.
 */
export function naturalFrequencies(model: Model, count: number, rest?: Rest): number[] {
  return naturalModes(model, count, rest).map((mode) => stiffenedFrequency(mode) / (2 * Math.PI));
}

/** The lowest mode that the pivot excites. A solid's lowest of all may bend out of the plane in which it turns. */
export function drivenMode(model: Model, rest?: Rest): Mode {
  return firstDriven(naturalModes(model, model.solid ? SOLID_CANDIDATES : 1, rest));
}

/** Of modes by rising frequency, the first that has half as much of the turning inertia as any. */
export function firstDriven<Each extends Pick<Mode, "angularMomentum">>(modes: readonly Each[]): Each {
  const most = Math.max(...modes.map(({ angularMomentum }) => angularMomentum ** 2));
  return modes.find(({ angularMomentum }) => 2 * angularMomentum ** 2 >= most) ?? modes[0];
}

/** `tolerance` is the relative change of each ω² at which the iteration ends. */
export function naturalModes(model: Model, count: number, rest?: Rest, tolerance = TOLERANCE): Mode[] {
  const body = bodyOf(model);
  const unknowns = body.grid.dimension * body.grid.freeCount;
  if (!Number.isInteger(count) || count < 1 || count > unknowns) {
    throw new InputError(`This mesh has from 1 to ${unknowns} modes, not ${count}.`);
  }
  const statics = new Statics(body);
  const inputs = statics.actuation.forces.map((_, k) => rest?.inputs?.[k] ?? 0);
  const at = rest
    ? statics.settle({ load: restLoad(body, rest.angle, rest.tipForce), inputs })
    : unloaded(body.levers.length, statics.actuation);
  const K = statics.stiffnessAt(at);
  // A model's mesh is joined to its clamp, so only rounding can make the unloaded K singular.
  if (!statics.system.factorise(K, body.mass, 0)) throw rest ? unstable() : tooSlender();
  const pairs = lowestEigenpairs(
    body,
    count,
    tolerance,
    heldTendons(model, statics.actuation, at, (load) => statics.system.solve(load)),
  );
  if (roundingNoise(body, K, pairs[0].shape) > MOST_NOISE * pairs[0].square) throw tooSlender();
  return describeModes(body, at, pairs).slice(0, count);
}

export interface Eigenpair {
  /** rad²/s², ω² */
  readonly square: number;
  readonly shape: Float64Array;
}

/** A solid gets one more than `count`, which may have the same frequency as the last. */
function lowestEigenpairs(
  body: Body,
  count: number,
  tolerance: number,
  solve: (load: Float64Array) => Float64Array,
): Eigenpair[] {
  const { grid, levers } = body;
  const unknowns = grid.dimension * grid.freeCount;
  const kept = count + grid.dimension - 2;
  // Any start will do that no mode is orthogonal to.
  let trials = Array.from({ length: Math.min(2 * count + 4, unknowns) }, (_, k): Float64Array => {
    return levers.map((_, i) => (i < unknowns ? Math.sin((i + 1) ** 2 * (k + Math.SQRT2)) : 0));
  });
  let previous: number[] = [];
  for (let iteration = 1; ; iteration++) {
    const pairs = iterateSubspace(body, trials, solve);
    trials = pairs.map(({ shape }) => shape);
    const settled = pairs
      .slice(0, count)
      .every(({ square }, k) => Math.abs(square - previous[k]) <= tolerance * square);
    if (settled || iteration === MOST_ITERATIONS) return pairs.slice(0, kept);
    previous = pairs.map(({ square }) => square);
  }
}

/** One round of subspace iteration on K⁻¹M, whose largest eigenvalues are the lowest 1/ω². */
export function iterateSubspace(
  { grid, mass }: Body,
  trials: readonly Float64Array[],
  solve: (load: Float64Array) => Float64Array,
): Eigenpair[] {
  const basis = new OrthonormalBasis((vector) => multiply(grid.pattern, mass, vector));
  for (const trial of trials) basis.add(trial, 0);
  const responses = basis.images.map(solve);
  const pairs = symmetricEigenpairs(responses.length, (i, j) => dot(basis.images[i], responses[j]));
  return pairs.map(({ value, vector }) => ({
    square: 1 / value,
    shape: scaled(combine(responses, vector), 1 / value),
  }));
}

/** Any mixture of two modes of one frequency is a mode too. This takes the one that the pivot excites, and the other. */
export function alignEqualModes(pairs: readonly Eigenpair[], turningMomentum: Float64Array): Eigenpair[] {
  const aligned = [...pairs];
  for (let k = 0; k + 1 < pairs.length; k++) {
    const [a, b] = [aligned[k], aligned[k + 1]];
    if (b.square - a.square > EQUAL * a.square) continue;
    const angle = Math.atan2(dot(b.shape, turningMomentum), dot(a.shape, turningMomentum));
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    aligned[k] = { ...a, shape: addCombination(scaled(a.shape, cos), [b.shape], [sin]) };
    aligned[k + 1] = { ...b, shape: addCombination(scaled(b.shape, cos), [a.shape], [-sin]) };
  }
  return aligned;
}

function describeModes(body: Body, { shape: sag }: Equilibrium, pairs: readonly Eigenpair[]): Mode[] {
  const { grid, levers } = body;
  const H = gradientOf(grid, sag);
  const momentum = multiply(grid.pattern, body.mass, turning(addScaled(sag.slice(), 1, levers), grid.dimension));
  return alignEqualModes(pairs, momentum).map(({ square, shape: either }) => {
    const shape = oriented(body, either);
    return {
      omega: Math.sqrt(square),
      parts: materialStiffnesses(body, H, shape),
      shape,
      angularMomentum: dot(shape, momentum),
      about: sag,
    };
  });
}

/** ∫ d:ℂ₀:d over each region, for the rate d that a shape gives about the displacement gradient H. */
function materialStiffnesses(body: Body, H: Float64Array, shape: Float64Array): Mode["parts"] {
  const { continuum, volumes, pointRegions } = body;
  const { multiplicities } = continuum;
  const d = continuum.viscousRate(continuum.strainOf(H), continuum.rateOf(H, gradientOf(body.grid, shape)));
  const S = continuum.linearStress(d);
  const parts = body.regions.map(({ material }) => ({ material, stiffness: 0 }));
  for (let p = 0, k = 0; p < volumes.length; p++) {
    let density = 0;
    for (let c = 0; c < multiplicities.length; c++, k++) density += multiplicities[c] * S[k] * d[k];
    parts[pointRegions[p]].stiffness += volumes[p] * density;
  }
  return parts;
}

/** rad²/s², about the most that the rounding of K's entries can move a mode's ω²: ε Σ Kᵢᵢ φᵢ². */
function roundingNoise({ grid: { pattern, dimension: d } }: Body, K: Float64Array, shape: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < d * pattern.freeCount; i++) {
    sum += K[d * d * (pattern.rowStarts[Math.floor(i / d) + 1] - 1) + (i % d) * (d + 1)] * shape[i] ** 2;
  }
  return Number.EPSILON * sum;
}

export function unstable(): InputError {
  return new InputError(
    "At this angle the arm is balanced upright and would buckle, so it has no modes there. Take an angle a little to one side.",
  );
}

function tooSlender(): InputError {
  return new InputError(
    "The arm is so slender that its bending stiffness is lost in rounding. Check its dimensions; in plane strain " +
      "or a solid, a poissonRatio further from 0.5 helps.",
  );
}

/** An eigenvector's sign turns on rounding. This fixes it by a field of no symmetry, so that all machines agree. */
function oriented({ grid: { dimension: d }, levers }: Body, shape: Float64Array): Float64Array {
  const field = levers.map((_, i) => {
    const [x, y, z] = levers.subarray(i - (i % d), i - (i % d) + d);
    return (1 + (i % d)) * (x + 0.7 * y + 0.4 * (z ?? 0));
  });
  return dot(shape, field) < 0 ? scaled(shape, -1) : shape;
}
