import { InputError } from "../../errors.ts";
import { boundsOf, describePoint, distance, midpoint } from "../geometry.ts";
import { checkMeshSize } from "../limits.ts";
import type { Mesh } from "../mesh.ts";
import { indexSides, looseTriangles } from "../sides.ts";
import { anticlockwise, type Face, facesOf, nodeAt } from "./faces.ts";
import { curveGroup, describeGroups, requireCurveGroup, requireSurfaceGroup } from "./groups.ts";
import { type GmshElement, type GmshFile, parseGmsh } from "./parse.ts";

export interface GmshOptions {
  /** metres in one of the file's units; 1 by default */
  readonly scale?: number;
  /** Names or numbers of physical curves; "clamp" and "tip" by default. Only the default tip may be absent. */
  readonly groups?: { readonly clamp?: string | number; readonly tip?: string | number };
  /** Names or numbers of the physical surfaces that the mesh is to keep as its `groups`. */
  readonly surfaces?: readonly string[];
}

/** The arm in a Gmsh file's bytes. */
export function readGmsh(bytes: Uint8Array, { scale = 1, groups = {}, surfaces = [] }: GmshOptions = {}): Mesh {
  const file = parseGmsh(bytes);
  const faces = planeFaces(file);
  const tags = usedNodes(faces);
  const numbers = new Map(tags.map((tag, vertex) => [tag, vertex]));
  const vertexOf = (tag: number): number => numbers.get(tag) ?? -1;
  const where = (vertex: number): string => describePoint(nodeAt(file, tags[vertex]));

  const triangles = Int32Array.from(faces.flatMap(({ corners }) => corners.map(vertexOf)));
  const ownerOf = indexSides({ triangles }, where);
  const edgesOf = (lines: GmshElement[], role: string): Int32Array => {
    const edges = lines.map(({ nodes }) => {
      const [a, b] = nodes.map(vertexOf);
      if (Math.min(a, b) >= 0 && (ownerOf(a, b) ?? ownerOf(b, a)) !== undefined) return [a, b];
      const point = describePoint(nodeAt(file, nodes[0]));
      throw new InputError(`The ${role}'s line at ${point} is not a side of any triangle. ${describeGroups(file)}`);
    });
    return Int32Array.from([...new Map(edges.map((edge) => [edge.toSorted().join(), edge])).values()].flat());
  };
  const tip = groups.tip === undefined ? curveGroup(file, "tip") : requireCurveGroup(file, groups.tip, "tip");
  const inMetres = (coordinates: number[]): Float64Array => Float64Array.from(coordinates, (value) => value * scale);
  const trianglesOf = (name: string): Int32Array => {
    const tag = requireSurfaceGroup(file, name);
    return Int32Array.from(faces.keys()).filter((k) => faces[k].groups.includes(tag));
  };
  const mesh: Mesh = {
    vertices: inMetres(tags.flatMap((tag) => nodeAt(file, tag))),
    triangles,
    ...(faces.some((face) => isCurved(file, face)) && { midsides: inMetres(faces.flatMap((f) => f.middles.flat())) }),
    clampEdges: edgesOf(requireCurveGroup(file, groups.clamp ?? "clamp", "clamp"), "clamp"),
    tipEdges: edgesOf(tip, "tip"),
    ...(surfaces.length > 0 && { groups: Object.fromEntries(surfaces.map((name) => [name, trianglesOf(name)])) }),
  };

  const loose = looseTriangles(mesh, ownerOf);
  if (loose.length === 0) return mesh;
  throw new InputError(
    `A part is not joined to the clamp: ${loose.length} of ${faces.length} triangles, one of them at ` +
      `${where(triangles[3 * loose[0]])}. Surfaces that touch must share a curve (Coherence, in Gmsh). ` +
      describeGroups(file),
  );
}

function planeFaces(file: GmshFile): Face[] {
  const faces = facesOf(file);
  if (faces.length === 0) {
    throw new InputError(
      `It has no triangles or quadrilaterals. ${describeGroups(file)} ` +
        "Mesh it with gmsh -2, and put the surface in a Physical Surface: Gmsh saves only what is in a group.",
    );
  }
  checkMeshSize(faces.length, 1, "Mesh it more coarsely.");
  const tags = usedNodes(faces);
  const { extent } = boundsOf(Float64Array.from(tags.flatMap((tag) => nodeAt(file, tag))));
  const height = (tag: number): number => file.nodes.get(tag)?.[2] ?? 0;
  const stray = tags.find((tag) => Math.abs(height(tag) - height(tags[0])) > 1e-6 * extent);
  if (stray !== undefined) {
    throw new InputError(`It does not lie in the x-y plane: it has z = ${height(tags[0])} and z = ${height(stray)}.`);
  }
  return faces.map((face) => anticlockwise(file, face));
}

function usedNodes(faces: Face[]): number[] {
  return [...new Set(faces.flatMap(({ corners }) => corners))].sort((a, b) => a - b);
}

function isCurved(file: GmshFile, { corners, middles }: Face): boolean {
  return middles.some((middle, side) => {
    const [a, b] = [nodeAt(file, corners[side]), nodeAt(file, corners[(side + 1) % 3])];
    return distance(middle, midpoint(a, b)) > 1e-7 * distance(a, b);
  });
}
