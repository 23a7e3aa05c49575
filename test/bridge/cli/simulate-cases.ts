import { expect } from "vitest";
import { softarm } from "../../support/cli-in-process.ts";
import { peakError } from "../../support/compare.ts";
import { parseColumns, readColumns, referenceFile } from "../../support/files.ts";

export const MOVE = ["--to", "45deg", "--duration", "0.5", "--until", "1"];

export async function simulate(...args: string[]) {
  const { code, stdout, stderr } = await softarm(["simulate", ...args]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  return parseColumns(stdout);
}

export async function expectSameAsFenics(name) {
  const ours = await simulate(referenceFile(`${name}.json`), ...MOVE);
  const theirs = Object.entries(readColumns(referenceFile(`${name}.csv`)));
  expect(theirs).toHaveLength(10);
  for (const [column, values] of theirs) expect(peakError(ours[column], values), column).toBeLessThan(1e-10);
}
