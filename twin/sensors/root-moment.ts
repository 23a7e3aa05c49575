import type { State } from "../engine/state.ts";
import { branchesOf, type Creep } from "../material/material.ts";
import type { Model } from "../model/model.ts";
import { type Root, rootOf } from "./root.ts";

/**
 * The part m of the root's bending moment M that the material's spring bears. The strain there is in proportion to it.
 *   M = m + η ṁ + Σ Q,   Q̇ = β ṁ − Q/θ for each Maxwell branch
 * M follows from what the pivot exerts, which is a mean over the last step. So m is that of half a step ago.
 */
export class RootMoment {
  /** N·m, positive where the arm is bent clockwise, as by its weight */
  value = NaN;
  readonly root: Root;
  /** N·m: M now, and m a step earlier */
  private total = NaN;
  private earlier = NaN;
  private readonly model: Model;
  private readonly branches: readonly Creep[];
  /** [branches] N·m, Q: the moment of each branch */
  private readonly branchMoments: Float64Array;

  constructor(model: Model) {
    this.model = model;
    this.root = rootOf(model);
    this.branches = branchesOf(model.material);
    this.branchMoments = new Float64Array(this.branches.length);
  }

  /** For an arm at rest, or one that is held straight. */
  start(state: Readonly<State>, isUnloaded = false): void {
    this.balance(state);
    this.value = this.earlier = isUnloaded ? 0 : this.total;
    this.branchMoments.fill(0);
  }

  /** By the second-order backward difference for ṁ, which holds for any η, and the trapezoidal rule for each Q. */
  step(state: Readonly<State>): void {
    const { branches, branchMoments: b, value, earlier } = this;
    const { timeStep: h, material } = this.model;
    const damper = material.retardationTime / (2 * h);
    this.balance(state);
    let unbalanced = this.total - value + damper * (value - earlier);
    let stiffness = 1 + 3 * damper;
    for (let k = 0; k < b.length; k++) {
      const a = h / (2 * branches[k].relaxationTime);
      b[k] *= (1 - a) / (1 + a);
      unbalanced -= b[k];
      stiffness += branches[k].stiffnessRatio / (1 + a);
    }
    const change = unbalanced / stiffness;
    for (let k = 0; k < b.length; k++) {
      b[k] += (branches[k].stiffnessRatio * change) / (1 + h / (2 * branches[k].relaxationTime));
    }
    this.earlier = value;
    this.value = value + change;
  }

  private balance({ angle, torque, force_x, force_y }: Readonly<State>): void {
    const { axis, along, behind } = this.root;
    const { gravity } = this.model;
    const x = Math.cos(angle) * axis[0] - Math.sin(angle) * axis[1];
    const y = Math.sin(angle) * axis[0] + Math.cos(angle) * axis[1];
    this.total = torque - along * (x * force_y - y * force_x) + behind * (x * gravity[1] - y * gravity[0]);
  }
}
