// Plans on this machine, in a thread of its own, so that planning never delays the lockstep.
import { once } from "node:events";
import type { Worker } from "node:worker_threads";
import type { Model } from "../../../twin/model/model.ts";
import type { PlanMessage } from "../../mqtt/messages/commands.ts";
import { startThread } from "../runtime/thread.ts";
import { modelToText } from "./model-text.ts";
import { fromOutcome, type Outcome, type Planner, type PlanRequest } from "./request.ts";

const LONGEST_PLAN_MS = 60_000;

export class PlanningThread implements Planner {
  /** It starts with the first job, and again after one that broke it. */
  private thread: Worker | undefined;
  private last: Promise<unknown> = Promise.resolve();
  private readonly closing = new AbortController();

  async plan(model: Model, request: PlanRequest): Promise<PlanMessage> {
    return fromOutcome(await this.solve(modelToText(model), request));
  }

  /** Jobs are done in the order given. It never rejects. */
  solve(model: string, request: PlanRequest): Promise<Outcome> {
    const outcome = this.last.then(() => this.solveNow(model, request));
    this.last = outcome;
    return outcome;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.last;
    await this.thread?.terminate();
  }

  private async solveNow(model: string, request: PlanRequest): Promise<Outcome> {
    const closed = { failed: "The planner was shut down." };
    if (this.closing.signal.aborted) return closed;
    this.thread ??= startThread("planning/worker.js");
    const { thread } = this;
    const giveUp = new AbortController();
    const abort = (): void => giveUp.abort();
    const timer = setTimeout(abort, LONGEST_PLAN_MS);
    this.closing.signal.addEventListener("abort", abort);
    try {
      thread.postMessage({ model, request });
      return (await once(thread, "message", { signal: giveUp.signal }))[0];
    } catch (error) {
      this.thread = undefined;
      await thread.terminate();
      if (this.closing.signal.aborted) return closed;
      return { failed: giveUp.signal.aborted ? "Planning took more than a minute." : (error as Error).message };
    } finally {
      clearTimeout(timer);
      this.closing.signal.removeEventListener("abort", abort);
    }
  }
}
