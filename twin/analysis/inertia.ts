import { bodyOf, multiply } from "../element/body.ts";
import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { dot } from "../numerics/vectors.ts";

/** The arm and its payload as a rigid body. */
export interface MassProperties {
  /** kg */
  readonly mass: number;
  /** m, from the pivot to the centre of mass at angle 0 */
  readonly centre: Vector;
  /** kg·m², about the pivot */
  readonly inertia: number;
}

export function massProperties(model: Model): MassProperties {
  const { grid, levers, nodalMass, mass: matrix } = bodyOf(model);
  const mass = nodalMass.reduce((sum, m) => sum + m, 0);
  const centre = (axis: number): number => nodalMass.reduce((sum, m, a) => sum + m * levers[2 * a + axis], 0) / mass;
  return { mass, centre: [centre(0), centre(1)], inertia: dot(levers, multiply(grid.pattern, matrix, levers)) };
}
