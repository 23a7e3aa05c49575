import type { Body } from "../element/body.ts";
import type { Discretisation } from "../element/discretisation.ts";
import { largestPrincipal } from "../element/material.ts";
import { entryOf } from "../solver/pattern.ts";
import type { StepLayout } from "./layout.ts";
import type { Ledger } from "./ledger.ts";

/** The automatic guard is set to this many times an element's stress, and again whenever the tension catches up. */
export const GUARD_MARGIN = 1.25;

/**
 * The stress guard σ_g, in M* = M_v + (τ²/4) ∫ σ_g Grad v : Grad w. Geometric stiffness is explicit in the scheme,
 * and without the guard a step-to-step oscillation grows wherever small elements are in tension.
 */
export class StressGuard {
  /** [elements] Pa */
  readonly levels: Float64Array;
  private readonly targets: Float64Array;
  private readonly body: Body;
  private readonly data: StepLayout;
  private readonly ledger: Ledger;

  constructor(body: Body, data: StepLayout, ledger: Ledger) {
    this.body = body;
    this.data = data;
    this.ledger = ledger;
    this.levels = new Float64Array(body.grid.elementCount);
    this.targets = new Float64Array(body.grid.elementCount);
  }

  /** Builds M* afresh, for an arm at rest under the stress S [points × 3]. */
  reset(S: Float64Array): void {
    const { grid, model, mass } = this.body;
    this.data.inertia.set(mass);
    this.data.tensionLimit.fill(Infinity);
    this.levels.fill(0);
    const stresses = elementStresses(grid, S);
    for (let e = 0; e < grid.elementCount; e++) {
      this.targets[e] = model.stressGuard === "auto" ? GUARD_MARGIN * stresses[e] : model.stressGuard;
      this.raise(e);
    }
  }

  /** Raises the guard of each element whose tension has passed its limit. It never falls: energy then stays constant. */
  follow(): void {
    const { tension, tensionLimit } = this.data;
    for (let e = 0; e < this.levels.length; e++) {
      if (!(tension[e] > tensionLimit[e])) continue;
      this.targets[e] = GUARD_MARGIN * tension[e];
      this.raise(e);
    }
  }

  /** Brings an element to its target, and books the kinetic energy ½ v·ΔM* v that this adds. */
  private raise(e: number): void {
    const { grid, model, volumes } = this.body;
    const { nodesPerElement: n, pointsPerElement, elements, gradients: g } = grid;
    const { inertia, velocity: v, tensionLimit } = this.data;
    const factor = ((this.targets[e] - this.levels[e]) * model.timeStep * model.timeStep) / 4;
    for (let a = 0; a < n; a++) {
      for (let b = 0; b <= a; b++) {
        let m = 0;
        for (let p = e * pointsPerElement; p < (e + 1) * pointsPerElement; p++) {
          const ga = 2 * (p * n + a);
          const gb = 2 * (p * n + b);
          m += factor * volumes[p] * (g[ga] * g[gb] + g[ga + 1] * g[gb + 1]);
        }
        const i = elements[e * n + a];
        const j = elements[e * n + b];
        inertia[entryOf(grid.pattern, i, j)] += m;
        this.ledger.guardWork += (a === b ? 0.5 : 1) * m * (v[2 * i] * v[2 * j] + v[2 * i + 1] * v[2 * j + 1]);
      }
    }
    this.levels[e] = this.targets[e];
    if (model.stressGuard === "auto") tensionLimit[e] = this.levels[e];
  }
}

/** [elements] Pa, the largest principal stress in magnitude, for a stress [points × 3]. */
export function elementStresses({ elementCount, pointsPerElement }: Discretisation, S: Float64Array): Float64Array {
  const stresses = new Float64Array(elementCount);
  for (let p = 0; p < S.length / 3; p++) {
    const e = Math.floor(p / pointsPerElement);
    stresses[e] = Math.max(stresses[e], largestPrincipal(S[3 * p], S[3 * p + 1], S[3 * p + 2]));
  }
  return stresses;
}
