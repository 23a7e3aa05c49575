import { join } from "node:path";
import { type ResourceLimits, Worker } from "node:worker_threads";
import { builtModule } from "../../threads/built-module.ts";
import { giveWayTo } from "../../threads/runner.ts";

/** Starts a module of `bridge/live/` in a thread. */
export function startThread(module: string, resourceLimits?: ResourceLimits): Worker {
  const thread = new Worker(builtModule(join("bridge/live", module)), { execArgv: [], resourceLimits });
  giveWayTo(thread);
  return thread;
}
