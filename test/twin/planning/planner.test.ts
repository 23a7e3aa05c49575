import { describe, expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { createModel } from "../../../twin/factory/model.ts";
import type { Model } from "../../../twin/model/model.ts";
import { type Plan, plan } from "../../../twin/planning/planner.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { ImpossibleMoveError, type PlanRequest } from "../../../twin/planning/request.ts";
import type { Limits } from "../../../twin/planning/trajectory.ts";
import { DEGREE, defaultArm, drive, slenderArm, undamped, withMaterial } from "../../support/arms.ts";
import { peak, peakError } from "../../support/compare.ts";
import { stiffer } from "../../support/observed-arm.ts";

const arm = undamped(defaultArm());
const to = 45 * DEGREE;

/** Runs angles on the full model, with no code of the planner's: the states, and the peak tip speed after `end`. */
function run(model: Model, angleAt: (t: number) => number, end: number, substeps?: number) {
  const engine = createEngine(model);
  if (substeps) engine.limitSubsteps(substeps, substeps);
  engine.reset(angleAt(0));
  const states = drive(engine, angleAt, end + 0.8);
  const speeds = states.tip_vx.map((vx, n) => Math.hypot(vx, states.tip_vy[n]));
  return { states, speeds, residual: peak(speeds.slice(Math.round(end / model.timeStep))) };
}

function follow(model: Model, { trajectory: { angle, timeStep }, duration, substeps }: Plan) {
  return run(model, (t) => angle[Math.min(Math.round(t / timeStep), angle.length - 1)], duration, substeps);
}

function refusal(request: PlanRequest, model = arm) {
  try {
    plan(model, request);
  } catch (error) {
    if (error instanceof ImpossibleMoveError) return error;
    throw error;
  }
  throw new Error("it was not refused");
}

describe("a plan leaves under 0.1 % of the quintic's vibration on its model", () => {
  test.for([
    ["paper", () => loadModel("paper"), 0, 45, 0.3],
    ["paper", () => loadModel("paper"), 0, 90, 0.45],
    ["default", () => arm, 0, 45, 0.3],
    ["default", () => arm, 0, 90, 0.45],
    ["default", () => arm, 170, -10, 0.6],
    ["payload", () => ({ ...arm, payload: 30 }), 20, -100, 0.5],
    ["slender", slenderArm, 0, 120, 0.8],
  ] as const)("%s, case %#", ([, create, fromDegrees, toDegrees, duration]) => {
    const [model, from, to] = [create(), fromDegrees * DEGREE, toDegrees * DEGREE];
    const result = plan(model, { from, to, duration });
    const [planned, plain] = [
      follow(model, result),
      run(model, quintic(from, to, duration), duration, result.substeps),
    ];
    expect(planned.residual / plain.residual).toBeLessThan(0.001);
    expect(result.duration).toBe(duration);
    expect(result.plain.residual / plain.residual).toBeCloseTo(1, 1);
    expect(result.outcome.residual / planned.residual).toBeCloseTo(1, 0);
  });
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

describe("the shortest move", () => {
  test.for<[keyof Limits, number]>([
    ["maxSpeed", 2],
    ["maxAcceleration", 20],
    ["maxTorque", 450],
    ["maxStrain", 0.015],
  ])("uses %s to the full, keeps it on the full model, and cannot be much quicker", ([limit, most]) => {
    const limits = { [limit]: most };
    const result = plan(arm, { to, limits });
    const { states, residual } = follow(arm, result);
    const { velocity, acceleration } = result.trajectory;
    const used = peak(
      { maxSpeed: velocity, maxAcceleration: acceleration, maxTorque: states.torque }[limit as string] ??
        states.peak_strain,
    );
    expect(used).toBeLessThanOrEqual(most);
    expect(used).toBeGreaterThan(0.97 * most);
    expect(residual / result.plain.residual).toBeLessThan(0.006);

    const refused = refusal({ to, limits, duration: 0.9 * result.duration });
    expect([refused.obstacle, refused.shortestDuration]).toEqual([limit, result.duration]);
    expect(refused.message).toContain(`The shortest time that works is ${result.duration} s`);
    for (const factor of [1, 1.15])
      expect(() => plan(arm, { to, limits, duration: factor * result.duration })).not.toThrow();
  });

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
  expect(refusal({ to: 0.001, duration: 0.02 }).message).toMatch(/the arm's own period of 0.125 s binds/);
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
  const result = plan(arm, {
    via: [
      { to: 0.5, duration: 0.3, dwell: 0.4 },
      { to: 0.5, duration: 0.1 },
    ],
    to: -0.3,
    duration: 0.3,
  });
  const { speeds, states, residual } = follow(arm, result);
  expect(result.duration).toBe(1.1);
  expect(new Set(states.angle.slice(150, 401))).toEqual(new Set([0.5]));
  expect(Math.max(peak(speeds.slice(150, 401)), residual)).toBeLessThan(0.005 * result.plain.residual);
});

test("a tip force is planned for", () => {
  const [loaded, free] = [[0, -400] as const, undefined].map((tipForce) => plan(arm, { to, duration: 0.3, tipForce }));
  expect(loaded.trajectory.torque[0] - free.trajectory.torque[0]).toBeCloseTo(400 * 0.6, -0.5);
  expect(loaded.outcome.residual / loaded.plain.residual).toBeLessThan(0.005);
});

test("creep is let be, and does not make the plan violent", () => {
  const model = withMaterial(defaultArm(), { creep: { stiffnessRatio: 0.3, relaxationTime: 0.1 } });
  const { outcome, plain } = plan(model, { to, duration: 0.3 });
  expect(outcome.peakTorque / plain.peakTorque).toBeLessThan(1.2);
  expect(outcome.residual / plain.residual).toBeLessThan(0.05);
});

test("the shapers cancel the first mode, each with its own width of notch", () => {
  const left = (method: PlanRequest["method"], factor: number) => {
    const result = plan(defaultArm(), { to: 5 * DEGREE, duration: 0.2, method });
    return follow(stiffer(defaultArm(), factor ** 2), result).residual / result.plain.residual;
  };
  expect(left("zv", 1)).toBeLessThan(0.03);
  expect(left("zvd", 1)).toBeLessThan(0.1);
  expect(left("zvd", 0.9)).toBeLessThan(left("zv", 0.9));
  expect(left("ei", 0.85)).toBeLessThan(left("zvd", 0.85));
  expect(refusal({ to, duration: 0.1, method: "zvd" }).shortestDuration).toBeGreaterThan(0.125);
});

describe("an arm whose period is three time steps", () => {
  const stiff = createModel({
    geometry: { length: 0.2, height: 0.04 },
    thickness: 0.02,
    material: { density: 1070, youngsModulus: 1e9, poissonRatio: 0.49, plane: "stress" },
  });

  test("is refused a move of too few steps, and is still in the time that is offered", () => {
    const { message, shortestDuration: duration } = refusal({ to, duration: 0.024 }, stiff);
    expect(message).toContain("the timeStep of 0.002 s, coarse for the arm's own period");
    const { outcome, plain } = plan(stiff, { to, duration });
    expect(outcome.residual / plain.residual).toBeLessThan(0.005);
  });

  test("is polished on the full model, where the surrogate misses what rings", () => {
    const model = { ...stiff, stressGuard: 1e6 };
    const { outcome, plain } = plan(model, { to, duration: 0.102 });
    expect(outcome.residual / plain.residual).toBeLessThan(0.002);
  });

  test("is not flung when no time and no limit is given", () => {
    expect(plan(stiff, { to }).duration).toBe(0.25);
  });
});

test("the holding torque is sought all the way round, however many turns a move makes", () => {
  const request = { from: 90 * DEGREE, to: 810 * DEGREE, limits: { maxTorque: 240 } };
  expect(refusal(request).message).toContain("Holding the arm still on its way takes 249");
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
  expect(refusal({ ...request, limits: { maxStrain: 0.1 } }).message).toContain("the strain limit of 0.1 binds");
});

test("a strain limit that only the full model passes by hanging is refused at once, as such", () => {
  // With a numeric guard, the surrogate keeps the small basis of a stiff arm, which misses some of this sag's strain.
  const model = { ...slenderArm(2e7 / 6), stressGuard: 1e5 };
  const [reduced, exact] = (["surrogate", "fe"] as const).map((kind) => createEngine(model, kind).state.peak_strain);
  expect(reduced).toBeLessThan(exact);
  const limits = { maxStrain: (reduced + exact) / 2 };
  expect(refusal({ to: -0.1, limits }, model).message).toContain("Holding the arm still");
});

test("a refusal names the tolerance, where that is what takes the time", () => {
  // Raised by 22.5°, the arm is a little slower than the 0.125 s of the level one.
  expect(refusal({ to, duration: 0.2, tolerance: 0.1 }).message).toContain("period of 0.126 s ± 10 % binds");
});

// The first is at a null of the quintic. With substeps it misses this share: docs/planning.md gives the figure.
test.for<[PlanRequest, number | "auto"]>([
  [{ to: 0.785, duration: 0.62 }, 5e4],
  [{ to: 90 * DEGREE, limits: { maxAcceleration: 1 } }, "auto"],
])("a gentle move, whose quintic leaves little, still leaves under 0.5 % of that: %#", ([request, stressGuard]) => {
  const { outcome, plain } = plan({ ...arm, stressGuard }, request);
  expect(outcome.residual / plain.residual).toBeLessThan(0.005);
});
