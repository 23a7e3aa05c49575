import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { softarm } from "../../support/cli-in-process.ts";
import { ROOT, scratchFolder } from "../../support/files.ts";
import { scratchFile } from "../../support/scratch-file.ts";
import { requireTool } from "../../support/tools.ts";

const PAGE = readFileSync(join(ROOT, "docs/model.md"), "utf8");
const blocks = (language: string) =>
  [...PAGE.matchAll(new RegExp(`\`{3}${language}\n([^\`]*)`, "g"))].map(([, code]) => code);

test("the model reference's examples are accurate arms, within the material's range", async (context) => {
  const cwd = scratchFolder();
  execFileSync(requireTool(context, "gmsh"), ["-2", "-order", "2", scratchFile("finger.geo", blocks("c")[0], cwd)]);
  expect(blocks("json")).toHaveLength(2);
  for (const model of blocks("json")) {
    const report = JSON.parse((await softarm(["check", scratchFile("arm.json", model, cwd), "--json"])).stdout);
    expect(Math.max(...report.frequencyErrors)).toBeLessThan(0.005);
    expect(report.peakStrain).toBeLessThan(0.1);
  }
});

test("the model reference names every key of the schema", () => {
  const keysOf = (schema: { properties?: object }): string[] =>
    Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => (inner.properties ? keysOf(inner) : key));
  const keys = keysOf(JSON.parse(readFileSync(join(ROOT, "docs/model.schema.json"), "utf8")));
  expect(keys).toContain("relaxationTime");
  expect(keys.filter((key) => !PAGE.includes(`${key}\``) && !PAGE.includes(`"${key}"`))).toEqual([]);
});
