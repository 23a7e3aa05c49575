import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { type ResourceLimits, Worker } from "node:worker_threads";

/** A module's path in `dist/`. Threads and processes always run those, since they have no TypeScript loader. */
export function builtModule(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve("softarm-twin/package.json")), "dist", path);
}

/** Starts a module of `bridge/live/` in a thread. */
export function startThread(module: string, resourceLimits?: ResourceLimits): Worker {
  return new Worker(builtModule(join("bridge/live", module)), { execArgv: [], resourceLimits });
}
