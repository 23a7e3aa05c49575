// How many threads a long computation gets.
import { availableParallelism, loadavg } from "node:os";
import { isMainThread, type Worker } from "node:worker_threads";
import { InputError } from "../../twin/errors.ts";
import type { Model } from "../../twin/model/model.ts";
import { oneThread, type Runner } from "../../twin/tasks.ts";
import { ThreadPool } from "./pool.ts";

/** Each thread holds the whole model, and the part of a job that only one can do soon limits the gain. */
const USUAL_MOST = 4;
/** For a running twin's main thread and its solver. */
const TWIN_CORES = 2;

const twinThreads = new Set<Worker>();

/** For as long as this thread of a twin runs, computations take only the cores that are spare. */
export function giveWayTo(thread: Worker): void {
  twinThreads.add(thread);
  thread.once("exit", () => twinThreads.delete(thread));
}

export interface Machine {
  readonly cores: number;
  /** The threads that have lately been busy, in all processes. Windows reports 0. */
  readonly load: number;
  readonly hasRunningTwin: boolean;
}

/** The calling thread included. `setting` is the text of SOFTARM_THREADS. */
export function threadCount(setting: string | undefined, { cores, load, hasRunningTwin }: Machine): number {
  const most = setting?.trim() ? Number(setting) : USUAL_MOST;
  if (!Number.isInteger(most) || most < 1) {
    throw new InputError(`SOFTARM_THREADS is ${JSON.stringify(setting)}. It must be a whole number, 1 or more.`);
  }
  const spare = hasRunningTwin ? cores - Math.max(TWIN_CORES, Math.ceil(load)) : cores;
  return Math.max(Math.min(most, spare), 1);
}

/** Spreads a job over the cores that it may use. */
export const onSpareCores: Runner = (job, shared, isLong) => {
  // Only a twin, or its set-up page, computes away from the main thread.
  const hasRunningTwin = !isMainThread || twinThreads.size > 0;
  const machine = { cores: availableParallelism(), load: loadavg()[0], hasRunningTwin };
  const threads = threadCount(process.env.SOFTARM_THREADS, machine);
  return threads > 1 ? new ThreadPool(job, shared, { threads, isLong }) : oneThread(job, shared);
};

/** For a fit to a log. A plane arm's runs are so short that a worker's start costs what it saves. */
export function runnerForLog({ solid }: Model): Runner {
  return solid ? onSpareCores : oneThread;
}
