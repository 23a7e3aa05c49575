import { timeStep } from "./nodal";

/** Pa */
export let lambda: f64;
export let mu: f64;
/** s, η */
export let retardationTime: f64;
/** The Maxwell branch: its modulus ratio β, and its relaxation time θ in s. With β = 0 it is skipped. */
export let creepRatio: f64;
export let creepTime: f64;

/** The branch obeys Q̇ = β C:Ė − Q/θ. The midpoint rule makes that Q½ = k (Qⁿ + (τ/2) β C:Ė), with this k. */
export function creepRetention(): f64 {
  return creepRatio === 0 ? 0 : 1 / (1 + timeStep / (2 * creepTime));
}
