// The compiled firmware, in avr8js, turning the simulated plant.
import { expect, test } from "vitest";
import { encodeFrame } from "../../../hardware/drivers/native-frame.ts";
import { buildFirmware } from "../../support/board.ts";
import { seededRandom } from "../../support/encoder.ts";
import {
  FOLLOWING,
  HOLDING,
  IDLE,
  LIMIT,
  RUNAWAY,
  startGearmotor,
  UNDERRUN,
  WATCHDOG,
} from "../../support/firmware-rig.ts";
import { DEGREE, quinticMove } from "../../support/motor-arm.ts";
import { largestStep, risesStrictly } from "../../support/rig.ts";

test("it streams at 500 Hz and 500000 baud, tells its limits, and leaves the bridge off for a listener", async (context) => {
  const { board, motor, samples, run, written, inject } = await startGearmotor(context);
  inject([[0.01, 0, 0]]);
  await run(0.3);
  expect(board.usart.baudRate).toBe(500_000);
  expect(samples.length).toBeGreaterThan(149);
  expect((samples[149].t - samples[0].t) / 149).toBeCloseTo(0.002, 9);
  expect(motor.drive?.limits).toEqual({ minAngle: -2, maxAngle: 2, maxSpeed: 7, maxTorque: 2.5 });
  expect(motor.link.counters).toMatchObject({ malformed: 0, missed: 0, rejected: 0 });
  expect([board.enabled, written().length]).toEqual([false, 0]);
});

test("the watchdog stops a move when the link is cut, holds the arm up, and takes no old setpoint", async (pty) => {
  const { cable, motor, controller, plant, status, run, until, begin, move, finish } = await startGearmotor(pty, {
    pty,
  });
  const cut = await begin(quinticMove(0, 90 * DEGREE, 1));
  await run(0.4);
  const cutAt = plant.angle;
  const late: Uint8Array[] = [];
  cable.toHost = () => new Uint8Array();
  cable.toDevice = (bytes) => new Uint8Array(0 * late.push(bytes));
  await run(0.25);
  expect(status).toMatchObject({ mode: HOLDING, fault: WATCHDOG });
  expect(await finish(cut.done)).toMatchObject({ outcome: "fault" });
  await until(() => motor.link.state === "lost");
  // The stop leaves the arm swinging, and that rocks the pivot a little.
  const meanAngle = async () => {
    let sum = 0;
    for (let count = 0; count < 40; count++) sum += await run(0.01).then(() => plant.angle);
    return sum / 40;
  };
  const heldAt = await meanAngle();
  expect((heldAt - cutAt) / DEGREE).toBeLessThan(20);
  expect(heldAt / DEGREE).toBeLessThan(50);

  cable.mend();
  for (const bytes of late) cable.onDeviceData(bytes);
  await until(() => motor.link.state === "up");
  expect(await meanAngle()).toBeCloseTo(heldAt, 2);
  expect(await move(quinticMove(controller.startAngle, 0, 0.5))).toMatchObject({ outcome: "completed" });
});

test("a move comes through damaged frames, and leaves the chip time to spare", async (context) => {
  const { board, cable, plant, run, move } = await startGearmotor(context);
  const random = seededRandom(3);
  let damaged = 0;
  cable.toDevice = (bytes) => (bytes.length > 20 ? bytes.with(Math.floor(random() * 20), ++damaged) : bytes);
  const [slept, cycles] = [board.slept, board.cpu.cycles];
  const result = await move(quinticMove(0, -90 * DEGREE, 0.6));
  expect((board.slept - slept) / (board.cpu.cycles - cycles)).toBeGreaterThan(0.25);
  await run(0.3);
  expect(damaged).toBeGreaterThan(30);
  expect(result.outcome).toBe("completed");
  expect(result.peakTrackingError / DEGREE).toBeLessThan(0.6);
  expect(plant.angle / DEGREE).toBeCloseTo(-90, 0);
});

test("a stop takes the place of the setpoints that are queued, and moves may follow at any moment", async (context) => {
  const { controller, plant, status, run, begin, move, finish } = await startGearmotor(context);
  await begin(quinticMove(0, 90 * DEGREE, 1));
  await run(0.3);
  await finish(controller.stop());
  for (const pause of [0, 0.09, 0.1, 0.11, 0.2]) {
    await run(pause);
    const result = await move(quinticMove(controller.startAngle, controller.startAngle + 0.05, 0.15));
    expect([result.outcome, status.fault]).toEqual(["completed", 0]);
    expect(result.peakTrackingError).toBeLessThan(0.01);
  }
  expect(plant.angle / DEGREE).toBeLessThan(45);
});

test.for([
  ["a leap", [[0.3, 0, 0]], LIMIT],
  ["too high a speed", [[0, 8, 0]], LIMIT],
  ["too much torque", [[0, 0, 3]], LIMIT],
  ["a NaN angle", [[NaN, 0, 0]], LIMIT],
  ["a NaN torque", [[0, 0, NaN]], LIMIT],
  ["a stream that ends at speed", [[0.001, 0.5, 0]], UNDERRUN],
] as const)("the firmware itself refuses %s, and goes on holding", async ([, rows, fault], context) => {
  const { controller, plant, status, run, finish, inject } = await startGearmotor(context);
  await finish(controller.hold());
  inject(rows);
  await run(0.2);
  expect(status).toMatchObject({ mode: HOLDING, fault });
  expect(Math.abs(plant.angle)).toBeLessThan(0.02);
  expect(controller.fault).toMatch(/firmware/);
});

test("the firmware keeps its own range of angles, whatever the host allows", async (context) => {
  const { motor, plant, begin, finish, run } = await startGearmotor(context, {
    flash: buildFirmware(context, "-DMAX_ANGLE=0.3"),
  });
  Object.defineProperty(motor.drive, "limits", { value: {} });
  const move = await begin(quinticMove(0, 1, 1));
  expect((await finish(move.done)).reason).toMatch(/beyond its limits/);
  await run(0.3);
  expect(plant.angle).toBeCloseTo(0.3, 1.7);
});

test("a blocked motor is given up on: by the host first, and by the firmware if the host sees nothing", async (context) => {
  const { cable, controller, plant, status, run, begin, finish } = await startGearmotor(context);
  const first = await begin(quinticMove(0, 1, 1));
  plant.blocked = true;
  expect((await finish(first.done)).reason).toMatch(/^The motor was 10.*blocked/);
  plant.blocked = false;
  await run(0.5);
  expect([status.fault, Math.abs(plant.angle) < 0.02]).toEqual([0, true]);

  await begin(quinticMove(controller.startAngle, 1, 0.4));
  plant.blocked = true;
  cable.toHost = () => new Uint8Array();
  await run(0.24);
  expect(status).toMatchObject({ mode: HOLDING, fault: FOLLOWING });
});

test("a motor that is wired backwards is switched off", async (context) => {
  const { board, controller, status, finish } = await startGearmotor(context);
  board.reversed = true;
  await expect(finish(controller.hold())).rejects.toThrow(/ran away.*Swap/);
  expect(status).toMatchObject({ mode: IDLE, fault: RUNAWAY });
  expect(board.duty).toBe(0);
});

test("a board that restarts has lost its zero, and is not moved until it has one", async (context) => {
  const { motor, controller, samples, run, until, move, switchOff, switchOn } = await startGearmotor(context);
  await move(quinticMove(0, 0.5, 0.4));
  switchOff();
  await run(1);
  switchOn();
  await until(() => motor.link.state === "up");
  await expect(controller.execute(quinticMove(0, 0.1, 0.3))).rejects.toMatchObject({ code: "zero-lost" });
  controller.zero(0.5);
  expect(await move(quinticMove(0.5, 0.4, 0.3))).toMatchObject({ outcome: "completed" });
  expect(largestStep(samples)).toBeLessThan(DEGREE);
  expect(risesStrictly(samples)).toBe(true);
});

test("a move runs across the wrap of the board's clock", async (context) => {
  const { motor, samples, move } = await startGearmotor(context, {
    flash: buildFirmware(context, "-DFIRST_TIME=0xFFFFFF00UL"),
  });
  const result = await move(quinticMove(0, 0.5, 0.5));
  expect([result.outcome, motor.link.counters.restarts]).toEqual(["completed", 0]);
  expect(result.peakTrackingError / DEGREE).toBeLessThan(0.6);
  expect(samples.at(-1)?.t).toBeGreaterThan(2 ** 32 / 1000);
});

test("no stream of random bytes or of random good frames upsets an idle board", async (context) => {
  const { board, motor, run } = await startGearmotor(context);
  const random = seededRandom(11);
  const bytes = (count: number) => Buffer.from(Array.from({ length: count }, () => 256 * random()));
  for (let round = 0; round < 40; round++) {
    board.receive(bytes(300 * random()));
    board.receive([
      0,
      ...encodeFrame({ type: 0x11 + (round % 2), sequence: round, body: bytes(4 + 12 * (round % 11)) }),
    ]);
  }
  await run(0.3);
  expect([board.enabled, motor.link.state]).toEqual([false, "up"]);
  expect(motor.link.counters).toMatchObject({ malformed: 0, missed: 0, restarts: 0 });
});

test("the pins carry the duty that the other tests read from the timer's registers", async (context) => {
  let measure = () => NaN;
  const { controller, plant, run, finish, inject } = await startGearmotor(context, {
    prepare: (board) => {
      measure = board.watchPins();
    },
  });
  plant.blocked = true;
  await finish(controller.hold());
  for (const angle of [0.01, -0.01]) {
    inject([
      [0, 0, 0],
      [angle, 0, 0],
    ]);
    await run(0.03);
    // KP × the error over the stall torque, and a little of the integral
    expect(measure()).toBeCloseTo((60 * angle) / 3.3, 1);
  }
});
