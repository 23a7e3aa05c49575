import { pseudoInverse } from "ml-matrix";
import type { Body } from "../element/body.ts";
import { type Discretisation, discretise } from "../element/discretisation.ts";
import { displayTriangles } from "../element/display.ts";
import { shapeAt } from "../element/lagrange.ts";
import { STRESS_RULES } from "../element/quadrature.ts";
import type { ElementOrder } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { addScaled, rotated } from "../numerics/vectors.ts";
import type { Field } from "./engine.ts";

/** The nodes of a field, and flat triangles between them for drawing. */
export interface FieldMesh {
  /** [nodes × 2] m, in the unloaded arm */
  readonly nodes: Float64Array;
  /** [triangles × 3] node numbers, anticlockwise */
  readonly triangles: Int32Array;
}

export function fieldMesh(model: Model): FieldMesh {
  const grid = discretise(model);
  return { nodes: grid.nodes.slice(), triangles: displayTriangles(grid) };
}

/** Room for an engine's `readField`. */
export function createField(model: Model): Field {
  const { nodeCount } = discretise(model);
  return {
    displacement: new Float64Array(2 * nodeCount),
    velocity: new Float64Array(2 * nodeCount),
    stress: new Float64Array(3 * nodeCount),
  };
}

/** [nodes × 2] m, u = R(φ)(X + w) − X: the displacement of an arm that is bent by w in the pivot's frame. */
export function placeInWorld({ levers }: Body, bend: Float64Array, angle: number): Float64Array {
  return addScaled(rotated(addScaled(bend.slice(), 1, levers), angle), -1, levers);
}

/** [nodes × points] takes an element's values at its stress points to the polynomial that fits them, at its nodes. */
function fitToNodes(order: ElementOrder): number[][] {
  if (order === 1) return [[1], [1], [1]];
  return pseudoInverse(STRESS_RULES[order].map(({ at }) => shapeAt(order, at).value)).to2DArray();
}

const FITS: Readonly<Record<ElementOrder, number[][]>> = { 1: fitToNodes(1), 2: fitToNodes(2), 3: fitToNodes(3) };

/** [nodes × 3] a stress [points × 3], carried to each element's nodes and averaged over the elements that meet. */
export function averageAtNodes(grid: Discretisation, S: Float64Array): Float64Array {
  const { nodesPerElement: n, pointsPerElement, elements } = grid;
  const fit = FITS[grid.order];
  const sums = new Float64Array(3 * grid.nodeCount);
  const counts = new Float64Array(grid.nodeCount);
  for (let k = 0; k < elements.length; k++) {
    const i = 3 * elements[k];
    const shares = fit[k % n];
    for (let q = 0, at = 3 * Math.floor(k / n) * pointsPerElement; q < pointsPerElement; q++, at += 3) {
      sums[i] += shares[q] * S[at];
      sums[i + 1] += shares[q] * S[at + 1];
      sums[i + 2] += shares[q] * S[at + 2];
    }
    counts[elements[k]]++;
  }
  for (let i = 0; i < sums.length; i++) sums[i] /= counts[Math.floor(i / 3)];
  return sums;
}
