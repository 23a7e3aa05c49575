import { expect, test } from "vitest";
import { simpleFocProtocol } from "../../../hardware/drivers/simplefoc.ts";
import type { SimpleFocEmulator } from "../../../hardware/emulators/simplefoc.ts";
import { quinticMove } from "../../support/motor-arm.ts";
import { startHost, startRig } from "../../support/rig.ts";
import { startSession } from "../../support/session.ts";

test("takes the monitor's last column, and no number from chatter or replies", () => {
  const { feed, readings } = startSession(simpleFocProtocol({}));
  const others = [
    "MOT: Zero elec. angle: 4.21",
    "WARN-MOT:1.5",
    "Target: 1.500",
    "M1.500",
    "Monitor | angle: 1.500",
    "nan",
  ];
  feed([".25", ...others, "1.5000\t0.1200\t-0.0300\t1.4990", "0.0300\t1.4990", ""].join("\r\n"));
  expect(readings).toEqual([{ angle: 1.499 }]);
});

test("a listener writes nothing; engaging goes disable, mode, target, enable; targets are short and bare", async () => {
  const { written, move } = await startRig("simplefoc", { address: "A", device: { address: "A" } });
  expect(written()).toHaveLength(0);
  await move(quinticMove(0, -0.5, 0.5));
  const lines = written().toString().match(/^A.*/gm) ?? [];
  expect(lines.slice(0, 8)).toEqual(["AC", "AE", "ASE", "ALV", "AE0", "AC2", "A0.0000", "AE1"]);
  expect(lines.length).toBeGreaterThan(80);
  expect(lines.slice(8).every((line) => /^A(E|-?\d\.\d{4})$/.test(line))).toBe(true);
});

async function start(settings: Partial<SimpleFocEmulator> = {}) {
  const rig = await startRig("simplefoc", { engine: "rigid" });
  return { ...rig, device: Object.assign(rig.emulator.device as SimpleFocEmulator, settings) };
}

test.for([
  ["angle", 2],
  ["angle open", 4],
  ["angle nocascade", 5],
] as const)("a motor that holds in the mode %s is moved in it, and never disabled", async ([name, mode]) => {
  const { motor, arm, written, move } = await start({ mode, aligned: name !== "angle open" });
  expect(await move(quinticMove(0, 0.2, 0.4))).toMatchObject({ outcome: "completed" });
  expect(arm.state.angle).toBeCloseTo(0.2, 1);
  expect(written().toString()).not.toMatch(/ME0|MC\d/);
  expect(/open loop/.test(motor.link.warning ?? "")).toBe(name === "angle open");
});

test("a stepper in open-loop speed control stays in open loop", async () => {
  const { controller, device, finish } = await start({ mode: 3, aligned: false });
  await finish(controller.hold());
  expect([device.mode, device.enabled]).toEqual([4, true]);
});

test.for([false, true])("a motor whose alignment failed is refused and left off, if found on: %s", async (enabled) => {
  const { controller, device, written, finish } = await start({ mode: 2, aligned: false, enabled });
  await expect(finish(controller.hold())).rejects.toThrow(/could not start the motor.*supply on, and then reset/);
  expect([device.enabled, written().includes("ME1")]).toEqual([false, false]);
});

test("the zeros that follow a failed start are no angle, until the board starts well", () => {
  const { feed, readings } = startSession(simpleFocProtocol({}));
  feed("\r\nMOT: Init\r\nMOT: Failed to notice movement\r\nMOT: Init FOC failed.\r\n0.0000\r\n");
  feed("MOT:Init\r\nWARN-MOT:PP check: fail - est. pp: 6.1\r\nERR-MOT:No current sense.\r\n0.5000\r\n");
  expect(readings).toEqual([{ angle: 0.5 }]);
});

test.for([0, 1, 2, 3])("Commander's verbosity %i is put back on exit, after a lost link too", async (verbosity) => {
  const { motor, cable, controller, device, run, until, finish } = await start({ mode: 2, verbosity });
  await finish(controller.hold());
  cable.cut();
  await until(() => motor.link.state === "lost");
  cable.mend();
  await until(() => motor.link.state === "up");
  await finish(controller.hold());
  await finish(motor.close());
  await run(0.01);
  expect([device.verbosity, device.enabled]).toEqual([verbosity, true]);
});

test("a motor that was switched off gets its mode back, with no angle left as its target", async () => {
  const { motor, device, run, move, finish } = await start({ mode: 1 });
  await move(quinticMove(0, 0.2, 0.3));
  motor.drive?.release?.();
  await finish(motor.close());
  await run(0.01);
  expect([device.enabled, device.mode, device.target]).toEqual([false, 1, 0]);
});

test("a sketch that switches its motor off is noticed", async () => {
  const { controller, emulator, device, run, finish } = await start({ mode: 2 });
  await finish(controller.hold());
  emulator.setBlocked(true);
  device.enabled = false;
  await run(0.3);
  expect([controller.state, controller.fault]).toEqual(["idle", expect.stringMatching(/switched the motor off/)]);
});

test("a move beyond 80 % of the sketch's velocity limit is refused", async () => {
  await expect((await start()).begin(quinticMove(0, 3, 0.3))).rejects.toThrow(/speed .* limit of 16 rad\/s/);
});

test("a damaged line does not become the angle at which the motor is told to hold", async () => {
  const { cable, controller, arm, finish } = await startRig("simplefoc");
  const deliver = cable.onDeviceData;
  cable.onDeviceData = (bytes) => {
    if (bytes.toString().includes("MC2\n")) cable.transmit("0.0000\t2.0000\r\n");
    deliver(bytes);
  };
  await finish(controller.hold());
  expect(arm.state.angle).toBeCloseTo(0, 2);
});

test("a wrong letter is named", async () => {
  const { controller, finish } = await startRig("simplefoc", { device: { address: "A" } });
  await expect(finish(controller.hold())).rejects.toThrow(/does not answer "MC".*letter M \(--address\)/);
});

test("a board that restarts into torque mode gets no more angles", async () => {
  const { cable, run, begin, finish, written } = await startRig("simplefoc");
  const move = await begin(quinticMove(0, 1, 2));
  await run(0.5);
  cable.transmit("MOT: Init\r\n");
  expect((await finish(move.done)).reason).toMatch(/restarted/);
  const { length } = written();
  await run(0.3);
  expect(written()).toHaveLength(length);
});

test.for([
  ["MOT:Ready.", /must call motor.monitor/],
  ["ERR-MOT:Init FOC fail", /could not start/],
])("a sketch that only says %j is explained", async ([line, why]) => {
  const { motor, cable, run } = await startHost("simplefoc");
  cable.transmit(`MOT:Init\r\n${line}\r\n`);
  await run(2.1);
  expect(motor.link.detail).toMatch(why);
});

test("a geared motor's zero is lost when its board restarts, and not when it first starts", async () => {
  const { motor, emulator, run } = await startRig("simplefoc", { gearRatio: 2, device: { gearRatio: 2 } });
  expect(motor.link.zeroLost).toBeFalsy();
  emulator.restart();
  await run(0.01);
  expect(motor.link.zeroLost).toBe(true);
});

test("a first target that is damaged on its way is sent again before the motor is switched on", async () => {
  const { cable, controller, arm, finish } = await startRig("simplefoc", { startAngle: 0.5 });
  cable.toDevice = (bytes) => {
    const text = Buffer.from(bytes).toString();
    if (text.includes("M0.")) cable.mend();
    return Buffer.from(text.replace("M0.", "M1."));
  };
  await finish(controller.hold());
  expect(arm.state.angle).toBeCloseTo(0.5, 2);
});
