import { onTestFinished } from "vitest";
import { STEADY_CLOCK, startSoftarm, watchArm } from "../../support/twin.ts";

/** Has the test's end close a broker or a client. */
export function closedAfterTest<Thing extends { close(): Promise<unknown> }>(thing: Thing) {
  onTestFinished(async () => void (await thing.close()));
  return thing;
}

/** `softarm run` and a client that watches its arm, both until the test's end. */
export const runTwin = (model: string, ...flags: string[]) => run(model, flags, []);

/** The same on a clock that no busy machine disturbs, once angles come from its own motor. */
export async function runSteadyTwin(model: string, ...flags: string[]) {
  const running = await run(model, flags, STEADY_CLOCK);
  await running.arm.status(({ link }) => link === "live");
  return running;
}

async function run(model: string, flags: string[], node: string[]) {
  const port = flags.includes("--broker") ? [] : ["--broker-port", "0"];
  const twin = closedAfterTest(await startSoftarm(["run", model, ...port, ...flags], { node }));
  return { twin, arm: closedAfterTest(await watchArm(twin.url)) };
}
