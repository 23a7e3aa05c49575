// The solvers' threads, seen from the main one. The serial port must stay here, for its library crashes in a worker.
import { availableParallelism } from "node:os";
import type { Worker } from "node:worker_threads";
import { startThread } from "../runtime/thread.ts";
import type { Addressed, FromSolver, ToSolver } from "./protocol.ts";

/** A solver's garbage dies at once. Left alone, its young generation would swell and shrink by 40 MB for nothing. */
const HEAP = { maxYoungGenerationSizeMb: 6 };

export class SolverPool {
  /** Rejects if a thread fails, and is otherwise never settled. */
  readonly failure: Promise<never>;
  private readonly threads: Worker[];
  private readonly listeners: ((message: FromSolver) => void)[] = [];

  /** One core is left to the main thread. */
  constructor(arms: number) {
    const count = Math.min(arms, Math.max(availableParallelism() - 1, 1));
    this.threads = Array.from({ length: count }, () =>
      startThread("solver/worker.js", HEAP).on("message", ([arm, message]: Addressed<FromSolver>) =>
        this.listeners[arm](message),
      ),
    );
    this.failure = new Promise((_, reject) => {
      for (const thread of this.threads) thread.on("error", reject);
    });
    // It may reject before anybody waits for it.
    this.failure.catch(() => {});
  }

  /** Gives an arm a place in a thread, and returns the way to write to it. */
  attach(listener: (message: FromSolver) => void): (message: ToSolver) => void {
    const arm = this.listeners.push(listener) - 1;
    const thread = this.threads[arm % this.threads.length];
    return (message) => thread.postMessage([arm, message] satisfies Addressed<ToSolver>);
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.terminate()));
  }
}
