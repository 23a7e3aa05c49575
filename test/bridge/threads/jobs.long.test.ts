// The jobs that take too long for jobs.test.ts are the same on workers as on one thread too.
import { expect, test } from "vitest";
import { calibrate } from "../../../twin/calibration/calibrate.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { measure, trueLog } from "../../support/arm-log.ts";
import { guessAt, USUAL_SENSORS } from "../../support/calibration.ts";
import { STRIP, TENDON_STRIP } from "../../support/posed-arms.ts";
import { BAR, expectSameOnWorkers, reductionBy } from "./cases.ts";

const SOLID = {
  geometry: { length: 0.1, height: 0.03, width: 0.03 },
  mesh: { order: 2, size: 0.04 },
  material: { law: "neo-hookean", youngsModulus: 5e5, poissonRatio: 0.45, density: 1100 },
} as const;

test("a surrogate from swings", () => {
  expect(expectSameOnWorkers(reductionBy(STRIP))).toBe(10);
});

test.each([
  ["a plane arm with tendons", TENDON_STRIP],
  ["a solid", SOLID],
])("a surrogate from the poses of %s", (_, description) => {
  expect(expectSameOnWorkers(reductionBy(description))).toBeGreaterThan(10);
});

test("a calibration with a noisy encoder, whose zero and delay are fitted too", () => {
  const arm = createModel(BAR);
  const log = measure(trueLog(arm, 0.6, { move: quintic(0, 0.5, 0.2) }), USUAL_SENSORS);
  const work = (runner) => calibrate(guessAt(arm, 1.3), log, { fit: ["zero", "delay"], runner });
  expect(expectSameOnWorkers(work)).toBeGreaterThan(100);
});
