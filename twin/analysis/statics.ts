import type { Body } from "../element/body.ts";
import { gradientOf, greenStrain, internalForce, isInverted, stressOf, symmetricProduct } from "../element/tensors.ts";
import { DivergenceError } from "../errors.ts";
import { addScaled, largest, scaled } from "../numerics/vectors.ts";
import { SparseSystem } from "../solver/sparse.ts";
import { tangentStiffness } from "./stiffness.ts";

const MOST_ITERATIONS = 40;
/** Of the arm's reach. Newton's method converges quadratically, so the error left is far smaller. */
const TOLERANCE = 1e-9;
/** One iteration may turn the material by about this much, in rad. */
const MOST_TURN = 0.5;
const LEAST_LOAD_STEP = 1 / 512;

/** [nodes × 2] m, the displacement at which the arm, clamped at angle 0, bears a dead load [nodes × 2]. */
export function solveStatic(
  body: Body,
  load: Float64Array,
  system = new SparseSystem(body.grid.pattern),
): Float64Array {
  return stepLoad(load, (part, start) => newton(body, system, part, start));
}

/** Puts a load on at once or, where `solve` gives up, in ever smaller steps, each from the shape before. */
export function stepLoad(
  load: Float64Array,
  solve: (load: Float64Array, start: Float64Array) => Float64Array | undefined,
): Float64Array {
  let u: Float64Array = new Float64Array(load.length);
  for (let borne = 0, step = 1; borne < 1; ) {
    const share = Math.min(borne + step, 1);
    const next = solve(scaled(load, share), u);
    step = (share - borne) * (next ? 2 : 0.5);
    if (next) [u, borne] = [next, share];
    else if (step < LEAST_LOAD_STEP) {
      throw new DivergenceError(
        `The arm has no static shape: it collapses under ${(100 * borne).toFixed(1)} % of its load. ` +
          "Check the units of youngsModulus (Pa), density (kg/m³), payload (kg) and the mesh (m).",
      );
    }
  }
  return u;
}

/**
 * Newton's method in u and S together. The tangent takes the linearly updated stress and not C:E(u), which a finite
 * rotation overstretches; so slender and nearly incompressible arms take large steps.
 */
function newton(body: Body, system: SparseSystem, load: Float64Array, start: Float64Array): Float64Array | undefined {
  const u = start.slice();
  const reach = largest(body.levers);
  let H = gradientOf(body.grid, u);
  let S = stressOf(body, greenStrain(H));
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const E = greenStrain(H);
    const residual = addScaled(load.slice(), -1, internalForce(body, H, stressOf(body, E)));
    if (!factoriseStable(body, system, tangentStiffness(body, H, S), reach)) return undefined;
    const change = system.solve(residual);
    const L = gradientOf(body.grid, change);
    const share = Math.min(MOST_TURN / largest(L), 1);
    S = stressOf(body, addScaled(E, share, symmetricProduct(1, 1, H, L)));
    H = gradientOf(body.grid, addScaled(u, share, change));
    if (largest(change) <= TOLERANCE * reach) return isInverted(H) ? undefined : u;
  }
  return undefined;
}

/** Where the arm would buckle, adds just enough inertia to make the tangent definite: it then falls to a stable shape. */
function factoriseStable({ mass, mu, model }: Body, system: SparseSystem, K: Float64Array, reach: number): boolean {
  if (system.factorise(K, mass, 0)) return true;
  // 1/s², the squared frequency of a shear wave as long as the arm: far above any bending mode's.
  const scale = mu / (model.material.density * reach * reach);
  for (let shift = 1e-7 * scale; shift < 1e2 * scale; shift *= 2) if (system.factorise(K, mass, shift)) return true;
  return false;
}
