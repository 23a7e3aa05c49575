import { expect, test } from "vitest";
import type { MoveRequest } from "../../../bridge/live/twin.ts";
import { peak } from "../../support/compare.ts";
import { startLedArm } from "../../support/led-arm.ts";
import { arm, checkStreams, differences, FIRST, left, PERIOD, SECOND } from "./replan-cases.ts";

test("a target that is changed in mid-move leaves under 2 % of what quintics leave, on the full model", async () => {
  const quintics = await left({}, { method: "quintic" });
  expect(quintics).toBeGreaterThan(0.05);
  expect(await left({ plantEngine: "fe", plantSubsteps: 2 })).toBeLessThan(0.02 * quintics);
});

test.for([true, false])("a move stills an arm that was left swinging, with replace: %s", async (replace) => {
  const { twin, finish, swing } = await startLedArm(arm);
  await finish(twin.move({ to: 0.5, duration: 0.25, method: "quintic" }));
  const before = await swing(0.1);
  await finish(twin.move({ to: 0.2, replace }));
  expect(before).toBeGreaterThan(0.3);
  expect(await swing(PERIOD)).toBeLessThan(0.05 * before);
});

test("the move that is replaced says so, and without replace a move during a move is busy", async () => {
  const { twin, finish, run, truth } = await startLedArm(arm);
  const first = twin.move({ ...FIRST, replace: true }).catch((error) => error);
  await run(0.3);
  await expect(twin.move(SECOND)).rejects.toMatchObject({ reason: "busy" });
  await expect(twin.move({ ...SECOND, method: "zvd", replace: true })).rejects.toThrow(/optimal or quintic/);
  const second = twin.move({ ...SECOND, replace: true });
  await run(0.005);
  expect(twin.status.motion).toMatchObject({ state: "moving", target: FIRST.to });
  await finish(second);
  expect(await first).toMatchObject({ reason: "replaced", message: expect.stringContaining("replaced") });
  expect(truth.state.angle).toBeCloseTo(SECOND.to, 2);
});

test("targets that come faster than plans still lead the arm, and the latest wins", async () => {
  const { twin, finish, run, truth, planning, swing } = await startLedArm(arm);
  planning.seconds = 0.04;
  const outcomes: Promise<string>[] = [];
  for (let k = 1; k <= 60; k++) {
    outcomes.push(
      twin.move({ to: k / 100, replace: true }).then(
        () => "arrived",
        ({ reason }) => reason,
      ),
    );
    await run(0.01);
  }
  expect(truth.state.angle).toBeGreaterThan(0.05);
  expect(await finish(Promise.all(outcomes))).toEqual([...Array(59).fill("replaced"), "arrived"]);
  expect(planning.requests.length).toBeLessThan(20);
  expect(truth.state.angle).toBeCloseTo(0.6, 3);
  expect(await swing(PERIOD)).toBeLessThan(1e-3);
});

test("a stream of targets keeps every limit, is smooth, and ends at the last", () => checkStreams(1));

test("a plan that comes too late is made again for a later moment", async () => {
  const led = await startLedArm(arm);
  await led.finish(led.executor.move({ to: 0.8, duration: 1.2, replace: true }));
  led.planning.seconds = 0.2;
  await led.finish(led.twin.move({ ...SECOND, replace: true }));
  expect(led.planning.requests.length).toBe(3);
  expect(peak(differences(led.setpoints, 3)) * 0.002).toBeLessThan(3);
  expect(await led.swing(PERIOD)).toBeLessThan(2e-3);
});

test("a still arm takes its first plan, however late that comes", async () => {
  const led = await startLedArm(arm);
  await led.finish(led.executor.hold());
  led.planning.seconds = 1;
  await led.finish(led.twin.move({ ...SECOND, replace: true }));
  expect(led.planning.requests.length).toBe(1);
  expect(led.truth.state.angle).toBeCloseTo(SECOND.to, 2);
  expect(await led.swing(PERIOD)).toBeLessThan(2e-3);
});

test.for<[string, MoveRequest, RegExp]>([
  ["is too quick for a limit", { to: -0.5, duration: 0.3 }, /speed limit of 3 rad\/s prevents it. It is possible in/],
  ["is past a limit", { to: 2 }, /past the angle limit/],
])("if the new move %s, the old one goes on", async ([, request, message]) => {
  const { twin, finish, run } = await startLedArm(arm, { maxSpeed: 3, maxAngle: 1 });
  const first = twin.move({ ...FIRST, replace: true });
  await run(0.25);
  await expect(finish(twin.move({ ...request, replace: true }))).rejects.toThrow(message);
  expect((await finish(first)).angle).toBeCloseTo(FIRST.to, 2);
});

test.for(["a stop", "a fault"])("%s ends the targets that wait, and nothing starts after it", async (event) => {
  const { twin, finish, run, planning, motor, truth } = await startLedArm(arm);
  const ends = [twin.move({ to: 1.5, duration: 1, replace: true }).catch(({ reason }) => reason)];
  await run(0.4);
  planning.seconds = 0.3;
  for (const to of [0, -0.1]) {
    ends.push(twin.move({ to, replace: true }).catch(({ reason }) => reason));
    await run(0.002);
  }
  if (event === "a stop") void twin.stop();
  else motor.servo.plant.blocked = true;
  expect(await finish(Promise.all(ends))).toEqual(["failed", "failed", "failed"]);
  await run(0.1);
  motor.servo.plant.blocked = false;
  const { angle } = truth.state;
  await run(0.6);
  expect([twin.status.motion.state, truth.state.angle]).toEqual(["holding", expect.closeTo(angle, 1)]);
});
