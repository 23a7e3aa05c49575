// Keeps the last runs of each experiment, and those that are under way, for as long as that experiment is in use.
import type { EngineKind } from "../engine/engine.ts";
import type { Pending } from "../tasks.ts";
import type { Run } from "./simulator.ts";

/** For each experiment and kind of engine: so many numbers are kept, but never fewer runs than this. */
const MOST_VALUES = 2 ** 19;
const FEWEST_RUNS = 2;

const caches = new WeakMap<object, Partial<Record<EngineKind, RunCache>>>();

export function runCacheOf(experiment: object, kind: EngineKind): RunCache {
  const byKind = caches.get(experiment) ?? {};
  caches.set(experiment, byKind);
  byKind[kind] ??= new RunCache();
  return byKind[kind];
}

class RunCache {
  private readonly runs = new Map<string, Run>();
  private readonly pending = new Map<string, Pending<Run>>();

  /** Submits the run that has this key, unless it is kept or under way. */
  expect(key: string, submit: () => Pending<Run>): void {
    if (!this.runs.has(key) && !this.pending.has(key)) this.pending.set(key, submit());
  }

  /** The run that has this key, from `make` if it is neither kept nor under way. */
  recall(key: string, make: () => Run): Run {
    const { runs, pending } = this;
    const take = pending.get(key) ?? make;
    pending.delete(key);
    const run = runs.get(key) ?? take();
    // A map keeps its order, so the least recently used comes first.
    runs.delete(key);
    runs.set(key, run);
    const size = [...run.columns.values()].reduce((sum, { length }) => sum + length, 0);
    const count = Math.max(Math.floor(MOST_VALUES / size), FEWEST_RUNS);
    for (const old of [...runs.keys()].slice(0, -count)) runs.delete(old);
    return run;
  }
}
