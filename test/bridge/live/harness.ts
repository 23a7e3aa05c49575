import { onTestFinished } from "vitest";
import { startSoftarm, watchArm } from "../../support/twin.ts";

/** Has the test's end close a broker or a client. */
export function closedAfterTest<Thing extends { close(): Promise<unknown> }>(thing: Thing) {
  onTestFinished(async () => void (await thing.close()));
  return thing;
}

/** `softarm run` and a client that watches its arm, both until the test's end. */
export async function runTwin(model: string, ...flags: string[]) {
  const port = flags.includes("--broker") ? [] : ["--broker-port", "0"];
  const twin = closedAfterTest(await startSoftarm(["run", model, ...port, ...flags]));
  return { twin, arm: closedAfterTest(await watchArm(twin.url)) };
}
