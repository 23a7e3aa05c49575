import { expect, onTestFinished, test, vi } from "vitest";
import { Commands } from "../../../bridge/live/motion/commands.ts";
import { CommandExecutor } from "../../../bridge/live/motion/executor.ts";
import type { MotionFlags } from "../../../bridge/live/motor/options.ts";
import { answer } from "../../../bridge/live/planning/answer.ts";
import { type Planner, planRequestSchema } from "../../../bridge/live/planning/request.ts";
import { Inbox } from "../../../bridge/mqtt/inbox.ts";
import { SimulatedMotor } from "../../../hardware/simulation/simulated-motor.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { plan } from "../../../twin/planning/planner.ts";
import { ManualClock } from "../../support/manual-clock.ts";
import { benchModel } from "../../support/motor-arm.ts";

/** A executor on a faked clock, whose planner takes `planningTime` seconds. */
function start(flags: MotionFlags = {}, planningTime = 0) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const motor = new SimulatedMotor(createEngine(benchModel, "surrogate"));
  const planner: Planner = {
    async plan(model, request) {
      vi.advanceTimersByTime(1000 * planningTime);
      // The schema is what a worker on another machine sees.
      return answer(model, planRequestSchema.parse(request));
    },
    replan: vi.fn(),
    reach: vi.fn(),
    async close() {},
  };
  const options = { ...flags, allowMotion: true, demoMotion: false };
  const executor = new CommandExecutor({ model: benchModel, engine: "fe" }, motor, planner, options);
  vi.advanceTimersByTime(50);
  const move = async (validity = 5) => (await executor.move({ to: 1, expires: Date.now() / 1000 + validity })).plan;
  return { executor, move };
}

test("a move with no time is unhurried whatever the device allows, unless the user limits a rate", async () => {
  const unhurried = plan(benchModel, { to: 1 }).duration;
  const { executor, move } = start();
  expect(executor.limits.maxTorque).toBeDefined();
  expect((await move()).duration).toBe(unhurried);
  expect((await start({ maxSpeed: 10 }).move()).duration).toBeLessThan(0.9 * unhurried);
});

test("a move that expires while it is being planned does not start", async () => {
  const { executor, move } = start({}, 2);
  await expect(move(1.9)).rejects.toThrow(/expired while/);
  expect(executor.status.state).toBe("idle");
  await move(2.1);
  expect(executor.status.state).toBe("moving");
});

test("a move that expires while the twin is slow to tell of a swing does not start", async () => {
  const { executor, move } = start();
  executor.followTwin(async () => void vi.advanceTimersByTime(60));
  await expect(move(0.05)).rejects.toThrow(/expired while/);
  expect(executor.status.state).toBe("idle");
});

test("a move with replace is dropped at its expiry, and does not wait for its plan", async () => {
  const { executor } = start();
  executor.followTwin(() => new Promise(() => {}));
  const refused = vi.fn();
  executor.move({ to: 1, replace: true, expires: Date.now() / 1000 + 0.1 }).catch(refused);
  await vi.advanceTimersByTimeAsync(300);
  expect(refused).toHaveBeenCalledWith(expect.objectContaining({ reason: "expired" }));
  expect(executor.status.state).toBe("idle");
});

test("a move's planning time lets it start after its expiry, but not come after it", async () => {
  const { executor } = start({}, 2);
  const replies = [];
  const commands = new Commands(executor, new Inbox(new ManualClock(), () => {}), (reply) => replies.push(reply));
  for (const [validity, planning_time] of [
    [-0.1, 30],
    [1, 0.9],
    [1, 1.1],
  ]) {
    const fields = { id: String(planning_time), expires: Date.now() / 1000 + validity, planning_time };
    await commands.receive(Buffer.from(JSON.stringify({ type: "move", to: 1, ...fields })), false);
  }
  expect(replies.map(({ reason }) => reason)).toEqual(["expired", "expired", undefined]);
  expect(executor.status.state).toBe("moving");
});

test("the status tells how each of the latest moves ended, by its id", async () => {
  const { executor } = start();
  const announced = [];
  executor.on("change", () => announced.push(executor.status.moves.at(-1)?.state));
  const run = async (id: string, to: number, interrupt?: () => unknown) => {
    await executor.move({ id, to, duration: 0.5, method: "quintic" });
    expect(announced.at(-1)).toBe("moving");
    await vi.advanceTimersByTimeAsync(200);
    interrupt?.();
    await vi.advanceTimersByTimeAsync(500);
    return announced.at(-1);
  };
  expect(await run("a", 0.2)).toBe("arrived");
  expect(await run("b", 0, () => executor.stop())).toBe("stopped");
  expect(await run("c", 0.3, () => executor.abort("Smoke."))).toBe("failed");
  expect(executor.status).toMatchObject({
    stops: 1,
    moves: [{ id: "a", angle: expect.closeTo(0.2, 1) }, { id: "b" }, { id: "c", message: "Smoke." }],
  });
  for (const id of "defghi") await run(id, 0);
  expect(executor.status.moves.map(({ id }) => id).join("")).toBe("bcdefghi");
});

test("a move is refused if the pivot is not at its `from`, and says so if a stop ends its planning", async () => {
  const { executor } = start();
  const replies = [];
  const commands = new Commands(executor, new Inbox(new ManualClock(), () => {}), (reply) => replies.push(reply));
  const send = (command: object) =>
    commands.receive(Buffer.from(JSON.stringify({ expires: Date.now() / 1000 + 5, ...command })), false);
  await send({ type: "move", id: "a", from: 0.1, to: 1 });
  await Promise.all([send({ type: "move", id: "b", to: 1 }), send({ type: "stop" })]);
  await send({ type: "move", id: "c", from: 0.01, to: 1 });
  expect(replies.filter(({ id }) => id)).toEqual([
    { id: "a", ok: false, reason: "failed", message: expect.stringMatching(/starts at 5\.7\d*°/) },
    { id: "b", ok: false, reason: "failed", message: expect.stringContaining("stopped"), stopped: true },
    expect.objectContaining({ id: "c", ok: true }),
  ]);
});

test.for([
  ["it is not allowed to move it", { allowMotion: false, demoMotion: false }, true, false],
  ["its protocol only reports", { allowMotion: true, demoMotion: false }, false, false],
  ["it commands it", { allowMotion: true, demoMotion: false }, true, true],
  ["it moves the simulated one by itself", { allowMotion: false, demoMotion: true }, true, true],
] as const)("a twin tells the truth about stopping a motor when %s", async ([, options, drivable, ok]) => {
  const clock = new ManualClock();
  const motor = new SimulatedMotor(createEngine(benchModel), { clock });
  if (!drivable) Object.assign(motor, { drive: undefined });
  const executor = new CommandExecutor({ model: benchModel, engine: "fe" }, motor, {} as Planner, {
    ...options,
    clock,
  });
  const reply = vi.fn();
  await new Commands(executor, new Inbox(clock, () => {}), reply).receive(Buffer.from('{"type":"stop"}'), false);
  const refusal = { reason: "not_allowed", message: expect.stringContaining("cannot be stopped from here") };
  expect(reply).toHaveBeenCalledExactlyOnceWith({ id: "", ok, ...(ok ? {} : refusal) });
});
