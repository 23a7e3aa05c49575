// What the kernels know of the materials. twin/element/common/regions.ts writes these records.
import { timeStep } from "./nodal";

export let regionCount: usize;
/** [regions] a `Region` each, one after the other */
export let regions: usize;
/** The most Maxwell branches that any region has. */
export let branchRoom: usize;
/** [regions × branchRoom] a `Branch` each */
export let branches: usize;

/** Elements of one material. In the plane, their pairs follow those of the region before. */
@unmanaged
export class Region {
  pairCount: f64;
  /** Pa, of the small-strain elasticity C */
  lambda: f64;
  mu: f64;
  /** s, η */
  retardationTime: f64;
  branchCount: f64;
  /** Pa, κ and the Rivlin series. With κ = 0 the law is St. Venant-Kirchhoff's. */
  bulkModulus: f64;
  c10: f64;
  c20: f64;
  c30: f64;
  c01: f64;
  /** 1 where the stretch across the thickness is free, 0 where it is held */
  planeStress: f64;
}

/** A Maxwell branch, Q̇ = β ℂ₀:d − Q/θ. The midpoint rule makes that Q½ = k (Qⁿ + (h/2) β ℂ₀:d). */
@unmanaged
export class Branch {
  /** β */
  stiffnessRatio: f64;
  /** s, θ */
  relaxationTime: f64;
  /** k, for the step in hand */
  retention: f64;
}

export function regionAt(r: usize): Region {
  return changetype<Region>(regions + r * offsetof<Region>());
}

export function branchAt(r: usize, j: usize): Branch {
  return changetype<Branch>(branches + (r * branchRoom + j) * offsetof<Branch>());
}

/** s, η + (h/2) Σ k β: how the damper and the branches resist the rate within one step. It sets each branch's k. */
export function stepViscosity(r: usize): f64 {
  const region = regionAt(r);
  let viscosity = region.retardationTime;
  for (let j: usize = 0; j < <usize>region.branchCount; j++) {
    const branch = branchAt(r, j);
    branch.retention = 1 / (1 + timeStep() / (2 * branch.relaxationTime));
    viscosity += (timeStep() / 2) * branch.retention * branch.stiffnessRatio;
  }
  return viscosity;
}
