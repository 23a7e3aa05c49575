import { cross } from "../../numerics/vectors.ts";
import type { Point } from "./mesh.ts";

export const plus = (a: Point, b: Point): Point => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const minus = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const times = (a: Point, factor: number): Point => [a[0] * factor, a[1] * factor, a[2] * factor];
export const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Point): number => Math.sqrt(dot(a, a));
export const distance = (a: Point, b: Point): number =>
  Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
/** The zero vector stays zero. */
export const unit = (a: Point): Point => times(a, 1 / (norm(a) || 1));

/** Σ weights[k] × points[k] */
export function weighted(points: readonly Point[], weights: ArrayLike<number>): Point {
  let x = 0;
  let y = 0;
  let z = 0;
  for (let k = 0; k < points.length; k++) {
    x += weights[k] * points[k][0];
    y += weights[k] * points[k][1];
    z += weights[k] * points[k][2];
  }
  return [x, y, z];
}

export const mean = (points: readonly Point[]): Point => times(points.reduce(plus), 1 / points.length);

/** A polygon's normal, as long as its area. The corners run anticlockwise about it. */
export function areaVector(corners: readonly Point[]): Point {
  let sum: Point = cross(minus(corners[1], corners[0]), minus(corners[2], corners[0]));
  for (let k = 3; k < corners.length; k++) {
    sum = plus(sum, cross(minus(corners[k - 1], corners[0]), minus(corners[k], corners[0])));
  }
  return times(sum, 0.5);
}

/** The signed volume of the cone from `apex` to a polygon: over a closed surface, these add up to its volume. */
export function coneVolume(corners: readonly Point[], apex: Point): number {
  return dot(areaVector(corners), minus(corners[0], apex)) / 3;
}

export interface Box {
  readonly low: Point;
  readonly high: Point;
  /** the longest side */
  readonly extent: number;
}

export function boxOf(points: Iterable<Point>): Box {
  const low: [number, number, number] = [Infinity, Infinity, Infinity];
  const high: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  for (const point of points) {
    for (let axis = 0; axis < 3; axis++) {
      low[axis] = Math.min(low[axis], point[axis]);
      high[axis] = Math.max(high[axis], point[axis]);
    }
  }
  return { low, high, extent: Math.max(...minus(high, low)) };
}

/** Lengths below this are lost in a file's rounding, which grows with the distance from the origin. */
export function roundingOf({ low, high, extent }: Box): number {
  return 1e-5 * extent + 1e-6 * Math.max(norm(low), norm(high));
}

/** A length or a point, in m, as messages show it. */
export function inMillimetres(value: number | Point): string {
  const shown = (metres: number): number => Number(Number((1000 * metres).toFixed(6)).toPrecision(5));
  return typeof value === "number" ? `${shown(value)} mm` : `(${value.map(shown).join(", ")}) mm`;
}

export function describeBox({ low, high }: Box): string {
  return `from ${inMillimetres(low)} to ${inMillimetres(high)}`;
}
