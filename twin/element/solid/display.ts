import { cross } from "../../numerics/vectors.ts";
import { surfaceFacets } from "../common/facets.ts";
import type { Facet } from "../common/grid.ts";
import type { SolidGrid } from "./grid.ts";

/** [triangles × 3] nodes, anticlockwise from outside: the surface in flat pieces, for drawing. */
export function surfaceTriangles(grid: SolidGrid): Int32Array {
  const { facets, places } = grid.element;
  const cuts = new Map(facets.map((facet) => [facet.samples, triangulate(facet, places)]));
  return Int32Array.from(
    surfaceFacets(grid).flatMap(({ nodes, samples }) => (cuts.get(samples) ?? []).map((k) => nodes[k])),
  );
}

/** Delaunay's triangles between a reference facet's nodes, by their places in its list. */
function triangulate({ corners, nodes }: Facet, places: readonly (readonly number[])[]): number[] {
  const [first, second, last] = [0, 1, corners.length - 1].map((k) => places[corners[k]]);
  const along = (a: number, end: readonly number[]): number =>
    places[a].reduce((sum, x, i) => sum + (x - first[i]) * (end[i] - first[i]), 0);
  // They are the lower faces of the nodes' hull on a paraboloid. The sine breaks ties.
  const lifted = nodes
    .map((a) => [along(a, second), along(a, last)])
    .map(([s, t], k) => [s, t, s * s + t * t + 1e-4 * Math.sin(k * k)]);
  const found: number[] = [];
  for (const [a, origin] of lifted.entries()) {
    const from = lifted.map((point) => point.map((x, i) => x - origin[i]));
    for (let b = a + 1; b < nodes.length; b++) {
      for (let c = a + 1; c < nodes.length; c++) {
        const [x, y, z] = cross(from[b], from[c]);
        if (z > 1e-9 && from.every((point) => x * point[0] + y * point[1] + z * point[2] > -1e-12)) found.push(a, b, c);
      }
    }
  }
  return found;
}
