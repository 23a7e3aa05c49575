// Long computations on one thread and on two, by the wall clock. Each runs the built library in a fresh process, as a
// command does: so a thread's start counts, and nothing is cached or compiled beforehand.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { calibrate, calibratePoses, createEngine, createModel, loadModel } from "softarm-twin";
import { onSpareCores as runner } from "../../dist/bridge/threads/runner.js";
import { reachWith } from "../../dist/twin/reach/reach.js";
import { reductionOf } from "../../dist/twin/reduction/cache.js";
import { ROOT } from "../support/files.ts";
import { report } from "./measure.ts";

/** Each sets its work up, and returns what is timed. */
const CASES = {
  async "The surrogate of the floppy solid bar"() {
    const { FLOPPY } = await import("../support/solid-cases.ts");
    const model = createModel(FLOPPY);
    return () => reductionOf(model, undefined, undefined, runner).tensors;
  },
  async "Calibration of a silicone bar, from 3 s of a sweep"() {
    const { measure } = await import("../support/arm-log.ts");
    const { guessAt, SILICONE, sweptLog, USUAL_SENSORS } = await import("../support/calibration.ts");
    const arm = createModel({
      ...SILICONE,
      material: { ...SILICONE.material, law: "neo-hookean", dampingRatio: 0.05 },
    });
    const guess = guessAt(arm, 1.3);
    const log = measure(sweptLog(arm, guess, 3), USUAL_SENSORS);
    return () => calibrate(guess, log, { runner }).values;
  },
  async "Calibration of a solid with a chamber, from 8 poses"() {
    const { guessAt } = await import("../support/calibration.ts");
    const { AIR_ROD, placesAtRest } = await import("../support/posed-arms.ts");
    const arm = createModel(AIR_ROD);
    const engine = createEngine(arm);
    const poses = Array.from({ length: 8 }, (_, k) => ({ angle: 0.3 * k, inputs: { air: 2500 * (k + 1) } })).map(
      (pose) => ({ ...pose, positions: placesAtRest(arm, pose, engine) }),
    );
    return () => calibratePoses(guessAt(arm, 1.3), poses, { runner }).values;
  },
  async "The workspace of the tendon arm"() {
    const model = loadModel(join(ROOT, "test/fixtures/poses/tendon-arm.json"));
    return () => reachWith(model, { to: model.tip, fixedAngle: 0 }, { runner });
  },
};

function timeOn(threads: number, name: string): { seconds: number; digest: string } {
  const env = { ...process.env, SOFTARM_THREADS: String(threads) };
  const run = spawnSync(process.execPath, [...process.execArgv, import.meta.filename, name], { env, encoding: "utf8" });
  if (run.status !== 0) throw new Error(run.stderr);
  return JSON.parse(run.stdout);
}

const named = process.argv[2] as keyof typeof CASES | undefined;
if (named) {
  const work = await CASES[named]();
  const start = performance.now();
  const result = work();
  const seconds = (performance.now() - start) / 1000;
  console.log(JSON.stringify({ seconds, digest: createHash("sha256").update(JSON.stringify(result)).digest("hex") }));
} else if (availableParallelism() < 2) console.log("Skipped: this machine has one core.");
else {
  for (const name of Object.keys(CASES)) {
    const [one, two] = [1, 2].map((threads) => timeOn(threads, name));
    if (one.digest !== two.digest) throw new Error(`${name} differs between one thread and two.`);
    console.log(name);
    report("  on one thread", one.seconds, "s");
    report("  on two", two.seconds, "s");
    report("  the gain", one.seconds / two.seconds, "times");
  }
}
