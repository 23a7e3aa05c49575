import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { softarm } from "../../support/cli.ts";
import { scratchFolder } from "../../support/files.ts";
import { FLAWS, flawless, randomMoves, runFlawed, TRACKER, writeLog } from "../../support/flawed-arm.ts";

const model = loadModel("default");
const logOf = (flaw = FLAWS.backlash, seconds = 6, noise: Record<string, number> = TRACKER) =>
  writeLog(runFlawed(model, flaw, randomMoves(2, seconds), seconds, "surrogate"), noise);
const newFile = (name = "residual.json") => join(scratchFolder(), name);

test("a log with backlash and glitches gives a residual that halves the held-out error", async () => {
  const [log, file] = [logOf(), newFile()];
  const lines = readFileSync(log, "utf8").split("\n");
  for (const row of [501, 1201, 2801]) lines[row] = lines[row].split(",").with(3, "0.9").join();
  writeFileSync(log, lines.join("\n"));
  const { code, stderr } = await softarm(["learn", "default", log, "-o", file]);
  expect([code, JSON.parse(readFileSync(file, "utf8")).format]).toEqual([0, "softarm residual"]);
  expect(stderr).toMatch(/3 left out as outliers/);
  const [, physics, learned] = /\ntip position\D+([\d.]+)\D+([\d.]+)/.exec(stderr) ?? [];
  expect(Number(learned), stderr).toBeLessThan(Number(physics) / 2);
});

describe("refuses", () => {
  test.each([
    ["a log of angles alone", () => [logOf(flawless, 1, {})], /has no measurement of the arm.*tip_ux/],
    ["a short log", () => [logOf(flawless, 0.5)], /too few values of the tip position/],
    ["a seed that is not one", () => [logOf(flawless, 0.5), "--seed", "0"], /whole number from 1/],
  ])("%s", async (_, args, message) => {
    const { code, stderr } = await softarm(["learn", "default", ...args()]);
    expect(stderr).toMatch(message);
    expect(code).toBe(1);
  });

  test("to replace a file that is no residual of this model", async () => {
    const file = newFile("notes.json");
    writeFileSync(file, '{"mine": true}');
    const { code, stderr } = await softarm(["learn", "default", logOf(flawless, 1), "-o", file]);
    expect(stderr).toMatch(/Will not replace .*notes.json/);
    expect([code, readFileSync(file, "utf8")]).toEqual([1, '{"mine": true}']);
  });
});
