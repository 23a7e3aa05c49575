import { describe, expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { plan } from "../../../twin/planning/planner.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import type { PlanRequest } from "../../../twin/planning/request.ts";
import type { Limits } from "../../../twin/planning/trajectory.ts";
import { DEGREE, defaultArm, slenderArm } from "../../support/arms.ts";
import { peak } from "../../support/compare.ts";
import { stiffer } from "../../support/observed-arm.ts";
import { arm, expectShortest, expectStill, follow, refusal, run, stiff, to } from "./planner-cases.ts";

describe("a plan leaves under 0.1 % of the quintic's vibration on its model", () => {
  test.for([
    ["paper", () => loadModel("paper"), 0, 45, 0.3],
    ["paper", () => loadModel("paper"), 0, 90, 0.45],
    ["default", () => arm, 0, 90, 0.45],
    ["default", () => arm, 170, -10, 0.6],
    ["payload", () => ({ ...arm, payload: 30 }), 20, -100, 0.5],
    ["slender", slenderArm, 0, 120, 0.8],
  ] as const)("%s, case %#", expectStill);
});

describe("the shortest move", () => {
  test.for<[keyof Limits, number]>([
    ["maxSpeed", 2],
    ["maxAcceleration", 20],
    ["maxTorque", 450],
    ["maxStrain", 0.015],
  ])("uses %s to the full, keeps it on the full model, and cannot be much quicker", expectShortest);

  test("is sought beyond a time at which the quintic happens to leave nothing", () => {
    // That time is 0.23 s, and no plan leaves 0.5 % of nothing.
    const request = { to, limits: { maxTorque: 1500 } };
    const result = plan(arm, request);
    expect(result.duration).toBeLessThan(0.21);
    expect(result.outcome.residual / result.plain.residual).toBeLessThan(0.005);
    expect(plan(arm, { ...request, duration: 0.23 }).outcome.peakTorque).toBeLessThanOrEqual(1500);
  });

  test("is no longer than need be, where the full model asks for far more time than the surrogate", () => {
    const model = createModel({
      geometry: { length: 0.234, height: 0.029, slotLength: 0.0379, slotHeight: 0.00968 },
      thickness: 0.029,
      material: { density: 1270, youngsModulus: 2.77e6, poissonRatio: 0.49 },
    });
    const works = plan(model, { to: -1.35, duration: 0.26 });
    expect(refusal({ to: -1.35, duration: 0.02 }, model).shortestDuration).toBeLessThanOrEqual(works.duration);
  });

  test("is within 15 % of the bang-bang time, which only a rigid arm could make", () => {
    expect(plan(arm, { to, limits: { maxAcceleration: 20 } }).duration / (2 * Math.sqrt(to / 20))).toBeLessThan(1.15);
  });
});

test("a slight move in no time is refused for the arm's own period", () => {
  expect(refusal({ to: 0.001, duration: 0.02 }).message).toMatch(/the arm's own period of 0.125 s prevents it/);
});

describe("an arm whose period is three time steps", () => {
  test("is refused a move of too few steps, and is still in the time that is offered", () => {
    const { message, shortestDuration: duration } = refusal({ to, duration: 0.024 }, stiff);
    expect(message).toContain("the timeStep of 0.002 s is too long for the arm's own period");
    const { outcome, plain } = plan(stiff, { to, duration });
    expect(outcome.residual / plain.residual).toBeLessThan(0.005);
  });

  test("is not flung when no time and no limit is given", () => {
    expect(plan(stiff, { to }).duration).toBe(0.25);
  });
});

test("a torque limit just above the holding torque is not eaten by the planner's margin", () => {
  const { duration, outcome } = plan(arm, { to, limits: { maxTorque: 250 } });
  expect(outcome.peakTorque).toBeLessThanOrEqual(250);
  expect(duration).toBeLessThan(5);
});

test("moves with no set time are slowed until their vibrations together keep the limits", () => {
  const request = { via: [{ to: 1, dwell: 0.1 }, { to: -1 }], to: 0, limits: { maxTorque: 400 } };
  const result = plan(arm, { ...request, method: "quintic" });
  expect(peak(follow(arm, result).states.torque.slice(0, result.outcome.tipSpeed.length))).toBeLessThanOrEqual(400);
});

test("a refusal says so when the strain limit is not the user's, and gives times without rounding error", () => {
  const request = { to: Math.PI, duration: 87 * 0.002 };
  expect(refusal(request).message).toContain(
    "in 0.174 s: the strain limit of 0.1, which applies unless you set another,",
  );
  expect(refusal({ ...request, limits: { maxStrain: 0.1 } }).message).toContain("the strain limit of 0.1 prevents it");
});

// The first is at a null of the quintic. With substeps it misses this share: docs/planning.md gives the figure.
test.for<[PlanRequest, number | "auto"]>([
  [{ to: 0.785, duration: 0.62 }, 5e4],
  [{ to: 90 * DEGREE, limits: { maxAcceleration: 1 } }, "auto"],
])("a gentle move, whose quintic leaves little, still leaves under 0.5 % of that: %#", ([request, stressGuard]) => {
  const { outcome, plain } = plan({ ...arm, stressGuard }, request);
  expect(outcome.residual / plain.residual).toBeLessThan(0.005);
});

test("with a tolerance, it leaves at most 10 % when the frequency is off by 10 %; without, more", () => {
  const standard = run(arm, quintic(0, to, 0.4), 0.4).residual;
  const worst = (tolerance: number) => {
    const result = plan(arm, { to, duration: 0.4, tolerance });
    return (
      Math.max(...[0.9, 0.95, 1.05, 1.1].map((factor) => follow(stiffer(arm, factor ** 2), result).residual)) / standard
    );
  };
  expect(worst(0.1)).toBeLessThan(0.1);
  expect(worst(0)).toBeGreaterThan(0.2);
});

test("the shapers cancel the first mode, each with its own width of notch", () => {
  const [zv, zvd, ei] = (["zv", "zvd", "ei"] as const).map((method) => {
    const result = plan(defaultArm(), { to: 5 * DEGREE, duration: 0.2, method });
    return (factor: number) => follow(stiffer(defaultArm(), factor ** 2), result).residual / result.plain.residual;
  });
  expect(zv(1)).toBeLessThan(0.03);
  expect(zvd(1)).toBeLessThan(0.1);
  expect(zvd(0.9)).toBeLessThan(zv(0.9));
  expect(ei(0.85)).toBeLessThan(zvd(0.85));
  expect(refusal({ to, duration: 0.1, method: "zvd" }).shortestDuration).toBeGreaterThan(0.125);
});

test("a refusal names the tolerance, where that is what takes the time", () => {
  // Raised by 22.5°, the arm is a little slower than the 0.125 s of the level one.
  expect(refusal({ to, duration: 0.2, tolerance: 0.1 }).message).toContain("period of 0.126 s ± 10 % prevents it");
});
