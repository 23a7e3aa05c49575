import { expect, onTestFinished, test, vi } from "vitest";
import { CommandExecutor } from "../../../bridge/live/motion/executor.ts";
import type { MotionFlags } from "../../../bridge/live/motor/options.ts";
import { answer } from "../../../bridge/live/planning/answer.ts";
import { type Planner, planRequestSchema } from "../../../bridge/live/planning/request.ts";
import { SimulatedMotor } from "../../../hardware/simulation/simulated-motor.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { plan } from "../../../twin/planning/planner.ts";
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
