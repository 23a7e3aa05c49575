// The `command` topic: which requests are let in, and the one reply to each.
import { z } from "zod";
import type { Motor } from "../../../hardware/motor.ts";
import type { Inbox } from "../../mqtt/inbox.ts";
import {
  type CommandMessage,
  commandSchema,
  MAX_VALIDITY,
  type Refusal as Reason,
  type ReplyMessage,
  requestIdSchema,
} from "../../mqtt/messages/commands.ts";
import { decode } from "../../mqtt/messages/decode.ts";
import { toCommandError } from "./errors.ts";
import type { CommandExecutor } from "./executor.ts";
import { pushTip } from "./push.ts";

/** bytes. Anything up to this size is read even in a flood, in case it is a stop. */
const LARGEST_STOP = 4096;
/** Ids that are remembered at once. */
const MOST_IDS = 100_000;

/** What can be made out of a request however wrong the rest of it is. */
const envelopeSchema = z.object({ type: z.unknown().optional(), id: requestIdSchema.catch("") });

type Request = Exclude<CommandMessage, { type: "stop" }>;
type Executor = Pick<
  CommandExecutor,
  "plan" | "reach" | "move" | "stop" | "stops" | "cannotStop" | "hold" | "zero" | "damp"
>;

/** What the commands that move nothing act on. */
interface Handled {
  readonly motor: Motor;
  adoptPayload(mass?: number): Promise<unknown>;
}

export class Commands {
  private readonly executor: Executor;
  private readonly arm?: Handled;
  private readonly inbox: Inbox;
  private readonly reply: (reply: ReplyMessage) => void;
  /** the expiry of each id that has been seen, s since 1970 */
  private readonly seen = new Map<string, number>();
  private nextSweep = 0;

  constructor(executor: Executor, inbox: Inbox, reply: (reply: ReplyMessage) => void, arm?: Handled) {
    this.arm = arm;
    this.executor = executor;
    this.inbox = inbox;
    this.reply = reply;
  }

  /** Resolves once the reply has gone. It never rejects. */
  async receive(payload: Buffer, retained: boolean): Promise<void> {
    const envelope = decode(envelopeSchema, payload.length <= LARGEST_STOP ? payload : "");
    const { type, id } = envelope.ok ? envelope.value : { type: undefined, id: "" };
    if (type === "stop") void this.executor.stop();
    if (!this.inbox.admit("command", payload)) return;

    const refuse = (reason: Reason, message: string): void => this.reply({ id, ok: false, reason, message });
    const command = decode(commandSchema, payload);
    const { cannotStop, stops } = this.executor;
    if (type === "stop" && cannotStop) refuse("not_allowed", cannotStop.message);
    else if (type === "stop") this.reply({ id, ok: true });
    else if (!command.ok || !envelope.ok) {
      const problem = command.ok ? `it is longer than ${LARGEST_STOP} bytes` : command.problem;
      this.inbox.reject("command", problem);
      refuse("invalid", `The command is not valid: ${problem}.`);
    } else {
      const request = command.value as Request;
      const objection = this.objection(request, retained);
      // A client that runs a sequence must not go on after a stop that came during a slow command.
      const answer = (reply: ReplyMessage): void =>
        this.reply(type !== "hold" && this.executor.stops > stops ? { ...reply, stopped: true } : reply);
      if (objection) refuse(...objection);
      else
        await this.carryOut(request).then(
          (result) => answer({ id, ok: true, ...result }),
          (error) => {
            const { reason, message } = toCommandError(error);
            answer({ id, ok: false, reason, message });
          },
        );
    }
  }

  private objection({ id, expires }: Request, retained: boolean): [Reason, string] | undefined {
    const now = Date.now() / 1000;
    if (retained)
      return [
        "retained",
        "The command was retained, so it would run again at each start. Send it without the retain flag.",
      ];
    if (expires < now)
      return ["expired", `The command expired ${(now - expires).toFixed(1)} s ago by the twin's clock.`];
    if (expires > now + MAX_VALIDITY + 60) {
      return ["invalid", "The expiry is more than an hour ahead. Give it in seconds since 1970, not milliseconds."];
    }
    this.forgetExpired(now);
    if (this.seen.has(id)) return ["repeated", "A command with this id has been seen already."];
    if (this.seen.size >= MOST_IDS)
      return ["busy", "Too many earlier commands have not expired yet. Wait, or use shorter expiry times."];
    this.seen.set(id, expires);
    return undefined;
  }

  private forgetExpired(now: number): void {
    if (now < this.nextSweep) return;
    this.nextSweep = now + 1;
    for (const [id, expires] of this.seen) if (expires < now) this.seen.delete(id);
  }

  private async carryOut(request: Request): Promise<Pick<Extract<ReplyMessage, { ok: true }>, "plan" | "reach">> {
    if (request.type === "plan") return { plan: await this.executor.plan(request) };
    if (request.type === "reach") return { reach: await this.executor.reach(request) };
    if (request.type === "move") {
      const expires = request.expires + (request.planning_time ?? 0);
      return { plan: (await this.executor.move({ ...request, expires })).plan };
    }
    if (request.type === "push") pushTip(this.arm?.motor, request);
    else if (request.type === "damp") this.executor.damp(request.on);
    else if (request.type === "adopt_payload") await this.arm?.adoptPayload(request.mass);
    else await this.executor[request.type]();
    return {};
  }
}
