// Chooses faces of a solid's surface by a plane or a box, and finds the clamp and the tip where nothing names them.
import { InputError } from "../../errors.ts";
import type { Point } from "./mesh.ts";
import {
  areaVector,
  type Box,
  boxOf,
  coneVolume,
  describeBox,
  dot,
  inMillimetres,
  minus,
  norm,
  plus,
  roundingOf,
  times,
  unit,
} from "./points.ts";

/** m. Along one axis: a plane, the plane at one end of the arm, or a range. */
type Extent = number | "min" | "max" | readonly [number, number];

/** The faces that meet all of its conditions. `point` and `normal` give a plane at any angle. */
export interface Selection {
  readonly x?: Extent;
  readonly y?: Extent;
  readonly z?: Extent;
  readonly point?: Point;
  readonly normal?: Point;
}

/** A group's name or number, or a selection. */
export type GroupChoice = string | number | Selection;

/** The key of a chamber's group in a mesh's `walls`. */
export function groupName(choice: GroupChoice): string {
  return typeof choice === "object" ? JSON.stringify(choice) : String(choice);
}

/** A face's corners, anticlockwise as seen from outside. */
export type Corners = readonly number[];

export const AXIS_NAMES = ["x", "y", "z"] as const;
const axisVector = (axis: number): Point => [Number(axis === 0), Number(axis === 1), Number(axis === 2)];

/** Of the mean cross-section. A smaller flat face at an end is only a facet of a round one. */
const LEAST_END_FACE = 0.005;
/** A drawing lies along another axis if it is this much longer that way than along x. */
const CLEARLY_LONGER = 1.05;

/** The whole boundary of a solid. */
export class Boundary {
  readonly points: readonly Point[];
  readonly faces: readonly Corners[];
  readonly box: Box;

  constructor(points: readonly Point[], faces: readonly Corners[]) {
    this.points = points;
    this.faces = faces;
    this.box = this.boxOf(faces);
  }

  cornersOf(face: Corners): Point[] {
    return face.map((vertex) => this.points[vertex]);
  }

  boxOf(faces: readonly Corners[]): Box {
    return boxOf(faces.flatMap((face) => this.cornersOf(face)));
  }

  /** The faces that lie wholly in a selection. `key` is where the model file gives it. */
  select(selection: Selection, key: string): Corners[] {
    const { low, high } = this.box;
    const slack = roundingOf(this.box);
    let faces = [...this.faces];
    AXIS_NAMES.forEach((name, axis) => {
      const extent = selection[name];
      if (typeof extent === "object") {
        const [least, most] = [Math.min(...extent) - slack, Math.max(...extent) + slack];
        faces = faces.filter((face) => this.cornersOf(face).every((p) => p[axis] >= least && p[axis] <= most));
      } else if (extent !== undefined) {
        const level = typeof extent === "number" ? extent : (extent === "min" ? low : high)[axis];
        faces = this.inPlane(faces, axisVector(axis), level);
      }
    });
    const { point, normal } = selection;
    if (point && normal) faces = this.inPlane(faces, unit(normal), dot(unit(normal), point));
    if (faces.length > 0) return faces;
    throw new InputError(
      `${key} is ${JSON.stringify(selection)}, and no face of the arm lies there. ` +
        `Its numbers are in m, whatever mesh.scale is. The arm reaches ${describeBox(this.box)}.`,
    );
  }

  /** The flat faces at the smallest x, unless the drawing shows that these are not what the pivot holds. */
  guessClamp(pivot: readonly number[] = [0, 0]): Corners[] {
    const { low, high } = this.box;
    const sides = minus(high, low);
    const longest = sides.indexOf(this.box.extent);
    const isHighNearer = (axis: number): boolean =>
      Math.abs(high[axis] - (pivot[axis] ?? 0)) < Math.abs(low[axis] - (pivot[axis] ?? 0)) / 2;
    const setting = (axis: number, end: string): string => `{ "${AXIS_NAMES[axis]}": "${end}" }`;
    const refuse = (cause: string, cure: string): never => {
      throw new InputError(`${cause} It reaches ${describeBox(this.box)}. Set mesh.groups.clamp to ${cure}.`);
    };
    const otherwise = `or to ${setting(0, "min")} if the pivot does hold the face at the smallest x`;
    if (sides[longest] > CLEARLY_LONGER * sides[0]) {
      refuse(
        `The arm seems to lie along ${AXIS_NAMES[longest]}, not along x, so its clamp is not known.`,
        `${setting(longest, isHighNearer(longest) ? "max" : "min")}, ${otherwise}`,
      );
    }
    if (isHighNearer(0)) {
      refuse("The arm seems to point along −x from its pivot.", `${setting(0, "max")}, ${otherwise}`);
    }
    const faces = this.endFaces([-1, 0, 0]);
    if (faces.length > 0) return faces;
    return refuse(
      "The arm has no flat face at its smallest x to be the clamp.",
      'a plane or a box, such as { "x": [0, "10 mm"] } for all of the surface between those two planes',
    );
  }

  /** The flat faces at the far end, in the direction in which the arm reaches farthest beyond its clamp; or none. */
  guessTip(clamp: readonly Corners[]): Corners[] {
    const outward = unit(clamp.map((face) => areaVector(this.cornersOf(face))).reduce(plus));
    const axes = [0, 1, 2].flatMap((axis) => [axisVector(axis), times(axisVector(axis), -1)]);
    const directions = [times(outward, -1), ...axes];
    const reaches = directions.map((way) => this.reach(this.faces, way) - this.reach(clamp, way));
    const best = Math.max(...reaches) - roundingOf(this.box);
    const held = new Set(clamp);
    return this.endFaces(directions[reaches.findIndex((reach) => reach >= best)]).filter((face) => !held.has(face));
  }

  /** m, in rising order: where along an axis there are flat faces across it. */
  flatLevels(axis: number): number[] {
    const isAcross = (face: Corners): boolean => Math.abs(unit(areaVector(this.cornersOf(face)))[axis]) > 1 - 1e-8;
    return [...new Set(this.faces.filter(isAcross).map(([vertex]) => this.points[vertex][axis]))].sort((a, b) => a - b);
  }

  /** m³, negative for a cavity's walls. An opening is closed by a cone to `apex`. */
  volumeWithin(faces: readonly Corners[], apex: Point): number {
    return faces.reduce((sum, face) => sum + coneVolume(this.cornersOf(face), apex), 0);
  }

  areaOf(faces: readonly Corners[]): number {
    return faces.reduce((sum, face) => sum + norm(areaVector(this.cornersOf(face))), 0);
  }

  describe(faces: readonly Corners[]): string {
    const { low, high } = this.boxOf(faces);
    return `${inMillimetres(low)} to ${inMillimetres(high)}`;
  }

  private reach(faces: readonly Corners[], direction: Point): number {
    let most = -Infinity;
    for (const face of faces) for (const vertex of face) most = Math.max(most, dot(this.points[vertex], direction));
    return most;
  }

  private endFaces(direction: Point): Corners[] {
    const faces = this.inPlane(this.faces, direction, this.reach(this.faces, direction));
    const section = this.volumeWithin(this.faces, this.box.low) / this.box.extent;
    return this.areaOf(faces) > LEAST_END_FACE * section ? faces : [];
  }

  private inPlane(faces: readonly Corners[], normal: Point, level: number): Corners[] {
    const slack = roundingOf(this.box);
    return faces.filter(
      (face) =>
        face.every((vertex) => Math.abs(dot(this.points[vertex], normal) - level) <= slack) &&
        Math.abs(dot(unit(areaVector(this.cornersOf(face))), normal)) > 0.999,
    );
  }
}
