import { expect, test } from "vitest";
import { bSplineBasis } from "../../../twin/numerics/b-spline.ts";
import { cubicHermite } from "../../../twin/numerics/hermite.ts";
import { peakError } from "../../support/compare.ts";

test.for([
  [0, [1 / 120, 26 / 120, 66 / 120, 26 / 120, 1 / 120, 0]],
  [1, [-1 / 24, -10 / 24, 0, 10 / 24, 1 / 24, 0]],
  [2, [1 / 6, 2 / 6, -1, 2 / 6, 1 / 6, 0]],
] as const)("derivative %i of the uniform quintic B-spline has its tabulated values at the knots", ([order, table]) => {
  const values = new Float64Array(6);
  bSplineBasis(Float64Array.of(0, 1, 2, 3, 4, 5, 6, 7, 8, 9), 4, 4, values, order);
  expect(peakError(values, table)).toBeLessThan(1e-15);
});

test("Hermite interpolation reproduces a cubic", () => {
  const cubic = (t: number) => 2 - t + 3 * t ** 2 - 0.7 * t ** 3;
  const slope = (t: number) => -1 + 6 * t - 2.1 * t ** 2;
  const times = [0, 0.3, 1.1, 2.5];
  const curve = times.map((t) => cubicHermite(t, 0, 2.5, cubic(0), cubic(2.5), slope(0), slope(2.5)));
  expect(peakError(curve, times.map(cubic))).toBeLessThan(1e-14);
});

test("with a short support, the end slopes hold and leave the middle of the gap alone", () => {
  const curve = (t: number) => cubicHermite(t, 0, 10, 1, 1, 3, -2, 0.5);
  expect((curve(1e-8) - 1) / 1e-8).toBeCloseTo(3, 5);
  expect((1 - curve(10 - 1e-8)) / 1e-8).toBeCloseTo(-2, 5);
  expect([0.5, 5, 9.5].map(curve)).toEqual([1, 1, 1]);
});
