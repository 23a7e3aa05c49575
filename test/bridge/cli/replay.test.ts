import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { softarm } from "../../support/cli-in-process.ts";
import { rmsError } from "../../support/compare.ts";
import { inputFile, parseColumns, ROOT, scratchFolder } from "../../support/files.ts";
import { samples, smallArmFile } from "../../support/small-arm.ts";
import { expectTrueStates } from "./replay-cases.ts";

const MODEL = smallArmFile();
const RECORDING = readFileSync(join(ROOT, "test/fixtures/formats/recording-v1.csv"), "utf8");

function replayText(text: string, ...flags: string[]) {
  const path = join(scratchFolder(), "log.csv");
  writeFileSync(path, text);
  return softarm(["replay", MODEL, path, ...flags]);
}

// The goals are 5 % and 2 %. These bounds are what a third-order Bessel filter at 40 Hz reaches.
test.for([[14, 0.011, 0.009]] as const)(
  "a %d-bit log gives the true tip velocity and torque, at most 12 ms late",
  expectTrueStates,
);

test("odd rows are counted, and times since 1970 keep their digits", async () => {
  const rows = samples(0, 100).map(({ t, angle }) => `${(1_800_000_000 + t).toFixed(3)},${angle}`);
  rows.splice(50, 1, rows[49], rows[50].replace(/,.*/, ",nan"));
  const { stdout, stderr } = await replayText(`t,angle\n${rows.join("\n")}\n`);
  expect(stderr).toContain("Samples 100; steps 94; repeated 1; missing 1.");
  expect(parseColumns(stdout).t[93] - 1_800_000_000).toBeCloseTo(0.186, 6);
});

test("a plain log's other columns are ignored, unless it is to be observed", async () => {
  const log = (tip: string) =>
    `t,angle,tip_uy\n${samples(0, 300)
      .map(({ t }) => `${t},0,${tip}\n`)
      .join("")}`;
  const tip = async (text: string, ...flags: string[]) =>
    parseColumns((await replayText(text, ...flags)).stdout).tip_uy;
  const [ignored, observed] = await Promise.all([tip(log("broken")), tip(log("-0.008"), "--observe")]);
  expect(ignored[294]).toBeCloseTo(ignored[0], 9);
  expect(ignored[294]).toBeGreaterThan(-0.006);
  expect(observed[294]).toBeCloseTo(-0.008, 3);
});

test("a recording of version 1 is read, with its engine, its load and its restart", async () => {
  const { code, stdout, stderr } = await replayText(RECORDING);
  const { t, angle, force_y, peak_strain } = parseColumns(stdout);
  expect([code, stderr]).toEqual([0, expect.stringContaining("made with another model")]);
  expect(t).toEqual([0, 0.002, 0.004, 0.016, 0.018]);
  expect(angle).toEqual([0.5, 0.5, 0.5, 0, 0]);
  expect(force_y[2] - force_y[0]).toBeCloseTo(5, 9);
  expect(new Set(peak_strain)).toEqual(new Set([0]));
});

test("a recording's limit on substeps is kept, and its price is named", async () => {
  const path = join(ROOT, "test/fixtures/formats/recording-v1-substeps.csv");
  const [held, free] = await Promise.all(
    [[], ["--max-substeps", "64"]].map((flags) => softarm(["replay", inputFile("steel.json"), path, ...flags])),
  );
  expect(held.stderr).toMatch(/time steps cause an error.*limited to 1: add --max-substeps 64/);
  expect(free.stderr).toContain("limit on substeps");
  expect(free.stderr).not.toContain("Warning");
  expect(rmsError(parseColumns(held.stdout).tip_vy, parseColumns(free.stdout).tip_vy)).toBeGreaterThan(0.025);
});

test("an arm that cannot stand level is replayed hanging, with its measurements", async () => {
  const path = join(scratchFolder(), "log.csv");
  writeFileSync(
    path,
    `t,angle,tip_ux\n${samples(0, 50)
      .map(({ t }) => `${t},${-Math.PI / 2},-0.2\n`)
      .join("")}`,
  );
  const { stderr } = await softarm(["replay", inputFile("ecoflex.json"), path, "--observe"]);
  expect(stderr).toMatch(/^softarm: Samples 50; steps 44; measurements 44;/);
});

test.for([
  ["a damaged limit", RECORDING.replace("# model", "# substeps many\n# model"), "substeps must be a whole number"],
  ["a newer recording", RECORDING.replace("recording 1", "recording 4"), "version 4"],
  ["a damaged load", RECORDING.replace("load 0 -5", "load 0 x"), "Line 11: a load is two forces"],
  ["a log that is shorter than the delay", "t,angle\n0,0\n0.002,0\n", "No state could be computed from the log"],
])("%s is refused, and the output file is kept", async ([, text, cause]) => {
  const output = join(scratchFolder(), "states.csv");
  writeFileSync(output, "precious");
  const { code, stderr } = await replayText(text, "-o", output);
  expect([code, stderr, readFileSync(output, "utf8")]).toEqual([1, expect.stringContaining(cause), "precious"]);
});
