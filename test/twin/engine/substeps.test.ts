import { expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import type { Model } from "../../../twin/model/model.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { DEGREE, defaultArm, drive, tinyArm } from "../../support/arms.ts";
import { peak, tipVelocityError } from "../../support/compare.ts";
import { inputFile } from "../../support/files.ts";

/** The states of steps that are `parts` times shorter, each to the true angle. */
function converged(model: Model, move: (t: number) => number, until: number, parts: number) {
  const engine = createEngine({ ...model, timeStep: model.timeStep / parts });
  engine.limitSubsteps(1, 1);
  const states = drive(engine, move, until);
  return Object.fromEntries(
    Object.entries(states).map(([name, column]) => [name, column.filter((_, n) => n % parts === 0)]),
  );
}

const steel = loadModel(inputFile("steel.json"));
const BRISK = quintic(0, 50 * DEGREE, 0.26);

test("a steel strip is right at default settings, and knows it when it is held to steps that are too long", () => {
  const expected = converged(steel, BRISK, 0.6, 8);
  const engine = createEngine(steel);
  expect(tipVelocityError(drive(engine, BRISK, 0.6), expected)).toBeLessThan(0.005);
  expect(engine.timeError).toBeLessThan(0.015);
  expect(Math.abs(engine.ledger.imbalance)).toBeLessThan(1e-6 * engine.ledger.pivotWork);

  const coarse = createEngine({ ...steel, timeStep: 0.01 });
  const everyFifth = {
    tip_vx: expected.tip_vx.filter((_, n) => n % 5 === 0),
    tip_vy: expected.tip_vy.filter((_, n) => n % 5 === 0),
  };
  expect(tipVelocityError(drive(coarse, BRISK, 0.6), everyFifth)).toBeLessThan(0.02);
  coarse.limitSubsteps(1, 1);
  coarse.reset(0);
  const error = tipVelocityError(drive(coarse, BRISK, 0.6), everyFifth);
  expect(error).toBeGreaterThan(0.03);
  expect(coarse.timeError / error).toBeGreaterThan(0.7);
  expect(coarse.timeError / error).toBeLessThan(4);
});

test("the paper's move on the default arm takes hardly more than one substep a step", () => {
  const engine = createEngine(defaultArm());
  const move = quintic(0, 45 * DEGREE, 0.5);
  let substeps = 0;
  for (let n = 1; n <= 500; n++) {
    engine.step(move(n * 0.002));
    substeps += engine.substeps;
  }
  expect(substeps / 500).toBeLessThan(1.15);
});

test("an arm that was loaded hard and has come to rest moves as a fresh one does, in one substep while it rests", () => {
  const model = loadModel(inputFile("acrylic.json"));
  const [used, fresh] = [createEngine(model), createEngine(model)];
  used.tipForce.set([0, -1.5]);
  expect(peak(drive(used, () => 0, 1).tip_uy)).toBeGreaterThan(0.1);
  used.tipForce.fill(0);
  drive(used, () => 0, 4);
  expect(used.substeps).toBe(1);
  const move = quintic(0, 10 * DEGREE, 0.3);
  expect(tipVelocityError(drive(used, move, 0.8), drive(fresh, move, 0.8))).toBeLessThan(0.003);
});

test("a pivot that starts and stops dead leaves a steel strip with a small defect, even in one substep", () => {
  const engine = createEngine(steel);
  engine.limitSubsteps(1, 1);
  drive(engine, (t) => 8 * Math.min(t, 0.05), 0.2);
  expect(Math.abs(engine.ledger.guardWork)).toBeLessThan(0.02 * engine.ledger.pivotWork);
});

test("the reaction is the mean over a step's substeps", () => {
  const model = tinyArm(2);
  const move = quintic(0, 1, 0.3);
  const engine = createEngine(model);
  engine.limitSubsteps(4, 4);
  const { torque } = drive(engine, move, 0.2);
  const fine = createEngine({ ...model, timeStep: model.timeStep / 4 });
  fine.limitSubsteps(1, 1);
  const parts = drive(fine, move, 0.2).torque;
  const misses = torque
    .slice(10)
    .map((mean, k) => mean - parts.slice(4 * k + 37, 4 * k + 41).reduce((a, b) => a + b) / 4);
  expect(peak(misses)).toBeLessThan(2e-3 * peak(torque));
});

test("a numeric guard takes one substep whatever is asked, and bounds that make no sense are refused", () => {
  const engine = createEngine(tinyArm(1, { stressGuard: 1e5 }));
  engine.limitSubsteps(4, 8);
  engine.step(0.001);
  expect(engine.substeps).toBe(1);
  for (const [least, most] of [
    [0, 1],
    [2, 1],
    [1.5, 2],
    [1, NaN],
  ])
    expect(() => engine.limitSubsteps(least, most)).toThrow(/whole numbers/);
});
