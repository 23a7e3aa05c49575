// What a twin must live through. Each trial asserts on the outcome, and gives its figures for the soak's report.
import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { softarm } from "../support/cli.ts";
import { parseColumns, scratchFolder } from "../support/files.ts";
import { startMosquitto } from "../support/mosquitto.ts";
import { watchArm } from "../support/twin.ts";
import { until } from "../support/wait.ts";
import { type Trial, withRig } from "./rig.ts";

/** Gives the memory, in MB, after each tenth of the time. */
export const steadyRun = (trial: Trial) =>
  withRig(trial, { mosquitto: true, flags: ["--record", join(scratchFolder(), "steady.csv")] }, async (rig) => {
    const memory: number[] = [];
    const retained: number[] = [];
    while (memory.length < 10) {
      await sleep(100 * trial.seconds);
      memory.push(rig.memory());
      retained.push(await rig.retained());
    }
    const { lost, status } = await rig.finish();
    assert.equal(lost, 0);
    assert.equal(status.counters.steps, rig.received.count - 1);
    return { memory, retained, lost };
  });

/** The source is the simulated motor, which goes on while the broker is away. */
export const brokerRestart = (trial: Trial) =>
  withRig(trial, { mosquitto: true, flags: ["--source", "simulated"] }, async (rig) => {
    const before = rig.memory();
    await rig.broker?.close();
    await until(() => rig.twin.output().includes("The broker was lost"));
    await rig.endure();
    const broker = rig.stack.add(await startMosquitto({ port: rig.broker?.port }));
    const arm = rig.stack.add(await watchArm(broker.url, { topics: ["status", "state", "geometry"] }));
    await until(() => arm.seen.geometry.length > 0 && arm.states.length > 0);
    const { counters, t = NaN } = await arm.status(({ counters }) => counters.unpublished > 0);
    assert.equal(counters.steps, Math.round(500 * t) - 1, "a step was lost");
    await until(() => rig.twin.output().includes("The broker is back"));
    assert.ok(arm.states[0].t >= counters.unpublished / 500, "old states were sent after the reconnection");
    await until(() => arm.send("load", "?") && arm.status().then(({ counters }) => counters.bad_messages > 0));
    return { growth: rig.memory() - before };
  });

export const frozenSubscriber = (trial: Trial) =>
  withRig(trial, {}, async (rig) => {
    const before = rig.memory();
    const frozen = await rig.client();
    await frozen.subscribeAsync("#");
    frozen.stream.pause();
    await rig.endure();
    assert.equal((await rig.finish()).lost, 0);
    return { growth: rig.memory() - before };
  });

export const pausedProcess = (trial: Trial) =>
  withRig(trial, { mosquitto: true }, async (rig) => {
    const before = rig.memory();
    rig.twin.child.kill("SIGSTOP");
    await rig.endure();
    rig.twin.child.kill("SIGCONT");
    const { lost, status } = await rig.finish();
    assert.deepEqual([lost, status.counters.overflowed, status.counters.missing], [0, 0, 0]);
    await rig.arm.status(({ state, lag }) => state === "running" && lag === 0);
    return { growth: rig.memory() - before };
  });

/** A limit on the size of files fails a write halfway, as a full disk does. */
export function fullDisk(trial: Trial) {
  const path = join(scratchFolder(), "full.csv");
  const prefix = ["sh", "-c", 'ulimit -f 16 && exec "$@"', "sh"];
  return withRig(trial, { flags: ["--record", path], prefix }, async (rig) => {
    const before = rig.memory();
    await rig.arm.status(({ recording, message }) => recording === "failed" && message?.includes(path));
    await rig.endure();
    assert.equal((await rig.finish()).lost, 0);
    const replayed = await softarm(["replay", trial.model, path]);
    assert.ok(parseColumns(replayed.stdout).t.length > 100, replayed.stderr);
    return { growth: rig.memory() - before };
  });
}

export const flood = (trial: Trial) =>
  withRig(trial, { flags: ["--source", "simulated"] }, async (rig) => {
    const before = rig.memory();
    const flooder = await rig.client();
    const messages = Object.entries({ angle: "?", load: "{}", measurement: "[1,2", command: '{"type":"hold"}' });
    const end = performance.now() + 1000 * trial.seconds;
    for (let round = 0; round < 10 || performance.now() < end; round++) {
      for (let i = 0; i < 200; i++) for (const [name, text] of messages) flooder.publish(`softarm/arm/${name}`, text);
      // The acknowledgement keeps the flood as fast as the broker will take it, and no faster.
      await flooder.publishAsync("softarm/arm/measurement", "[".repeat(100_000), { qos: 1 });
    }
    const { t = NaN } = await rig.arm.status(({ counters }) => counters.rate_limited > 0 && counters.bad_messages > 0);
    const later = await rig.arm.status((status) => (status.t ?? 0) > t + 0.5 && status.state === "running");
    assert.equal(later.counters.steps, Math.round(500 * (later.t ?? NaN)) - 1, "a step was lost");
    // The flood's tail may still be on its way to the twin, and a request that is right behind it is dropped with it.
    const request = { type: "plan", id: "after", to: 0, expires: 0 };
    const answer = () => rig.arm.send("command", request) && rig.arm.replies.find(({ id }) => id === request.id);
    assert.equal((await until(answer)).ok, false);
    return { growth: rig.memory() - before };
  });

/** Gives the seconds of states that had been published but cannot be replayed. */
export function killedWhileRecording(trial: Trial) {
  const path = join(scratchFolder(), "killed.csv");
  return withRig(trial, { flags: ["--record", path] }, async (rig) => {
    await rig.endure();
    await until(() => statSync(path).size > 10_000);
    await rig.twin.stop("SIGKILL");
    const replayed = await softarm(["replay", trial.model, path]);
    assert.equal(replayed.code, 0, replayed.stderr);
    const { t } = parseColumns(replayed.stdout);
    assert.ok(t.length > 100);
    assert.equal(t.at(-1), (t.length - 1) / 500);
    return { unrecorded: Math.max(rig.received.t - t[t.length - 1], 0) };
  });
}
