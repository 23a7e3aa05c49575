// The endurance trials at full length, in about forty minutes: `npm run soak`, or `npm run soak -- hour flood`.
import { loadModel } from "../../bridge/files/model.ts";
import { report } from "../bench/measure.ts";
import { simulatedStretch } from "./hour.ts";
import { handledSolid } from "./solid.ts";
import * as trials from "./trials.ts";

const [MODEL, SOLID] = ["default", "tendon-arm"];
const EPOCH = 1_800_000_000;
const MONTH = 31 * 86_400;
/** MB. The heaps of a new process grow by tens of these before they level off. */
const BOUNDED = 150;

function demand(label: string, value: number, unit: string, atMost: number) {
  report(label, value, unit, { atMost });
  if (!(value <= atMost)) process.exitCode = 1;
}

function stretch(minutes: number, start: number, model = MODEL) {
  const result = simulatedStretch(loadModel(model), minutes, 60, start);
  report("Simulated time", result.seconds / 60, "min");
  report("Tip velocity error, first minute", 100 * result.firstError, "%");
  demand("The same minute at the end, over the first", result.lastError / result.firstError, "", 1.001);
  demand("Distance from the static shape at the end", 1e6 * result.restError, "µm", 1);
  demand("Largest error of a state's time", 1e6 * result.timeError, "µs", 1);
  demand("Divergences", result.divergences, "", 0);
}

const survives = (trial: typeof trials.flood, seconds: number) => async () => {
  const { growth } = await trial({ model: MODEL, seconds });
  demand(`Growth of memory, over ${seconds} s of it`, growth, "MB", BOUNDED);
};

const SOAKS: Record<string, () => unknown> = {
  hour: () => stretch(60, EPOCH),
  month: () => stretch(2, MONTH),
  async live() {
    const { memory, retained, lost } = await trials.steadyRun({ model: MODEL, seconds: 600 });
    console.log(`Resident at each minute: ${memory.map((size) => size.toFixed(0)).join(", ")} MB`);
    console.log(`Held after a collection: ${retained.map((size) => size.toFixed(1)).join(", ")} MB`);
    demand("Steps lost in ten minutes", lost, "", 0);
    demand("Growth in the last five of what is held", retained[9] - retained[4], "MB", 1);
    report("Growth in the last five of what is resident, garbage included", memory[9] - memory[4], "MB");
  },
  "solid-hour": () => stretch(60, EPOCH, SOLID),
  async "solid-live"() {
    const { held, rounds, refusals, pulses, lost, divergences } = await handledSolid(600);
    console.log(`Held after a collection: ${held.map((size) => size.toFixed(1)).join(", ")} MB`);
    report("Rounds of a new tension, a move and a knock", rounds);
    report("Moves that were refused", refusals.length, "", { atMost: 0 });
    for (const message of new Set(refusals)) console.log(`  ${message}`);
    report("Times that damping acted", pulses, "", { atLeast: 1 });
    demand("Steps lost", lost, "", 0);
    demand("Divergences", divergences, "", 0);
    demand("Growth in the second half of what is held", held[9] - held[4], "MB", 1);
  },
  broker: survives(trials.brokerRestart, 30),
  frozen: survives(trials.frozenSubscriber, 60),
  pause: survives(trials.pausedProcess, 5),
  disk: survives(trials.fullDisk, 30),
  flood: survives(trials.flood, 30),
  async kill() {
    const { unrecorded } = await trials.killedWhileRecording({ model: MODEL, seconds: 10 });
    demand("Missing from the recording after kill -9", unrecorded, "s", 1);
  },
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SOAKS)) {
  console.log(`\n# ${name}`);
  try {
    if (!Object.hasOwn(SOAKS, name)) throw new Error(`There are: ${Object.keys(SOAKS).join(", ")}.`);
    await SOAKS[name]();
  } catch (error) {
    console.log(`FAILED: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
