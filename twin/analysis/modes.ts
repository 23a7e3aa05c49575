import { type Body, bodyOf, multiply, restLoad } from "../element/body.ts";
import { lawsOf } from "../element/response.ts";
import { gradientOf, greenStrain, linearStress, symmetricProduct, viscousRate } from "../element/tensors.ts";
import { InputError } from "../errors.ts";
import { stiffenedFrequency, type ViscoelasticMode } from "../material/relaxation.ts";
import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { symmetricEigenpairs } from "../numerics/eigen.ts";
import { combine, dot, OrthonormalBasis, scaled } from "../numerics/vectors.ts";
import type { Pattern } from "../solver/pattern.ts";
import { SparseSystem } from "../solver/sparse.ts";
import { solveStatic } from "./statics.ts";
import { tangentStiffness } from "./stiffness.ts";

/** An arm that hangs at rest under its weight. */
export interface Rest {
  /** rad, of the pivot */
  readonly angle: number;
  /** N, in the fixed frame */
  readonly tipForce?: Vector;
}

/** A small free vibration. */
export interface Mode extends ViscoelasticMode {
  /** [nodes × 2] in the pivot's frame, of unit modal mass */
  readonly shape: Float64Array;
}

const MOST_ITERATIONS = 100;
const TOLERANCE = 1e-11;
/** Of the first mode's ω². Roundings mostly cancel: up to here, ribbons keep within 0.5 % of beam theory. */
const MOST_NOISE = 0.1;

/**
 * Hz, the lowest `count` natural frequencies, without damping: about the shape at `rest`, or else of the unloaded arm.
 * Creep stiffens them.
 */
export function naturalFrequencies(model: Model, count: number, rest?: Rest): number[] {
  return naturalModes(model, count, rest).map((mode) => stiffenedFrequency(mode) / (2 * Math.PI));
}

/** Subspace iteration on K⁻¹M, whose largest eigenvalues are the lowest 1/ω². */
export function naturalModes(model: Model, count: number, rest?: Rest): Mode[] {
  const body = bodyOf(model);
  const { pattern, freeCount } = body.grid;
  if (!Number.isInteger(count) || count < 1 || count > 2 * freeCount) {
    throw new InputError(`This mesh has from 1 to ${2 * freeCount} modes, not ${count}.`);
  }
  const system = new SparseSystem(pattern);
  const sag = rest ? solveStatic(body, restLoad(body, rest.angle, rest.tipForce), system) : scaled(body.levers, 0);
  const H = gradientOf(body.grid, sag);
  const K = tangentStiffness(body, H, lawsOf(body)(greenStrain(H)));
  // A model's mesh is joined to its clamp, so only rounding can make the unloaded K singular.
  if (!system.factorise(K, body.mass, 0)) throw rest ? unstable() : tooSlender();

  // Any start will do that no mode is orthogonal to.
  let trials = Array.from({ length: Math.min(2 * count + 4, 2 * freeCount) }, (_, k): Float64Array => {
    return body.levers.map((_, i) => (i < 2 * freeCount ? Math.sin((i + 1) ** 2 * (k + Math.SQRT2)) : 0));
  });
  let previous: number[] = [];
  for (let iteration = 1; ; iteration++) {
    const basis = new OrthonormalBasis((vector) => multiply(pattern, body.mass, vector));
    for (const trial of trials) basis.add(trial, 0);
    const responses = basis.images.map((inertia) => system.solve(inertia));
    const pairs = symmetricEigenpairs(responses.length, (i, j) => dot(basis.images[i], responses[j]));
    trials = pairs.map(({ value, vector }) => combine(responses, vector).map((x) => x / value));

    const values = pairs.slice(0, count).map(({ value }) => value);
    const settled = values.every((value, k) => Math.abs(value - previous[k]) <= TOLERANCE * value);
    if (settled || iteration === MOST_ITERATIONS) {
      if (roundingNoise(pattern, K, trials[0]) * values[0] > MOST_NOISE) throw tooSlender();
      return values.map((value, k) => ({
        omega: 1 / Math.sqrt(value),
        parts: materialStiffnesses(body, H, trials[k]),
        shape: oriented(trials[k], body.levers),
      }));
    }
    previous = values;
  }
}

/** ∫ d:C:d over each region, for the rate d that a shape gives about the displacement gradient H. */
function materialStiffnesses(body: Body, H: Float64Array, shape: Float64Array): Mode["parts"] {
  const d = viscousRate(body, greenStrain(H), symmetricProduct(1, 1, H, gradientOf(body.grid, shape)));
  const S = linearStress(body, d);
  const parts = body.regions.map(({ material }) => ({ material, stiffness: 0 }));
  for (let p = 0, k = 0; k < d.length; p++, k += 3) {
    parts[body.pointRegions[p]].stiffness +=
      body.volumes[p] * (S[k] * d[k] + S[k + 1] * d[k + 1] + 2 * S[k + 2] * d[k + 2]);
  }
  return parts;
}

/** rad²/s², about the most that the rounding of K's entries can move a mode's ω²: ε Σ Kᵢᵢ φᵢ². */
function roundingNoise({ rowStarts, freeCount }: Pattern, K: Float64Array, shape: Float64Array): number {
  let sum = 0;
  for (let node = 0; node < freeCount; node++) {
    const diagonal = 4 * (rowStarts[node + 1] - 1);
    sum += K[diagonal] * shape[2 * node] ** 2 + K[diagonal + 3] * shape[2 * node + 1] ** 2;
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
    "The arm is so slender that its bending stiffness is lost in rounding. Check its dimensions; in plane strain, " +
      "a poissonRatio further from 0.5 helps.",
  );
}

/** An eigenvector's sign turns on rounding. This fixes it by a field of no symmetry, so that all machines agree. */
function oriented(shape: Float64Array, levers: Float64Array): Float64Array {
  const field = levers.map((_, i) => (1 + (i & 1)) * (levers[i & ~1] + 0.7 * levers[i | 1]));
  return dot(shape, field) < 0 ? scaled(shape, -1) : shape;
}
