import type { Body } from "../element/body.ts";
import { regionStrains } from "../element/gauges.ts";
import { lawsOf, linearisedStress, type Response } from "../element/response.ts";
import { gradientOf, greenStrain, internalForce, isInverted, symmetricProduct } from "../element/tensors.ts";
import { DivergenceError } from "../errors.ts";
import { SMALL_STRAIN_ADVICE } from "../material/saint-venant-kirchhoff.ts";
import { addScaled, largest, scaled } from "../numerics/vectors.ts";
import { SparseSystem } from "../solver/sparse.ts";
import { percent } from "../words.ts";
import { tangentStiffness } from "./stiffness.ts";

const MOST_ITERATIONS = 40;
/** Of the arm's reach. Newton's method converges quadratically, so the error left is far smaller. */
const TOLERANCE = 1e-9;
/** One iteration may turn the material by about this much, in rad. */
const MOST_TURN = 0.5;
/** One iteration may change the logarithm of a stretch by about this much, where the law is not linear. */
const MOST_STRETCH = 0.25;
const LEAST_LOAD_STEP = 1 / 512;

type Laws = (strain: Float64Array) => Response;

/** [nodes × 2] m, the displacement at which the arm, clamped at angle 0, bears a dead load [nodes × 2]. */
export function solveStatic(
  body: Body,
  load: Float64Array,
  system = new SparseSystem(body.grid.pattern),
): Float64Array {
  const laws = lawsOf(body);
  const { shape, borne } = stepLoad(load, (part, start) => newton(body, laws, system, part, start));
  if (borne < 1) throw new DivergenceError(explainCollapse(body, shape, borne));
  return shape;
}

/**
 * Puts a load on at once or, where `solve` gives up, in ever smaller steps, each from the shape before. Gives the last
 * shape that was found, and the share of the load that it bears.
 */
export function stepLoad(
  load: Float64Array,
  solve: (load: Float64Array, start: Float64Array) => Float64Array | undefined,
): { shape: Float64Array; borne: number } {
  let shape: Float64Array = new Float64Array(load.length);
  let borne = 0;
  for (let step = 1; borne < 1 && step >= LEAST_LOAD_STEP; ) {
    const share = Math.min(borne + step, 1);
    const next = solve(scaled(load, share), shape);
    step = (share - borne) * (next ? 2 : 0.5);
    if (next) [shape, borne] = [next, share];
  }
  return { shape, borne };
}

/**
 * Newton's method in u and the strain together. The laws are linearised about the linearly updated strain and not
 * about E(u), which a finite rotation overstretches; so slender and nearly incompressible arms take large steps.
 */
function newton(
  body: Body,
  laws: Laws,
  system: SparseSystem,
  load: Float64Array,
  start: Float64Array,
): Float64Array | undefined {
  const u = start.slice();
  const reach = largest(body.levers);
  const isLinear = body.regions.every(({ law }) => !law.series);
  let H = gradientOf(body.grid, u);
  let strain = greenStrain(H);
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const response = laws(strain);
    const gap = addScaled(greenStrain(H), -1, strain);
    const residual = addScaled(load.slice(), -1, internalForce(body, H, linearisedStress(response, gap)));
    if (!factoriseStable(body, system, tangentStiffness(body, H, response), reach)) return undefined;
    const change = system.solve(residual);
    const L = gradientOf(body.grid, change);
    const share = Math.min(MOST_TURN / largest(L), 1);
    const step = addScaled(gap, share, symmetricProduct(1, 1, H, L));
    strain = addScaled(strain, 1, isLinear ? step : limitedStep(strain, step));
    H = gradientOf(body.grid, addScaled(u, share, change));
    if (largest(change) <= TOLERANCE * reach) return isInverted(H) ? undefined : u;
  }
  return undefined;
}

/** Shortens a step of the strain [points × 3] at each point where it is long beside C = I + 2E, which so stays definite. */
function limitedStep(E: Float64Array, step: Float64Array): Float64Array {
  for (let k = 0; k < E.length; k += 3) {
    const [xx, yy, xy] = [1 + 2 * E[k], 1 + 2 * E[k + 1], 2 * E[k + 2]];
    // The eigenvalues of C⁻¹ ΔE, from its half trace and its determinant.
    const mean = (yy * step[k] + xx * step[k + 1] - 2 * xy * step[k + 2]) / (2 * (xx * yy - xy * xy));
    const product = (step[k] * step[k + 1] - step[k + 2] ** 2) / (xx * yy - xy * xy);
    const share = Math.min(MOST_STRETCH / (Math.abs(mean) + Math.sqrt(Math.max(mean * mean - product, 0))), 1);
    for (let i = k; i < k + 3; i++) step[i] *= share;
  }
  return step;
}

/** Where the arm would buckle, adds just enough inertia to make the tangent definite: it then falls to a stable shape. */
function factoriseStable({ mass, regions }: Body, system: SparseSystem, K: Float64Array, reach: number): boolean {
  if (system.factorise(K, mass, 0)) return true;
  // 1/s², the squared frequency of a shear wave as long as the arm: far above any bending mode's.
  const scale = Math.min(...regions.map(({ mu, material }) => mu / material.density)) / (reach * reach);
  for (let shift = 1e-7 * scale; shift < 1e2 * scale; shift *= 2) if (system.factorise(K, mass, shift)) return true;
  return false;
}

function explainCollapse(body: Body, shape: Float64Array, borne: number): string {
  const start = "The arm has no rest shape:";
  if (borne === 0) {
    const modulus = Math.min(...body.regions.map(({ material }) => material.youngsModulus));
    return (
      `${start} it collapses under less than ${percent(LEAST_LOAD_STEP, 1)} of its weight and load. ` +
      `A youngsModulus of ${modulus} Pa is far too soft for them.`
    );
  }
  const strains = regionStrains(body, greenStrain(gradientOf(body.grid, shape)));
  const use = strains.map((strain, r) => strain / body.regions[r].law.validStrain);
  const worst = use.indexOf(Math.max(...use));
  const { law } = body.regions[worst];
  const cause = law.series
    ? `There the ${law.title} material gives way, or an element is crushed flat. Lighten the load, or stiffen the arm.`
    : SMALL_STRAIN_ADVICE;
  return `${start} it collapses under ${percent(borne)} of its weight and load, at a strain of ${percent(strains[worst], 2)}. ${cause}`;
}
