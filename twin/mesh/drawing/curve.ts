// Bends the edges of straight tetrahedra to a drawing's surface. The surface's mid-edge nodes are fitted by least
// squares, which keeps the volume where a projection would not. The inner ones follow by harmonic extension.

import { cross } from "../../numerics/vectors.ts";
import { determinant, gradientsAt, jacobiansOf, sampledGradients, tangentsOf } from "../solid/jacobian.ts";
import { CELLS, type Point } from "../solid/mesh.ts";
import {
  areaVector,
  distance,
  dot,
  mean,
  minus,
  norm,
  plus,
  roundingOf,
  times,
  unit,
  weighted,
} from "../solid/points.ts";
import { jacobianRatio, straightenFolds } from "../solid/validity.ts";
import { facesOf, keyOf, straightNodes, type Volume } from "../solid/volume.ts";
import type { Plane, Shape } from "./shape.ts";

/** Weights in a node's sum of squares, in which the fit to one face has about 3. */
const FLAT_WEIGHT = 1e6;
const SLIDING_WEIGHT = 1;
const HARMONIC_WEIGHT = 0.02;
const UNFOLDING_WEIGHTS = [0.1, 1, 10, 100];
/** Unfolding aims at this Jacobian, over that of the straight cell. */
const FAIR_JACOBIAN = 0.2;
/** A node that slides along a tangent plane leaves the surface, so the planes are found again after few sweeps. */
const PROJECTIONS = 4;
const FITTING_SWEEPS = 2;
const UNFOLDING_SWEEPS = 4;

/** The six quadratic shape functions, at the middles of the 16 equal parts of a triangle. */
const FACE_POINTS = [0, 1, 2, 3]
  .flatMap((i) => [0, 1, 2, 3].flatMap((j) => [1 / 3, 2 / 3].map((shift) => [(i + shift) / 4, (j + shift) / 4])))
  .filter(([u, v]) => u + v < 0.99)
  .map(([u, v]) => [1 - u - v, u, v])
  .map((ξ) => [...ξ.map((l) => l * (2 * l - 1)), ...ξ.map((l, k) => 4 * l * ξ[(k + 1) % 3])]);

interface SurfaceFace {
  /** the corners, then the middles of the sides */
  readonly nodes: readonly number[];
  /** the straight face's */
  readonly normal: Point;
  /** [FACE_POINTS] the drawing's surface near each */
  planes: (Plane | undefined)[];
  weight: number;
}

interface MiddleNode {
  readonly node: number;
  readonly straight: Point;
  /** along its edge */
  readonly direction: Point;
  readonly faces: SurfaceFace[];
  readonly cells: (readonly number[])[];
  /** its row of the Laplacian: ∫ ∇Nᵢ · ∇Nⱼ dV */
  readonly couplings: Map<MiddleNode, number>;
}

/** Finds the point x that minimises Σ weight (direction · x − level)². */
class LeastSquares {
  /** [3 × 4] the normal equations, with their right side */
  private readonly sums = new Float64Array(12);

  add(direction: Point, level: number, weight: number): void {
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) this.sums[4 * i + j] += weight * direction[i] * direction[j];
      this.sums[4 * i + 3] += weight * direction[i] * level;
    }
  }

  solve(): Point {
    const { sums } = this;
    const rows = [0, 4, 8].map((k): Point => [sums[k], sums[k + 1], sums[k + 2]]);
    return times(weighted(cofactors(rows), [sums[3], sums[7], sums[11]]), 1 / determinant(rows));
  }
}

const cofactors = ([a, b, c]: readonly Point[]): Point[] => [cross(b, c), cross(c, a), cross(a, b)];

/** Moves the volume's mid-edge nodes. `regionOf` gives each cell's, numbered as in the drawing. */
export function curveToShape(volume: Volume, regionOf: (cell: number) => number, shape: Shape): void {
  const middles = middleNodesOf(volume);
  const faces = surfaceFacesOf(volume, regionOf, middles);
  const all = [...middles.values()];
  for (let round = 0; round < PROJECTIONS; round++) {
    for (const face of faces) if (face.weight === 1) project(volume, face, shape, round === 0);
    if (faces.every(({ weight }) => weight === FLAT_WEIGHT)) return;
    for (let sweep = 0; sweep < FITTING_SWEEPS; sweep++) for (const middle of all) relax(volume, middle);
  }
  const ratios = new Map<readonly number[], number>();
  let changed = new Set(volume.cells);
  for (const weight of UNFOLDING_WEIGHTS) {
    for (const cell of changed) ratios.set(cell, jacobianRatio(volume, cell));
    const below = (most: number) => (cell: readonly number[]) => (ratios.get(cell) ?? 1) < most * FAIR_JACOBIAN;
    const near = all.filter(({ cells }) => cells.some(below(0.7)));
    for (let sweep = 0; sweep < UNFOLDING_SWEEPS; sweep++) {
      for (const middle of near) relax(volume, middle, middle.cells.filter(below(2.5)), weight);
    }
    changed = new Set(near.flatMap(({ cells }) => cells));
  }
  straightenFolds(volume);
}

/** By the key of each one's edge. */
function middleNodesOf(volume: Volume): Map<string, MiddleNode> {
  const { corners, quadraticNodes } = CELLS.tetrahedron;
  const gaussPoints = corners.map((corner) => weighted([corner, mean(corners)], [Math.sqrt(0.2), 1 - Math.sqrt(0.2)]));
  const gradients = gaussPoints.map((point) => gradientsAt("tetrahedron", point));
  const middles = new Map<string, MiddleNode>();
  for (const cell of volume.cells) {
    const straight = straightNodes(volume, cell);
    const own = quadraticNodes.slice(4).map(([a, b], k) => {
      const key = keyOf([cell[a], cell[b]]);
      const direction = unit(minus(straight[b], straight[a]));
      const fresh = {
        node: cell[4 + k],
        straight: straight[4 + k],
        direction,
        faces: [],
        cells: [],
        couplings: new Map(),
      };
      const middle: MiddleNode = middles.get(key) ?? fresh;
      middles.set(key, middle);
      middle.cells.push(cell);
      return middle;
    });
    const tangents = tangentsOf(straight, gradients[0]);
    const [duals, jacobian] = [cofactors(tangents), determinant(tangents)];
    for (const at of gradients) {
      const slopes = own.map((_, k) => weighted(duals, [at[0][4 + k], at[1][4 + k], at[2][4 + k]]));
      own.forEach(({ couplings }, i) => {
        for (const [j, other] of own.entries())
          couplings.set(other, (couplings.get(other) ?? 0) + dot(slopes[i], slopes[j]) / jacobian);
      });
    }
  }
  return middles;
}

/** The faces on the outside and between regions, turned as the drawing's facets are. */
function surfaceFacesOf(
  volume: Volume,
  regionOf: (cell: number) => number,
  middles: Map<string, MiddleNode>,
): SurfaceFace[] {
  return [...facesOf(volume).values()].flatMap(({ corners, cells }) => {
    const [inside, outside = 0] = cells.map(regionOf);
    if (inside === outside) return [];
    const own = corners.flatMap((from, k) => middles.get(keyOf([from, corners[(k + 1) % 3]])) ?? []);
    const normal = times(unit(areaVector(corners.map((node) => volume.nodes[node]))), Math.sign(inside - outside));
    const face: SurfaceFace = { nodes: [...corners, ...own.map(({ node }) => node)], normal, planes: [], weight: 1 };
    for (const middle of own) middle.faces.push(face);
    return [face];
  });
}

/** Finds the drawing's surface near each of a face's points. A straight face that lies in it already is to stay flat. */
function project({ nodes }: Volume, face: SurfaceFace, shape: Shape, isStraight: boolean): void {
  const own = face.nodes.map((node) => nodes[node]);
  const points = FACE_POINTS.map((weights) => weighted(own, weights));
  const reach = 0.5 * Math.max(...[0, 1, 2].map((k) => distance(own[k], own[(k + 1) % 3])));
  const gapTo = (plane: Plane | undefined, k: number): number =>
    plane ? Math.abs(dot(plane.normal, points[k]) - plane.level) : Infinity;
  face.planes = points.map((point) => shape.planeNear(point, face.normal, reach));
  if (!isStraight || face.planes.some((plane, k) => gapTo(plane, k) > 0.1 * roundingOf(shape.box))) return;
  face.planes = points.map(() => ({ normal: face.normal, level: dot(face.normal, own[0]) }));
  face.weight = FLAT_WEIGHT;
}

/** One step of Gauss and Seidel's method: the best place for a node, given all others. It also unfolds `poor` cells. */
function relax(volume: Volume, middle: MiddleNode, poor: Volume["cells"] = [], unfolding = 0): void {
  const { nodes } = volume;
  const { node, straight, direction, faces, couplings } = middle;
  // The unknown is the node's step from where it is, which keeps the heavy weights from spoiling the rest.
  const sum = new LeastSquares();
  let harmonic = minus(straight, nodes[node]);
  const own = couplings.get(middle) ?? 1;
  for (const [other, coupling] of couplings) {
    if (other !== middle) harmonic = minus(harmonic, times(minus(nodes[other.node], other.straight), coupling / own));
  }
  for (const [axis, along] of CELLS.tetrahedron.corners.slice(1).entries())
    sum.add(along, harmonic[axis], HARMONIC_WEIGHT);
  if (faces.length > 0) sum.add(direction, dot(direction, minus(straight, nodes[node])), SLIDING_WEIGHT);
  for (const face of faces) {
    const [points, place] = [face.nodes.map((each) => nodes[each]), face.nodes.indexOf(node)];
    face.planes.forEach((plane, k) => {
      if (!plane) return;
      const gap = plane.level - dot(plane.normal, weighted(points, FACE_POINTS[k]));
      sum.add(times(plane.normal, FACE_POINTS[k][place]), gap, face.weight);
    });
  }
  addUnfolding(volume, node, poor, sum, unfolding);
  nodes[node] = plus(nodes[node], sum.solve());
}

/** A Jacobian is affine in the place of one node, so keeping it up is one more linear condition. */
function addUnfolding(volume: Volume, node: number, cells: Volume["cells"], sum: LeastSquares, weight: number): void {
  const everywhere = sampledGradients("tetrahedron");
  for (const cell of cells) {
    const [points, place] = [cell.map((each) => volume.nodes[each]), cell.indexOf(node)];
    const edges = [1, 2, 3].map((corner) => minus(points[corner], points[0]));
    const scale = 4 * Math.max(...cofactors(edges).map(norm));
    const fair = FAIR_JACOBIAN * determinant(edges);
    for (const [k, jacobian] of jacobiansOf("tetrahedron", points).entries()) {
      const lack = fair - jacobian;
      // Points that are only just fair hold the node too, or it would swing to and fro.
      if (lack < -0.25 * fair) continue;
      const gradients = everywhere[k];
      const slope = weighted(cofactors(tangentsOf(points, gradients)), [
        gradients[0][place],
        gradients[1][place],
        gradients[2][place],
      ]);
      sum.add(times(slope, 1 / scale), Math.max(lack, 0) / scale, lack > 0 ? weight : 0.1 * weight);
    }
  }
}
