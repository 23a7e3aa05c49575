import { expect, onTestFinished, test, vi } from "vitest";
import { CommandExecutor } from "../../../bridge/live/motion/executor.ts";
import { SimulatedMotor } from "../../../hardware/simulation/simulated-motor.ts";
import { pivotResponse } from "../../../twin/damping/response.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { CAMERA, DEGREE, simulatedBench, stiffened, TAPPED_ARMS, tap } from "../../support/damped-arm.ts";
import { ManualClock } from "../../support/manual-clock.ts";
import { quinticMove } from "../../support/motor-arm.ts";
import { tapBothWays } from "./damping-cases.ts";

const [model, plant] = [1, 1.15].map((factor) => stiffened(TAPPED_ARMS["5 Hz, TPU"], factor));
const tapWith = (sensor, options = {}, motor = {}) =>
  tap(model, simulatedBench(plant, motor), { sensor: { ...CAMERA, ...sensor }, ...options });
/** What 2 % of damping leaves of a swing after eleven periods. */
const LEFT_BY_ITSELF = Math.exp(-2 * Math.PI * 0.02 * 11);

test("a tap dies to 5 % four times sooner, within the authority, and the motor then rests", async () => {
  const { free, damped } = await tapBothWays("5 Hz, TPU", 1.15);
  expect(free.settling / damped.settling).toBeGreaterThan(4);
  expect(damped.travel).toBeLessThan(3.2 * DEGREE);
  expect(damped.pulses.at(-1)).toBeLessThan(8 * damped.period);
  expect(damped.damping.status).toEqual({ state: "watching" });
});

test("a noisy sensor does not move the motor of an arm at rest", async () => {
  const { pulses, damping } = await tapWith({ noise: 0.3 * DEGREE }, { size: 0, periods: 60 });
  expect([pulses, damping.status.state]).toEqual([[], "watching"]);
});

test("a second tap during the pulses is damped too", async () => {
  const { swing, first, damping } = await tapWith({}, { taps: [0, 2.2], periods: 14 });
  expect(swing).toBeLessThan(0.03 * first);
  expect(damping.status.state).toBe("watching");
});

test.for([
  ["the wrong sign", (value) => -value, "wrong sign"],
  ["millimetres for metres", (value) => 1000 * value, "Check its unit"],
  ["a sensor that falls silent", (value, t) => (t > 0.35 ? NaN : value), "sent no reading"],
] as const)("with %s it gives up, says why, and has done no harm", async ([, fault, cause]) => {
  const { swing, first, damping } = await tapWith({ fault }, { periods: 12 });
  expect(damping.status).toEqual({ state: "gave_up", reason: expect.stringContaining(cause) });
  expect(swing).toBeLessThan(LEFT_BY_ITSELF * first);
});

test("at an angle limit the pulses go one way only", async () => {
  const { log, swing, first } = await tapWith({}, {}, { limits: { minAngle: -1, maxAngle: 0 } });
  expect(Math.max(...log.angle)).toBeLessThan(0.2 * DEGREE);
  expect(Math.min(...log.angle)).toBeLessThan(-0.5 * DEGREE);
  expect(swing).toBeLessThan(0.05 * first);
});

test("a sensor that is too slow for the arm is named as that", async () => {
  const { pulses, damping } = await tapWith({ rate: 8 });
  expect([pulses, damping.status.reason]).toEqual([[], expect.stringMatching(/too slow.*1\d Hz/)]);
});

async function startExecutor(options) {
  const clock = new ManualClock();
  const arm = createEngine(plant, "surrogate");
  const motor = new SimulatedMotor(arm, { clock, sensor: ["tip"] });
  const flags = { demoMotion: false, clock, ...options };
  const executor = new CommandExecutor({ model, engine: "fe" }, motor, {} as never, flags);
  vi.spyOn(executor.damping.thread, "run").mockImplementation(async (_, [, pose]) => pivotResponse(model, pose));
  motor.on("sample", ({ measurements = [] }) => executor.damping.measure(measurements));
  onTestFinished(() => motor.close());
  /** The tip's highest speed (m/s) and the states that were reported, over so many seconds. */
  async function watch(seconds) {
    const [speeds, states] = [[], new Set()];
    for (let left = seconds; left > 0; left -= 0.01) {
      await clock.run(0.01);
      speeds.push(Math.hypot(arm.state.tip_vx, arm.state.tip_vy));
      states.add(`${executor.status.state}, ${executor.status.damping.state}`);
    }
    return { speed: Math.max(...speeds), states: [...states] };
  }
  const move = async (to) => {
    const prepare = async (from) => ({ trajectory: quinticMove(from, to, 0.3, model), target: to });
    await clock.finish((await clock.finish(executor.execute(prepare))).done);
  };
  await watch(0.2);
  return { executor, clock, watch, move };
}

test("it damps after a move, pauses at a stop, and goes on after a hold", async () => {
  const { executor, clock, watch, move } = await startExecutor({ allowMotion: true, damp: true });
  await move(0.3);
  const swinging = await watch(1.2);
  expect(swinging.states).toContain("holding, acting");
  expect((await watch(0.2)).speed).toBeLessThan(0.05 * swinging.speed);

  await move(0);
  await clock.finish(executor.stop());
  expect((await watch(0.6)).states).toEqual(["holding, paused"]);
  await clock.finish(executor.hold());
  expect((await watch(0.6)).states).toContain("holding, acting");
  // A move waits for the pulses, and is not refused as busy.
  await move(0.2);
  executor.damp(false);
  expect((await watch(0.6)).states).toEqual(["holding, off"]);
});

test("without --allow-motion it is refused, and the motor stays off", async () => {
  const { executor, watch } = await startExecutor({});
  expect(() => executor.damp(true)).toThrow(/--allow-motion/);
  executor.damp(false);
  expect((await watch(0.1)).states).toEqual(["idle, off"]);
});
