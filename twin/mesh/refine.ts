// Finer meshes of the same shape, curved sides included.
import { distance, midpoint, vertexAt } from "./geometry.ts";
import type { Mesh, Vector } from "./mesh.ts";

/** A vertex of the finer mesh, `share` of the way from one corner of a coarse triangle (0, 1 or 2) to another. */
type Place = readonly [from: number, to: number, share: number];

/** How to cut one triangle, given its corners: anticlockwise triangles. Neighbours must agree on their common side. */
type Cut = (corners: readonly Vector[]) => readonly (readonly Place[])[];

const corner = (k: number): Place => [k, k, 0];
const middle = (k: number): Place => [k, (k + 1) % 3, 0.5];

/** Cuts every triangle into four. */
export function refineEverywhere(mesh: Mesh): Mesh {
  const outer = [0, 1, 2].map((k) => [corner(k), middle(k), middle((k + 2) % 3)]);
  return refine(mesh, () => [...outer, [0, 1, 2].map(middle)]);
}

/** Cuts the tip off each triangle at a vertex, `share` of the way along its sides. No other triangle changes. */
export function refineAtVertex(mesh: Mesh, vertex: Vector, share: number): Mesh {
  return refine(mesh, (corners) => {
    const a = corners.findIndex((point) => distance(point, vertex) === 0);
    if (a < 0) return [[0, 1, 2].map(corner)];
    const [b, c] = [(a + 1) % 3, (a + 2) % 3];
    const [nearB, nearC, farB, farC]: Place[] = [[a, b, share], [a, c, share], corner(b), corner(c)];
    // What is left is a trapezium, which is cut along its shorter diagonal.
    const rest =
      distance(vertex, corners[b]) < distance(vertex, corners[c])
        ? [
            [nearB, farB, nearC],
            [farB, farC, nearC],
          ]
        : [
            [nearB, farB, farC],
            [nearB, farC, nearC],
          ];
    return [[corner(a), nearB, nearC], ...rest];
  });
}

function refine(mesh: Mesh, cut: Cut): Mesh {
  const [vertices, triangles, midsides]: number[][] = [[...mesh.vertices], [], []];
  const parents: number[] = [];
  const added = new Map<string, number>();
  const sideKey = (a: number, b: number): string => `${Math.min(a, b)} ${Math.max(a, b)}`;

  for (let first = 0; first < mesh.triangles.length; first += 3) {
    const numbers = [...mesh.triangles.subarray(first, first + 3)];
    const corners = numbers.map((vertex) => vertexAt(mesh.vertices, vertex));
    const middles = corners.map((point, k) =>
      mesh.midsides ? vertexAt(mesh.midsides, first + k) : midpoint(point, corners[(k + 1) % 3]),
    );
    const between = (one: Place, other: Place): number[] => mapMean(corners, middles, one, other);
    const vertexOf = (place: Place): number => {
      const [from, to] = [numbers[place[0]], numbers[place[1]]];
      if (from === to) return from;
      const vertex = added.get(sideKey(from, to)) ?? vertices.push(...between(place, place)) / 2 - 1;
      added.set(sideKey(from, to), vertex);
      return vertex;
    };
    for (const child of cut(corners)) {
      parents.push(first / 3);
      triangles.push(...child.map(vertexOf));
      if (mesh.midsides) midsides.push(...child.flatMap((place, k) => between(place, child[(k + 1) % 3])));
    }
  }

  const split = (edges: Int32Array): Int32Array => {
    const pieces = [...edges].flatMap((vertex, i) => {
      const inner = i % 2 === 0 ? added.get(sideKey(vertex, edges[i + 1])) : undefined;
      return inner === undefined ? [vertex] : [vertex, inner, inner];
    });
    return Int32Array.from(pieces);
  };
  const childrenOf = (group: Int32Array): Int32Array => {
    const members = new Set(group);
    return Int32Array.from(parents.keys()).filter((child) => members.has(parents[child]));
  };
  const groups = Object.entries(mesh.groups ?? {}).map(([name, group]) => [name, childrenOf(group)]);
  const walls = Object.entries(mesh.walls ?? {}).map(([name, edges]) => [name, split(edges)]);
  return {
    ...(mesh.walls && { walls: Object.fromEntries(walls) }),
    ...(mesh.groups && { groups: Object.fromEntries(groups) }),
    vertices: Float64Array.from(vertices),
    triangles: Int32Array.from(triangles),
    ...(mesh.midsides && { midsides: Float64Array.from(midsides) }),
    clampEdges: split(mesh.clampEdges),
    tipEdges: split(mesh.tipEdges),
  };
}

/** Where a quadratic triangle takes the mean of two places: x = Σ ξₖ (2ξₖ − 1) cornerₖ + 4 ξₖ ξₖ₊₁ middleₖ. */
function mapMean(corners: Vector[], middles: Vector[], ...places: [Place, Place]): number[] {
  const area = [0, 0, 0];
  for (const [from, to, share] of places) {
    area[from] += (1 - share) / 2;
    area[to] += share / 2;
  }
  const along = (axis: number): number =>
    area.reduce((x, l, k) => x + l * (2 * l - 1) * corners[k][axis] + 4 * l * area[(k + 1) % 3] * middles[k][axis], 0);
  return [along(0), along(1)];
}
