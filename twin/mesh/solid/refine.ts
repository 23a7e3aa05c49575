// Finer tetrahedra of the same curved shape, by cutting edges. Stress is singular along the clamp's outline and along
// sharp hollow edges, and there thin layers of long cells cost far fewer unknowns than small cells would.

import { cross } from "../../numerics/vectors.ts";
import { solidMeshOf } from "./from-volume.ts";
import { jacobiansOf, straightJacobiansOf } from "./jacobian.ts";
import { CELLS, type Point, type SolidMesh } from "./mesh.ts";
import { distance, dot, minus, unit, weighted } from "./points.ts";
import { LEAST_JACOBIAN } from "./validity.ts";
import { facesOf, keyOf, type Volume, volumeOfMesh, withQuadraticNodes } from "./volume.ts";

/** Of an edge that leaves a singular one: where it is cut. */
const LAYER = 0.25;
/** The sine of the angle from which a hollow edge is singular. */
const SHARP = 0.5;
/** A cut is left out if a piece's corners would enclose less than this much of its share of the cell's. */
const LEAST_SHARE = 0.2;

const EDGES = CELLS.tetrahedron.quadraticNodes.slice(4);

interface Cut {
  readonly from: number;
  readonly to: number;
  readonly share: number;
}

/** A cell or a face of a group, with the group's number or the cell's first. */
interface Simplex {
  readonly corners: readonly number[];
  readonly origin: number;
}

/** A much finer mesh of the same tetrahedra, to compare with. The walls of chambers are not kept. */
export function refinedEverywhere(mesh: SolidMesh): SolidMesh {
  const volume = volumeOfMesh(mesh);
  return solidMeshOf(
    refineCells(volume, [...volume.cells.keys()]),
    { materials: Object.keys(mesh.groups ?? {}) },
    () => {},
  );
}

/** A marked cell gets a layer along the singular edges that it touches; or else its longest edge is halved. */
export function refineCells(volume: Volume, marked: readonly number[]): Volume {
  const cutter = new Cutter(volume);
  const singular = singularEdges(volume, cutter);
  const onSingular = new Set([...singular.values()].flat());
  const length = ({ from, to }: Cut): number => distance(volume.nodes[from], volume.nodes[to]);
  const edgesOf = (cell: readonly number[]): Cut[] =>
    EDGES.map(([a, b]) => ({ from: cell[a], to: cell[b], share: 0.5 }));

  const cuts = new Map<string, Cut>();
  const layered = new Set<number>();
  for (const cell of marked.map((number) => volume.cells[number])) {
    const touched = cell.filter((node) => onSingular.has(node));
    for (const vertex of touched) layered.add(vertex);
    const [longest] = edgesOf(cell).sort((a, b) => length(b) - length(a));
    if (touched.length === 0) cuts.set(keyOf([longest.from, longest.to]), longest);
  }
  for (const edge of volume.cells.flatMap(edgesOf)) {
    const { from, to } = edge;
    const key = keyOf([from, to]);
    if (singular.has(key) || !(layered.has(from) || layered.has(to))) continue;
    const share = layered.has(from) && layered.has(to) ? 0.5 : layered.has(from) ? LAYER : 1 - LAYER;
    cuts.set(key, { from, to, share });
  }
  for (const cut of [...cuts.values()].sort((a, b) => length(b) - length(a))) cutter.cut(cut);
  return cutter.result();
}

/** Their ends, by their keys. */
function singularEdges(volume: Volume, cutter: Cutter): Map<string, number[]> {
  const clamp = new Set(volume.surfaces.find(({ names }) => names[0] === "clamp")?.members.map(keyOf));
  const seen = new Map<string, { inward: Point; isHeld: boolean }>();
  const singular = new Map<string, number[]>();
  for (const [face, { corners, cells }] of facesOf(volume)) {
    if (cells.length > 1) continue;
    for (const k of corners.keys()) {
      const [a, b, c] = [0, 1, 2].map((step) => corners[(k + step) % 3]);
      const along = unit(minus(volume.nodes[b], volume.nodes[a]));
      const across = minus(cutter.placeIn([a, b, c], [0.49, 0.49, 0.02]), cutter.placeIn([a, b, c], [0.5, 0.5, 0]));
      const normal = unit(cross(along, across));
      const own = { inward: cross(normal, along), isHeld: clamp.has(face) };
      const other = seen.get(keyOf([a, b]));
      seen.set(keyOf([a, b]), own);
      if (other && (other.isHeld !== own.isHeld || (!own.isHeld && dot(other.inward, normal) > SHARP))) {
        singular.set(keyOf([a, b]), [a, b]);
      }
    }
  }
  return singular;
}

class Cutter {
  private readonly volume: Volume;
  private readonly vertices: Point[];
  private readonly middles = new Map<string, Point>();
  /** [vertices] the cells and the groups' faces at each */
  private readonly around: Set<Simplex>[];

  constructor(volume: Volume) {
    const { nodes, cells, surfaces } = volume;
    this.volume = volume;
    this.vertices = nodes.slice(0, new Set(cells.flatMap((cell) => cell.slice(0, 4))).size);
    this.around = this.vertices.map(() => new Set());
    cells.forEach((cell, origin) => {
      for (const [k, [a, b]] of EDGES.entries()) this.middles.set(keyOf([cell[a], cell[b]]), nodes[cell[4 + k]]);
      this.add({ corners: cell.slice(0, 4), origin });
    });
    for (const [origin, { members }] of surfaces.entries())
      for (const corners of members) this.add({ corners, origin });
  }

  /** On a curved edge or face: x = Σ ξᵢ (2ξᵢ − 1) cornerᵢ + Σ 4 ξᵢ ξⱼ middleᵢⱼ. */
  placeIn(corners: readonly number[], ξ: readonly number[]): Point {
    const pairs = EDGES.filter(([, j]) => j < corners.length);
    return weighted(
      [
        ...corners.map((vertex) => this.vertices[vertex]),
        ...pairs.map(([i, j]) => this.middleOf(corners[i], corners[j])),
      ],
      [...ξ.map((l) => l * (2 * l - 1)), ...pairs.map(([i, j]) => 4 * ξ[i] * ξ[j])],
    );
  }

  cut({ from, to, share }: Cut): void {
    const cut = [...this.around[from]].filter(({ corners }) => corners.includes(to));
    const vertex = this.vertices.push(this.placeIn([from, to], [1 - share, share])) - 1;
    for (const other of new Set(cut.flatMap(({ corners }) => corners))) {
      const ξ = [(1 - share + Number(other === from)) / 2, (share + Number(other === to)) / 2];
      const isApex = other !== from && other !== to;
      this.middles.set(
        keyOf([vertex, other]),
        isApex ? this.placeIn([from, to, other], [...ξ, 0.5]) : this.placeIn([from, to], ξ),
      );
    }
    const pieces = cut.flatMap((whole) =>
      [from, to].map((end) => ({
        whole,
        corners: whole.corners.map((k) => (k === end ? vertex : k)),
        part: end === to ? share : 1 - share,
      })),
    );
    const isSound = ({ whole, corners, part }: (typeof pieces)[number]): boolean => {
      if (corners.length === 3) return true;
      const [[straight], [before]] = [corners, whole.corners].map((own) =>
        straightJacobiansOf("tetrahedron", this.nodesOf(own)),
      );
      return (
        straight > LEAST_SHARE * part * before &&
        Math.min(...jacobiansOf("tetrahedron", this.nodesOf(corners))) > LEAST_JACOBIAN * straight
      );
    };
    if (!pieces.every(isSound)) return void this.vertices.pop();
    this.around.push(new Set());
    for (const whole of cut) for (const corner of whole.corners) this.around[corner].delete(whole);
    for (const { whole, corners } of pieces) this.add({ corners, origin: whole.origin });
  }

  result(): Volume {
    const all = [...new Set(this.around.flatMap((simplices) => [...simplices]))];
    const [faces, cells] = [3, 4].map((count) => all.filter(({ corners }) => corners.length === count));
    const corners = cells.map((cell) => cell.corners);
    return {
      ...withQuadraticNodes("tetrahedron", this.vertices, corners, ([a, b]) => this.middleOf(a, b)),
      regions: this.volume.regions.map(({ names, members }) => {
        const own = new Set(members);
        return { names, members: [...cells.keys()].filter((k) => own.has(cells[k].origin)) };
      }),
      surfaces: this.volume.surfaces.map(({ names }, k) => ({
        names,
        members: faces.filter(({ origin }) => origin === k).map((face) => face.corners),
      })),
    };
  }

  private add(simplex: Simplex): void {
    for (const corner of simplex.corners) this.around[corner].add(simplex);
  }

  private middleOf(a: number, b: number): Point {
    return this.middles.get(keyOf([a, b])) as Point;
  }

  private nodesOf(corners: readonly number[]): Point[] {
    return [
      ...corners.map((vertex) => this.vertices[vertex]),
      ...EDGES.map(([a, b]) => this.middleOf(corners[a], corners[b])),
    ];
  }
}
