import { expect, test } from "vitest";
import { DivergenceWatch } from "../../../twin/observer/divergence.ts";
import type { Scales } from "../../../twin/observer/scales.ts";

/** s until it says so, for an arm of 5 Hz with three readings in each step. `rejects` is undefined for no believable reading. */
function secondsUntilLost(rejects: (t: number, reading: number) => boolean | undefined) {
  const watch = new DivergenceWatch({ timeStep: 0.02, phase: 0.2 * Math.PI } as Scales);
  for (let step = 1; step <= 500; step++) {
    const verdicts = [0, 1, 2].map((k) => rejects(step / 50, 3 * step + k));
    for (const verdict of verdicts) if (verdict !== undefined) watch.count(verdict);
    if (watch.hasDiverged(verdicts.includes(undefined))) return step / 50;
  }
  return Infinity;
}

test("a filter that rejects half of its readings, or finds none believable any more, starts again within two seconds", () => {
  for (const later of [(reading: number) => reading % 2 === 0, () => undefined]) {
    const seconds = secondsUntilLost((t, reading) => t > 3 && later(reading));
    expect(seconds > 3.5 && seconds < 5, `${seconds} s`).toBe(true);
  }
});

test("a knock, stray outliers, a faulty sensor beside a good one, and one that never worked do not", () => {
  expect(secondsUntilLost((t) => t > 3 && t < 3.2)).toBe(Infinity);
  expect(secondsUntilLost((_, reading) => reading % 5 === 0)).toBe(Infinity);
  expect(secondsUntilLost((_, reading) => (reading % 3 === 0 ? false : undefined))).toBe(Infinity);
  expect(secondsUntilLost(() => undefined)).toBe(Infinity);
});
