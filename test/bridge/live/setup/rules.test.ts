// What the set-up page may change, and how it is told what went wrong.
import { expect, test, vi } from "vitest";
import { Calibrator } from "../../../../bridge/live/setup/calibration.ts";
import { mayMove, optionsFor } from "../../../../bridge/live/setup/choice.ts";
import { descriptionOf } from "../../../../bridge/live/setup/description.ts";
import { Jobs } from "../../../../bridge/live/setup/jobs.ts";
import { inPageTerms } from "../../../../bridge/live/setup/wording.ts";
import { armRequestOf } from "../../../../flows/dashboard/setup/arm-form.ts";
import { massProperties } from "../../../../twin/analysis/inertia.ts";
import { createModel } from "../../../../twin/factory/model.ts";
import { BENCH_ARM, benchModel } from "../../../support/motor-arm.ts";

const [A, B] = ["serial:A", "serial:B"];

test.for([
  ["demo", { options: {}, allowSimulatedMotion: true }, [true, false, false]],
  ["run", { options: {} }, [false, false, false]],
  ["run on A", { options: { source: A } }, [false, false, false]],
  ["setup --allow-motion", { options: { allowMotion: true }, allowSimulatedMotion: true }, [true, true, true]],
  ["run --allow-motion", { options: { source: "simulated", allowMotion: true } }, [true, false, false]],
  ["run on A --allow-motion", { options: { source: A, allowMotion: true } }, [true, true, false]],
  ["run on mqtt --allow-motion", { options: { source: "mqtt", allowMotion: true } }, [true, false, false]],
] as const)("%s lets only these of the simulated motor, A and B move", ([, command, allowed]) => {
  expect(["simulated", A, B].map((source) => mayMove(command as never, source))).toEqual(allowed);
});

test("a new twin keeps the command's limits and alarms, and drops what suited only its first arm and motor", () => {
  const first = { name: "first", description: BENCH_ARM, model: benchModel };
  const options = {
    model: "arm.json",
    maxAngle: 1,
    maxSpeed: 2,
    alarmStrain: 0.1,
    residual: "r.json",
    sensor: ["tip" as const],
    record: "a/run.csv",
  };
  const choice = {
    arm: { ...first, model: { ...benchModel } },
    motor: { source: A, maxAngle: 2, maxSpeed: 1, minAngle: -1 },
  };
  const next = optionsFor({ options, modelDefaults: { alarmTorque: 1000 } }, choice, first, 1);
  expect(next).toMatchObject({
    minAngle: -1,
    maxAngle: 1,
    maxSpeed: 1,
    alarmStrain: 0.1,
    allowMotion: false,
    record: "a/run.2.csv",
  });
  expect([next.residual, next.sensor, next.alarmTorque]).toEqual([undefined, undefined, undefined]);
});

test("--damp switches on only the first twin's motor, and a motor that may not move can still be chosen", () => {
  const arm = { name: "first", description: BENCH_ARM, model: benchModel };
  const options = { model: "arm.json", source: A, allowMotion: true, damp: true, stopOnContact: true };
  const flags = (source: string, count: number) => {
    const { damp, stopOnContact } = optionsFor({ options }, { arm, motor: { source } }, arm, count);
    return [damp, stopOnContact];
  };
  expect(flags(A, 0)).toEqual([true, true]);
  expect(flags(A, 1)).toEqual([undefined, true]);
  expect(flags(B, 1)).toEqual([undefined, undefined]);
});

const FORM = {
  name: "a",
  material: "other",
  modulus: "2",
  density: "1000",
  poisson: "0.49",
  damping: "3",
  length: "200",
};
const described = (values: object) =>
  descriptionOf(JSON.parse(JSON.stringify(armRequestOf({ ...FORM, ...values }))), BENCH_ARM, "uploads", new Map());

test("the form's millimetres, grams and megapascals make the arm that they say", () => {
  const bar = createModel(
    described({ shape: "bar", height: "20", width: "30", payload: "50", pivotX: "-20", axis: "upright" }),
  );
  expect(massProperties(bar).mass).toBeCloseTo(0.2 * 0.02 * 0.03 * 1000 + 0.05, 9);
  expect(bar).toMatchObject({
    pivot: [-0.02, 0],
    material: { youngsModulus: 2e6, law: "neo-hookean", plane: "stress" },
  });
  expect(Math.hypot(...bar.gravity)).toBe(0);
  expect(described({ shape: "rod", diameter: "30", bore: "10", axis: "upright" })).toMatchObject({
    geometry: { length: 0.2, diameter: 0.03, bore: 0.01 },
    gravity: [0, 0, -9.81],
  });
});

test("the running arm in another material stays thin, and is no longer calibrated", () => {
  const running = { ...described({ shape: "bar", height: "20", width: "30" }), frequencyTolerance: 0.01 };
  const inMaterial = (material: string) =>
    descriptionOf(armRequestOf({ ...FORM, shape: "example", example: "running", material }), running, "", new Map());
  expect(inMaterial("own")).toEqual(running);
  expect(inMaterial("other").material.plane).toBe("stress");
  expect(inMaterial("other").frequencyTolerance).toBeUndefined();
});

test("no job starts once the program is ending", async () => {
  const jobs = new Jobs();
  await jobs.close();
  expect(() => jobs.start("useMotor", async () => {})).toThrow("is ending");
});

test("a fit knows of an adopted payload, and a sweep that was offered before it does not run", async () => {
  const executor = { stop() {}, status: { state: "idle" } };
  const arm = { executor, settings: { model: benchModel }, actuation: { latest: [] } };
  const choice = { arm: { description: BENCH_ARM, model: benchModel }, motor: { source: "simulated" } };
  const twin = { on() {}, arm, choice, requireArm: () => arm, adoptedPayload: 0.05 };
  const trajectory = { angle: [0], timeStep: 1 };
  const run = vi.fn(async (_, [description]) => ({ trajectory, description, report: { warnings: [] } }));
  const calibrator = new Calibrator(twin as never, { run } as never, "uploads");
  const context = { names: new Map(), notes: [], report() {}, signal: new AbortController().signal };
  const { id } = await calibrator.offerSweep(context);
  arm.settings = { model: { ...benchModel, payload: 0.05 } };
  await expect(calibrator.sweep(id, {}, context)).rejects.toThrow("sweep is out of date");

  await calibrator.fitLog({ log: { id: "1", name: "log" } }, context);
  expect(run.mock.lastCall[1].slice(0, 2)).toMatchObject([{ payload: 0.05 }, { payload: 0.05 }]);
  expect(calibrator.fit.report.warnings).toEqual([expect.stringContaining("0.05 kg")]);
});

test("a model from the page names no file and no other model", () => {
  const ask = (request: object) => () =>
    descriptionOf({ name: "a", model: {}, ...request }, BENCH_ARM, "uploads", new Map());
  expect(ask({ model: { mesh: { file: "arm.msh" } } })).toThrow("cannot name a file");
  expect(ask({ base: "arm.json" })).toThrow("There is no example");
});

test("a model's faults are told in the form's fields and units", () => {
  const fault = (values: object) => {
    try {
      return described(values);
    } catch (error) {
      return inPageTerms(error.message);
    }
  };
  expect(fault({ shape: "rod", diameter: "30", bore: "35" })).toBe(
    "“Bore” is 35 mm; with its offset, it must leave a wall where the arm is narrowest, 30 mm across.",
  );
  expect(fault({ shape: "rod", diameter: "-3" })).toBe('“Diameter” is "-3 mm"; it must be a number above 0.');
});

test.for([
  [
    "Say which with --unit angle=deg or --unit angle=rad.",
    "Say which with angle=deg under “Units” or angle=rad under “Units”.",
  ],
  [
    "The move's speed reaches 3.142 rad/s, above the limit of 1.571 rad/s.",
    "The move's speed reaches 180°/s, above the limit of 90°/s.",
  ],
  ["--min-angle must be below --max-angle.", "“Lowest angle” must be below “Highest angle”."],
  ["It cannot keep up. Try --engine surrogate.", "It cannot keep up."],
  ["COM3 could not be opened (no). Check it against `softarm ports`.", "COM3 could not be opened (no)."],
  ["The log cannot determine youngsModulus.", "The log cannot determine Young's modulus."],
])("%s is reworded", ([message, expected]) => {
  expect(inPageTerms(message)).toBe(expected);
});

test("a file is called what the user calls it, word for word", () => {
  const name = "--unit t=ms. $& 1 rad.csv";
  expect(inPageTerms("/u/1.csv: It is empty.", new Map([["/u/1.csv", name]]))).toBe(`${name}: It is empty.`);
});
