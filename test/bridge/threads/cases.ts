import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";
import { ThreadPool } from "../../../bridge/threads/pool.ts";
import { createModel } from "../../../twin/factory/model.ts";
import type { SurrogateScope } from "../../../twin/model/model.ts";
import type { ModelFile } from "../../../twin/model/schema.ts";
import { pinReduction } from "../../../twin/reduction/cache.ts";
import { buildReduction } from "../../../twin/reduction/reduction.ts";
import { oneThread, type Runner } from "../../../twin/tasks.ts";

export const BAR = {
  geometry: { length: 0.6, height: 0.15 },
  mesh: { size: 0.15, order: 2 },
  thickness: 0.1,
  material: { density: 960, youngsModulus: 1.2e7, poissonRatio: 0.45, retardationTime: 0.00075 },
} as const;

export const pause = (ms: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** Blocks until the workers have begun so many tasks. The test's own time limit cannot end a thread that is blocked. */
export function untilDelegated(pool: { delegated: number }, count: number) {
  for (let waited = 0; pool.delegated < count; waited++) {
    if (waited > 120_000) throw new Error("No worker took the task.");
    pause(1);
  }
}

/**
 * Does some work on one thread, and again with every task left to two workers, however short the job is. The results must be
 * the same bit for bit. Gives the number of tasks whose results came from the workers.
 */
export function expectSameOnWorkers(work: (runner: Runner) => unknown) {
  let fromWorkers = 0;
  const onWorkers: Runner = (job, shared) => {
    // A task that fails in a worker is done again here, and that must not pass for a worker's result.
    let runsHere = 0;
    const counted = (tasks) =>
      new Proxy(tasks, {
        get:
          (_, name) =>
          (...values) => {
            runsHere++;
            return tasks[name](...values);
          },
      });
    const prepare = (data) => counted(job.prepare(data));
    const pool = new ThreadPool({ name: job.name, prepare }, shared, { threads: 3, isLong: true });
    return {
      here: pool.here,
      submit(name, ...values) {
        const delegated = pool.delegated;
        const pending = pool.submit(name, ...values);
        untilDelegated(pool, delegated + 1);
        return () => {
          const before = runsHere;
          const result = pending();
          if (runsHere === before) fromWorkers++;
          return result;
        };
      },
      close: () => pool.close(),
    };
  };
  // Unlike `toEqual`, this compares the bytes of typed arrays, and is quick on large ones.
  expect(isDeepStrictEqual(work(onWorkers), work(oneThread))).toBe(true);
  return fromWorkers;
}

/** Builds it afresh, past every cache. */
export function reductionBy(description: ModelFile) {
  const model = createModel(description);
  const scope = pinReduction(model).surrogateScope as SurrogateScope;
  return (runner: Runner) => buildReduction(model, scope, undefined, runner);
}
