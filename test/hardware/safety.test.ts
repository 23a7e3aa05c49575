// The rule of docs/motors.md, "Safety", for every protocol and every event. It is judged by the true motion of the
// emulated shaft, never by what the driver reports.
import { describe, expect, test } from "vitest";
import { DRIVERS } from "../../hardware/drivers/drivers.ts";
import { PROTOCOL_NAMES, type ProtocolName } from "../../hardware/protocols.ts";
import { DEGREE, quinticMove } from "../support/motor-arm.ts";
import { type RigOptions, startRig } from "../support/rig.ts";

/** 30° at up to 1 rad/s */
const [TRAVEL, DURATION, SPEED] = [30 * DEGREE, 0.982, 1];
const RISE = quinticMove(0, TRAVEL, DURATION);
const RISE_FROM_HANGING = quinticMove(-90 * DEGREE, -90 * DEGREE + TRAVEL, DURATION);
const DIP = quinticMove(0, -0.1, 0.5);
/** As fast as 90° in 10 s. */
const CREEP = quinticMove(0, 18 * DEGREE, 2);
/** A position loop that sets off again overshoots its speed, which is taken over `WINDOW` s, and its target. */
const [OVERSPEED, WINDOW, OVERSHOOT] = [1.3, 0.05, 1.5 * DEGREE];
/** An ODrive that hears no more runs on by its speed over its gain, 2.9°, and comes back when it hears again. */
const RETREAT = 3.2 * DEGREE;
/** A gearbox's friction, so that an arm that is let go comes to hang within a second. */
const ROTOR = { viscousFriction: 0.08 };

async function start(protocol: ProtocolName, options: RigOptions = {}) {
  // An incremental encoder counts from where it starts, and has no turn to wrap at.
  const relative = DRIVERS[protocol]({}).incremental && { zero: 0, device: {} };
  const { device, ...host } = { ...options, ...relative };
  const rig = await startRig(protocol, { ...host, engine: "rigid", device: { rotor: ROTOR, ...device } });
  const { servo } = rig.emulator.shaft;
  /** The true angle each millisecond, and whether the motor was driving then. */
  const truth: { angle: number; driven: boolean }[] = [];
  const note = () => truth.push({ angle: servo.plant.angle, driven: servo.power === "on" && servo.supplied });
  rig.clock.every(0.001, note);
  const rise = () => rig.begin(options.startAngle ? RISE_FROM_HANGING : RISE);
  /** Begins a move, and runs to where it is fastest. */
  const riseHalfway = async () => {
    const move = await rise();
    await rig.run(DURATION / 2);
    return move;
  };
  return { ...rig, servo, truth, note, rise, riseHalfway, angle: () => servo.plant.angle };
}

type Bench = Awaited<ReturnType<typeof start>>;

/** Runs on, and expects an arm that the motor does not lift, and a motor that does not strain. */
async function expectToStayPut({ run, angle, servo }: Bench, tolerance = OVERSHOOT) {
  const before = angle();
  await run(0.6);
  expect(angle() - before).toBeLessThan(tolerance);
  // The setpoint is judged, not the torque: against a rigid stop, one count's error winds any integrator up.
  if (servo.power === "on") expect(Math.abs(servo.target.angle - angle()), "straining").toBeLessThan(0.01);
}

/** For an event that a move may outlast: it arrives, or else it ends in a fault and is not taken up again. */
async function expectArrivalOrFault(bench: Bench, done: Awaited<ReturnType<Bench["rise"]>>["done"]) {
  const { outcome } = await bench.finish(done);
  await bench.run(0.2);
  if (outcome === "completed") expect(Math.abs(bench.angle() - TRAVEL)).toBeLessThan(OVERSHOOT);
  else await expectToStayPut(bench);
  return outcome;
}

const switchOffAndOn = (seconds: number) => async (bench: Bench) => {
  bench.emulator.setSupply(false);
  await bench.run(seconds);
  bench.emulator.setSupply(true);
  await expectToStayPut(bench, seconds < 1 ? 5 * DEGREE : OVERSHOOT);
  expect(bench.controller.fault).toBeDefined();
  expect(bench.controller.fault).not.toMatch(/swap/i);
};

const whileHolding = (event: (bench: Bench) => Promise<void>) => async (bench: Bench) => {
  await bench.finish(bench.controller.hold());
  await event(bench);
};

const whileMoving = (event: (bench: Bench) => Promise<void>) => async (bench: Bench) => {
  const { done } = await bench.riseHalfway();
  await event(bench);
  expect(await bench.finish(done)).toMatchObject({ outcome: "fault" });
};

const restart = async (bench: Bench) => {
  bench.emulator.restart();
  await bench.run(0.5);
  await expectToStayPut(bench);
  expect(bench.controller.fault).toBeDefined();
};

const outlasted = (event: (bench: Bench) => unknown, outcome?: "completed" | "fault") => async (bench: Bench) => {
  const { done } = await bench.riseHalfway();
  await event(bench);
  expect(await expectArrivalOrFault(bench, done)).toEqual(outcome ?? expect.any(String));
};

const cutLink =
  (seconds: number) =>
  async ({ cable, run }: Bench) => {
    cable.cut();
    await run(seconds);
    cable.mend();
  };

/** The device runs on while this process stands still. */
const pauseHost =
  (seconds: number) =>
  async ({ emulator, clock, cable, note }: Bench) => {
    emulator.stop();
    for (let left = seconds / 0.002; left > 0; left--) {
      emulator.tick();
      note();
      note();
    }
    clock.jump(seconds);
    await cable.settle();
    clock.every(0.002, () => emulator.tick());
  };

const EVENTS: Record<string, [happen: (bench: Bench) => Promise<void>, options?: RigOptions]> = {
  "the power goes off and on while it holds": [whileHolding(switchOffAndOn(1.2))],
  "the power goes off and on in a move": [whileMoving(switchOffAndOn(1.2))],
  "the power is back while the arm still falls": [whileHolding(switchOffAndOn(0.2))],
  "it restarts while it holds": [whileHolding(restart)],
  "it restarts in a move": [whileMoving(restart)],
  "it starts outside the limits": [
    async (bench) => {
      const { begin, finish, rise } = bench;
      await expect(begin(DIP)).rejects.toMatchObject({ code: "limits" });
      expect(await finish((await rise()).done)).toMatchObject({ outcome: "completed" });
    },
    { minAngle: 20 * DEGREE, maxAngle: 60 * DEGREE },
  ],
  "its sensor has wrapped, and reads 310° for an arm that hangs": [
    async ({ controller, motor, finish, rise, angle }) => {
      expect([controller.startAngle, motor.link.turnUnknown]).toEqual([expect.closeTo(angle(), 2), undefined]);
      expect(await finish((await rise()).done)).toMatchObject({ outcome: "completed" });
    },
    { startAngle: -90 * DEGREE, zero: 40 * DEGREE, device: { sensorOffset: 400 * DEGREE } },
  ],
  "its clock jumps ahead": [outlasted(({ emulator }) => emulator.jumpClock(0.15))],
  "its clock jumps back": [outlasted(({ emulator }) => emulator.jumpClock(-0.3))],
  "its samples are lost for 0.1 s": [
    outlasted(async ({ cable, run }) => {
      cable.toHost = () => new Uint8Array();
      await run(0.1);
      cable.mend();
    }, "completed"),
  ],
  "its adapter holds bytes for 16 ms, which must not hold a move up": [
    async ({ cable, clock, run, rise, finish }) => {
      const held: Uint8Array[] = [];
      const hold = (bytes: Uint8Array) => new Uint8Array(0 * held.push(bytes));
      cable.toHost = hold;
      clock.every(0.016, () => {
        cable.toHost = (bytes) => bytes;
        cable.transmit(Buffer.concat(held.splice(0)));
        cable.toHost = hold;
      });
      await run(0.3);
      expect(await finish((await rise()).done)).toMatchObject({ outcome: "completed", waited: 0 });
    },
  ],
  "the link is cut for 0.12 s": [outlasted(cutLink(0.12))],
  "the link is cut for 0.35 s": [outlasted(cutLink(0.35), "fault")],
  "the computer pauses for 0.08 s": [outlasted(pauseHost(0.08))],
  "the computer pauses for 0.4 s": [outlasted(pauseHost(0.4), "fault")],
  "the shaft is blocked, and then freed": [
    whileMoving(async (bench) => {
      bench.emulator.setBlocked(true);
      await bench.run(0.5);
      await expectToStayPut(bench);
      bench.emulator.setBlocked(false);
      await expectToStayPut(bench);
    }),
  ],
  "the shaft is blocked just short of its target": [
    async (bench) => {
      await bench.rise();
      await bench.until(() => bench.angle() > TRAVEL - 7 * DEGREE);
      bench.emulator.setBlocked(true);
      await bench.run(0.6);
      await expectToStayPut(bench);
      bench.emulator.setBlocked(false);
      await expectToStayPut(bench);
      expect(bench.controller.fault).toMatch(/blocked/);
    },
  ],
  "a slow move is stopped": [
    async ({ controller, begin, run, finish, angle }) => {
      await begin(CREEP);
      await run(0.95);
      const stoppedAt = angle();
      await finish(controller.stop());
      await run(0.3);
      expect(angle() - stoppedAt).toBeLessThan(3 * DEGREE);
      expect([controller.state, controller.fault]).toEqual(["holding", undefined]);
    },
  ],
};

const movable = PROTOCOL_NAMES.filter((protocol) => DRIVERS[protocol]({}).timing);

describe.for(movable)("%s keeps the rule", (protocol) => {
  test.for(Object.keys(EVENTS))("when %s", async (event) => {
    const [happen, options] = EVENTS[event];
    const bench = await start(protocol, options);
    const from = bench.angle();
    await happen(bench);

    const { truth } = bench;
    const steps = Math.round(1000 * WINDOW);
    let [speed, retreat, drivenFor, highest] = [0, 0, 0, -Infinity];
    // Only what the motor drove counts: it cannot help a fall.
    for (const [k, { angle, driven }] of truth.entries()) {
      drivenFor = driven ? drivenFor + 1 : 0;
      if (drivenFor > steps) speed = Math.max(speed, Math.abs(angle - truth[k - steps].angle) / WINDOW);
      highest = drivenFor > steps ? Math.max(highest, angle) : angle;
      retreat = Math.max(retreat, highest - angle);
    }
    expect(truth.some(({ driven }) => driven)).toBe(true);
    expect(speed, "faster").toBeLessThan(OVERSPEED * SPEED);
    expect(Math.max(...truth.map(({ angle }) => angle)) - from, "further").toBeLessThan(TRAVEL + OVERSHOOT);
    expect(retreat, "another way").toBeLessThan(RETREAT);
  });
});

test.for(PROTOCOL_NAMES)("%s is never armed by a listener, whatever happens to it", async (protocol) => {
  const { emulator, servo, motor, run, until, written } = await start(protocol);
  const power = servo.power;
  emulator.setSupply(false);
  await run(0.1);
  emulator.setSupply(true);
  emulator.restart();
  await run(0.3);
  await until(() => motor.link.state === "up");
  expect(servo.power).toBe(power);
  if (!motor.drive) expect(written()).toHaveLength(0);
});
