import { cross } from "../../numerics/vectors.ts";
import type { Point } from "../solid/mesh.ts";
import { distance, dot, minus, norm, times, weighted } from "../solid/points.ts";

/** A triangle in space, ready for many questions about points. */
export class Triangle {
  readonly corners: readonly Point[];
  readonly normal: Point;
  readonly area: number;
  /** its least altitude */
  readonly width: number;
  /** the gradients of the second and the third barycentric coordinate */
  private readonly duals: readonly Point[];

  constructor(corners: readonly Point[]) {
    const [ab, ac] = [minus(corners[1], corners[0]), minus(corners[2], corners[0])];
    const twice = cross(ab, ac);
    const inverse = 1 / (norm(twice) || Infinity);
    this.corners = corners;
    this.area = norm(twice) / 2;
    this.width = (2 * this.area) / Math.max(norm(ab), norm(ac), distance(corners[1], corners[2]));
    this.normal = times(twice, inverse);
    this.duals = [times(cross(ac, this.normal), inverse), times(cross(this.normal, ab), inverse)];
  }

  /** Above its plane. */
  heightOf(point: Point): number {
    return this.along(this.normal, point);
  }

  /** The barycentric coordinates of a point's projection on the plane. */
  coordinatesOf(point: Point): Point {
    const [u, v] = [this.along(this.duals[0], point), this.along(this.duals[1], point)];
    return [1 - u - v, u, v];
  }

  /** The gradient, in the plane, of a function whose derivatives by the barycentric coordinates are given. */
  gradientOf(derivatives: readonly number[]): Point {
    return weighted(this.duals, [derivatives[1] - derivatives[0], derivatives[2] - derivatives[0]]);
  }

  /** Whether a point's projection on the plane lies in it. */
  covers(point: Point): boolean {
    const u = this.along(this.duals[0], point);
    const v = this.along(this.duals[1], point);
    return u >= 0 && v >= 0 && u + v <= 1 && this.area > 0;
  }

  distanceTo(point: Point): number {
    if (this.covers(point)) return Math.abs(this.heightOf(point));
    let least = Infinity;
    for (let k = 0; k < 3; k++) least = Math.min(least, toSegment(point, this.corners[k], this.corners[(k + 1) % 3]));
    return Math.sqrt(least);
  }

  /** How far along a line the triangle lies, ahead or behind; NaN if the line misses it. */
  crossing(origin: Point, direction: Point): number {
    const t = -this.heightOf(origin) / dot(direction, this.normal);
    const u = this.along(this.duals[0], origin) + t * dot(this.duals[0], direction);
    const v = this.along(this.duals[1], origin) + t * dot(this.duals[1], direction);
    return Math.min(u, v, 1 - u - v) >= -1e-9 ? t : NaN;
  }

  private along(vector: Point, point: Point): number {
    const first = this.corners[0];
    return vector[0] * (point[0] - first[0]) + vector[1] * (point[1] - first[1]) + vector[2] * (point[2] - first[2]);
  }
}

/** The square of the distance. It makes no arrays, since meshing spends much of its time here. */
function toSegment(point: Point, a: Point, b: Point): number {
  const x = b[0] - a[0];
  const y = b[1] - a[1];
  const z = b[2] - a[2];
  const u = point[0] - a[0];
  const v = point[1] - a[1];
  const w = point[2] - a[2];
  const t = Math.max(0, Math.min(1, (u * x + v * y + w * z) / (x * x + y * y + z * z || 1)));
  return (u - t * x) ** 2 + (v - t * y) ** 2 + (w - t * z) ** 2;
}
