import { expect, onTestFinished, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { JOBS, RESULTS, WORKERS } from "../../../bridge/live/planning/jobs.ts";
import { modelToText } from "../../../bridge/live/planning/model-text.ts";
import { TaskThread } from "../../../bridge/live/runtime/task-thread.ts";
import { startMosquitto } from "../../support/mosquitto.ts";
import { smallArmFile } from "../../support/small-arm.ts";
import { requireTool } from "../../support/tools.ts";
import { connectClient, startSoftarm } from "../../support/twin.ts";
import { until } from "../../support/wait.ts";
import { closedAfterTest, runTwin } from "./harness.ts";

const MODEL = smallArmFile();
const ORDINARY = { type: "plan", from: 0, to: 0.7, duration: 0.3 };
const tour = (duration: number) => ({
  ...ORDINARY,
  via: Array.from({ length: 16 }, (_, i) => ({ to: (i + 1) % 2, duration })),
});
const refused = (reason: string, words: string) => ({ ok: false, reason, message: expect.stringContaining(words) });

test("a thread takes the cheapest task first, and gives up one that is cancelled, begun or not", async () => {
  const thread = closedAfterTest(new TaskThread("../../../test/support/tasks-worker.mjs"));
  const [running, waiting] = [new AbortController(), new AbortController()];
  const order: string[] = [];
  const run = (name: string, values: string[], options: object) =>
    thread.run(name, values as never, options).then(
      (result) => order.push(result),
      (error) => order.push(error.message),
    );
  const all = [
    run("spin", [], { signal: running.signal }),
    run("spin", [], { signal: waiting.signal }),
    run("spin", [], { timeLimit: 0.01, cost: 2 }),
    run("echo", ["dear"], { cost: 3 }),
    run("echo", ["cheap"], { cost: 1 }),
  ];
  waiting.abort(new Error("never begun"));
  running.abort(new Error("ended"));
  await Promise.all(all);
  expect(order).toEqual(["never begun", "ended", "cheap", "The work took more than 0.01 s.", "dear"]);
});

test("long requests hold up no ordinary one, and go when they are too large, have expired or are stopped", async () => {
  const { arm } = await runTwin(MODEL, "--source", "mqtt");
  expect(await arm.ask(tour(60))).toMatchObject(refused("limits", "in parts"));
  const long = [arm.ask(tour(7)), arm.ask(tour(7))];
  const expiring = arm.ask({ ...tour(7), expires: Date.now() / 1000 + 0.5 });
  expect(await arm.ask(ORDINARY)).toMatchObject({ ok: true });
  expect(await expiring).toMatchObject(refused("expired", "expired"));
  expect(arm.replies).toHaveLength(3);
  await arm.ask({ type: "stop" });
  for (const reply of long) expect(await reply).toMatchObject(refused("failed", "stop"));
});

test("a worker on the broker drops the jobs that are stopped or have expired, and refuses what is too large", async (context) => {
  requireTool(context, "mosquitto");
  const { url } = closedAfterTest(await startMosquitto());
  const spy = await connectClient(url);
  onTestFinished(() => spy.endAsync(true));
  const heard: Record<string, { job: number; outcome?: object }[]> = { [JOBS]: [], [RESULTS]: [], [WORKERS]: [] };
  spy.on("message", (topic, text) => heard[topic.replace(/[\w-]{36}$/, "")].push(JSON.parse(`${text}` || "{}")));
  await spy.subscribeAsync([JOBS, `${RESULTS}+`, `${WORKERS}+`]);
  closedAfterTest(await startSoftarm(["planner", "--broker", url]));
  await until(() => heard[WORKERS].length > 0);
  const { arm } = await runTwin(MODEL, "--source", "mqtt", "--broker", url);

  const stopped = arm.ask(tour(7));
  await until(() => heard[JOBS].length > 0);
  await arm.ask({ type: "stop" });
  expect(await stopped).toMatchObject(refused("failed", "stop"));

  // As from a twin that has died since, and so cancels nothing.
  const post = (job: number, fields: object, validity?: number) => {
    const request = { ...fields, tipForce: [0, 0], limits: {} };
    const model = modelToText(loadModel(MODEL));
    return spy.publishAsync(JOBS, JSON.stringify({ asker: crypto.randomUUID(), job, model, request, validity }));
  };
  await post(10, tour(60));
  await post(11, tour(7), 0.1);
  // It shares a thread with the long ones, so they would be answered first.
  await post(12, { ...ORDINARY, duration: 3.1, method: "quintic" });
  await until(() => heard[RESULTS].some(({ job }) => job === 12));
  expect(heard[RESULTS]).toMatchObject([
    { job: 10, outcome: { refused: expect.stringContaining("in parts") } },
    { job: 12, outcome: { plan: { to: 0.7 } } },
  ]);
});
