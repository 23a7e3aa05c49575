// A twin in a process of its own, with a sensor that streams to it and a client that counts what comes back.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DisposableStack } from "../../bridge/live/runtime/disposable-stack.ts";
import { noisyEncoder } from "../support/encoder.ts";
import { ROOT } from "../support/files.ts";
import { startMosquitto } from "../support/mosquitto.ts";
import { streamAt500Hz, toAndFro } from "../support/stream.ts";
import { connectClient, startSoftarm, watchArm } from "../support/twin.ts";
import { residentMegabytes } from "../support/usage.ts";
import { until } from "../support/wait.ts";

export interface Trial {
  readonly model: string;
  /** for which the trouble lasts */
  readonly seconds: number;
}

interface RigOptions {
  readonly mosquitto?: boolean;
  readonly flags?: string[];
  readonly prefix?: string[];
  /** The sensor sends nothing, for a twin with a motor of its own. */
  readonly isSilent?: boolean;
}

/** Runs a trial on a new rig, and closes whatever it opened. */
export async function withRig<T>(trial: Trial, options: RigOptions, work: (rig: Rig) => Promise<T>) {
  const stack = new DisposableStack();
  try {
    return await work(await buildRig(trial, options, stack));
  } finally {
    await stack.close();
  }
}

type Rig = Awaited<ReturnType<typeof buildRig>>;

async function buildRig(
  { model, seconds }: Trial,
  { mosquitto, flags = [], prefix, isSilent }: RigOptions,
  stack: DisposableStack,
) {
  const broker = mosquitto ? stack.add(await startMosquitto()) : undefined;
  const where = broker ? ["--broker", broker.url] : ["--broker-port", "0"];
  const args = ["run", model, "--source", "mqtt", "--quiet", ...where, ...flags];
  const env = { NODE_OPTIONS: `--expose-gc --require ${JSON.stringify(join(ROOT, "test/soak/probe.cjs"))}` };
  const twin = stack.add(await startSoftarm(args, { prefix, env }));
  const arm = stack.add(await watchArm(twin.url, { topics: ["status", "reply"] }));
  const client = async () => {
    const connected = await connectClient(twin.url);
    stack.add({ close: () => connected.endAsync(true) });
    return connected;
  };

  const received = { count: 0, t: 0 };
  const sensor = await client();
  sensor.on("message", (_, payload) => {
    const states = [JSON.parse(payload.toString())].flat();
    received.count += states.length;
    received.t = states.at(-1).t;
  });
  await sensor.subscribeAsync("softarm/arm/state");
  const read = noisyEncoder(12, 1);
  const stream = streamAt500Hz((index) => {
    sensor.publish("softarm/arm/angle", JSON.stringify({ t: index / 500, angle: read(toAndFro(index / 500)) }));
  });
  stack.add({ close: stream.stop });
  if (isSilent) stream.stop();

  /** Waits for the states of samples that have yet to be sent. */
  const flowing = () => {
    const ahead = stream.sent / 500 + 0.1;
    return until(() => received.t > ahead);
  };
  await flowing();
  return {
    stack,
    broker,
    twin,
    arm,
    client,
    received,
    flowing,
    endure: () => sleep(1000 * seconds),
    memory: () => residentMegabytes(twin.child.pid),
    /** MB that the main thread and the solver's hold after a collection, which takes the garbage's sawtooth out. */
    async retained() {
      const earlier = twin.output().length;
      twin.child.kill("SIGUSR2");
      const answers = () => [
        ...twin
          .output()
          .slice(earlier)
          .matchAll(/retained (\d+)\n/g),
      ];
      await until(() => answers().length >= 2);
      return answers().reduce((sum, [, bytes]) => sum + Number(bytes), 0) / 2 ** 20;
    },
    /** Ends the stream once the twin is following it again, and counts the states that never came. */
    async finish() {
      await flowing();
      stream.stop();
      const expected = stream.sent - 5;
      await until(() => Math.round(500 * received.t) === expected - 1);
      return { lost: expected - received.count, status: await arm.status(({ t }) => t === received.t) };
    },
  };
}
