import { copyFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { formatLog, type Log, measure, trueLog } from "../../support/arm-log.ts";
import { USUAL_SENSORS } from "../../support/calibration.ts";
import { softarm } from "../../support/cli-in-process.ts";
import { parseColumns, referenceFile, scratchFolder } from "../../support/files.ts";
import { scratchFile } from "../../support/scratch-file.ts";
import { smallArmFile } from "../../support/small-arm.ts";
import { succeed } from "./calibrate-cases.ts";

const truthFile = smallArmFile();
const truth = loadModel(truthFile);
const elastic = { density: 960, youngsModulus: 5e6, poissonRatio: 0.45 };
const released = measure(trueLog(truth, 1.5, { start: "unloaded" }), { noise: { tip_uy: 5e-5 } });

test("excite, simulate, add noise and calibrate: the loop gives back the true arm", async () => {
  const guess = smallArmFile({ material: { ...elastic, dampingRatio: 0.1 }, gravity: [0, -9.81] });
  const cwd = dirname(guess);
  const excited = await succeed(["excite", guess, "--from", "20deg", "-o", "sweep.csv"], cwd);
  expect(excited.stderr).toContain("limits the sweep");
  expect(readFileSync(join(cwd, "sweep.csv"), "utf8")).toMatch(
    /^# softarm plan 1\nt,angle,velocity,acceleration,torque\n/,
  );
  const simulated = await succeed(["simulate", truthFile, "--angles", "sweep.csv", "--until", "3"], cwd);
  scratchFile("log.csv", formatLog(measure(parseColumns(simulated.stdout) as Log, USUAL_SENSORS)), cwd);

  const { stdout, stderr } = await succeed(["calibrate", guess, "log.csv", "--plot"], cwd);
  const { material, ...others } = JSON.parse(stdout);
  expect(material.youngsModulus / 1.2e7).toBeCloseTo(1, 1.7);
  expect(material.retardationTime / 0.00075).toBeCloseTo(1, 0.7);
  expect(Object.keys(material)).toEqual([...Object.keys(elastic), "retardationTime"]);
  expect(others).toEqual({
    version: 1,
    ...JSON.parse(readFileSync(guess, "utf8")),
    material: undefined,
    frequencyTolerance: expect.closeTo(0.001, 2),
  });
  expect(stderr).toMatch(/youngsModulus +1\d\.\d+ ± [\d.]+ MPa +5 MPa/);
  expect(readFileSync(join(cwd, "calibration.svg"), "utf8")).toMatch(/tip_ux.*Measured.*Fitted.*tip_uy/s);
});

test("a fitted model that is saved elsewhere still finds its mesh", async () => {
  const cwd = scratchFolder();
  const flag = JSON.parse(readFileSync(referenceFile("csm.json"), "utf8"));
  // Stiff and of low order, so that its surrogate is built quickly.
  const quick = { ...flag, mesh: { ...flag.mesh, order: 1 }, material: { ...flag.material, youngsModulus: 1e8 } };
  scratchFile("csm.json", JSON.stringify(quick), cwd);
  copyFileSync(referenceFile("csm.msh"), join(cwd, "csm.msh"));
  mkdirSync(join(cwd, "fitted"));
  scratchFile("rest.csv", formatLog({ t: released.t, tip_uy: released.t.map(() => -0.06) }), cwd);
  const { stderr } = await succeed(["calibrate", "csm.json", "rest.csv", "-o", "fitted/arm.json"], cwd);
  expect(stderr).toContain("cannot determine youngsModulus, which is left as it was");
  expect(loadModel(join(cwd, "fitted/arm.json"))).toEqual(loadModel(join(cwd, "csm.json")));
});

test("a recording is read, with its late measurements and its empty columns", async () => {
  const rows = released.t.flatMap((t, row) => [
    `${t},0,,`,
    ...(row >= 10 ? [`${released.t[row - 10]},,,${released.tip_uy[row - 10]}`] : []),
  ]);
  const log = scratchFile("run.csv", ["# softarm recording 1", "t,angle,tip_ux,tip_uy", ...rows, ""].join("\n"));
  const { stdout, stderr } = await succeed([
    "calibrate",
    smallArmFile({ material: elastic }),
    log,
    "--start",
    "unloaded",
  ]);
  expect(JSON.parse(stdout).material.youngsModulus / 1.2e7).toBeCloseTo(1, 2);
  expect(stderr).not.toContain("softarm:");
});

test("--since and --until choose a part of a log, and --column and --unit map it", async () => {
  const height = [...released.tip_uy, ...released.tip_uy].map((value) => 1000 * value);
  const log = scratchFile("twice.csv", formatLog({ t: height.map((_, row) => row / 500), height }));
  const flags = "--column tip_uy=height --unit tip_uy=mm --since 0.3 --until 1.4".split(" ");
  const { stdout } = await succeed(["calibrate", smallArmFile({ material: elastic }), log, ...flags]);
  expect(JSON.parse(stdout).material.youngsModulus / 1.2e7).toBeCloseTo(1, 2);
});

test.each([
  [["--fit", "density"], "t,tip_uy\n0,0\n", /Give creep, spectrum, payload or zero/],
  [["--material", "spine"], "t,tip_uy\n0,0\n", /no material "spine". It has only one/],
  [["--since", "9"], "t,tip_uy\n0,0\n", /No row lies between/],
  [[], "t,angle\n0,0\n0.01,0\n", /log\.csv: The log has no measurement of the arm/],
  [[], "# softarm recording 4\nt,angle,tip_uy\n0,0,0\n", /version 4/],
])("a refusal names its cause and writes nothing: %#", async (flags, text, cause) => {
  const cwd = dirname(scratchFile("log.csv", text));
  const { code, stderr } = await softarm(["calibrate", truthFile, "log.csv", "-o", "out.json", ...flags], { cwd });
  expect([code, existsSync(join(cwd, "out.json"))]).toEqual([1, false]);
  expect(stderr).toMatch(cause);
});
