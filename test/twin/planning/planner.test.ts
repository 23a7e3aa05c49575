import { describe, expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import type { Model } from "../../../twin/model/model.ts";
import { plan } from "../../../twin/planning/planner.ts";
import type { PlanRequest } from "../../../twin/planning/request.ts";
import type { Limits } from "../../../twin/planning/trajectory.ts";
import { DEGREE, defaultArm, slenderArm, undamped, withMaterial } from "../../support/arms.ts";
import { peak, peakError } from "../../support/compare.ts";
import { stiffer } from "../../support/observed-arm.ts";
import { smallArmFile } from "../../support/small-arm.ts";
import { arm, expectShortest, expectStill, follow, refusal, run, stiff, to } from "./planner-cases.ts";

const small = loadModel(smallArmFile());

describe("a plan leaves under 0.1 % of the quintic's vibration on its model", () => {
  test.for([["default", () => arm, 0, 45, 0.3]] as const)("%s, case %#", expectStill);
});

test("the surrogate alone plans as well, without the check", () => {
  const result = plan(arm, { to, duration: 0.3 }, { check: false });
  expect(follow(arm, result).residual / result.plain.residual).toBeLessThan(0.001);
});

test.for(["optimal", "quintic", "zvd"] as const)(
  "the rows of a %s plan agree with each other and with the arm",
  (method) => {
    const result = plan(arm, { from: 0.2, to: -0.6, duration: 0.4, method });
    const { angle, velocity, acceleration, torque } = result.trajectory;
    const slope = (rows: Float64Array) => rows.slice(2).map((value, k) => (value - rows[k]) / 0.004);
    expect(peakError(slope(angle), velocity.slice(1, -1))).toBeLessThan(0.002);
    expect(peakError(slope(velocity), acceleration.slice(1, -1))).toBeLessThan(0.02);
    expect([angle[0], angle[200], angle.length]).toEqual([0.2, -0.6, 201]);
    expect(peak([velocity[0], velocity[200], acceleration[0], acceleration[200]])).toBe(0);
    expect(peakError(torque.slice(0, -1), follow(arm, result).states.torque.slice(0, 200))).toBeLessThan(1e-9);
    expect(torque[200]).toBeCloseTo(run(arm, () => -0.6, 0).states.torque[0], 6);
  },
);

describe("the shortest move", () => {
  test.for<[keyof Limits, number, Model]>([
    ["maxAcceleration", 20, small],
    ["maxTorque", 45, small],
  ])("uses %s to the full, keeps it on the full model, and cannot be much quicker", expectShortest);
});

test("it keeps between angle limits that a free plan would pass", () => {
  const to = 2 * DEGREE;
  const quickest = (limits: Limits) => {
    const { angle } = plan(slenderArm(), { to, limits: { maxSpeed: 500, ...limits } }, { check: false }).trajectory;
    return [Math.min(...angle) / to, Math.max(...angle) / to];
  };
  const [lowest, highest] = quickest({});
  expect(highest - lowest).toBeGreaterThan(1.02);
  expect(quickest({ minAngle: 0, maxAngle: to })).toEqual([0, 1]);
});

test("what no time can mend is refused as such", () => {
  expect(refusal({ to, limits: { maxAngle: 0.5 } })).toMatchObject({
    obstacle: "maxAngle",
    shortestDuration: undefined,
  });
  const weak = refusal({ from: -1, to: 1, limits: { maxTorque: 200 } });
  expect(weak.message).toMatch(/Holding the arm still on its way takes 249 N·m, past the torque limit of 200 N·m/);
  expect(refusal({ to, limits: { maxSpeed: 1e-3 } }).message).toMatch(/120 s or less: the speed limit/);
});

test.for<[PlanRequest, string]>([
  [{ to: NaN }, "to is NaN"],
  [{ to, duration: -1 }, "duration is -1"],
  [{ to, via: [{ to: 0, dwell: -2 }] }, "dwell is -2"],
  [{ to, tolerance: 10 }, "tolerance is 10"],
  [{ to, tolerance: 0.1, method: "zv" }, "method is zv"],
  [{ to, limits: { maxSpeed: 0 } }, "maxSpeed is 0"],
  [{ to, limits: { maxStrain: 5 } }, "maxStrain is 5; it must be a fraction"],
])("a wrong request is refused with its cause: %#", ([request, cause]) => {
  expect(() => plan(arm, request)).toThrow(cause);
});

test("the arm is still at each waypoint, for as long as it dwells", () => {
  const model = undamped(small);
  const result = plan(model, {
    via: [
      { to: 0.5, duration: 0.3, dwell: 0.4 },
      { to: 0.5, duration: 0.1 },
    ],
    to: -0.3,
    duration: 0.3,
  });
  const { speeds, states, residual } = follow(model, result);
  expect(result.duration).toBe(1.1);
  expect(new Set(states.angle.slice(150, 401))).toEqual(new Set([0.5]));
  expect(Math.max(peak(speeds.slice(150, 401)), residual)).toBeLessThan(0.005 * result.plain.residual);
});

test("a tip force is planned for", () => {
  const [loaded, free] = [[0, -400] as const, undefined].map((tipForce) => plan(arm, { to, duration: 0.3, tipForce }));
  expect(loaded.trajectory.torque[0] - free.trajectory.torque[0]).toBeCloseTo(400 * 0.6, -0.5);
  expect(loaded.outcome.residual / loaded.plain.residual).toBeLessThan(0.005);
});

test("ZVD cancels a small arm's first mode, and bears an error in its frequency better than ZV", () => {
  const [zv, zvd] = (["zv", "zvd"] as const).map((method) => {
    const result = plan(small, { to: 5 * DEGREE, duration: 0.2, method });
    return (factor: number) => follow(stiffer(small, factor ** 2), result).residual / result.plain.residual;
  });
  expect(zvd(1)).toBeLessThan(0.1);
  expect(zvd(0.9)).toBeLessThan(zv(0.9));
});

test("creep is let be, and does not make the plan violent", () => {
  const model = withMaterial(defaultArm(), { creep: { stiffnessRatio: 0.3, relaxationTime: 0.1 } });
  const { outcome, plain } = plan(model, { to, duration: 0.3 });
  expect(outcome.peakTorque / plain.peakTorque).toBeLessThan(1.2);
  expect(outcome.residual / plain.residual).toBeLessThan(0.05);
});

describe("an arm whose period is three time steps", () => {
  test("is polished on the full model, where the surrogate misses what rings", () => {
    const model = { ...stiff, stressGuard: 1e6 };
    const { outcome, plain } = plan(model, { to, duration: 0.102 });
    expect(outcome.residual / plain.residual).toBeLessThan(0.002);
  });

  test("takes a quarter of a second for a quintic with no time and no limit", () => {
    expect(plan(stiff, { to, method: "quintic" }, { check: false }).duration).toBe(0.25);
  });
});

test("the holding torque is sought all the way round, however many turns a move makes", () => {
  const request = { from: 90 * DEGREE, to: 810 * DEGREE, limits: { maxTorque: 240 } };
  expect(refusal(request).message).toContain("Holding the arm still on its way takes 249");
});

test("a slight move is possible within a torque limit just above the holding torque", () => {
  const { outcome } = plan(arm, { to: DEGREE, limits: { maxTorque: 250 } }, { check: false });
  expect(outcome.peakTorque).toBeLessThanOrEqual(250);
});

test("a small arm's moves are slowed where each alone keeps the torque limit, and together they would not", () => {
  const model = undamped(small);
  const shared = { limits: { maxTorque: 45 }, method: "quintic" } as const;
  const result = plan(model, { via: [{ to: 1, dwell: 0.1 }, { to: -1 }], to: 0, ...shared });
  expect(peak(follow(model, result).states.torque.slice(0, result.outcome.tipSpeed.length))).toBeLessThanOrEqual(45);
  expect(result.waypoints[0].duration).toBeGreaterThan(plan(model, { to: 1, ...shared }).duration);
});

test("a quintic's refusal says whose the strain limit is, and gives times without rounding error", () => {
  const request = { to: 2 * Math.PI, duration: 87 * 0.002, method: "quintic" } as const;
  expect(refusal(request, small).message).toContain("in 0.174 s: the strain limit of 0.1, which applies unless");
  expect(refusal({ ...request, limits: { maxStrain: 0.1 } }, small).message).toContain(
    "the strain limit of 0.1 prevents it",
  );
});

test("a strain limit that only the full model passes by hanging is refused at once, as such", () => {
  // With a numeric guard, the surrogate keeps the small basis of a stiff arm, which misses some of this sag's strain.
  const model = { ...slenderArm(2e7 / 6), stressGuard: 1e5 };
  const [reduced, exact] = (["surrogate", "fe"] as const).map((kind) => createEngine(model, kind).state.peak_strain);
  expect(reduced).toBeLessThan(exact);
  const limits = { maxStrain: (reduced + exact) / 2 };
  expect(refusal({ to: -0.1, limits }, model).message).toContain("Holding the arm still");
});
