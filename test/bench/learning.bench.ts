// What the observer and the residual add to a step, and how long `learn` takes.
import { join } from "node:path";
import { getHeapStatistics } from "node:v8";
import { loadModel } from "../../bridge/files/model.ts";
import { loadResidual } from "../../bridge/files/residual.ts";
import { createEngine } from "../../twin/factory/engine.ts";
import { Observer } from "../../twin/observer/observer.ts";
import { withResidual } from "../../twin/residual/engine.ts";
import { softarm } from "../support/cli.ts";
import { scratchFolder } from "../support/files.ts";
import { FLAWS, randomMoves, runFlawed, TRACKER, writeLog } from "../support/flawed-arm.ts";
import { medianSeconds, quantile, report } from "./measure.ts";

const STEPS = 5000;
const model = loadModel("default");
const file = join(scratchFolder(), "residual.json");
const truth = runFlawed(model, FLAWS.backlash, randomMoves(1, 60), 60, "surrogate");
const log = writeLog(truth, TRACKER);

const started = performance.now();
const { code, stderr } = await softarm(["learn", "default", log, "-o", file]);
if (code !== 0) throw new Error(stderr);
report("softarm learn, on a log of 60 s", (performance.now() - started) / 1000, "s");

// An array that is not all numbers holds them ready boxed, so that passing one on allocates nothing here.
const [times, angles] = [truth.t, truth.angle].map((column) => [...column, null] as number[]);
const measurements = truth.t.map((t, n) => ({ t, tip_ux: truth.tip_ux[n], tip_uy: truth.tip_uy[n] }));

function measure(label: string, start: () => void, step: (n: number) => void) {
  const run = () => {
    for (let n = 1; n < STEPS; n++) step(n);
  };
  const seconds = medianSeconds(() => {
    start();
    run();
  }, 21);
  const growths = Array.from({ length: 9 }, () => {
    start();
    const before = getHeapStatistics().used_heap_size;
    run();
    return getHeapStatistics().used_heap_size - before;
  });
  report(`${label}: a step`, (1e6 * seconds) / STEPS, "µs");
  report(`${label}: allocated in a step`, quantile(growths, 0.5) / STEPS, "bytes");
}

const plain = createEngine(model, "surrogate");
const learned = withResidual(createEngine(model, "surrogate"), loadResidual(file, model));
const observer = new Observer(createEngine(model, "surrogate"));
measure(
  "Surrogate",
  () => plain.reset(0),
  (n) => plain.step(angles[n]),
);
measure(
  "With a residual",
  () => learned.reset(0),
  (n) => learned.step(angles[n]),
);
measure(
  "With the observer, 100 Hz and 20 ms late",
  () => observer.start(0, 0),
  (n) => {
    if (n % 5 === 0 && n > 10) observer.measure(measurements[n - 10]);
    observer.step(times[n], angles[n]);
  },
);
