// `softarm planner`: a worker that takes its turn at the planning jobs on a broker. It keeps nothing but a cache.
import { randomUUID } from "node:crypto";
import { InputError } from "../../../twin/errors.ts";
import { note } from "../../files/notes.ts";
import { type BrokerOptions, resolveAddress } from "../../mqtt/address.ts";
import { Connection } from "../../mqtt/connection.ts";
import { decode } from "../../mqtt/messages/decode.ts";
import { deferred } from "../runtime/deferred.ts";
import type { Service } from "../runtime/service.ts";
import { type Job, jobSchema, RESULTS, type Result, SHARED_JOBS, WORKERS } from "./jobs.ts";
import type { Outcome } from "./request.ts";
import { PlanningThread } from "./thread.ts";

/** With this many in hand, a job is handed back at once, and its asker tries another worker. */
const MOST_JOBS = 32;
/** bytes */
const LARGEST_JOB = 2 ** 25;
const ANNOUNCE_MS = 30_000;

export async function startPlanner(options: BrokerOptions & { readonly broker: string }): Promise<Service> {
  const address = resolveAddress(options);
  const presence = WORKERS + randomUUID();
  const connection = await Connection.open(address, { topic: presence, payload: "" });
  const thread = new PlanningThread();
  const { promise: done, resolve: finish } = deferred();
  let inHand = 0;

  async function take({ asker, job, model, request }: Job): Promise<void> {
    const outcome: Outcome = ++inHand > MOST_JOBS ? { failed: "It is busy." } : await thread.solve(model, request);
    inHand--;
    connection.publish(RESULTS + asker, JSON.stringify({ job, outcome } satisfies Result));
  }

  async function close(): Promise<void> {
    await Promise.all([connection.close(), thread.close()]);
    finish();
  }

  connection.on("message", (_topic, payload) => {
    const job = decode(jobSchema, payload.length <= LARGEST_JOB ? payload : "");
    if (job.ok) void take(job.value);
  });
  try {
    if (connection.protocolVersion < 5) {
      throw new InputError(
        `${address.url} does not speak MQTT 5, so it may have no shared subscriptions. Use Mosquitto or its like. ` +
          "With the embedded broker, `softarm run` plans by itself.",
      );
    }
    await connection.subscribe([SHARED_JOBS]);
  } catch (error) {
    await close();
    throw error;
  }
  const announce = (): void => void connection.publish(presence, JSON.stringify({ state: "running" }), true);
  connection.on("up", announce);
  announce();
  const timer = setInterval(announce, ANNOUNCE_MS);
  void done.then(() => clearInterval(timer));
  note(`Planning for the twins on ${address.url}.`);
  return { done, close };
}
