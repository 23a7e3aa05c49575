import type { Mesh } from "../../twin/mesh/mesh.ts";

/** m², by Green's theorem along every side, which Simpson's rule makes exact for parabolas. */
export function meshArea({ vertices, triangles, midsides }: Mesh) {
  let area = 0;
  for (const [k, from] of triangles.entries()) {
    const to = triangles[k % 3 === 2 ? k - 2 : k + 1];
    const [ax, ay, bx, by] = [vertices[2 * from], vertices[2 * from + 1], vertices[2 * to], vertices[2 * to + 1]];
    area += (ax * by - bx * ay) / 2;
    if (midsides) area += (2 / 3) * ((midsides[2 * k] - ax) * (by - ay) - (midsides[2 * k + 1] - ay) * (bx - ax));
  }
  return area;
}

/** m, along the chords. */
export function edgeLength({ vertices }: Mesh, edges: ArrayLike<number>) {
  let length = 0;
  for (let k = 0; k < edges.length; k += 2) {
    const [a, b] = [2 * edges[k], 2 * edges[k + 1]];
    length += Math.hypot(vertices[b] - vertices[a], vertices[b + 1] - vertices[a + 1]);
  }
  return length;
}
