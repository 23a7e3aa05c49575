// Where active damping meets stops and faults, in a whole twin.
import { expect, test, vi } from "vitest";
import { CommandExecutor } from "../../../bridge/live/motion/executor.ts";
import { FixedMotor } from "../../../bridge/live/motor/fixed-motor.ts";
import { holdsFor } from "../../../twin/damping/response.ts";
import { ManualClock } from "../../support/manual-clock.ts";
import { BRISK, model, response, start, weight } from "./damping-safety-cases.ts";

test("damping that is switched on during a move does not switch the motor on after that move's fault", async () => {
  const { twin, executor, motor, finish, afterStillness } = await start();
  await finish(executor.move(BRISK));
  await twin.damp(true);
  motor.emit("fault", "The device restarted.");
  expect((await afterStillness(0.1)).state).toBe("paused");
});

test("damping is refused while the link is lost, and does not wait for a zero to switch the motor on", async () => {
  const { twin, executor, motor, run, afterStillness } = await start();
  motor.link.state = "lost";
  await expect(twin.damp(true)).rejects.toMatchObject({ reason: "stale" });
  Object.assign(motor.link, { state: "up", zeroLost: true });
  // As --damp does.
  executor.damping.start();
  await run(0.01);
  motor.link.zeroLost = false;
  await twin.zero();
  expect((await afterStillness(0.05)).state).toBe("paused");
});

test("a move that waits for pulses is dropped by their fault", async () => {
  const { twin, motor, finish, untilPulses, afterStillness } = await start({ damp: true });
  await finish(twin.move(BRISK));
  await untilPulses();
  const outcome = twin.move({ ...BRISK, to: 0 }).catch(({ message }) => message);
  motor.emit("fault", "The device restarted.");
  expect((await afterStillness(0.1)).state).toBe("paused");
  expect(await outcome).toMatch(/Nothing was started/);
});

test("a stop that comes while a hold is braking keeps damping paused", async () => {
  const { twin, executor, run, finish, afterStillness } = await start({ damp: true });
  await finish(executor.move(BRISK));
  await run(0.07);
  await finish(Promise.all([twin.hold(), twin.stop()]));
  expect((await afterStillness(0.05)).state).toBe("paused");
});

test.for(["tip_uy", "accel_y"])("a frozen %s is named once the arm has moved, until it changes", async (name) => {
  const { twin, executor, motor, clock, run, finish } = await start({ damp: true, motor: {} });
  let drift = 0;
  clock.every(0.01, () => executor.damping.measure([{ t: motor.now(), [name]: drift * motor.now() }]));
  await run(0.5);
  expect(executor.status.damping).toEqual({ state: "watching" });
  await finish(twin.move(BRISK));
  await run(0.3);
  expect(executor.status.damping).toEqual({ state: "waiting", reason: expect.stringMatching(`frozen: ${name} `) });
  drift = 1e-9;
  await run(0.3);
  expect(executor.status.damping).toEqual({ state: "watching" });
});

test("a load that wavers a little needs no new response", () => {
  const holds = (force: number) => holdsFor(response, { angle: 0, tipForce: [0, force], inputs: [] });
  expect([holds(weight / 100), holds(weight / 10)]).toEqual([true, false]);
});

test("--damp with a source that cannot be commanded says so, and leaves no timer", () => {
  const clock = new ManualClock();
  const motor = new FixedMotor(0, clock);
  const every = vi.spyOn(clock, "every");
  const options = { allowMotion: true, damp: true, demoMotion: false, clock };
  expect(() => new CommandExecutor({ model, engine: "fe" }, motor, {} as never, options)).toThrow(
    /--damp needs a motor/,
  );
  expect(every).not.toHaveBeenCalled();
});
