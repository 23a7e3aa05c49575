import fc from "fast-check";
import { expect, test } from "vitest";
import { type Packet, PacketReader } from "../../../hardware/drivers/bus-packet.ts";
import { PROTOCOL_2 } from "../../../hardware/drivers/dynamixel-packet.ts";
import type { DynamixelEmulator } from "../../../hardware/emulators/dynamixel.ts";
import { crc16 } from "../../../hardware/serial/crc.ts";
import { DEGREE, quinticMove } from "../../support/motor-arm.ts";
import { largestStep, startHost, startRig } from "../../support/rig.ts";
import { cuts, feedInPieces, hex, SEEDED } from "../../support/session.ts";

function decode(bytes: Uint8Array, sizes = [1000]) {
  const packets: Packet[] = [];
  const reader = new PacketReader(PROTOCOL_2, (packet) => packets.push(packet));
  feedInPieces(bytes, sizes, (piece) => reader.push(piece));
  return packets.map(({ id, instruction, parameters }) => [id, instruction, ...parameters]);
}

async function start() {
  const rig = await startRig("dynamixel", { baud: 1_000_000 });
  return { ...rig, device: rig.emulator.device as DynamixelEmulator };
}

test("the CRC of 123456789 is FEE8", () => expect(crc16(Buffer.from("123456789"), 0x8005, 0)).toBe(0xfee8));

// The id, instruction and parameters, then the packet after its header. Most are from the ROBOTIS manual.
test.for([
  ["01 01", "01 03 00 01 19 4E"],
  ["01 55 00 06 04 26", "01 07 00 55 00 06 04 26 65 5D"],
  ["FE 01", "FE 03 00 01 31 42"],
  ["02 55 00 06 04 26", "02 07 00 55 00 06 04 26 6F 6D"],
  ["01 02 84 00 04 00", "01 07 00 02 84 00 04 00 1D 15"],
  ["01 55 00 A6 00 00 00", "01 08 00 55 00 A6 00 00 00 8C C0"],
  ["01 03 74 00 00 02 00 00", "01 09 00 03 74 00 00 02 00 00 CA 89"],
  ["01 55 00", "01 04 00 55 00 A1 0C"],
  ["01 04 68 00 C8 00 00 00", "01 09 00 04 68 00 C8 00 00 00 AE 8E"],
  ["01 05", "01 03 00 05 02 CE"],
  ["01 08", "01 03 00 08 2F 4E"],
  ["01 10 01 44 58 4C 22", "01 08 00 10 01 44 58 4C 22 B1 DC"],
  ["FE 82 84 00 04 00 01 02", "FE 09 00 82 84 00 04 00 01 02 CE FA"],
  ["02 55 00 1F 08 00 00", "02 08 00 55 00 1F 08 00 00 BA BE"],
  ["FE 83 74 00 04 00 01 96 00 00 00 02 AA 00 00 00", "FE 11 00 83 74 00 04 00 01 96 00 00 00 02 AA 00 00 00 82 87"],
  ["01 03 40 00 01", "01 06 00 03 40 00 01 DB 66"],
  ["01 03 40 00 00", "01 06 00 03 40 00 00 DE E6"],
  ["01 03 0B 00 04", "01 06 00 03 0B 00 04 59 63"],
  ["01 03 62 00 05", "01 06 00 03 62 00 05 68 E4"],
  ["01 02 78 00 10 00", "01 07 00 02 78 00 10 00 35 5D"],
  ["FE 83 74 00 04 00 01 00 08 00 00", "FE 0C 00 83 74 00 04 00 01 00 08 00 00 7F 23"],
  ["01 55 87", "01 04 00 55 87 B3 0F"],
  ["01 03 74 00 FF FF FD FF", "01 0A 00 03 74 00 FF FF FD FD FF 23 E5"],
  ["01 55 00 FF FF FF FF FD 00 00 00", "01 0D 00 55 00 FF FF FF FF FD FD 00 00 00 0F 3E"],
])("writes and reads %s", ([content, packet]) => {
  const [id, instruction, ...parameters] = hex(content);
  expect(Buffer.from(PROTOCOL_2.encode(id, instruction, parameters))).toEqual(hex(`FF FF FD 00 ${packet}`));
  expect(decode(hex(`FF FF FD 00 ${packet}`))).toEqual([[id, instruction, ...parameters]]);
});

test("stuffing survives any run of header bytes, and a packet that was cut short costs only itself", () => {
  const parameters = fc.array(fc.constantFrom(0xff, 0xff, 0xfd, 0), { maxLength: 40, size: "max" });
  fc.assert(
    fc.property(parameters, fc.nat(7), cuts, (bytes, kept, sizes) => {
      const packet = PROTOCOL_2.encode(1, 0x55, bytes);
      const stream = Buffer.concat([packet.subarray(0, kept), packet, packet]);
      expect(decode(stream, sizes)).toEqual([0, 1].map(() => [1, 0x55, ...bytes]));
    }),
    { ...SEEDED, numRuns: 500 },
  );
});

test("a listener only reads, and learns the servo's limits", async () => {
  const { motor, written } = await start();
  expect(written().includes(hex("FF FF FD 00 01 07 00 02 78 00 10 00 35 5D"))).toBe(true);
  expect(new Set(decode(written()).map(([, instruction]) => instruction))).toEqual(new Set([2]));
  expect(motor.drive?.limits).toMatchObject({ minAngle: -Math.PI, maxSpeed: expect.closeTo(4.8, 1) });
});

test("moves a servo whose watchdog has tripped and whose writes are unanswered, past an echo", async () => {
  const { motor, cable, device, arm, written, run, move } = await start();
  cable.onDeviceData = (bytes) => {
    cable.transmit(bytes);
    device.receive(bytes);
  };
  device.set("busWatchdog", -1);
  device.set("statusReturnLevel", 1);
  device.set("profileVelocity", 5);
  expect(await move(quinticMove(0, 0.5, 0.4))).toMatchObject({ outcome: "completed" });
  await run(0.1);
  expect(arm.state.angle).toBeCloseTo(0.5, 2);
  expect(written().includes(hex("FF FF FD 00 FE 0C 00 83 74 00 04 00 01 00 08 00 00 7F 23"))).toBe(true);
  expect(device.get("busWatchdog")).toBeGreaterThan(0);
  await motor.close();
  expect([device.get("busWatchdog"), device.get("torqueEnable")]).toEqual([0, 1]);
});

test("neither the fold of the position at torque-on nor the wrap of the tick shows in the samples", async () => {
  const { motor, controller, device, arm, samples, run, until, move, finish } = await start();
  arm.reset(4);
  await until(() => motor.link.counters.restarts === 1);
  const { tick } = device;
  device.tick = (time) => tick.call(device, time + 32.4);
  await run(0.2);
  controller.zero(4);
  await run(0.02);
  const { restarts } = motor.link.counters;
  const first = samples.length;
  await finish(controller.hold());
  expect(device.get("presentPosition")).toBeLessThan(2048);
  expect(await move(quinticMove(controller.startAngle, controller.startAngle + 0.3, 0.4))).toMatchObject({
    outcome: "completed",
  });
  await run(0.1);
  expect(device.get("realtimeTick")).toBeLessThan(1000);
  expect(arm.state.angle).toBeCloseTo(4.3, 2);
  expect([motor.link.counters.restarts, largestStep(samples.slice(first)) < 0.01]).toEqual([restarts, true]);
});

test("a servo that holds at the end of its turn, and is read just past it, is not sent round", async () => {
  const { controller, device, arm, run, finish } = await start();
  device.receive(PROTOCOL_2.encode(1, 3, [64, 0, 1]));
  device.set("goalPosition", 4095);
  await run(1);
  const { tick } = device;
  device.tick = (time) => {
    tick.call(device, time);
    device.set("presentPosition", device.get("presentPosition") + 2);
  };
  await run(0.02);
  await finish(controller.hold());
  await run(0.2);
  expect(arm.state.angle).toBeCloseTo(Math.PI, 2);
});

test("a wrong operating mode is refused, and an overload ends the move by name", async () => {
  const { controller, device, run, begin, finish } = await start();
  device.set("operatingMode", 1);
  await expect(finish(controller.hold())).rejects.toThrow(/operating mode is 1/);
  expect(device.get("torqueEnable")).toBe(0);
  device.set("operatingMode", 4);
  const move = await begin(quinticMove(0, 0.5, 2));
  await run(0.09);
  device.set("hardwareError", 0x20);
  expect((await finish(move.done)).reason).toMatch(/torque off \(overload\)/);
});

test("a homing offset shifts the turn into which the position folds", async () => {
  const { controller, device, arm, run, finish } = await start();
  arm.reset(3);
  device.set("homingOffset", 500);
  await run(0.1);
  await expect(finish(controller.hold())).rejects.toThrow(/at count 4504, 35.9\d° outside/);
});

test("a restart is noticed even where a goal switches the torque on again", async () => {
  const { emulator, run, begin, finish } = await start();
  const move = await begin(quinticMove(0, 30 * DEGREE, 2));
  await run(0.5);
  emulator.restart();
  (emulator.device as DynamixelEmulator).set("driveMode", 0x08);
  expect((await finish(move.done)).reason).toMatch(/restarted/);
  await run(0.02);
  expect(emulator.shaft.servo.power).toBe("off");
});

test("a servo of another series, which refuses the read, is named as that", async () => {
  const { motor, cable, run } = await startHost("dynamixel");
  cable.onDeviceData = () => cable.transmit(hex("FF FF FD 00 01 04 00 55 87 B3 0F"));
  await run(2.1);
  expect(motor.link.detail).toMatch(/refuses to be read/);
});

test("firmware that has no watchdog is not taken for a servo that has restarted", async () => {
  const { device, move } = await start();
  const { set } = device;
  device.set = (name, value) => set.call(device, name, name === "busWatchdog" ? 0 : value);
  expect(await move(quinticMove(0, 0.1, 0.25))).toMatchObject({ outcome: "completed" });
});
