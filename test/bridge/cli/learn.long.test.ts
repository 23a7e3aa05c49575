import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { softarm } from "../../support/cli.ts";
import { scratchFolder } from "../../support/files.ts";
import { FLAWS, flawless, learnAndTry, randomMoves, runFlawed, TRACKER, writeLog } from "../../support/flawed-arm.ts";

const model = loadModel("default");
const logOf = (flaw = FLAWS.backlash, seconds = 6, noise: Record<string, number> = TRACKER) =>
  writeLog(runFlawed(model, flaw, randomMoves(2, seconds), seconds, "surrogate"), noise);
const newFile = (name = "residual.json") => join(scratchFolder(), name);

test.each(["backlash", "cable"] as const)("with %s, the error on other moves is at least halved", async (name) => {
  const { report, errors } = await learnAndTry(FLAWS[name], 20, 6);
  expect(report).toMatch(/WebAssembly backend.*\nHeld-out RMS error +Physics alone +With the residual\ntip position/);
  for (const { physics, learned } of Object.values(errors)) expect(learned).toBeLessThan(physics / 2);
});

test("the same log gives the same file, which a worse residual does not replace", async () => {
  const [log, file] = [logOf(), newFile()];
  const printed = await softarm(["learn", "default", log]);
  await softarm(["learn", "default", log, "-o", file]);
  expect(JSON.parse(printed.stdout).format).toBe("softarm residual");
  expect(readFileSync(file, "utf8")).toBe(printed.stdout);

  // The same arm, seen briefly by a poor tracker.
  const poor = writeLog(runFlawed(model, FLAWS.backlash, randomMoves(2, 3), 3, "surrogate"), { tip_uy: 3e-3 }, 5);
  const again = await softarm(["learn", "default", poor, "-o", file]);
  expect(again.stderr).toMatch(/Existing file[\s\S]*no better than .*residual.json, so that file is kept/);
  expect(readFileSync(file, "utf8")).toBe(printed.stdout);
});

test("a better residual replaces the file, and glitches in the log are left out", async () => {
  const [log, file] = [logOf(), newFile()];
  const other = await softarm(["learn", "default", logOf(FLAWS.cable), "-o", file]);
  const before = readFileSync(file, "utf8");
  const lines = readFileSync(log, "utf8").split("\n");
  for (const row of [501, 1201, 2801]) lines[row] = lines[row].split(",").with(3, "0.9").join();
  writeFileSync(log, lines.join("\n"));
  const { code, stderr } = await softarm(["learn", "default", log, "-o", file]);
  expect([other.code, code]).toEqual([0, 0]);
  expect(stderr).toMatch(/3 left out as outliers/);
  expect(readFileSync(file, "utf8")).not.toBe(before);
});

test("nothing is written where the physics lacks nothing", async () => {
  const file = newFile();
  const { code, stderr } = await softarm(["learn", "default", logOf(flawless), "-o", file]);
  expect(stderr).toMatch(/no better than the physics alone, so nothing was written/);
  expect([code, existsSync(file)]).toEqual([1, false]);
});
