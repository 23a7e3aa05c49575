// How many arms a core holds: the processor time of `softarm run`, all threads and MQTT included, for each second of
// each arm. The same runs give the broker's cost, and docs/fleet.md turns the figures into machines.
import { setTimeout as sleep } from "node:timers/promises";
import { loadModel } from "../../bridge/files/model.ts";
import { answer } from "../../bridge/live/planning/answer.ts";
import { startMosquitto } from "../support/mosquitto.ts";
import { streamAt500Hz, toAndFro } from "../support/stream.ts";
import { findTool } from "../support/tools.ts";
import { connectClient, startSoftarm } from "../support/twin.ts";
import { processorSeconds, residentMegabytes } from "../support/usage.ts";
import { medianSeconds, report } from "./measure.ts";

const SECONDS = Number(process.env.BENCH_SECONDS ?? 8);
/** `batch` samples to a message, and one state for each message. */
const TRAFFIC = { "500 Hz": { batch: 1 }, "50 Hz": { batch: 10 } };
const CASES = [
  ["fe", "500 Hz", 4],
  ["surrogate", "500 Hz", 10],
  ["rigid", "500 Hz", 10],
  ["fe", "50 Hz", 4],
  ["surrogate", "50 Hz", 60],
  ["rigid", "50 Hz", 60],
] as const;

async function measure(broker: { url: string; pid?: number }, engine: string, batch: number, arms: number) {
  const ids = Array.from({ length: arms }, (_, i) => `arm${i}`);
  const flags = `--source mqtt --engine ${engine} --id ${ids} --shape-rate 0 --state-rate ${500 / batch} --quiet`;
  const twin = await startSoftarm(["run", "default", "--broker", broker.url, ...flags.split(" ")]);
  const client = await connectClient(broker.url);
  let states = 0;
  client.on("message", (_, payload) => {
    states += [JSON.parse(payload.toString())].flat().length;
  });
  await client.subscribeAsync("softarm/+/state");
  const stream = streamAt500Hz((index) => {
    const times = Array.from({ length: batch }, (_, i) => (index - batch + 1 + i) / 500);
    const payload = JSON.stringify(times.map((t) => ({ t, angle: toAndFro(t) })));
    for (let arm = index % batch; arm < arms; arm += batch) client.publish(`softarm/${ids[arm]}/angle`, payload);
  });
  try {
    await sleep(500 * SECONDS);
    const read = () => [states, processorSeconds(twin.child.pid), processorSeconds(broker.pid)];
    const before = read();
    await sleep(1000 * SECONDS);
    const [received, twinTime, brokerTime] = read().map((value, i) => value - before[i]);
    const armSeconds = (received * batch) / 500;
    if (Math.abs(armSeconds / (arms * SECONDS) - 1) > 0.1)
      console.log("The machine did not keep up, so the next figure is unsure.");
    return { twin: armSeconds / twinTime, broker: armSeconds / brokerTime, memory: residentMegabytes(twin.child.pid) };
  } finally {
    stream.stop();
    await Promise.all([client.endAsync(true), twin.stop()]);
  }
}

if (findTool("mosquitto") && process.platform === "linux") {
  const broker = await startMosquitto();
  try {
    for (const [engine, traffic, arms] of CASES) {
      const result = await measure(broker, engine, TRAFFIC[traffic].batch, arms);
      report(`Arms to a core: ${engine}, messages at ${traffic}`, result.twin);
      report(`  memory of the process, with ${arms} arms`, result.memory, "MB");
      if (engine === "surrogate") report("  arms to a core of Mosquitto, with one subscriber", result.broker);
    }
  } finally {
    await broker.close();
  }
} else console.log("Skipped: it needs Mosquitto, and Linux's account of processor time.");

const model = loadModel("default");
const request = { from: 0, to: Math.PI / 4, duration: 0.4, tipForce: [0, 0] as [number, number], limits: {} };
report(
  "Plans a second to a worker, the full model's check included",
  1 / medianSeconds(() => answer(model, request), 5),
);
