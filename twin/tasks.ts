// Independent tasks, stated as plain data, so that a runner from outside `twin/` can spread them over threads.

type Task = (...values: never[]) => unknown;
export type Tasks<Own> = Record<keyof Own, Task>;

/**
 * One kind of work. A task takes and returns plain data, and changes none of its arguments. Its result must not depend
 * on the tasks that ran before it. Then it is the same, bit for bit, whichever thread computes it.
 */
export interface Job<Shared, Own extends Tasks<Own>> {
  /** By which another thread finds it: see bridge/threads/worker.ts. */
  readonly name: string;
  /** Each thread calls this once, with the plain data that all the tasks share. */
  prepare(shared: Shared): Own;
}

/** Call it once. It gives a task's result, or throws the task's error. */
export type Pending<Result> = () => Result;

export interface Pool<Own extends Tasks<Own>> {
  /** The tasks of the calling thread, for a result that is needed at once. */
  readonly here: Own;
  /**
   * Lets another thread begin a task. Ask for the results in the order of their submission. One that is passed over is
   * taken as unwanted, and is computed only if it is asked for after all.
   */
  submit<Name extends keyof Own>(name: Name, ...values: Parameters<Own[Name]>): Pending<ReturnType<Own[Name]>>;
  /** Ends the other threads. Call it in a `finally`. */
  close(): void;
}

/** `isLong` says that the job is sure to take seconds. Otherwise the runner finds out as the tasks go by. */
export type Runner = <Shared, Own extends Tasks<Own>>(
  job: Job<Shared, Own>,
  shared: Shared,
  isLong?: boolean,
) => Pool<Own>;

export function runTask<Own extends Tasks<Own>, Name extends keyof Own>(
  tasks: Own,
  name: Name,
  values: Parameters<Own[Name]>,
): ReturnType<Own[Name]> {
  return tasks[name](...values) as ReturnType<Own[Name]>;
}

/** Computes each task when its result is asked for. */
export const oneThread: Runner = (job, shared) => {
  const here = job.prepare(shared);
  return {
    here,
    submit:
      (name, ...values) =>
      () =>
        runTask(here, name, values),
    close: () => {},
  };
};

export function withPool<Own extends Tasks<Own>, Result>(pool: Pool<Own>, work: (pool: Pool<Own>) => Result): Result {
  try {
    return work(pool);
  } finally {
    pool.close();
  }
}

/** Enough to keep a few threads busy, while few results are held at once. */
const ITEMS_AHEAD = 8;

/** Goes through the items, and calls `begin` on each a few items before its turn. */
export function* lookingAhead<Item>(items: Iterable<Item>, begin: (item: Item) => void): Generator<Item> {
  const begun: Item[] = [];
  for (const item of items) {
    begin(item);
    if (begun.push(item) === ITEMS_AHEAD) yield begun.shift() as Item;
  }
  yield* begun;
}
