// Long computations on one thread and on two, by the wall clock. Each runs the built library in a fresh process, as a
// command does: so a thread's start counts, and nothing is cached or compiled beforehand.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { calibratePoses, createEngine, createModel } from "softarm-twin/core";
import { loadModel } from "../../dist/bridge/files/model.js";
import { onSpareCores as runner } from "../../dist/bridge/threads/runner.js";
import { packModel, unpackModel } from "../../dist/twin/element/packed-model.js";
import { reachWith } from "../../dist/twin/reach/reach.js";
import { reductionOf } from "../../dist/twin/reduction/cache.js";
import { ROOT, scratchFolder } from "../support/files.ts";
import { report } from "./measure.ts";

const WORK = {
  surrogate: (model) => reductionOf(model, undefined, undefined, runner).tensors,
  poses: (model, poses) => calibratePoses(model, poses, { runner }).values,
  workspace: (model) => reachWith(model, { to: model.tip, fixedAngle: 0 }, { runner }),
};

/** In the fresh process. */
function timeWork(file: string) {
  const { kind, arm, data } = deserialize(readFileSync(file));
  const model = unpackModel(arm);
  const start = performance.now();
  const result = WORK[kind](model, data);
  const seconds = (performance.now() - start) / 1000;
  console.log(JSON.stringify({ seconds, digest: createHash("sha256").update(JSON.stringify(result)).digest("hex") }));
}

function compare(name: string, kind: keyof typeof WORK, model, data?: unknown) {
  const file = join(scratchFolder(), kind);
  writeFileSync(file, serialize({ kind, arm: packModel(model), data }));
  const [one, two] = ["1", "2"].map((SOFTARM_THREADS) => {
    const options = { env: { ...process.env, SOFTARM_THREADS }, encoding: "utf8" } as const;
    const run = spawnSync(process.execPath, [...process.execArgv, import.meta.filename, file], options);
    if (run.status !== 0) throw new Error(run.stderr);
    return JSON.parse(run.stdout);
  });
  if (one.digest !== two.digest) throw new Error(`${name} differs between one thread and two.`);
  console.log(name);
  report("  on one thread", one.seconds, "s");
  report("  on two", two.seconds, "s");
  report("  the gain", one.seconds / two.seconds, "times");
}

async function compareAll() {
  // Loaded here, so that the fresh processes start quickly.
  const { guessAt } = await import("../support/calibration.ts");
  const { AIR_ROD, placesAtRest } = await import("../support/posed-arms.ts");
  const { FLOPPY } = await import("../support/solid-cases.ts");

  compare("The surrogate of the floppy solid bar", "surrogate", createModel(FLOPPY));

  const rod = createModel(AIR_ROD);
  const engine = createEngine(rod);
  const poses = Array.from({ length: 20 }, (_, k) => ({ angle: 0.12 * k, inputs: { air: 1000 * (k + 1) } })).map(
    (pose) => ({ ...pose, positions: placesAtRest(rod, pose, engine) }),
  );
  compare("Calibration of a solid with a chamber, from 20 poses", "poses", guessAt(rod, 1.3), poses);

  compare("The workspace of the tendon arm", "workspace", loadModel(join(ROOT, "test/fixtures/poses/tendon-arm.json")));
}

if (process.argv[2]) timeWork(process.argv[2]);
else if (availableParallelism() < 2) console.log("Skipped: this machine has one core.");
else await compareAll();
