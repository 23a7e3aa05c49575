// The map from the reference cell to a quadratic one, sampled densely enough to show where it folds.

import { cross } from "../../numerics/vectors.ts";
import { CELLS, type CellShape, type Point } from "./mesh.ts";
import { dot, mean, minus, plus, weighted } from "./points.ts";

/** ∂N/∂ξ at one point: [3 × nodes] */
export type Gradients = readonly Float64Array[];

const AXES: readonly Point[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

function shapeFunctions(shape: CellShape, [x, y, z]: Point): number[] {
  const { corners, quadraticNodes } = CELLS[shape];
  if (shape === "tetrahedron") {
    const ξ = [1 - x - y - z, x, y, z];
    return quadraticNodes.map(([a, b]) => (b === undefined ? ξ[a] * (2 * ξ[a] - 1) : 4 * ξ[a] * ξ[b]));
  }
  const along = (ξ: number, node: number): number => (node === 0 ? 1 - ξ * ξ : (ξ * (ξ + node)) / 2);
  return quadraticNodes
    .map((among) => mean(among.map((corner) => corners[corner])))
    .map((node) => along(x, node[0]) * along(y, node[1]) * along(z, node[2]));
}

/** A central difference is exact, since each function is quadratic along each axis. */
export function gradientsAt(shape: CellShape, point: Point): Gradients {
  return AXES.map((axis) => {
    const behind = shapeFunctions(shape, minus(point, axis));
    return Float64Array.from(shapeFunctions(shape, plus(point, axis)), (ahead, node) => (ahead - behind[node]) / 2);
  });
}

function lattice(steps: number[]): Point[] {
  return steps.flatMap((x) => steps.flatMap((y) => steps.map((z): Point => [x, y, z])));
}

const samples: Partial<Record<CellShape, Gradients[]>> = {};

/** At a lattice of points that takes in the corners, the edges and the faces. */
export function sampledGradients(shape: CellShape): readonly Gradients[] {
  samples[shape] ??= (
    shape === "tetrahedron"
      ? lattice([0, 0.25, 0.5, 0.75, 1]).filter(([x, y, z]) => x + y + z <= 1)
      : lattice([-1, -0.4, 0.4, 1])
  ).map((point) => gradientsAt(shape, point));
  return samples[shape];
}

/** The columns ∂x/∂ξ of the Jacobian matrix. */
export function tangentsOf(nodes: readonly Point[], gradients: Gradients): Point[] {
  return gradients.map((weights) => weighted(nodes, weights));
}

export function determinant([a, b, c]: readonly Point[]): number {
  return dot(a, cross(b, c));
}

/** The Jacobian determinant of a quadratic cell, at each sampled point. Meshing calls it often, so it makes few arrays. */
export function jacobiansOf(shape: CellShape, nodes: readonly Point[]): number[] {
  const x = new Float64Array(3 * nodes.length).map((_, k) => nodes[Math.floor(k / 3)][k % 3]);
  const J = new Float64Array(9);
  return sampledGradients(shape).map((gradients) => {
    for (let k = 0; k < 9; k++) {
      const weights = gradients[Math.floor(k / 3)];
      let sum = 0;
      for (let node = 0; node < weights.length; node++) sum += weights[node] * x[3 * node + (k % 3)];
      J[k] = sum;
    }
    return J[0] * (J[4] * J[8] - J[5] * J[7]) + J[1] * (J[5] * J[6] - J[3] * J[8]) + J[2] * (J[3] * J[7] - J[4] * J[6]);
  });
}

/** The same for a straight cell. A tetrahedron's is the same everywhere, and is given once. */
export function straightJacobiansOf(shape: CellShape, nodes: readonly Point[]): number[] {
  if (shape === "hexahedron") return jacobiansOf(shape, nodes);
  return [determinant([1, 2, 3].map((corner) => minus(nodes[corner], nodes[0])))];
}
