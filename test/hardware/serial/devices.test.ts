// Every driver against its emulated device: at work, and with everything that goes wrong on a serial line.
import { describe, expect, test } from "vitest";
import { PROTOCOL_NAMES } from "../../../hardware/protocols.ts";
import { seededRandom } from "../../support/encoder.ts";
import { DEGREE, quinticMove } from "../../support/motor-arm.ts";
import { largestStep, risesStrictly, startRig } from "../../support/rig.ts";

const DRIVEN = PROTOCOL_NAMES.filter((name) => name !== "lines");
const MOVE = quinticMove(0, 30 * DEGREE, 0.5);
const LONG_MOVE = quinticMove(0, 90 * DEGREE, 1.5);

describe.for(DRIVEN)("%s", (protocol) => {
  test("moves its device over a pseudo-terminal, and takes up no old move after being replugged", async (pty) => {
    const { motor, cable, controller, arm, samples, run, until, move, begin, finish } = await startRig(protocol, {
      pty,
    });
    expect(await move(MOVE)).toMatchObject({ outcome: "completed" });
    await run(0.15);
    expect(arm.state.angle / DEGREE).toBeCloseTo(30, 0);
    expect(samples.at(-1)?.angle).toBeCloseTo(arm.state.angle, 2);
    expect(motor.link.counters).toMatchObject({ rejected: 0, missed: 0, restarts: 0 });

    const back = await begin(quinticMove(30 * DEGREE, -60 * DEGREE, 2));
    await run(0.5);
    await cable.unplug();
    expect(await finish(back.done)).toMatchObject({ outcome: "fault", reason: expect.stringMatching(/link.*lost/) });
    await expect(controller.execute(MOVE)).rejects.toMatchObject({ code: "stale" });
    await run(0.6);
    const held = arm.state.angle;
    expect(held / DEGREE).toBeGreaterThan(10);

    await cable.plug();
    await until(() => motor.link.state === "up");
    await run(0.3);
    expect(arm.state.angle).toBeCloseTo(held, 2);
    expect(motor.link).toMatchObject({ detail: undefined, counters: { reconnects: 1, restarts: 0 } });
    expect(largestStep(samples)).toBeLessThan(2 * DEGREE);
    expect(risesStrictly(samples)).toBe(true);
    expect(await move(quinticMove(controller.startAngle, 0, 0.4))).toMatchObject({ outcome: "completed" });
  });

  test("gearing, direction and zero apply both ways", async () => {
    const mounting = { gearRatio: 2, direction: "clockwise", zero: 0.25 } as const;
    const { arm, samples, run, move } = await startRig(protocol, { ...mounting, device: { gearRatio: 2 } });
    expect(samples[0].angle).toBe(-0.25);
    expect(await move(quinticMove(-0.25, 0.25, 0.8))).toMatchObject({ outcome: "completed" });
    await run(0.3);
    expect(arm.state.angle).toBeCloseTo(-0.5, 2);
    expect(samples.at(-1)?.angle).toBeCloseTo(0.25, 2);
  });

  test("a hold that overtakes a move while the motor is being switched on cancels it, and holds", async () => {
    const { controller, emulator, arm, run, finish } = await startRig(protocol);
    const move = controller.execute(MOVE).catch((error) => error);
    await finish(controller.hold());
    await run(0.3);
    expect(await move).toMatchObject({ message: expect.stringMatching(/Nothing was started/) });
    expect([controller.state, emulator.shaft.servo.power]).toEqual(["holding", "on"]);
    expect(arm.state.angle).toBeCloseTo(0, 2);
  });
});

describe.for(PROTOCOL_NAMES)("%s", (protocol) => {
  test("rides out chatter, half and merged frames, corrupt bytes, nan and an endless line", async (pty) => {
    const { motor, cable, arm, samples, run, until, begin, finish } = await startRig(protocol, { pty });
    const move = protocol === "lines" ? void (await run(0.9)) : await begin(LONG_MOVE);
    const random = seededRandom(5);
    const junk = [
      "MOT: Zero elec. angle: 4.21\r\n",
      "nan\r\n",
      "t:nan angle:inf\r\n",
      "\xff\xff\xfd\0\x01\x50\0",
      "7".repeat(1500),
    ];
    let held = Buffer.alloc(0);
    cable.toHost = (sent) => {
      let bytes = Buffer.concat([held, sent]);
      held = Buffer.alloc(0);
      const [luck, place] = [random(), Math.floor(random() * bytes.length)];
      if (luck < 0.02) bytes[place] ^= 1 << Math.floor(8 * random());
      else if (luck < 0.03) bytes = bytes.subarray(place);
      else if (luck < 0.04) bytes = bytes.subarray(0, place);
      else if (luck < 0.05) bytes = Buffer.concat([Buffer.from(junk[place % junk.length], "latin1"), bytes]);
      // A device that is asked sends nothing more to carry a held tail, so only streams are cut like this.
      else if (luck < 0.3 && motor.link.counters.bytesIn > 5 * motor.link.counters.bytesOut) {
        [bytes, held] = [bytes.subarray(0, place), bytes.subarray(place)];
      }
      return bytes;
    };
    await run(1.6);
    cable.mend();
    await run(0.2);
    await until(() => motor.link.state === "up");

    const { malformed, missed, restarts } = motor.link.counters;
    expect(malformed + missed).toBeGreaterThan(3);
    expect(restarts).toBe(0);
    if (move) expect(await finish(move.done)).toMatchObject({ outcome: "completed" });
    await run(0.1);
    expect(arm.state.angle / DEGREE).toBeCloseTo(move ? 90 : 45, 0);
    expect(samples.at(-1)?.angle).toBeCloseTo(arm.state.angle, 2);
    // No sample is further from the last than the pivot can have turned.
    const excess = samples
      .slice(1)
      .map(({ t, angle }, at) => Math.abs(angle - samples[at].angle) - 3.2 * (t - samples[at].t));
    expect(Math.max(...excess)).toBeLessThan(0.015);
    expect(risesStrictly(samples)).toBe(true);
  });

  test("silence is a lost link, and the twin is stepped through the gap afterwards", async () => {
    const { motor, cable, samples, run, until } = await startRig(protocol);
    cable.cut();
    await run(0.6);
    expect(motor.link).toMatchObject({ state: "lost", detail: expect.stringMatching(/No angle has come/) });
    await run(4);
    expect(motor.link.detail).toMatch(/Nothing comes from .* power and wiring/);
    const before = samples.length;
    cable.mend();
    await until(() => motor.link.state === "up");
    expect(samples[before].restart).toBe(false);
    expect(samples[before].t - samples[before - 1].t).toBeCloseTo(4.6, 0);
    expect(motor.link.zeroLost).toBeFalsy();
  });
});

test("a sketch that is unplugged, and restarts at another angle, puts no jump into the arm", async (pty) => {
  const { motor, cable, emulator, samples, run, until, switchOn } = await startRig("lines", { pty });
  await run(1.25);
  await cable.unplug();
  await until(() => motor.link.state === "lost");
  await run(0.3);
  emulator.stop();
  await cable.plug();
  switchOn();
  await until(() => motor.link.state === "up");
  const restart = samples.findIndex((sample) => sample.restart);
  expect(Math.abs(samples[restart].angle - samples[restart - 1].angle)).toBeGreaterThan(5 * DEGREE);
  expect(largestStep(samples.slice(0, restart + 1))).toBeLessThan(1 * DEGREE);
  expect(risesStrictly(samples)).toBe(true);
});

test.for(["odrive", "dynamixel"] as const)(
  "%s keeps its link while every reply comes after its timeout",
  async (protocol) => {
    const { motor, clock, cable, controller, run, finish } = await startRig(protocol, { baud: 1_000_000 });
    await finish(controller.hold());
    const late: [due: number, bytes: Uint8Array][] = [];
    const deliver = cable.onDeviceData;
    cable.onDeviceData = (bytes) => late.push([clock.now() + 0.08, bytes]);
    clock.every(0.001, () => {
      while (late[0]?.[0] <= clock.now()) deliver(late.shift()?.[1] as Uint8Array);
    });
    const refusals = new Set();
    clock.every(0.01, () => refusals.add(controller.refusal()?.code));
    await run(3);
    expect(motor.link.counters.missed).toBeGreaterThan(0);
    expect([...refusals, controller.state]).toEqual([undefined, "holding"]);
  },
);
