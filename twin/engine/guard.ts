import type { Body } from "../element/body.ts";
import { entryOf } from "../solver/pattern.ts";

/**
 * [pattern entries] kg, M* = M_v + (τ²/4) ∫ σ_g Grad v : Grad w, for a numeric stress guard σ_g. Geometric stiffness is
 * explicit in the paper's scheme, and without a guard an oscillation grows wherever small elements are in tension.
 */
export function guardedMass({ grid, model, volumes, mass }: Body): Float64Array {
  if (model.stressGuard === "auto") return mass;
  const { nodesPerElement: n, pointsPerElement, elements, gradients: g } = grid;
  const guarded = mass.slice();
  const factor = (model.stressGuard * model.timeStep * model.timeStep) / 4;
  for (let e = 0; e < grid.elementCount; e++) {
    for (let a = 0; a < n; a++) {
      for (let b = 0; b <= a; b++) {
        let m = 0;
        for (let p = e * pointsPerElement; p < (e + 1) * pointsPerElement; p++) {
          const ga = 2 * (p * n + a);
          const gb = 2 * (p * n + b);
          m += factor * volumes[p] * (g[ga] * g[gb] + g[ga + 1] * g[gb + 1]);
        }
        guarded[entryOf(grid.pattern, elements[e * n + a], elements[e * n + b])] += m;
      }
    }
  }
  return guarded;
}
