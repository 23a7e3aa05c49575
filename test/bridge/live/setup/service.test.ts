import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readSettings } from "../../../../bridge/files/settings.ts";
import { settingsOf } from "../../../../flows/dashboard/setup/motor-form.ts";
import { createEngine } from "../../../../twin/factory/engine.ts";
import { emulateMotor } from "../../../support/emulated-motor.ts";
import { eventually } from "../../../support/eventually.ts";
import { BENCH_ARM, benchModel, DEGREE } from "../../../support/motor-arm.ts";
import { smallArmFile } from "../../../support/small-arm.ts";
import { watchArm } from "../../../support/twin.ts";
import { until } from "../../../support/wait.ts";
import { openSetup } from "./service-cases.ts";

const CHEAP = { engine: "rigid", shapeRate: 0, stateRate: 20, lookAhead: 0 } as const;

test("a demo takes another arm and a real motor on the same broker, never writes to that motor, and is resumed", async (context) => {
  const arm = createEngine(benchModel, "rigid");
  arm.reset(0);
  const device = await emulateMotor(context, arm);
  const { path } = device;
  const more = { allowSimulatedMotion: true, offerPort: [path] };
  const setup = await openSetup({ ...CHEAP, model: smallArmFile(), maxAngle: 1 }, more);
  const { call, job, dashboardDir } = setup;
  const witness = await watchArm(setup.brokerUrl, { topics: ["status", "reply", "state", "geometry"] });
  onTestFinished(witness.close);
  await witness.status(({ motion }) => motion.allowed);

  // What is wrong, or cancelled, leaves the twin as it is.
  const name = "<b>Mine</b> ../x";
  await expect(job("connect", { path: `${path}2`, device: {} })).rejects.toThrow(
    "not one of this computer's serial ports",
  );
  await expect(job("useMotor", { limits: { minAngle: 2 } })).rejects.toThrow("“Lowest angle” must be below");
  await expect(job("sweep", { offer: "none" })).rejects.toThrow("sweep is out of date");
  await expect(setup.begin("useMotor", { limits: { allowMotion: true } })).rejects.toThrow("not valid");
  await expect(setup.begin("fitLog", { log: { id: "../1/model.json", name } })).rejects.toThrow("not valid");
  const assembly = setup.upload("all.step", "ISO-10303-21;\n#1=APPLIED_DOCUMENT_\nREFERENCE(#2,'',(#3));");
  await expect(
    job("preview", { arm: { name, model: { material: BENCH_ARM.material }, drawing: assembly } }),
  ).rejects.toThrow(/^all.step refers to other files/);
  const id = await setup.begin("useArm", { arm: { name, model: BENCH_ARM } });
  await call("cancel", { id });
  expect((await setup.end(id)).state).toBe("cancelled");
  expect([await call("versions"), witness.seen.geometry.length]).toEqual([[], 1]);

  expect((await job("useArm", { arm: { name, model: BENCH_ARM } })).version).toBe(2);
  await eventually(() => expect(witness.seen.geometry.at(-1)).toMatchObject({ model: name, tip: [0.25, 0] }));
  const modelFile = (version: number) => readFileSync(join(dashboardDir, `arms/${version}/model.json`), "utf8");
  expect(JSON.parse(modelFile(1)).geometry.length).toBe(0.6);

  const { device: found } = await job("recognise", { path });
  await job("connect", { path, device: found });
  await until(async () => (await call("state")).port?.angle !== undefined);
  await call("zero", { angle: -30 * DEGREE });
  await call("reverse");
  await job("useMotor", { path, limits: { maxAngle: 2, maxSpeed: 3 } });
  const status = await witness.status(({ source, link }) => source === `serial:${path}` && link === "live");
  expect(status).toMatchObject({ motion: { allowed: false }, limits: { max_angle: 1, max_speed: 3 } });
  await eventually(() => expect(witness.states.at(-1).angle / DEGREE).toBeCloseTo(-30, 1));
  expect(await witness.ask({ type: "move", to: 0 })).toMatchObject({ reason: "not_allowed" });
  await expect(job("offerSweep")).rejects.toThrow("No sensor on the arm sends data");
  await eventually(async () => {
    witness.send("measurement", { t: Date.now() / 1000, tip_uy: 0 });
    expect((await call("state")).twin.sensorProblem).toContain("not on the motor's clock");
  });
  await eventually(async () => {
    witness.send("measurement", { t: witness.states.at(-1).t, tip_uy: 0 });
    expect((await call("state")).twin.sensors).toEqual(["tip_uy"]);
  });
  await expect(job("offerSweep")).rejects.toThrow("--allow-motion");

  // Another zero takes the limits with it, and the user is told.
  await call("zero", { angle: -20 * DEGREE });
  const { notes } = await job("useMotor", { path, limits: { maxSpeed: 3 } });
  expect(notes).toEqual([expect.stringContaining("has moved the angle limit of 57.3°")]);

  // An earlier model comes back as a new version, on the motor as it is now.
  expect((await job("restore", { version: 1 })).version).toBe(5);
  expect(modelFile(5)).toBe(modelFile(1));
  await setup.close();
  expect(readdirSync(join(dashboardDir, "arms")).sort()).toEqual(["1", "2", "3", "4", "5", "uploads"]);

  const again = await openSetup({ ...CHEAP, model: "default", dashboardDir }, { ...more, resumes: true });
  await eventually(async () =>
    expect(await again.call("state")).toMatchObject({
      arm: { name: "small.json", version: 5 },
      motor: { direction: "clockwise", maxAngle: expect.closeTo(1, 6) },
      twin: { angle: expect.closeTo(-20 * DEGREE, 2), refusal: expect.stringContaining("--allow-motion") },
    }),
  );
  expect(device.received()).toBe(0);
  await again.close();

  // Without its port, the motor's limits wait on the simulated one.
  const unplugged = await openSetup({ ...CHEAP, model: "default", dashboardDir }, { resumes: true });
  expect((await unplugged.call("state")).motor).toMatchObject({ source: "simulated", maxSpeed: expect.closeTo(3, 6) });
});

test("a sensor that is chosen on a sketch's port is heard, and is saved with the motor", async (context) => {
  const arm = createEngine(benchModel, "rigid");
  arm.reset(0);
  const { path } = await emulateMotor(context, arm, { sensor: ["tip"] }, "lines");
  const { call, job, dashboardDir } = await openSetup({ ...CHEAP, model: smallArmFile() }, { offerPort: [path] });
  await job("connect", { path, device: settingsOf({ protocol: "lines", baud: "1000000", sensor: "tip" }) });
  await until(async () => (await call("state")).port?.angle !== undefined);
  const { version } = await job("useMotor", { path, limits: {} });
  await eventually(async () => expect((await call("state")).twin.sensors).toContain("tip_uy"));
  expect(readSettings(join(dashboardDir, `arms/${version}/settings.json`)).settings.sensor).toEqual(["tip"]);
});
