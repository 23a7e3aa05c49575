// The shape of a planned move: quintic B-splines s(z) from s(0) = 0 to s(1) = 1, at rest at both ends.
import { bSplineBasis } from "../numerics/b-spline.ts";
import type { Affine } from "./active-set.ts";

const DEGREE = 5;
/** The first three control points are 0 and the last three 1, which leaves no velocity or acceleration there. */
const FIXED_POINTS = 3;

export class MoveSpline {
  /** The free control points that give the plain quintic, which has the least jerk of all. */
  readonly quintic: Float64Array;
  private readonly knots: Float64Array;

  /** With `clustering` from 0 to 1, the knots go from even to clustered at the ends. */
  constructor(spans: number, clustering: number) {
    this.knots = Float64Array.from({ length: spans + 2 * DEGREE + 1 }, (_, i) => {
      const z = Math.min(Math.max((i - DEGREE) / spans, 0), 1);
      return (1 - clustering) * z + clustering * z * z * (3 - 2 * z);
    });
    // A polynomial's control points are its blossom at the knots; that of zᵏ is the mean of their products of k.
    this.quintic = Float64Array.from({ length: spans + DEGREE - 2 * FIXED_POINTS }, (_, k) => {
      const e = [1, 0, 0, 0, 0, 0];
      for (const knot of this.knots.slice(k + FIXED_POINTS + 1, k + FIXED_POINTS + 1 + DEGREE)) {
        for (let n = DEGREE; n > 0; n--) e[n] += knot * e[n - 1];
      }
      return e[3] - 3 * e[4] + 6 * e[5];
    });
  }

  /** The derivative of an order from 0 to 3, at z = 0, 1/intervals, ... 1. */
  sample(order: number, intervals: number): Affine {
    const offset = new Float64Array(intervals + 1);
    const jacobian = Array.from(this.quintic, () => new Float64Array(intervals + 1));
    const values = new Float64Array(DEGREE + 1);
    for (let i = 0, span = DEGREE; i <= intervals; i++) {
      while (this.knots[span + 1] < i / intervals) span++;
      bSplineBasis(this.knots, span, i / intervals, values, order);
      for (let j = 0; j <= DEGREE; j++) {
        const k = span - DEGREE + j - FIXED_POINTS;
        if (k >= jacobian.length) offset[i] += values[j];
        else if (k >= 0) jacobian[k][i] = values[j];
      }
    }
    return { values: offset, jacobian };
  }
}
