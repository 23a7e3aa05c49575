import { expect, test } from "vitest";
import { naturalFrequencies } from "../../../twin/analysis/modes.ts";
import type { Engine } from "../../../twin/engine/engine.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { rms } from "../../support/compare.ts";
import { runTrial, undamped, VELOCITY } from "../../support/observed-arm.ts";
import { runTouchTrial, weightOf } from "../../support/touched-arm.ts";
import { ARMS, moveFreely, readLoad, weighPayload } from "./touch-cases.ts";

const arm = ARMS.default();
const { model } = arm;

test.each(["tip", "strain", "torque", "current", "accelerometer"] as const)(
  "a fifth of the arm's weight is read within a tenth, through a move, by: %s",
  (sensor) => {
    const { error, delay } = readLoad(arm, [sensor], { until: 1.6 });
    expect(error).toBeLessThan(0.1);
    expect(delay > 0 && delay < 0.3, `the alarm came after ${delay} s`).toBe(true);
  },
);

test("a torque sensor says that it cannot see along the arm, and a pull there stays within its uncertainty", () => {
  const [angle, pull] = [0.5, weightOf(model) / 5];
  const along = [Math.cos(angle), Math.sin(angle)];
  const forceAt = (t: number) => (t > 0.2 ? along.map((part) => pull * part) : []);
  const { observer, rows } = runTouchTrial({ model, sensors: ["torque"], angleAt: () => angle, forceAt, until: 0.6 });
  const { sensors, blind, message } = observer.touch.describe() ?? expect.unreachable();
  expect([sensors, blind.length, message]).toEqual([["torque"], 1, "The sensors cannot see a force along the arm."]);
  expect(blind[0][0] * along[0] + blind[0][1] * along[1]).toBeGreaterThan(0.999);
  const { touch, deviation } = rows[rows.length - 1];
  for (const axis of [0, 1]) expect(Math.abs(touch[axis] - pull * along[axis])).toBeLessThan(deviation[axis]);
});

test("across a level arm the uncertainty is small, and covers the error", () => {
  const { trial, load } = readLoad(arm, ["tip"], { lands: 0.3, movesFrom: 9, until: 1 });
  const deviation = rms(trial.between(0.6).map((row) => row.deviation[1]));
  expect(deviation).toBeLessThan(0.1 * load);
  expect(trial.error(0.6, 1, [0, 1])).toBeLessThan(2 * deviation);
});

test.each([2, 3, 4])(
  "a sudden push of %d times the arm's weight during a move is found at once, and read right",
  (times) => {
    const load = times * weightOf(model);
    const forceAt = (t: number) => (t > 0.8 ? [0, -load] : []);
    const trial = runTouchTrial({
      model,
      sensors: ["tip"],
      angleAt: (t) => quintic(0, 0.5, 1.6)(t - 0.5),
      forceAt,
      until: 2,
    });
    expect(trial.contacts[0] - 0.8).toBeLessThan(0.2);
    expect(trial.error(1.3) / load).toBeLessThan(0.05);
  },
);

test("a payload is weighed within 5 %", () => {
  expect(Math.abs(weighPayload(arm, "tip", 1.5))).toBeLessThan(0.05);
});

test.each([0.85, 1.15])("a modulus of %d times the model's is no contact", (factor) => {
  const { contacts, observer } = moveFreely(arm, "tip", factor, 2);
  expect([contacts, observer.correcting]).toEqual([[], true]);
});

test("a swing in the second mode, of which the twin was not told, is followed", () => {
  const plant = undamped(model);
  const [, second] = naturalFrequencies(plant, 2);
  // A smooth burst at that frequency leaves the first mode still.
  const disturb = ({ tipForce, state: { t } }: Engine) => {
    const envelope = t > 0.2 && t < 0.5 ? Math.sin((Math.PI * (t - 0.2)) / 0.3) ** 2 : 0;
    tipForce.set([0, 200 * envelope * Math.sin(2 * Math.PI * second * t)]);
  };
  const sensors = [{ noise: { tip_ux: 1e-4, tip_uy: 1e-4 }, rate: 250, delay: 0.004 }];
  const trial = runTrial({ plant, model: plant, angleAt: () => 0, until: 1.2, sensors, disturb });
  expect(trial.error("alone", VELOCITY, 0.8)).toBeGreaterThan(0.1);
  expect(trial.gain(VELOCITY, 0.8)).toBeGreaterThan(5);
});
