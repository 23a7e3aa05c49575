// Sends a request to a twin, once, and waits for its reply.
import { randomUUID } from "node:crypto";
import { type CommandMessage, commandSchema, type ReplyMessage } from "../../../bridge/mqtt/messages/commands.ts";
import { decode } from "../../../bridge/mqtt/messages/decode.ts";
import { type ArmConfig, type ArmNode, readSetting } from "../common/arm-node.ts";
import type { Fields } from "../common/values.ts";
import { Failure } from "./failure.ts";

/** Requests that one node may have unanswered. A stop is sent regardless. */
const MAX_PENDING = 100;

export interface RequestConfig extends ArmConfig {
  /** s: how long to wait for the answer, and how long the request is valid */
  readonly timeout?: number | string;
  /** Of the angles that come as bare numbers; radians without it. */
  readonly unit?: string;
}

export type Accepted = Extract<ReplyMessage, { ok: true }>;
/** Rejects with `no_answer` if none comes in time. */
export type Ask = (arm: string, fields: Fields) => Promise<ReplyMessage>;

export const readTimeout = (config: RequestConfig): number => readSetting(config.timeout, "timeout", 10, 0.1, 600);

function createCommand(fields: Fields, timeout: number): CommandMessage & { id: string } {
  const id = randomUUID();
  // Nothing else in a message can be a reason not to stop.
  if (fields.type === "stop") return { type: "stop", id };
  const decoded = decode(commandSchema, JSON.stringify({ expires: Date.now() / 1000 + timeout, ...fields, id }));
  if (!decoded.ok) throw new Error(`msg.payload is not a valid request (${decoded.problem}).`);
  return { ...decoded.value, id };
}

export function createAsk({ node, connection }: ArmNode, timeout: number): Ask {
  const abandon = new Set<() => void>();
  node.on("close", () => {
    for (const end of abandon) end();
  });
  return (arm, fields) =>
    new Promise((resolve, reject) => {
      const command = createCommand(fields, timeout);
      if (abandon.size >= MAX_PENDING && command.type !== "stop") {
        throw new Failure("not_sent", `Not sent: ${MAX_PENDING} requests are still unanswered.`);
      }
      const end = (): void => {
        clearTimeout(timer);
        replies.end();
        abandon.delete(end);
      };
      const fail = (reason: "not_sent" | "no_answer", message: string): void => {
        end();
        reject(new Failure(reason, message, { id: command.id }));
      };
      const patience = timeout + ((command.type === "move" && command.planning_time) || 0);
      const timer = setTimeout(fail, patience * 1000, "no_answer", `The twin of "${arm}" did not answer.`);
      const replies = connection.listen("reply", (reply) => {
        if (reply.id !== command.id) return;
        end();
        resolve(reply);
      });
      abandon.add(end);
      // The broker takes a client's packets in order, so the subscription stands before the answer can come.
      replies.follow([arm]);
      connection.publish(arm, "command", command).catch((error) => fail("not_sent", error.message));
    });
}
