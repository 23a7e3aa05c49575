import { expect, test } from "vitest";
import { estimatePivot } from "../../../twin/calibration/pivot.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { peak, rms } from "../../support/compare.ts";
import { noisyEncoder } from "../../support/encoder.ts";

const PERIOD = 0.125;
const COUNT = (2 * Math.PI) / 2 ** 14;
const t = Float64Array.from({ length: 1501 }, (_, k) => k / 500);
const move = quintic(0, Math.PI / 4, 0.5);

function errorOf(angle: (t: number) => number, read = noisyEncoder(14, 1), times = t) {
  const pivot = estimatePivot({ t: times, values: times.map((time) => read(angle(time))) }, PERIOD);
  return { pivot, error: t.map((time) => pivot.angle(time) - angle(time)) };
}

test("a noisy encoder is smoothed with no delay, and its noise is measured", () => {
  const { pivot, error } = errorOf(move);
  // A delay of a twentieth of a millisecond would give more.
  expect(rms(error.subarray(0, 250))).toBeLessThan(0.2 * COUNT);
  expect(pivot.noise / COUNT).toBeCloseTo(Math.hypot(0.3, 12 ** -0.5), 1);
});

test("exact angles are kept, at uneven times too", () => {
  const uneven = t.map((time, k) => time + (k % 3 === 1 ? 0.0007 : 0));
  expect(peak(errorOf(move, (angle) => angle, uneven).error)).toBeLessThan(1e-7);
});

test("no noise is left while the pivot rests", () => {
  const resting = errorOf(move).error.subarray(500);
  expect(Math.max(...resting) - Math.min(...resting)).toBeLessThan(1e-3 * COUNT);
});

test("a servo that yields to the arm by a fifth of a count is not taken to rest", () => {
  const wobble = (time: number) => 0.2 * COUNT * Math.sin((2 * Math.PI * time) / PERIOD);
  const { pivot } = errorOf((time) => move(time) + COUNT / 4 + wobble(time));
  const late = t.subarray(500, 1500);
  const kept =
    late.reduce((sum, time) => sum + pivot.angle(time) * wobble(time), 0) / 1000 / rms(late.map(wobble)) ** 2;
  expect(kept).toBeCloseTo(1, 0.3);
});
