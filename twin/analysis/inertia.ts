import { bodyOf, multiply } from "../element/body.ts";
import { readProbe } from "../element/probe.ts";
import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { dot } from "../numerics/vectors.ts";
import { entryOf } from "../solver/pattern.ts";

/** The arm and its payload as a rigid body. */
export interface MassProperties {
  /** kg */
  readonly mass: number;
  /** m, from the pivot to the centre of mass at angle 0 */
  readonly centre: Vector;
  /** kg·m², about the pivot */
  readonly inertia: number;
  /** m, from the pivot to the middle of the tip face, where a payload lies */
  readonly tipFace: Vector;
}

/** For triangles up to the third order, a mass matrix's inverse is at most so many times that of its diagonal. */
const CONSISTENT_MASS = 4;

/** kg, a lower bound on the mass that a blow to the tip face meets: 1 / (w·M⁻¹w), for the face's weights w. */
export function leastTipFaceMass(model: Model): number {
  const {
    grid,
    mass,
    ports: { tipFace },
  } = bodyOf(model);
  const diagonal = (a: number): number => mass[entryOf(grid.pattern, tipFace.nodes[a], tipFace.nodes[a])];
  return 1 / (CONSISTENT_MASS * tipFace.weights.reduce((sum, weight, a) => sum + weight ** 2 / diagonal(a), 0));
}

export function massProperties(model: Model): MassProperties {
  const {
    grid,
    levers,
    nodalMass,
    mass: matrix,
    ports: { tipFace },
  } = bodyOf(model);
  const mass = nodalMass.reduce((sum, m) => sum + m, 0);
  const centre = (axis: number): number => nodalMass.reduce((sum, m, a) => sum + m * levers[2 * a + axis], 0) / mass;
  return {
    mass,
    centre: [centre(0), centre(1)],
    inertia: dot(levers, multiply(grid.pattern, matrix, levers)),
    tipFace: [readProbe(tipFace, levers, 0), readProbe(tipFace, levers, 1)],
  };
}
