import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { type ResourceLimits, Worker } from "node:worker_threads";

/** Starts a module of this folder in a thread. It is always the built one, since a thread has no TypeScript loader. */
export function startThread(module: string, resourceLimits?: ResourceLimits): Worker {
  const root = dirname(createRequire(import.meta.url).resolve("softarm-twin/package.json"));
  return new Worker(join(root, "dist/bridge/live", module), { execArgv: [], resourceLimits });
}
