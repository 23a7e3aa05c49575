// Long computations in a thread of their own, so that none delays a motor or the lockstep.
import { on } from "node:events";
import { constants, setPriority } from "node:os";
import { type MessagePort, parentPort, type Worker } from "node:worker_threads";
import { InputError } from "../../../twin/errors.ts";
import { startThread } from "./thread.ts";

type Tasks = Record<string, (...values: never[]) => unknown>;

/** An error's class does not cross between threads. `refused` stands for an `InputError`. */
export type Failure = { refused: string } | { failed: string };

export function toFailure(error: unknown): Failure {
  const { message } = error as Error;
  return error instanceof InputError ? { refused: message } : { failed: message };
}

export function fromFailure(failure: Failure): Error {
  return "refused" in failure ? new InputError(failure.refused) : new Error(failure.failed);
}

/** The thread's side. */
export function serveTasks(tasks: Tasks): void {
  const port = parentPort as MessagePort;
  try {
    // Only on Linux has each thread a priority of its own.
    if (process.platform === "linux") setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The process runs lower than that already.
  }
  port.on("message", async ([name, values]: [string, never[]]) => {
    try {
      port.postMessage({ result: await tasks[name](...values) });
    } catch (error) {
      port.postMessage(toFailure(error));
    }
  });
}

/** Tells the `onNews` of the task that is running. */
export function postNews(news: unknown): void {
  parentPort?.postMessage({ news });
}

export interface TaskOptions {
  /** Takes a waiting task out of the queue, and ends a running one. `run` rejects with its reason. */
  readonly signal?: AbortSignal;
  /** Once it has begun, it goes on whatever the signal says, since later tasks need what it leaves. */
  readonly runsToItsEnd?: boolean;
  /** Of the waiting tasks, the cheapest goes first. */
  readonly cost?: number;
  /** s for which it may run */
  readonly timeLimit?: number;
  /** Gets what the task gives to `postNews`. */
  onNews?(news: unknown): void;
}

/** Runs the tasks of a module that calls `serveTasks`, one at a time. */
export class TaskThread<Served extends Tasks> {
  private readonly module: string;
  /** It starts with the first task, and again after one that was ended or that broke it. */
  private thread: Worker | undefined;
  private readonly waiting: { cost: number; start(): Promise<void>; cancel(reason: unknown): void }[] = [];
  private running: AbortController | undefined;
  private closed: Error | undefined;

  constructor(module: string) {
    this.module = module;
  }

  run<Name extends keyof Served>(
    name: Name,
    values: Parameters<Served[Name]>,
    options: TaskOptions = {},
  ): Promise<ReturnType<Served[Name]>> {
    const { signal, cost = 0 } = options;
    if (this.closed || signal?.aborted) return Promise.reject(this.closed ?? signal?.reason);
    // One signal may serve many tasks.
    const over = new AbortController();
    const outcome = new Promise<ReturnType<Served[Name]>>((resolve, reject) => {
      const task = {
        cost,
        start: () => this.execute<ReturnType<Served[Name]>>([name, values], options).then(resolve, reject),
        cancel: reject,
      };
      const leaveQueue = (): void => {
        if (this.waiting.includes(task)) this.waiting.splice(this.waiting.indexOf(task), 1);
        reject(signal?.reason);
      };
      signal?.addEventListener("abort", leaveQueue, { once: true, signal: over.signal });
      this.waiting.push(task);
      this.waiting.sort((a, b) => a.cost - b.cost);
      this.startNext();
    });
    return outcome.finally(() => over.abort());
  }

  async close(): Promise<void> {
    this.closed = new Error("It was shut down before the work was done.");
    for (const task of this.waiting.splice(0)) task.cancel(this.closed);
    this.running?.abort(this.closed);
    await this.thread?.terminate();
  }

  private startNext(): void {
    if (this.running) return;
    void this.waiting
      .shift()
      ?.start()
      .then(() => this.startNext());
  }

  private async execute<Result>(message: unknown, options: TaskOptions): Promise<Result> {
    const { timeLimit, onNews } = options;
    const signal = options.runsToItsEnd ? undefined : options.signal;
    const running = new AbortController();
    const timeOut = (): void => running.abort(new Error(`The work took more than ${timeLimit} s.`));
    const timer = timeLimit === undefined ? undefined : setTimeout(timeOut, 1000 * timeLimit);
    const cancel = (): void => running.abort(signal?.reason);
    signal?.addEventListener("abort", cancel, { once: true });
    this.running = running;
    let outcome: { result: Result } | Failure;
    try {
      this.thread ??= startThread(this.module);
      this.thread.postMessage(message);
      outcome = await outcomeOf<Result>(this.thread, running.signal, onNews);
    } catch (error) {
      // A computation cannot be interrupted in any other way.
      await this.thread?.on("error", () => {}).terminate();
      this.thread = undefined;
      throw running.signal.reason ?? error;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", cancel);
      this.running = undefined;
    }
    if ("result" in outcome) return outcome.result;
    throw fromFailure(outcome);
  }
}

async function outcomeOf<Result>(
  thread: Worker,
  signal: AbortSignal,
  onNews: TaskOptions["onNews"],
): Promise<{ result: Result } | Failure> {
  for await (const [message] of on(thread, "message", { signal })) {
    if (!("news" in message)) return message;
    onNews?.(message.news);
  }
  throw signal.reason;
}
