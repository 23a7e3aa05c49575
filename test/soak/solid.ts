// A hyperelastic solid, live: its tendons pull in turn, it is moved and knocked, and active damping stops each swing.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { loadModel } from "../../bridge/files/model.ts";
import { seededRandom } from "../support/encoder.ts";
import { type Trial, withRig } from "./rig.ts";

const FLAGS = ["--source", "simulated", "--sensor", "tip", "--allow-motion", "--damp", "--look-ahead", "0"];
/** s for each of a round's three parts */
const PART = 2;
/** N, at most */
const [TENSION, KNOCK] = [8, 0.3];

/** Gives the MB that the twin holds after each tenth of the time. */
export const handledSolid = (trial: Trial) =>
  withRig(trial, { mosquitto: true, flags: FLAGS, isSilent: true }, async ({ arm, received, retained }) => {
    const { actuators = [], timeStep } = loadModel(trial.model);
    const random = seededRandom(1);
    const held: number[] = [];
    const start = performance.now();
    let rounds = 0;
    for (; held.length < 10; rounds++) {
      arm.send("input", Object.fromEntries(actuators.map(({ name }) => [name, TENSION * random()])));
      await sleep(1000 * PART);
      const move = await arm.ask({ type: "move", to: random() - 0.5, duration: 1, method: "quintic" });
      assert.ok(move.ok, JSON.stringify(move));
      await sleep(1000 * PART);
      assert.ok((await arm.ask({ type: "push", force_y: KNOCK, duration: 0.06 })).ok);
      await sleep(1000 * PART);
      while (performance.now() - start > 100 * trial.seconds * (held.length + 1) && held.length < 10)
        held.push(await retained());
    }
    const { counters, motion, t = NaN } = await arm.status();
    const states = arm.seen.status.map((status) => status.motion?.damping?.state);
    assert.notEqual(motion.damping?.state, "gave_up", motion.damping?.reason);
    assert.ok(received.t >= t - 1, "the states have stopped");
    const pulses = states.filter((state, k) => state === "acting" && states[k - 1] !== "acting").length;
    return { held, rounds, pulses, lost: Math.round(t / timeStep) - 1 - counters.steps, ...counters };
  });
