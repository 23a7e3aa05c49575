// Hands plans to the workers on the broker. Without workers, or without an answer, it plans by itself.
import { randomUUID } from "node:crypto";
import type { Model } from "../../../twin/model/model.ts";
import type { Connection } from "../../mqtt/connection.ts";
import type { PlanMessage } from "../../mqtt/messages/commands.ts";
import { decode } from "../../mqtt/messages/decode.ts";
import { JOBS, type Job, RESULTS, resultSchema, WORKERS } from "./jobs.ts";
import { modelToText } from "./model-text.ts";
import { fromOutcome, type Outcome, type Planner, type PlanRequest } from "./request.ts";

const ATTEMPTS = 3;
/** Long enough for a worker that must first build the arm's surrogate. */
const PATIENCE_MS = 5000;

export class FleetPlanner implements Planner {
  private readonly connection: Connection;
  private readonly local: Planner;
  private readonly patienceMs: number;
  private readonly asker = randomUUID();
  private readonly workers = new Set<string>();
  /** By job: ends the present attempt, with no outcome if it should be made again. */
  private readonly waiting = new Map<number, (outcome?: Outcome) => void>();
  private jobs = 0;

  /** It takes the connection and the local planner over, and closes them. */
  static async open(connection: Connection, local: Planner, patienceMs = PATIENCE_MS): Promise<FleetPlanner> {
    const planner = new FleetPlanner(connection, local, patienceMs);
    // A broker whose access rules keep us from these topics has no workers for us.
    await connection.subscribe([`${WORKERS}+`, RESULTS + planner.asker]).catch(() => {});
    return planner;
  }

  private constructor(connection: Connection, local: Planner, patienceMs: number) {
    this.patienceMs = patienceMs;
    this.connection = connection;
    this.local = local;
    connection.on("message", (topic, payload) => this.receive(topic, payload)).on("down", () => this.forgetWorkers());
  }

  /** All attempts bear one job number, and the first answer ends them, so a request has one answer. */
  async plan(model: Model, request: PlanRequest): Promise<PlanMessage> {
    const job = this.jobs++;
    for (let attempt = 0; attempt < ATTEMPTS && this.workers.size > 0; attempt++) {
      const outcome = await this.ask({ asker: this.asker, job, model: modelToText(model), request });
      if (outcome && !("failed" in outcome)) return fromOutcome(outcome);
    }
    // A broker that crashed may list workers that died meanwhile. The living ones will announce themselves again.
    this.workers.clear();
    return this.local.plan(model, request);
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
      const timer = setTimeout(end, this.patienceMs);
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
