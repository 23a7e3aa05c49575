// The map X = Σ φ_a X_a from a reference element or facet to the arm, in two or three dimensions.
import { cross } from "../../numerics/vectors.ts";
import type { Grid, Shapes } from "./grid.ts";

type Nodes = Pick<Grid, "nodes" | "dimension">;

/** [d] Σ factor_a X_a over the nodes `numbers`. */
export function blend(
  { nodes, dimension: d }: Nodes,
  numbers: ArrayLike<number>,
  factors: readonly number[],
): number[] {
  const sum = d === 2 ? [0, 0] : [0, 0, 0];
  for (let a = 0; a < factors.length; a++) {
    for (let i = 0; i < d; i++) sum[i] += factors[a] * nodes[d * numbers[a] + i];
  }
  return sum;
}

/** The rows of cofactors of a 2 × 2 or 3 × 3 matrix, and its determinant. */
export function cofactorsOf([a, b, c]: readonly (readonly number[])[]): { rows: number[][]; determinant: number } {
  const rows = c
    ? [cross(b, c), cross(c, a), cross(a, b)]
    : [
        [b[1], -b[0]],
        [-a[1], a[0]],
      ];
  return { rows, determinant: a.reduce((sum, entry, i) => sum + entry * rows[0][i], 0) };
}

/** The Jacobian determinant, and [reference axes][d] 1/m, the gradient of each reference coordinate. */
export function inverseMap(
  grid: Nodes,
  numbers: ArrayLike<number>,
  { slopes }: Shapes,
): { determinant: number; inverse: number[][] } {
  const { rows, determinant } = cofactorsOf(slopes.map((slope) => blend(grid, numbers, slope)));
  return { determinant, inverse: rows.map((row) => row.map((entry) => entry / determinant)) };
}

/** [nodes] the derivative of each shape function along a vector of the unloaded arm. */
export function derivativesAlong({ slopes }: Shapes, inverse: number[][], vector: readonly number[]): number[] {
  const rates = inverse.map((row) => row.reduce((sum, entry, i) => sum + entry * vector[i], 0));
  return slopes[0].map((_, a) => rates.reduce((sum, rate, axis) => sum + rate * slopes[axis][a], 0));
}

/** m or m², of a facet for each unit of its reference size. */
export function facetScale(grid: Nodes, numbers: ArrayLike<number>, { slopes }: Shapes): number {
  const [along, across] = slopes.map((slope) => blend(grid, numbers, slope));
  return Math.hypot(...(across ? cross(along, across) : along));
}

/** Brings reference coordinates into the unit triangle or tetrahedron. */
export function confineToSimplex(at: readonly number[]): number[] {
  const all = [1 - at.reduce((sum, xi) => sum + xi), ...at].map((share) => Math.max(share, 0));
  const total = all.reduce((sum, share) => sum + share);
  return all.slice(1).map((share) => share / total);
}
