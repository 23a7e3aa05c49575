// `softarm calibrate` as a user runs it, with an empty cache, on 3 s of the default arm: 14 bits and 0.2 mm of noise.
import { loadModel } from "../../bridge/files/model.ts";
import { BUILT_IN_MODELS } from "../../twin/model/built-in.ts";
import { formatLog, measure, trueLog } from "../support/arm-log.ts";
import { guessAt, sweptLog, USUAL_SENSORS } from "../support/calibration.ts";
import { softarm } from "../support/cli.ts";
import { scratchFolder } from "../support/files.ts";
import { scratchFile } from "../support/scratch-file.ts";
import { PAPER_MOVE } from "../validation/cases.ts";
import { report } from "./measure.ts";

const arm = loadModel("default");
const guess = guessAt(arm, 3);
const guessFile = scratchFile("guess.json", JSON.stringify({ ...BUILT_IN_MODELS.default, material: guess.material }));
const logs = { sweep: sweptLog(arm, guess, 3), "45° in 0.5 s": trueLog(arm, 3, { move: PAPER_MOVE }) };

for (const [name, log] of Object.entries(logs)) {
  const logFile = scratchFile("log.csv", formatLog(measure(log, USUAL_SENSORS)));
  const start = performance.now();
  const run = await softarm(["calibrate", guessFile, logFile], { env: { XDG_CACHE_HOME: scratchFolder() } });
  if (run.code !== 0) throw new Error(run.stderr);
  report(`${name}: calibration from three times the modulus`, (performance.now() - start) / 1000, "s", { atMost: 10 });
  const { material } = JSON.parse(run.stdout);
  const error = (key: "youngsModulus" | "retardationTime") => 100 * Math.abs(material[key] / arm.material[key] - 1);
  report(`${name}: error of the modulus`, error("youngsModulus"), "%", { atMost: 1 });
  report(`${name}: error of the damping`, error("retardationTime"), "%", { atMost: 10 });
}
