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
  const lines = written().toString().trim().split("\n");
  expect(lines.slice(0, 8)).toEqual(["@3", "AC", "AE", "AE0", "AC2", "A0.0000", "AE1", "@0"]);
  expect(lines.length).toBeGreaterThan(80);
  expect(lines.slice(8).every((line) => /^A-?\d\.\d{4}$/.test(line))).toBe(true);
});

test("a motor that already holds is never disabled", async () => {
  const { emulator, controller, written, finish } = await startRig("simplefoc");
  (emulator.device as SimpleFocEmulator).mode = 2;
  await finish(controller.hold());
  expect(written().toString()).not.toMatch(/ME0/);
});

test("a damaged line does not become the angle at which the motor is told to hold", async () => {
  const { cable, controller, arm, finish } = await startRig("simplefoc");
  const deliver = cable.onDeviceData;
  cable.onDeviceData = (bytes) => {
    if (bytes.toString() === "MC2\n") cable.transmit("0.0000\t2.0000\r\n");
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
