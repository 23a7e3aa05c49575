// The plan node and the command node: each message becomes a request, and goes on when the twin has answered.
import { randomUUID } from "node:crypto";
import type { NodeAPI } from "node-red";
import { type CommandMessage, commandSchema, type ReplyMessage } from "../../bridge/mqtt/messages/commands.ts";
import { decode } from "../../bridge/mqtt/messages/decode.ts";
import { ARM_ID_RULE, isArmId } from "../../bridge/mqtt/messages/topics.ts";
import { type ArmConfig, type ArmMessage, type ArmNode, readSetting, registerArmNode } from "./arm-node.ts";

/** A plan moves nothing, so it is safe to ask again when a worker has died. A command is never sent twice. */
const PLAN_ATTEMPTS = 3;
/** Requests that one node may have unanswered. A stop is sent regardless. */
const MAX_PENDING = 100;

interface RequestConfig extends ArmConfig {
  /** s: how long to wait for the answer, and how long the request is valid */
  readonly timeout?: number | string;
}

type Fields = Record<string, unknown>;
type Accepted = Extract<ReplyMessage, { ok: true }>;
/** Gives undefined if no answer comes in time. */
type Ask = (arm: string, fields: Fields) => Promise<ReplyMessage | undefined>;

function createCommand(fields: Fields, timeout: number): CommandMessage & { id: string } {
  const id = randomUUID();
  // Nothing else in a message can be a reason not to stop.
  if (fields.type === "stop") return { type: "stop", id };
  const decoded = decode(commandSchema, JSON.stringify({ expires: Date.now() / 1000 + timeout, ...fields, id }));
  if (!decoded.ok) throw new Error(`msg.payload is not a valid request (${decoded.problem}).`);
  return { ...decoded.value, id };
}

function createAsk({ node, connection }: ArmNode, timeout: number): Ask {
  const abandon = new Set<() => void>();
  node.on("close", () => {
    for (const end of abandon) end();
  });
  return (arm, fields) =>
    new Promise((resolve, reject) => {
      const command = createCommand(fields, timeout);
      if (abandon.size >= MAX_PENDING && command.type !== "stop") {
        throw new Error(`Not sent: ${MAX_PENDING} requests are still unanswered.`);
      }
      const end = (): void => {
        clearTimeout(timer);
        replies.end();
        abandon.delete(end);
      };
      const settle = (reply?: ReplyMessage): void => {
        end();
        resolve(reply);
      };
      const timer = setTimeout(settle, timeout * 1000);
      const replies = connection.listen("reply", (reply) => reply.id === command.id && settle(reply));
      abandon.add(end);
      // The broker takes a client's packets in order, so the subscription stands before the answer can come.
      replies.follow([arm]);
      connection.command(arm, command).catch((error) => {
        end();
        reject(error);
      });
    });
}

function readFields(payload: unknown): Fields {
  if (typeof payload === "object" && payload !== null) return payload as Fields;
  throw new Error(`msg.payload must be an object, not ${JSON.stringify(payload)}.`);
}

/** Runs a node's inputs through `request`. A refusal or a failure is the message's error, for a Catch node. */
function serve(
  { node, arm: ownArm, show }: ArmNode,
  request: (arm: string, payload: unknown) => ReturnType<Ask>,
  present: (reply: Accepted) => unknown,
): void {
  node.on("input", async (message: ArmMessage, send, done) => {
    try {
      const arm = message.arm ?? ownArm;
      if (typeof arm !== "string" || !isArmId(arm)) throw new Error(`A request goes to one arm. ${ARM_ID_RULE}`);
      show("blue", "waiting for the twin");
      const reply = await request(arm, message.payload);
      if (!reply) throw new Error(`The twin of "${arm}" did not answer.`);
      if (!reply.ok) {
        message.payload = reply;
        throw new Error(reply.message);
      }
      show("green", "accepted");
      send(Object.assign(message, { arm, payload: present(reply) }));
      done();
    } catch (error) {
      const { message: cause } = error as Error;
      show("red", cause);
      // As text, which Node-RED also takes: a Catch node then gets the sentence alone, with no prefix or stack.
      done(cause as unknown as Error);
    }
  });
}

const readTimeout = (config: RequestConfig): number => readSetting(config.timeout, "timeout", 10, 0.1, 600);

function startPlan(self: ArmNode, config: RequestConfig): void {
  const ask = createAsk(self, readTimeout(config));
  const request = async (arm: string, payload: unknown): ReturnType<Ask> => {
    let reply: ReplyMessage | undefined;
    for (let attempt = 0; attempt < PLAN_ATTEMPTS && !reply; attempt++) {
      reply = await ask(arm, { ...readFields(payload), type: "plan" });
    }
    return reply;
  };
  serve(self, request, (reply) => reply.plan);
}

function startCommand(self: ArmNode, config: RequestConfig): void {
  const ask = createAsk(self, readTimeout(config));
  serve(
    self,
    (arm, payload) => ask(arm, typeof payload === "string" ? { type: payload } : readFields(payload)),
    (reply) => reply,
  );
}

export function registerRequests(RED: NodeAPI): void {
  registerArmNode(RED, "softarm-plan", startPlan);
  registerArmNode(RED, "softarm-command", startCommand);
}
