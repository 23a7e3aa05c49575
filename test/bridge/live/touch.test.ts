import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { formatHead, formatInput, parseEvent } from "../../../bridge/files/recording.ts";
import { resolveOptions } from "../../../bridge/live/options.ts";
import { stateSampleSchema } from "../../../bridge/mqtt/messages/outputs.ts";
import { DivergenceError } from "../../../twin/errors.ts";
import { SurrogateEngine } from "../../../twin/reduction/surrogate.ts";
import { softarm } from "../../support/cli.ts";
import { parseColumns, scratchFolder } from "../../support/files.ts";
import { startLedArm } from "../../support/led-arm.ts";
import { weightOf } from "../../support/touched-arm.ts";

const model = loadModel("default");
const load = weightOf(model) / 5;
const motor = { sensor: ["tip"] } as const;

test.each([true, false])("a push in mid-move raises the alarm, and stops it if asked: %s", async (stopOnContact) => {
  const { twin, run, finish, truth } = await startLedArm(model, { motor, arm: { stopOnContact } });
  const alarms: string[] = [];
  twin.on("alarm", ({ name }) => alarms.push(name));
  await run(0.2);
  const outcome = twin.move({ to: 0.5, duration: 0.9, method: "quintic" }).then(
    () => "arrived",
    ({ message }) => message,
  );
  await run(0.3);
  twin.push({ force_y: -load });
  expect(await finish(outcome)).toMatch(stopOnContact ? /cut short. The tip touched something/ : /arrived/);
  expect([alarms[0], truth.state.angle < 0.45]).toEqual(["contact", stopOnContact]);
  if (!stopOnContact) return;
  // The contact lasts, and must not keep the arm from backing away.
  await run(0.3);
  expect((await finish(twin.move({ to: 0, duration: 0.5, method: "quintic" }))).angle).toBeCloseTo(0, 2);
});

test("a payload is weighed and adopted by the twin and the planner, and all of it replays bit for bit", async () => {
  const payload = load / 9.81;
  const led = await startLedArm(model, { plant: { ...model, payload }, motor, twin: { stateRate: undefined } });
  const { twin, run, finish, inputs } = led;
  const states = new Map<number, object>();
  twin.on("state", (state) => states.set(state.t, state));
  const holdingTorque = async () => (await twin.plan({ to: 0.1, duration: 0.2, method: "quintic" })).torque[0];
  const unloaded = await holdingTorque();
  await run(0.8);
  expect(twin.status).toMatchObject({
    payload: { mass: 0 },
    touch: { blind: [expect.anything()] },
  });
  expect(twin.status.alarms.map(({ name }) => name)).toContain("contact");

  const adopted = await finish(twin.adoptPayload());
  await run(1.3);
  expect(Math.abs(adopted / payload - 1)).toBeLessThan(0.05);
  expect([twin.model.payload, twin.status.payload?.mass, twin.status.alarms]).toEqual([adopted, adopted, []]);
  expect(Math.abs(stateSampleSchema.parse(twin.state).touch_y ?? NaN)).toBeLessThan(0.05 * load);
  expect(((await holdingTorque()) - unloaded) / (0.6 * load)).toBeCloseTo(1, 1);

  const path = join(scratchFolder(), "run.csv");
  writeFileSync(
    path,
    formatHead({ engine: "surrogate" }, model) + inputs.map((each) => formatInput(each, model)).join(""),
  );
  const replayed = parseColumns((await softarm(["replay", "default", path])).stdout);
  const live = [...states.values()].slice(-900) as Record<string, number>[];
  for (const name of ["tip_uy", "torque", "touch_x", "touch_y", "touch_sd_y"]) {
    expect(replayed[name].slice(-900)).toEqual(live.map((state) => state[name]));
  }
});

test("a payload is refused with no sensor and no mass, with a wrong mass, and during a move", async () => {
  const { twin, run } = await startLedArm(model);
  expect(twin.state).not.toHaveProperty("touch_x");
  await expect(twin.adoptPayload()).rejects.toMatchObject({
    reason: "stale",
    message: expect.stringMatching(/No sensor is in use/),
  });
  await expect(twin.adoptPayload(-1)).rejects.toMatchObject({ reason: "invalid" });
  twin.move({ to: 0.1, duration: 0.3, method: "quintic" }).catch(() => {});
  await run(0.1);
  await expect(twin.adoptPayload(1)).rejects.toMatchObject({ reason: "busy" });
  expect(twin.model.payload).toBe(0);
});

test("a payload that the solver cannot take is refused, and the twin and the planner keep theirs", async () => {
  const { twin, run, finish } = await startLedArm(model);
  const holdingTorque = async () => (await twin.plan({ to: 0.1, duration: 0.2, method: "quintic" })).torque[0];
  const before = await holdingTorque();
  const reset = vi.spyOn(SurrogateEngine.prototype, "reset").mockImplementation(() => {
    throw new DivergenceError("The arm collapses.");
  });
  const refusal = await finish(twin.adoptPayload(5).catch((error) => error)).finally(() => reset.mockRestore());
  expect(refusal).toMatchObject({ reason: "failed", message: expect.stringMatching(/cannot carry 5 kg.*collapses/) });
  await run(1.1);
  expect([twin.model.payload, twin.status.payload?.mass, await holdingTorque()]).toEqual([0, 0, before]);
  expect(await finish(twin.adoptPayload(5))).toBe(5);
  expect(await holdingTorque()).toBeGreaterThan(before + 25);
});

test("a recording's payload is a mass, and a remark may begin with the word", () => {
  expect(parseEvent("payload 0.25,,,", 7)).toEqual({ kind: "payload", mass: 0.25 });
  expect(parseEvent("payload was the red cup", 7)).toBeUndefined();
  expect(() => parseEvent("payload -1", 7)).toThrow("Line 7: a payload is a mass");
});

test("a twin that could not stop refuses to promise it", () => {
  expect(() => resolveOptions({ model, stopOnContact: true })).toThrow("needs --allow-motion");
  expect(() => resolveOptions({ model, stopOnContact: true, allowMotion: true, engine: "rigid" })).toThrow("bends");
});
