// A running `softarm`, and an MQTT client that watches it as a user's would.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import type { Socket } from "node:net";
import mqtt, { type IClientOptions, type IClientPublishOptions } from "mqtt";
import type { ReplyMessage } from "../../bridge/mqtt/messages/commands.ts";
import type { StateSample } from "../../bridge/mqtt/messages/outputs.ts";
import type { OnlineStatus } from "../../bridge/mqtt/messages/status.ts";
import { CLI } from "./cli.ts";
import { until } from "./wait.ts";

/** Node's arguments for a twin that a busy machine cannot make stale; and for one whose commands never expire, too. */
export const STEADY_CLOCK = ["--import", new URL("./steady-clock.mjs", import.meta.url).href];
export const FROZEN_CALENDAR = ["--import", `${STEADY_CLOCK[1]}?frozen`];

/** Starts a command that runs until it is stopped, and waits for the line that names its broker. */
export async function startSoftarm(
  args: string[],
  options: { env?: Record<string, string>; prefix?: string[]; node?: string[] } = {},
) {
  const [program, ...rest] = [...(options.prefix ?? []), process.execPath, ...(options.node ?? []), CLI, ...args];
  const child = spawn(program, rest, { env: { ...process.env, ...options.env }, stdio: ["ignore", "pipe", "pipe"] });
  const ended = once(child, "close");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (text) => {
      output += text;
    });
  }
  const announced = () => /(?:Running|Planning).* (mqtts?:\/\/[\d.]+:\d+)/.exec(output)?.[1];
  await until(() => announced() ?? child.exitCode !== null);
  const url = announced();
  if (!url) throw new Error(`softarm did not start: ${output}`);
  /** Gives the exit code. */
  const stop = async (signal: NodeJS.Signals = "SIGINT") => {
    child.kill(signal);
    return (await ended)[0] as number | null;
  };
  return { url, child, output: () => output, stop, close: () => stop("SIGKILL") };
}

export async function connectClient(url: string, options: IClientOptions = {}) {
  const client = await mqtt.connectAsync(url, { reconnectPeriod: 100, queueQoSZero: false, ...options }, false);
  const hurry = () => (client.stream as Socket).setNoDelay(true).setMaxListeners(0);
  hurry();
  return client.on("connect", hurry).on("error", () => {});
}

/** Keeps all that one arm publishes on `topics`, by topic. */
export async function watchArm(url: string, options: IClientOptions & { id?: string; topics?: string[] } = {}) {
  const { id = "arm", topics = ["state", "status", "reply", "alarm", "setpoint"] } = options;
  const client = await connectClient(url, options);
  const seen: Record<string, unknown[]> = Object.fromEntries(topics.map((name) => [name, []]));
  client.on("message", (topic, payload) => seen[topic.split("/")[2]].push(...[JSON.parse(payload.toString())].flat()));
  await client.subscribeAsync(topics.map((name) => `softarm/${id}/${name}`));

  const send = (name: string, message: unknown, settings: IClientPublishOptions = {}) =>
    client.publish(`softarm/${id}/${name}`, typeof message === "string" ? message : JSON.stringify(message), settings);
  const replies = seen.reply as ReplyMessage[];
  return {
    client,
    seen,
    send,
    replies,
    states: seen.state as StateSample[],
    /** The latest status, once it meets a condition. */
    async status(condition: (status: OnlineStatus) => unknown = () => true) {
      const latest = () => seen.status.at(-1) as OnlineStatus | undefined;
      const met = (status?: OnlineStatus) => status?.counters && condition(status) && status;
      return (await until(() => met(latest()), String(condition)).catch((error) => {
        throw new Error(`${error.message}, in ${JSON.stringify(latest())}`);
      })) as OnlineStatus;
    },
    /** Sends a command, with a new id and a minute to live unless it has its own, and waits for the next reply. */
    async ask(command: Record<string, unknown>, settings?: IClientPublishOptions) {
      const request = { id: randomUUID(), expires: Date.now() / 1000 + 60, ...command };
      const earlier = replies.length;
      send("command", request, settings);
      return until(() => replies.slice(earlier).find((reply) => reply.id === request.id));
    },
    close: () => client.endAsync(true),
  };
}
