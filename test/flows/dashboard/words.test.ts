// What the twin really says, as the page shows it.
import { Command } from "commander";
import { expect, test } from "vitest";
import { declare as declareDemo } from "../../../bridge/cli/commands/demo.ts";
import { flagsOf } from "../../../bridge/cli/options/twin.ts";
import { CommandExecutor } from "../../../bridge/live/motion/executor.ts";
import type { Planner } from "../../../bridge/live/planning/request.ts";
import type { OnlineStatus } from "../../../bridge/mqtt/messages/status.ts";
import { type Premises, whyOutdated } from "../../../flows/dashboard/page/preview.ts";
import { plainWords, targetRange, whyNotValid } from "../../../flows/dashboard/page/words.ts";
import { SimulatedMotor } from "../../../hardware/simulation/simulated-motor.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { describeLimit } from "../../../twin/planning/limits.ts";
import { ManualClock } from "../../support/manual-clock.ts";
import { benchModel } from "../../support/motor-arm.ts";

const demo = new Command();
declareDemo(demo);
const flags = flagsOf(demo);

function executorOf(drivable: boolean, allowMotion: boolean) {
  const clock = new ManualClock();
  const motor = new SimulatedMotor(createEngine(benchModel, "rigid"), { clock });
  if (!drivable) Object.assign(motor, { drive: undefined });
  const options = { allowMotion, demoMotion: false, clock };
  return new CommandExecutor({ model: benchModel, engine: "fe" }, motor, {} as Planner, options);
}

test("a refusal comes in degrees, and advises only flags that the command takes", async () => {
  const { message } = await executorOf(true, true)
    .plan({ from: 0, to: (400 * Math.PI) / 180 })
    .catch((error) => error);
  expect(message).toMatch(/6\.98\d* rad.*--min-angle/);
  expect(plainWords(message, { flags })).toBe("A move to 400° is more than a whole turn.");
  expect(plainWords(message, { flags: ["--min-angle", "--max-angle"] })).toMatch(/turn\. To allow it.*--max-angle\.$/);
  expect(plainWords("It cannot keep up. Try --engine surrogate.", { flags })).toContain("--engine");
  expect(plainWords("With a tolerance of 0 (--tolerance 0), it is possible.", { flags })).toBe(
    "With a tolerance of 0, it is possible.",
  );
});

test.each([
  ["minAngle", -Math.PI / 2, "the lower angle limit of −90.01°"],
  ["maxSpeed", 2, "the speed limit of 114.6°/s"],
  ["maxAcceleration", 10, "the acceleration limit of 573°/s²"],
  ["maxTorque", 0.5, "the torque limit of 0.5 N·m"],
  ["maxStrain", 0.1, "the strain limit of 10.0 %"],
] as const)("the planner's %s is in the page's unit", (limit, value, shown) => {
  expect(plainWords(describeLimit(limit, { [limit]: value }), {})).toBe(shown);
});

test("a strain limit that is not the one on the page says what it is", () => {
  const say = (limit: number, alarm: number) => {
    const status = { alarm_limits: { strain: alarm }, limits: {}, valid_strain: 0.1 } as OnlineStatus;
    return plainWords(
      `${describeLimit("maxStrain", { maxStrain: limit })}, which applies unless you set another, prevents it.`,
      { status },
    );
  };
  expect(say(0.1, 0.1)).toBe("the strain limit of 10.0 % prevents it.");
  expect(say(0.1, 0.05)).toBe("this move's strain limit of 10.0 % (the alarm is at 5.00 %) prevents it.");
  expect(say(0.236, 0.1)).toBe(
    "this move's strain limit of 23.6 % (twice the strain at rest; the alarm is at 10.0 %) prevents it.",
  );
  for (const said of ["the strain limit of 0.1 % leaves no room", "the strain limit of 12 % leaves no room"]) {
    expect(plainWords(said, {})).toBe(said);
  }
});

test("a field is checked in its own unit before anything is sent, and a node's terms never reach the page", () => {
  const check = (target: number | "", duration: number | "", limits = {}) =>
    whyNotValid({ target, duration }, targetRange(0, limits));
  expect([check(360, ""), check(-90, 60, { min_angle: -Math.PI / 2 })]).toEqual([undefined, undefined]);
  expect(check(400, 1)).toBe("The target must be from −360° to 360°.");
  expect(check(58, 1, { min_angle: 0, max_angle: 1 })).toBe("The target must be from 0° to 57.2°.");
  for (const duration of [0, -1, 61]) expect(check(45, duration)).toMatch(/above zero, and at most 60 s/);
  expect(plainWords("msg.payload is not a valid request (duration: too big).", {})).not.toMatch(/msg|payload/);
});

test("--allow-motion is advised only where it would let the motor move", () => {
  expect(executorOf(true, false).status.reason).toContain("--allow-motion");
  for (const allowMotion of [false, true]) {
    const { reason } = executorOf(false, allowMotion).status;
    expect(reason).toContain("only reports angles");
    expect(reason).not.toContain("--allow-motion");
  }
});

test("a preview is outdated by a change of any of its premises, and not by noise", () => {
  const then: Premises = { target: 45, duration: 0.4, from: 0, arm: "one", inputs: [{ value: 4, unit: "N" }] };
  const after = (changes: Partial<Premises>) => whyOutdated(then, { ...then, ...changes });
  expect(after({ from: 0.003, inputs: [{ value: 4.1, unit: "N" }] })).toBeUndefined();
  expect(after({ target: 46 })).toMatch(/target/);
  expect(after({ duration: "" })).toMatch(/time/);
  expect(after({ from: 0.1 })).toMatch(/moved/);
  expect(after({ arm: "other" })).toMatch(/load/);
  expect(after({ inputs: [{ value: 5, unit: "N" }] })).toMatch(/tendon/);
});
