// What befalls the motor, for both builds of the firmware and for the emulator that stands in for them.
import { join } from "node:path";
import { describe, expect, type TestContext, test } from "vitest";
import type { NativeEmulator } from "../../../hardware/emulators/native.ts";
import { readFlash } from "../../support/board.ts";
import { ROOT } from "../../support/files.ts";
import {
  HOLDING,
  IDLE,
  LOST_HOLD,
  OVERLOAD,
  startGearmotor,
  startServo,
  WATCHDOG,
  watchPivot,
} from "../../support/firmware-rig.ts";
import { DEGREE, quinticMove } from "../../support/motor-arm.ts";
import { type startHost, startRig } from "../../support/rig.ts";

const released = () => readFlash(join(ROOT, "test/fixtures/release/firmware.hex"));

const withSupply = <Rig extends { board: { supplied: boolean } }>(rig: Rig) => ({
  ...rig,
  setSupply: (on: boolean) => void Object.assign(rig.board, { supplied: on }),
});

const DEVICES = {
  gearmotor: async (context: TestContext) => withSupply(await startGearmotor(context)),
  servo: async (context: TestContext) => withSupply(await startServo(context)),
  async emulator() {
    const { emulator, ...rig } = await startRig("native");
    const status = emulator.device as NativeEmulator;
    return { ...rig, status, plant: emulator.shaft.servo.plant, setSupply: (on: boolean) => emulator.setSupply(on) };
  },
};

describe.for(Object.keys(DEVICES) as (keyof typeof DEVICES)[])("the %s, by itself,", (name) => {
  /** Holding at 10°, to which it has moved. */
  async function start(context: TestContext) {
    const rig = await DEVICES[name](context);
    await rig.finish(rig.controller.hold());
    await rig.move(quinticMove(rig.controller.startAngle, 10 * DEGREE, 0.3));
    const cutCable = () =>
      Object.assign(rig.cable, { toHost: () => new Uint8Array(), toDevice: () => new Uint8Array() });
    return { ...rig, cutCable, watch: (seconds: number) => watchPivot(rig, seconds) };
  }

  test("lets go of an arm that sinks without power, and leaves it there when the power returns", async (context) => {
    const { plant, status, cable, controller, run, setSupply, finish } = await start(context);
    cable.toDevice = () => new Uint8Array();
    setSupply(false);
    await run(0.25);
    plant.blocked = true;
    await run(0.05);
    expect(plant.angle / DEGREE).toBeLessThan(0);
    expect(status).toMatchObject({ mode: IDLE, fault: LOST_HOLD });
    expect(controller.fault).toMatch(/without power/);
    const fallen = plant.angle;
    setSupply(true);
    plant.blocked = false;
    await run(0.05);
    expect(plant.angle).toBeLessThanOrEqual(fallen);

    cable.mend();
    plant.blocked = true;
    await finish(controller.hold());
    expect(status).toMatchObject({ mode: HOLDING, fault: 0 });
  });

  test("makes up slowly what it lost while its shaft was blocked", async (context) => {
    const { plant, controller, run, begin, watch } = await start(context);
    await begin(quinticMove(controller.startAngle, 30 * DEGREE, 1));
    await run(0.25);
    plant.blocked = true;
    await run(0.25);
    plant.blocked = false;
    const { speed } = await watch(0.2);
    // The move's own peak is 0.65 rad/s.
    expect(speed).toBeLessThan(3);
    expect(controller.fault).toBeUndefined();
  });

  test("stops pushing against an obstacle just short of its target", async (context) => {
    const { plant, status, controller, run, until, begin, watch, cutCable, clock } = await start(context);
    plant.blocked = true;
    await begin(quinticMove(controller.startAngle, plant.angle + 1.5 * DEGREE, 0.1));
    await run(0.1);
    cutCable();
    const blockedAt = clock.now();
    await until(() => status.fault || clock.now() > blockedAt + 2);
    const pushing = plant.motorTorque;
    await run(0.1);
    expect(status).toMatchObject({ mode: HOLDING, fault: OVERLOAD });
    expect(Math.abs(plant.motorTorque / pushing)).toBeLessThan(0.1);
    plant.blocked = false;
    expect((await watch(0.3)).travel / DEGREE).toBeLessThan(2);
    expect(status.mode).toBe(HOLDING);
  });

  test("stops within 0.15 s when its cable is cut", async (context) => {
    const { plant, status, controller, run, begin, watch, cutCable } = await start(context);
    await begin(quinticMove(controller.startAngle, 60 * DEGREE, 1));
    await run(0.45);
    cutCable();
    const { speed } = await watch(0.15);
    const after = await watch(0.2);
    expect(status).toMatchObject({ mode: HOLDING, fault: WATCHDOG });
    expect(speed).toBeGreaterThan(1.5);
    // What is left is the arm's swing, which a servo gives way to.
    expect(after.travel / DEGREE).toBeLessThan(2);
    expect(plant.angle / DEGREE).toBeLessThan(45);
  });
});

test("a gearmotor that the host has stopped at an obstacle pushes no more", async (context) => {
  const { plant, run, begin, finish } = await startGearmotor(context);
  const move = await begin(quinticMove(0, 1, 1));
  plant.blocked = true;
  await finish(move.done);
  await run(0.1);
  // The arm's weight is 0.39 N·m.
  expect(plant.motorTorque).toBeLessThan(0.6);
});

test("a gearmotor's own stop does not pass the target of a move that is brisker than BRAKING", async (context) => {
  const { cable, run, begin, ...rig } = await startGearmotor(context);
  await begin(quinticMove(0, 25 * DEGREE, 0.15));
  await run(0.03);
  cable.toDevice = () => new Uint8Array();
  const { travel } = await watchPivot({ ...rig, run }, 0.25);
  expect(rig.status.fault).toBe(WATCHDOG);
  expect(travel / DEGREE).toBeLessThan(25.5);
});

test.for<
  [string, (context: TestContext) => Promise<{ board: { supplied: boolean } } & Awaited<ReturnType<typeof startHost>>>]
>([
  ["gearmotor", (context) => startGearmotor(context)],
  ["light gearmotor", (context) => startGearmotor(context, { rotor: { inertia: 0.002 } })],
  ["gearmotor with the first release's firmware", (context) => startGearmotor(context, { flash: released() })],
  ["servo", (context) => startServo(context)],
])("a %s that never had power is not told to swap its wires", async ([, start], context) => {
  const { board, controller, finish, run } = await start(context);
  board.supplied = false;
  await expect(finish(controller.hold())).rejects.toThrow(/without power/);
  await run(0.1);
  expect(controller.fault).not.toMatch(/swap/i);
});

test("a board with the first release's firmware moves, stops, and is made to yield by the host", async (context) => {
  const { board, plant, controller, run, move, begin, finish } = await startGearmotor(context, { flash: released() });
  expect(await move(quinticMove(0, 20 * DEGREE, 0.4))).toMatchObject({ outcome: "completed" });
  const back = await begin(quinticMove(20 * DEGREE, 0, 1));
  await run(0.3);
  await finish(controller.stop());
  expect(await back.done).toMatchObject({ outcome: "stopped" });
  board.supplied = false;
  await run(0.25);
  plant.blocked = true;
  await run(0.6);
  expect(controller.fault).toMatch(/without power/);
  board.supplied = true;
  plant.blocked = false;
  const fallen = plant.angle;
  await run(0.2);
  expect((plant.angle - fallen) / DEGREE).toBeLessThan(2);
});
