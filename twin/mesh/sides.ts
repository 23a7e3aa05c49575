import { InputError } from "../errors.ts";
import type { Mesh } from "./mesh.ts";

/** Finds the triangle on the left of the side from one vertex to another. */
export type SideIndex = (from: number, to: number) => number | undefined;

export function indexSides({ triangles }: Pick<Mesh, "triangles">, where: (vertex: number) => string): SideIndex {
  const owners = new Map<number, number>();
  const key = (from: number, to: number): number => from * triangles.length + to;
  triangles.forEach((from, corner) => {
    const side = key(from, triangles[nextCorner(corner)]);
    if (owners.has(side)) throw new InputError(`Triangles overlap at ${where(from)}.`);
    owners.set(side, Math.floor(corner / 3));
  });
  return (from, to) => owners.get(key(from, to));
}

/** The place in `triangles` of the next corner of the same triangle. */
export function nextCorner(corner: number): number {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}

/** The triangles that no chain of shared sides ties to the clamp. One shared vertex is only a hinge. */
export function looseTriangles({ triangles, clampEdges }: Mesh, ownerOf: SideIndex): number[] {
  const held = new Set<number>();
  const hold = (from: number, to: number): void => {
    for (const owner of [ownerOf(from, to), ownerOf(to, from)]) if (owner !== undefined) held.add(owner);
  };
  for (let edge = 0; edge < clampEdges.length; edge += 2) hold(clampEdges[edge], clampEdges[edge + 1]);
  // A set's iterator also visits what is added on the way.
  for (const triangle of held) {
    for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
      hold(triangles[corner], triangles[nextCorner(corner)]);
    }
  }
  return Array.from({ length: triangles.length / 3 }, (_, triangle) => triangle).filter((t) => !held.has(t));
}
