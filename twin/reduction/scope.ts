import { massProperties } from "../analysis/inertia.ts";
import { linearStiffness } from "../analysis/stiffness.ts";
import { type Body, bodyOf, multiply } from "../element/body.ts";
import { regionsOf } from "../element/regions.ts";
import type { Law } from "../material/law.ts";
import type { Material } from "../material/material.ts";
import type { Model, SurrogateScope } from "../model/model.ts";
import { dot } from "../numerics/vectors.ts";
import { SparseSystem } from "../solver/sparse.ts";

/** Pa. Every reduction is made with this modulus in its first region, and scaled afterwards. */
export const REFERENCE_MODULUS = 1e6;
/** m/s². A brisk move loads an arm about as much as its weight on Earth does, so a weightless arm counts as having it. */
const LEAST_ACCELERATION = 9.81;
/** The most sag in class 0. Each further class has twice that of the one before. */
const STIFF_SAG = 0.15;
const LAST_CLASS = 10;

/** [regions] each one's modulus over the first's, rounded so that scaling them all gives the same. */
export function modulusRatios(model: Model): number[] {
  const moduli = regionsOf(model).map(({ material }) => material.youngsModulus);
  return moduli.map((modulus) => Number((modulus / moduli[0]).toPrecision(3)));
}

/** The arm with the reference modulus, and the others in these ratios to it. */
export function referenceModel(model: Model, ratios: readonly number[]): Model {
  const regions = regionsOf(model);
  const scaled = (material: Material, name?: string): Material => {
    const ratio = ratios[regions.findIndex((region) => region.name === name)] ?? 1;
    return { ...material, youngsModulus: ratio * REFERENCE_MODULUS };
  };
  const named = Object.entries(model.materials ?? {}).map(([name, material]) => [name, scaled(material, name)]);
  return { ...model, material: scaled(model.material), materials: Object.fromEntries(named) };
}

/**
 * s²/m, the sag for each m/s² of gravity, by linear theory and in the worst direction. Sag is the RMS displacement of
 * the arm's mass over its RMS distance from the pivot. For a bar it is about the tip's deflection over the length.
 */
export function flexibilityOf(model: Model): number {
  const body = bodyOf(model);
  const system = new SparseSystem(body.grid.pattern);
  system.factorise(linearStiffness(body), body.mass, 0);
  const sags = [0, 1].map((axis) => {
    const weight = body.levers.map((_, i) => (i % 2 === axis ? body.nodalMass[i >> 1] : 0));
    return sagOf(body, system.solve(weight));
  });
  return Math.hypot(...sags);
}

function sagOf({ grid, mass, model }: Body, u: Float64Array): number {
  return Math.sqrt(dot(u, multiply(grid.pattern, mass, u)) / massProperties(model).inertia);
}

/** The class of an arm whose reference model has this flexibility, were it `softening` times as soft as it is. */
export function sagClassOf(model: Model, flexibility: number, softening: number): SurrogateScope["sagClass"] {
  const [first, ...others] = regionsOf(model);
  // The published scheme keeps its published basis, and so its numbers.
  if (model.stressGuard !== "auto" && others.length === 0 && !first.law.series) return 0;
  const acceleration = Math.max(Math.hypot(...model.gravity), LEAST_ACCELERATION);
  const sag = (softening * flexibility * acceleration * REFERENCE_MODULUS) / first.material.youngsModulus;
  return sag > STIFF_SAG ? Math.min(Math.ceil(Math.log2(sag / STIFF_SAG)), LAST_CLASS) : 0;
}

/** The most sag of a class. */
export function mostSag(sagClass: number): number {
  return STIFF_SAG * 2 ** sagClass;
}

/** The Green strain that no surrogate is built beyond: St. Venant-Kirchhoff gives way, and rubber's elements are crushed. */
export function mostStrain(law: Law): number {
  return law.series ? 1.5 : 0.35;
}
