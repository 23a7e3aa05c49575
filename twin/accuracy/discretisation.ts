import { naturalFrequencies, naturalModes } from "../analysis/modes.ts";
import { bodyOf, multiply } from "../element/body.ts";
import { discretise } from "../element/discretisation.ts";
import { clampCorners } from "../element/gauges.ts";
import { guardedMass } from "../engine/guard.ts";
import { vertexAt } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { refineAtVertex, refineEverywhere } from "../mesh/refine.ts";
import type { Model } from "../model/model.ts";
import { dot } from "../numerics/vectors.ts";

/** Up to this many cubic triangles, the comparison takes seconds. */
const MOST_TRIANGLES = 12_000;
/** A mesh with fewer is refined everywhere, even if its order is raised too. */
const FEW_TRIANGLES = 500;
const CORNER_LAYERS = 3;

/**
 * Hz, the lowest frequencies on a much richer discretisation: cubic elements, refined at the clamp's corners, where
 * most of the error lies. It holds the model's own, so they lie between the model's frequencies and the true ones.
 * There are none for a mesh that is too large to enrich.
 */
export function refinedFrequencies(model: Model, count: number): number[] | undefined {
  const triangles = model.mesh.triangles.length / 3;
  const everywhere = model.order === 3 || triangles < FEW_TRIANGLES;
  if (triangles * (everywhere ? 4 : 1) > MOST_TRIANGLES) return undefined;

  let mesh: Mesh = everywhere ? refineEverywhere(model.mesh) : model.mesh;
  const grid = discretise(model);
  for (const node of clampCorners(grid)) {
    for (let layer = 0; layer < CORNER_LAYERS; layer++) mesh = refineAtVertex(mesh, vertexAt(grid.nodes, node), 0.25);
  }
  return naturalFrequencies({ ...model, mesh, order: 3 }, count);
}

/** The share of the first mode's `frequency` (Hz) that one step for each `timeStep` loses, with any stress guard. */
export function steppingError(model: Model, frequency: number): number {
  const [{ shape }] = naturalModes(model, 1);
  const mass = dot(shape, multiply(discretise(model).pattern, guardedMass(bodyOf(model)), shape));
  // The midpoint rule turns an oscillator by 2 atan(ωτ/2) a step.
  const halfAngle = Math.PI * frequency * model.timeStep;
  return 1 - Math.atan(halfAngle / Math.sqrt(mass)) / halfAngle;
}
