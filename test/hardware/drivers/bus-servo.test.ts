// What must hold for every bus servo.
import { describe, expect, test } from "vitest";
import type { BusServoEmulator } from "../../../hardware/emulators/bus-servo.ts";
import { DEGREE, quinticMove } from "../../support/motor-arm.ts";
import { startRig } from "../../support/rig.ts";

/** The count at zero radians, the counts in 8°, and settings that a user may have made. */
const SERVOS = [
  ["dynamixel", 2048, 91, { profileAcceleration: 20, profileVelocity: 50 }],
  ["feetech-sts", 2048, 91, { acceleration: 50, goalTime: 1000, goalSpeed: 300 }],
  ["feetech-scs", 512, 27, { goalTime: 700, goalSpeed: 0 }],
] as const;

describe.for(SERVOS)("%s", ([protocol, centre, eightDegrees, settings]) => {
  async function start() {
    const rig = await startRig(protocol, { baud: 1_000_000, engine: "rigid" });
    const device = rig.emulator.device as BusServoEmulator<string>;
    for (const [name, value] of Object.entries(settings)) device.set(name, value);
    const settingsNow = () => Object.fromEntries(Object.keys(settings).map((name) => [name, device.get(name)]));
    return { ...rig, device, settingsNow };
  }

  test("resting 8° outside its position limits, it is refused and stays off", async () => {
    const { device, emulator, begin, settingsNow } = await start();
    device.set("minPosition", centre + eightDegrees);
    await expect(begin(quinticMove(0, 30 * DEGREE, 2))).rejects.toThrow(/(7\.9\d|8)° outside its position limits/);
    expect([emulator.shaft.servo.power, settingsNow()]).toEqual(["parked", settings]);
  });

  test("its profile is put back on exit, after a lost link too, and it goes on holding", async () => {
    const { motor, cable, controller, emulator, arm, run, until, move, finish, settingsNow } = await start();
    expect(await move(quinticMove(0, 0.2, 0.3))).toMatchObject({ outcome: "completed" });
    cable.cut();
    await until(() => motor.link.state === "lost");
    cable.mend();
    await until(() => motor.link.state === "up");
    await finish(controller.hold());
    expect(settingsNow()).not.toEqual(settings);
    await finish(motor.close());
    await run(0.3);
    expect([settingsNow(), emulator.shaft.servo.power]).toEqual([settings, "on"]);
    expect(arm.state.angle).toBeCloseTo(0.2, 1.7);
  });

  test("it is switched off and gets its profile back, although a packet is lost and the port closes at once", async () => {
    const { motor, cable, controller, device, finish, settingsNow } = await start();
    await finish(controller.hold());
    cable.toDevice = (bytes) => {
      cable.mend();
      return bytes.subarray(0, 0);
    };
    motor.drive?.release?.();
    await finish(motor.close());
    expect([device.get("torqueEnable"), settingsNow()]).toEqual([0, settings]);
  });

  test("after a break in its supply, the goal that is repeated after a move does not switch it on", async () => {
    const { clock, controller, emulator, run, move } = await start();
    await move(quinticMove(0, 2 * DEGREE, 0.1));
    emulator.setSupply(false);
    await run(0.15);
    emulator.setSupply(true);
    // Any goal switches a Feetech on, and a Dynamixel in this mode.
    if (protocol === "dynamixel") (emulator.device as BusServoEmulator<string>).set("driveMode", 0x08);
    const states = new Set();
    clock.every(0.001, () => states.add(emulator.shaft.servo.power));
    await run(0.4);
    expect([...states, controller.state]).toEqual(["off", "idle"]);
  });
});
