import { expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { checkTrajectory } from "../../../hardware/motion/limits.ts";
import { designSweep } from "../../../twin/calibration/excitation.ts";
import type { Limits } from "../../../twin/planning/trajectory.ts";
import { trueLog } from "../../support/arm-log.ts";
import { guessAt } from "../../support/calibration.ts";
import { peak, peakError } from "../../support/compare.ts";
import { smallArmFile } from "../../support/small-arm.ts";

const arm = loadModel(smallArmFile());

test("a sweep goes from rest to rest, and its columns agree with each other and with the full model", () => {
  const { timeStep, angle, velocity, acceleration, torque } = designSweep(arm, { from: 0.3 }).trajectory;
  for (const row of [0, angle.length - 1]) {
    expect([angle[row], velocity[row], acceleration[row], torque[row]]).toEqual([0.3, 0, 0, torque[0]]);
  }
  const rate = (of: Float64Array) => of.map((_, k) => (of[k + 1] - of[k - 1]) / (2 * timeStep) || 0);
  expect(peakError(rate(angle), velocity)).toBeLessThan(0.02);
  expect(peakError(rate(velocity), acceleration)).toBeLessThan(0.02);
  const run = trueLog(arm, (angle.length - 2) * timeStep, {
    move: (t) => angle[Math.round(t / timeStep)],
    substeps: [1, 64],
  });
  expect(peakError(torque.subarray(0, -1), run.torque)).toBeLessThan(1e-9);
});

test.each<[string, Limits]>([
  ["angle", { minAngle: -0.001, maxAngle: 1 }],
  ["speed", { maxSpeed: 0.02 }],
  ["acceleration", { maxAcceleration: 2 }],
  ["torque", { maxTorque: 60 }],
  ["strain", { maxStrain: 0.025, maxTorque: 1000 }],
])("it uses the %s limit and keeps to it, on undamped full models whose modulus is far off", (name, limits) => {
  const { trajectory, limitedBy } = designSweep(arm, { limits });
  const { angle, velocity, acceleration, timeStep } = trajectory;
  expect(limitedBy).toBe(name);
  checkTrajectory(trajectory, limits);
  const move = (t: number) => angle[Math.round(t / timeStep)];
  const runs = [0.34, 0.63, 1.6, 2.3, 2.9].map((factor) =>
    trueLog(guessAt(arm, factor), (angle.length - 1) * timeStep, { move, substeps: [1, 1] }),
  );
  const {
    minAngle = -Infinity,
    maxSpeed = Infinity,
    maxAcceleration = Infinity,
    maxTorque = Infinity,
    maxStrain = Infinity,
  } = limits;
  const share = Math.max(
    peak(angle) / -minAngle,
    peak(velocity) / maxSpeed,
    peak(acceleration) / maxAcceleration,
    ...runs.flatMap((run) => [peak(run.torque) / maxTorque, peak(run.peak_strain) / maxStrain]),
  );
  expect(share).toBeLessThan(1);
  expect(share).toBeGreaterThan(0.85);
});

test.each([
  [{ limits: { maxTorque: 10 } }, /torque limit of 10 N·m leaves no room/],
  [{ limits: { maxStrain: 0.001 } }, /strain limit of 0.1 % leaves no room/],
  [{ limits: { minAngle: 0 } }, /both sides of its start/],
  [{ duration: 0.1 }, /must last from/],
])("an impossible sweep is refused with its cause: %#", (request, cause) => {
  expect(() => designSweep(arm, request)).toThrow(cause);
});
