// From publishing an angle to receiving the state that it releases, through Mosquitto on loopback.
import { setTimeout as sleep } from "node:timers/promises";
import { noisyEncoder } from "../support/encoder.ts";
import { referenceFile } from "../support/files.ts";
import { startMosquitto } from "../support/mosquitto.ts";
import { streamAt500Hz, toAndFro } from "../support/stream.ts";
import { findTool } from "../support/tools.ts";
import { connectClient, startSoftarm } from "../support/twin.ts";
import { quantile, report } from "./measure.ts";

const SECONDS = Number(process.env.BENCH_SECONDS ?? 60);
/** The state of step k is released by sample k + 5: the estimator's 10 ms. */
const DELAY_STEPS = 5;

/** Sends samples for `seconds`, and times the answer to each on `answerTopic`, whose `t` is `behind` steps older. */
async function measure(url: string, topic: string, answerTopic: string, behind: number, seconds: number) {
  const client = await connectClient(url);
  const sentAt: number[] = [];
  const latencies: number[] = [];
  client.on("message", (_, payload) => {
    const now = performance.now();
    for (const { t } of [JSON.parse(payload.toString())].flat()) {
      latencies.push(now - sentAt[Math.round(t * 500) + behind]);
    }
  });
  await client.subscribeAsync(answerTopic);
  const read = noisyEncoder(14, 1);
  const stream = streamAt500Hz((index) => {
    const payload = JSON.stringify({ t: index / 500, angle: read(toAndFro(index / 500)) });
    sentAt.push(performance.now());
    client.publish(topic, payload);
  });
  await sleep(1000 * seconds);
  stream.stop();
  await sleep(1000);
  await client.endAsync();
  return { latencies, lost: stream.sent - behind - latencies.length };
}

if (findTool("mosquitto")) {
  const broker = await startMosquitto();
  try {
    const echo = await measure(broker.url, "echo", "echo", 0, Math.min(SECONDS, 5));
    report("Through the broker alone, one way: median", quantile(echo.latencies, 0.5), "ms");
    report("Through the broker alone, one way: p99", quantile(echo.latencies, 0.99), "ms");
    for (const [name, model] of Object.entries({ "paper.msh": referenceFile("damped.json"), default: "default" })) {
      const twin = await startSoftarm(["run", model, "--source", "mqtt", "--broker", broker.url]);
      const run = measure(broker.url, "softarm/arm/angle", "softarm/arm/state", DELAY_STEPS, SECONDS);
      const { latencies, lost } = await run.finally(twin.stop);
      report(`Angle to state, ${name}: median`, quantile(latencies, 0.5), "ms", { atMost: 1.5 });
      report(`Angle to state, ${name}: p99`, quantile(latencies, 0.99), "ms", { atMost: 4 });
      report(`Steps lost in ${SECONDS} s, ${name}`, lost, "", { atMost: 0 });
    }
  } finally {
    await broker.close();
  }
} else console.log("Skipped: mosquitto is not installed.");
