// Hands plans to the workers on the broker. Without workers, or without an answer, it plans by itself.
import { randomUUID } from "node:crypto";
import type { Model } from "../../../twin/model/model.ts";
import type { ReachRequest } from "../../../twin/reach/request.ts";
import type { Connection } from "../../mqtt/connection.ts";
import { MAX_VALIDITY, type PlanMessage } from "../../mqtt/messages/commands.ts";
import { decode } from "../../mqtt/messages/decode.ts";
import type { ReachMessage } from "../../mqtt/messages/reach.ts";
import { fromFailure } from "../runtime/task-thread.ts";
import { CANCELLATIONS, JOBS, type Job, RESULTS, type Result, resultSchema, WORKERS } from "./jobs.ts";
import { modelToText } from "./model-text.ts";
import {
  type Deadline,
  isLong,
  motionTime,
  type Planner,
  type PlanRequest,
  type Replanned,
  type ReplanRequest,
} from "./request.ts";

const ATTEMPTS = 3;
/** Long enough for a worker that must first build a plane arm's surrogate. A long move gets its own length on top. */
const TIMEOUT_MS = 5000;

type Outcome = Result["outcome"];

export class FleetPlanner implements Planner {
  private readonly connection: Connection;
  private readonly local: Planner;
  private readonly timeoutMs: number;
  private readonly asker = randomUUID();
  private readonly workers = new Set<string>();
  /** By job: ends the present attempt, with no outcome if it should be made again. */
  private readonly waiting = new Map<number, (outcome?: Outcome) => void>();
  private jobs = 0;

  /** It takes the connection and the local planner over, and closes them. */
  static async open(connection: Connection, local: Planner, timeoutMs = TIMEOUT_MS): Promise<FleetPlanner> {
    const planner = new FleetPlanner(connection, local, timeoutMs);
    // A broker whose access rules keep us from these topics has no workers for us.
    await connection.subscribe([`${WORKERS}+`, RESULTS + planner.asker]).catch(() => {});
    return planner;
  }

  private constructor(connection: Connection, local: Planner, timeoutMs: number) {
    this.timeoutMs = timeoutMs;
    this.connection = connection;
    this.local = local;
    connection.on("message", (topic, payload) => this.receive(topic, payload)).on("down", () => this.forgetWorkers());
  }

  /** That takes less time than a job's way to a worker would. */
  reach(model: Model, request: ReachRequest): Promise<ReachMessage> {
    return this.local.reach(model, request);
  }

  /** Likewise, and a plan that comes late is of no use. */
  replan(model: Model, request: ReplanRequest): Promise<Replanned> {
    return this.local.replan(model, request);
  }

  /** All attempts bear one job number, and the first answer ends them, so a request has one answer. */
  async plan(model: Model, request: PlanRequest, deadline: Deadline): Promise<PlanMessage> {
    const { signal, expires = Infinity } = deadline;
    const id = { asker: this.asker, job: this.jobs++ };
    signal.addEventListener("abort", () => this.waiting.get(id.job)?.(), { once: true });
    let outcome: Outcome = { failed: "No worker answered." };
    let attempts = 0;
    for (; attempts < ATTEMPTS && this.workers.size > 0 && "failed" in outcome && !signal.aborted; attempts++) {
      const validity = Math.min(expires - Date.now() / 1000, MAX_VALIDITY);
      outcome = (await this.ask({ ...id, model: modelToText(model), request, validity })) ?? outcome;
    }
    const mayBeInHand = attempts > ("failed" in outcome ? 0 : 1);
    if (mayBeInHand) this.connection.publish(CANCELLATIONS, JSON.stringify(id));
    signal.throwIfAborted();
    if ("plan" in outcome) return outcome.plan;
    if ("refused" in outcome) throw fromFailure(outcome);
    // A broker that crashed may list workers that died meanwhile. The living ones will announce themselves again.
    this.workers.clear();
    return this.local.plan(model, request, deadline);
  }

  async close(): Promise<void> {
    this.forgetWorkers();
    await Promise.all([this.connection.close(), this.local.close()]);
  }

  private ask(job: Job): Promise<Outcome | undefined> {
    return new Promise((resolve) => {
      const end = (outcome?: Outcome): void => {
        clearTimeout(timer);
        this.waiting.delete(job.job);
        resolve(outcome);
      };
      const timer = setTimeout(end, this.timeoutMs + (isLong(job.request) ? 1000 * motionTime(job.request) : 0));
      this.waiting.set(job.job, end);
      if (!this.connection.publish(JOBS, JSON.stringify(job))) end();
    });
  }

  private receive(topic: string, payload: Buffer): void {
    if (!topic.startsWith(WORKERS)) {
      const result = decode(resultSchema, payload);
      if (result.ok) this.waiting.get(result.value.job)?.(result.value.outcome);
    } else if (payload.length > 0) this.workers.add(topic);
    // The one that left may have had any of our jobs.
    else if (this.workers.delete(topic)) this.askAgain();
  }

  private forgetWorkers(): void {
    this.workers.clear();
    this.askAgain();
  }

  private askAgain(): void {
    for (const end of this.waiting.values()) end();
  }
}
