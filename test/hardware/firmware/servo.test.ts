// What is particular to the hobby servo's build: its calibration, its first pulse, and its AS5600.
import { expect, test } from "vitest";
import { calibrateServo, HOLDING, IDLE, startServo, watchPivot } from "../../support/firmware-rig.ts";
import { DEGREE, quinticMove } from "../../support/motor-arm.ts";
import { largestStep } from "../../support/rig.ts";
import type { ServoBoard } from "../../support/servo-board.ts";

test("it streams the pivot's own angle and the servo's range, and a listener gets no pulse and no supply", async (context) => {
  const { board, motor, samples, run } = await startServo(context, { startAngle: 30 * DEGREE });
  await run(0.2);
  expect((samples[99].t - samples[0].t) / 99).toBeCloseTo(0.002, 9);
  expect(Math.abs(samples[0].angle / DEGREE - 30)).toBeLessThan(1);
  // Where the simulated servo's potentiometer reads 600 and 2400 µs.
  expect(Math.abs(motor.drive.limits.minAngle / DEGREE + 86)).toBeLessThan(1.5);
  expect(Math.abs(motor.drive.limits.maxAngle / DEGREE - 82.9)).toBeLessThan(1.5);
  expect([board.enabled, board.pulses, board.ledLit, board.sensor.written]).toEqual([false, [], true, []]);
  expect(board.sensor.twi.sclFrequency).toBe(400_000);
});

test.for([-80, 0, 65])("armed at %d°, it takes the arm's weight and does not leap", async (degrees, context) => {
  const rig = await startServo(context, { startAngle: degrees * DEGREE });
  const holding = rig.controller.hold();
  const { speed, travel } = await watchPivot(rig, 0.3);
  await rig.finish(holding);
  expect(rig.board.pulses.length).toBeGreaterThan(10);
  expect(travel / DEGREE).toBeLessThan(2);
  expect(speed).toBeLessThan(1);
});

test("D9 carries whole pulses at 50 Hz from the moment that the servo has its supply", async (context) => {
  let starts: number[];
  const prepare = (board: ServoBoard) => {
    starts = board.watchPin();
  };
  const { board, controller, run } = await startServo(context, { prepare });
  controller.hold().catch(() => {});
  await run(0.11);
  expect(starts.at(-1) - starts.at(-2)).toBeCloseTo(0.02, 5);
  expect(board.pulses.length).toBeGreaterThan(2);
  for (const width of board.pulses) expect(Math.abs(width - 1500)).toBeLessThan(15);
});

test("it moves across the sensor's wrap, and knows its angle after a restart", async (context) => {
  const { board, plant, motor, controller, samples, run, until, move, finish, switchOff, switchOn } =
    await startServo(context);
  await finish(controller.hold());
  const before = board.sensor.count;
  const result = await move(quinticMove(controller.startAngle, 25 * DEGREE, 0.4));
  expect(board.sensor.count).toBeLessThan(before - 3000);
  expect(result.outcome).toBe("completed");
  expect(result.peakTrackingError / DEGREE).toBeLessThan(1);
  expect(largestStep(samples)).toBeLessThan(DEGREE);

  switchOff();
  const restarted = switchOn().board;
  await until(() => motor.link.counters.restarts > 0);
  await run(0.1);
  expect([restarted.enabled, controller.refusal()]).toEqual([false, undefined]);
  expect(controller.fault).toMatch(/restarted/);
  expect(Math.abs(controller.startAngle - plant.angle) / DEGREE).toBeLessThan(1);
});

test.for<[string, number, (board: ServoBoard) => void, RegExp]>([
  ["is not calibrated", 0, (board) => board.eeprom.memory.fill(0xff), /not calibrated.*button/],
  ["has a damaged calibration", 0, (board) => void board.eeprom.memory[6]++, /not calibrated/],
  ["hangs outside its range", -95, () => {}, /outside the servo's range/],
])("a servo that %s is never switched on", async ([, degrees, prepare, reason], context) => {
  const { board, controller, finish } = await startServo(context, { prepare, startAngle: degrees * DEGREE });
  await expect(finish(controller.hold())).rejects.toThrow(reason);
  expect([board.propped, board.pulses]).toEqual([true, []]);
});

test("a servo whose magnet has slipped is switched off at the start of its leap", async (context) => {
  const prepare = (board: ServoBoard) => {
    board.magnetAngle += 40 * DEGREE;
  };
  const { board, plant, controller, until, finish } = await startServo(context, { prepare });
  const holding = controller.hold();
  holding.catch(() => {});
  await until(() => board.enabled);
  await until(() => !board.enabled);
  expect(plant.angle / DEGREE).toBeLessThan(5);
  await expect(finish(holding)).rejects.toThrow(/magnet has slipped/);
});

test.for<[string, Partial<ServoBoard["sensor"]>, RegExp]>([
  ["magnet", { hasMagnet: false }, /no magnet/],
  ["sensor", { connected: false }, /no steady angle/],
  ["bus", { holdsDataLine: Infinity }, /no steady angle/],
])("without its %s it switches the servo off within 15 ms, and says why", async ([, failure, reason], context) => {
  const { board, controller, samples, status, run, until } = await startServo(context);
  const holding = controller.hold();
  holding.catch(() => {});
  await until(() => board.enabled);
  Object.assign(board.sensor, failure);
  await run(0.015);
  expect([board.enabled, status.mode]).toEqual([false, IDLE]);
  const [count, time] = [samples.length, status.time];
  await run(0.05);
  expect(controller.fault).toMatch(reason);
  expect([samples.length - count, status.time - time]).toEqual([0, 50]);

  Object.assign(board.sensor, { hasMagnet: true, connected: true, holdsDataLine: 1 });
  await until(() => samples.length > count + 20);
  expect(board.enabled).toBe(false);
});

test("a board that starts without a magnet says so", async (context) => {
  const prepare = (board: ServoBoard) => {
    board.sensor.hasMagnet = false;
  };
  const { motor, samples, until } = await startServo(context, { prepare, linked: false });
  await until(() => motor.link.detail);
  expect([motor.link.detail, samples]).toEqual([expect.stringMatching(/no magnet/), []]);
});

test("damaged readings and a bus that sticks for a moment do not disturb a hold", async (context) => {
  const rig = await startServo(context);
  const { board, controller, status, run, finish } = rig;
  await finish(controller.hold());
  board.sensor.damage.push(64, 0, 2048, 2048, 2048, 0, -256);
  await run(0.02);
  board.sensor.holdsDataLine = 7;
  expect((await watchPivot(rig, 0.1)).travel / DEGREE).toBeLessThan(0.2);
  expect([board.sensor.damage, board.sensor.holdsDataLine]).toEqual([[], 0]);
  expect([status.mode, status.fault, controller.fault]).toEqual([HOLDING, 0, undefined]);
});

test("a servo that turns against its sensor is calibrated too", async (context) => {
  const reverse = (board: ServoBoard) => {
    board.reversed = true;
  };
  const { memory } = calibrateServo(context, reverse).eeprom;
  const prepare = (board: ServoBoard) => {
    reverse(board);
    board.eeprom.memory.set(memory);
  };
  const { controller, move, finish } = await startServo(context, { prepare });
  await finish(controller.hold());
  const result = await move(quinticMove(controller.startAngle, -25 * DEGREE, 0.4));
  expect(result.outcome).toBe("completed");
  expect(result.peakTrackingError / DEGREE).toBeLessThan(1);
});

test("a servo that does not turn gets no calibration, and a button that is stuck starts none", async (context) => {
  const dead = calibrateServo(context, (board) => {
    board.supplied = false;
  });
  expect([dead.propped, dead.enabled, dead.ledLit]).toEqual([false, false, false]);
  const { board, run } = await startServo(context, { prepare: (stuck) => stuck.press(true) });
  await run(1.1);
  expect([board.propped, board.ledLit]).toEqual([true, true]);
});
