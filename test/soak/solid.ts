// A hyperelastic solid, live: its tendon pulls, it is moved and knocked, and active damping stops each swing.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../support/encoder.ts";
import { scratchFolder } from "../support/files.ts";
import { withRig } from "./rig.ts";

const FLAGS = ["--source", "simulated", "--sensor", "tip", "--allow-motion", "--damp", "--look-ahead", "0"];
/** s for each of a round's three parts */
const PART = 2;
/** N, at most */
const [TENSION, KNOCK] = [8, 0.3];

/** The twin, its observer and the simulated arm all run it at once, so it is cheaper than `tendon-arm`. */
const BAR = {
  geometry: { length: 0.15, height: 0.02, width: 0.016 },
  material: { law: "neo-hookean", density: 1070, youngsModulus: 3e6, poissonRatio: 0.45, dampingRatio: 0.03 },
  tendons: [
    {
      name: "top",
      path: [
        [0, 0.006],
        [0.15, 0.006],
      ],
      maxTension: TENSION,
    },
  ],
  timeStep: 0.01,
};

function barFile() {
  const path = join(scratchFolder(), "bar.json");
  writeFileSync(path, JSON.stringify(BAR));
  return path;
}

/** Gives the MB that the twin holds after each tenth of the time. */
export const handledSolid = (seconds: number) =>
  withRig(
    { model: barFile(), seconds },
    { mosquitto: true, flags: FLAGS, isSilent: true },
    async ({ arm, received, retained }) => {
      const random = seededRandom(1);
      const held: number[] = [];
      const start = performance.now();
      const refusals: string[] = [];
      let rounds = 0;
      for (; held.length < 10; rounds++) {
        arm.send("input", { top: TENSION * random() });
        await sleep(1000 * PART);
        const move = await arm.ask({ type: "move", to: random() - 0.5, duration: 1, method: "quintic", replace: true });
        // A twin that a busy machine has held back rightly refuses.
        if (!move.ok && ["stale", "busy", "failed", "expired"].includes(move.reason)) refusals.push(move.message);
        else assert.ok(move.ok, JSON.stringify(move));
        await sleep(1000 * PART);
        assert.ok((await arm.ask({ type: "push", force_y: KNOCK, duration: 0.06 })).ok);
        await sleep(1000 * PART);
        while (performance.now() - start > 100 * seconds * (held.length + 1) && held.length < 10)
          held.push(await retained());
      }
      const { counters, motion, t = NaN } = await arm.status();
      const states = arm.seen.status.map((status) => status.motion?.damping?.state);
      assert.notEqual(motion.damping?.state, "gave_up", motion.damping?.reason);
      assert.ok(received.t >= t - 1, "the states have stopped");
      const pulses = states.filter((state, k) => state === "acting" && states[k - 1] !== "acting").length;
      return { held, rounds, refusals, pulses, lost: Math.round(t / BAR.timeStep) - 1 - counters.steps, ...counters };
    },
  );
