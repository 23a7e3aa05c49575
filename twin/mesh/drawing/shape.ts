// The drawing's true surface, which the mesh is measured against: its facets in a bounding volume hierarchy.
import type { Point } from "../solid/mesh.ts";
import { type Box, boxOf, dot, mean, minus, plus, times, unit } from "../solid/points.ts";
import { Triangle } from "./triangle.ts";
import { sectionOf, sidesOf, type Triangulation } from "./triangulation.ts";

export interface Drawing {
  /** in m, with its ends and its patches marked */
  readonly surface: Triangulation;
  readonly shape: Shape;
  /** The regions that each of the model's `materials` takes. */
  readonly regions: Readonly<Record<string, readonly number[]>>;
}

/** The middle of a curved edge. */
export type MiddleOf = (a: number, b: number) => Point | undefined;

/** The points x with normal · x = level. */
export interface Plane {
  readonly normal: Point;
  readonly level: number;
}

interface Leaf {
  readonly triangle: Triangle;
  readonly centre: Point;
  /** m, the surface's height above the middle of each side */
  readonly bulges: readonly number[];
}

interface Branch {
  readonly box: Box;
  readonly leaves: readonly Leaf[];
  readonly branches: readonly Branch[];
}

const LEAVES_IN_A_BRANCH = 6;
/** The cosine of the angle within which a facet counts as facing a way, or as a wall across a line. */
const FACING = 0.6;

export function projectOn({ normal, level }: Plane, point: Point): Point {
  return plus(point, times(normal, level - dot(normal, point)));
}

export class Shape {
  readonly box: Box;
  /** m, the greatest gap between a facet and the curved surface that it stands for */
  readonly bulge: number;
  /** m³ */
  readonly volume: number;
  private readonly root: Branch;

  constructor(surface: Triangulation, middleOf: MiddleOf = () => undefined) {
    const facets = surface.facets();
    const leaves = facets.map((facet): Leaf => {
      const triangle = new Triangle(surface.cornersOf(facet));
      const bulges = sidesOf(facet).map(([a, b]) => triangle.heightOf(middleOf(a, b) ?? triangle.corners[0]));
      return { triangle, centre: mean(triangle.corners), bulges };
    });
    this.volume = leaves
      .filter((_, k) => facets[k].part.outside === 0)
      .reduce(
        (sum, { triangle, bulges: [a, b, c] }) => sum + (triangle.area * (a + b + c)) / 3,
        sectionOf(surface).volume,
      );
    this.root = branchOf(leaves);
    this.box = this.root.box;
    this.bulge = leaves.reduce((most, { bulges }) => Math.max(most, ...bulges.map(Math.abs)), 0);
  }

  /** The tangent plane at the nearest place within `reach` that faces roughly along `normal`, unlike a wall's far side. */
  planeNear(point: Point, normal: Point, reach: number): Plane | undefined {
    let nearest: Leaf | undefined;
    let least = reach;
    const search = ({ leaves, branches }: Branch): void => {
      for (const leaf of leaves) {
        const { triangle } = leaf;
        if (dot(triangle.normal, normal) < FACING || Math.abs(triangle.heightOf(point)) >= least) continue;
        const gap = triangle.distanceTo(point);
        if (gap >= least) continue;
        nearest = leaf;
        least = gap;
      }
      if (branches.length === 0) return;
      const first = gapTo(branches[0].box, point);
      const second = gapTo(branches[1].box, point);
      if (Math.min(first, second) < least) search(branches[first <= second ? 0 : 1]);
      if (Math.max(first, second) < least) search(branches[first <= second ? 1 : 0]);
    };
    search(this.root);
    if (!nearest) return undefined;
    const { triangle, bulges } = nearest;
    const ξ = triangle.coordinatesOf(point).map((value) => Math.max(0, Math.min(1, value)));
    const height = bulges.reduce((sum, bulge, k) => sum + 4 * ξ[k] * ξ[(k + 1) % 3] * bulge, 0);
    const slope = triangle.gradientOf(
      ξ.map((_, k) => 4 * (bulges[k] * ξ[(k + 1) % 3] + bulges[(k + 2) % 3] * ξ[(k + 2) % 3])),
    );
    const tilted = unit(minus(triangle.normal, slope));
    const foot = plus(point, times(triangle.normal, height - triangle.heightOf(point)));
    return { normal: tilted, level: dot(tilted, foot) };
  }

  /** How far it is to the next wall that lies across a line, behind and ahead, from `least` up to `most`. */
  gapsAlong(origin: Point, direction: Point, least: number, most: number): { behind: number; ahead: number } {
    const gaps = { behind: most, ahead: most };
    const search = ({ box, leaves, branches }: Branch): void => {
      let from = -gaps.behind;
      let to = gaps.ahead;
      for (let axis = 0; axis < 3; axis++) {
        const low = (box.low[axis] - least - origin[axis]) / direction[axis];
        const high = (box.high[axis] + least - origin[axis]) / direction[axis];
        from = Math.max(from, Math.min(low, high));
        to = Math.min(to, Math.max(low, high));
      }
      if (from > to) return;
      for (const { triangle } of leaves) {
        const t = Math.abs(dot(triangle.normal, direction)) > FACING ? triangle.crossing(origin, direction) : NaN;
        if (t > least) gaps.ahead = Math.min(gaps.ahead, t);
        if (t < -least) gaps.behind = Math.min(gaps.behind, -t);
      }
      for (const branch of branches) search(branch);
    };
    search(this.root);
    return gaps;
  }
}

function branchOf(leaves: Leaf[]): Branch {
  if (leaves.length <= LEAVES_IN_A_BRANCH) {
    return { box: boxOf(leaves.flatMap(({ triangle }) => triangle.corners)), leaves, branches: [] };
  }
  const { low, high, extent } = boxOf(leaves.map(({ centre }) => centre));
  const axis = minus(high, low).indexOf(extent);
  leaves.sort((a, b) => a.centre[axis] - b.centre[axis]);
  const branches = [leaves.slice(0, leaves.length / 2), leaves.slice(leaves.length / 2)].map(branchOf);
  return { box: boxOf(branches.flatMap(({ box }) => [box.low, box.high])), leaves: [], branches };
}

function gapTo({ low, high }: Box, point: Point): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++) sum += Math.max(low[axis] - point[axis], 0, point[axis] - high[axis]) ** 2;
  return Math.sqrt(sum);
}
