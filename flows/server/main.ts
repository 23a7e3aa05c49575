// Node-RED's process, as `startDashboard` runs it: it is sent its settings, answers once, and ends with its parent.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { LaunchOutcome } from "../../bridge/live/dashboard/launch.ts";
import { describeFailure } from "../../bridge/live/runtime/failure.ts";

function answer(outcome: LaunchOutcome): void {
  process.send?.(outcome, () => "failure" in outcome && process.exit(1));
}

let server: { address: string; stop(): Promise<void> } | undefined;

// Ctrl-C reaches the whole process group. The parent stops the motor first, and then lets us go.
process.on("SIGINT", () => {});
process.once("disconnect", () => Promise.resolve(server?.stop()).finally(() => process.exit()));
if (!process.connected) process.exit();
new Worker(new URL("./orphan-watch.js", import.meta.url), { workerData: process.ppid }).unref();

const [launch] = await once(process, "message");
try {
  // Only now, for Node-RED is slow to load, and the above must hold meanwhile.
  server = await (await import("./serve.ts")).serve(launch);
  answer({ address: server.address });
} catch (error) {
  answer({ failure: describeFailure(error) });
}
