import { InputError } from "../errors.ts";
import type { Vector } from "../mesh/mesh.ts";
import { type Discretisation, elementNodes } from "./discretisation.ts";
import { shapeAt } from "./lagrange.ts";
import { mapPoint } from "./mapping.ts";
import type { Barycentric } from "./quadrature.ts";

/** A weighted sum of nodal values, such as the value at one point. */
export interface Probe {
  readonly nodes: Int32Array;
  readonly weights: Float64Array;
}

/** In element sizes. A point on a rounded end lies a little outside the straight sides that stand for it. */
const REACH = 0.25;

/** Interpolates at a point of the unloaded arm, which need not be a node. */
export function probeAt(discretisation: Discretisation, point: Vector): Probe {
  let best = { depth: -REACH, element: -1, at: [0, 0, 0] as Barycentric };
  for (let element = 0; element < discretisation.elementCount; element++) {
    const at = locate(discretisation, element, point);
    if (Math.min(...at) > best.depth) best = { depth: Math.min(...at), element, at };
  }
  if (best.element < 0) throw new InputError(`The point (${point.join(", ")}) lies outside the arm.`);
  return {
    nodes: elementNodes(discretisation, best.element),
    weights: Float64Array.from(shapeAt(discretisation.order, best.at).value),
  };
}

/** Component 0 (x) or 1 (y) of a field [nodes × 2] at a probe. */
export function readProbe({ nodes, weights }: Probe, field: Float64Array, component: number): number {
  let sum = 0;
  for (let a = 0; a < nodes.length; a++) sum += weights[a] * field[2 * nodes[a] + component];
  return sum;
}

/** Fills `vector` [2] with a field [nodes × 2] at a probe, without allocating. */
export function readVector({ nodes, weights }: Probe, field: Float64Array, vector: Float64Array): void {
  vector[0] = vector[1] = 0;
  for (let a = 0; a < nodes.length; a++) {
    vector[0] += weights[a] * field[2 * nodes[a]];
    vector[1] += weights[a] * field[2 * nodes[a] + 1];
  }
}

const STRAIGHT = shapeAt(1, [1, 0, 0]);

/** A point's area coordinates in an element: those in its straight triangle, then Newton's method if it is near. */
function locate(discretisation: Discretisation, element: number, [x, y]: Vector): Barycentric {
  const nodes = elementNodes(discretisation, element);
  let at: Barycentric = [1, 0, 0];
  for (let iteration = 0; iteration < 8 && Math.min(...at) > -1; iteration++) {
    const p = mapPoint(discretisation.nodes, nodes, iteration === 0 ? STRAIGHT : shapeAt(discretisation.order, at));
    const xi: number = at[1] + (p.yEta * (x - p.x) - p.xEta * (y - p.y)) / p.determinant;
    const eta: number = at[2] + (p.xXi * (y - p.y) - p.yXi * (x - p.x)) / p.determinant;
    at = [1 - xi - eta, xi, eta];
  }
  return at;
}
