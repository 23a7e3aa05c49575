// Today's product has all that the first release showed to its users, and may have more. `record.ts` wrote the
// fixtures from that release, so a failure here is mended in the product and never in them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/files.ts";
import { losses, type Schema } from "./schemas.ts";
import { FIXTURES, type Findings, PARTS } from "./surface.ts";

/** Results may become more accurate. One that is further off has changed its meaning. */
const RESULT_TOLERANCE = 0.03;

test.for(Object.keys(PARTS))("nothing of the release is lost: %s", async (part) => {
  const released: Findings = JSON.parse(readFileSync(join(FIXTURES, `${part}.json`), "utf8"));
  const today: Findings = await PARTS[part](ROOT);
  expect(released.facts.length).toBeGreaterThan(10);
  expect.soft(released.facts.filter((fact) => !today.facts.includes(fact))).toEqual([]);
  for (const [name, value] of Object.entries(released.results ?? {}))
    expect.soft(Math.abs(today.results[name] / value - 1), name).toBeLessThan(RESULT_TOLERANCE);
  for (const [name, { direction, schema }] of Object.entries(released.schemas ?? {}))
    expect.soft(losses(schema, today.schemas[name]?.schema, direction, name)).toEqual([]);
});

const message = (properties: Record<string, Schema>, required = ["t"]): Schema => ({
  type: "object",
  properties: { t: { type: "number" }, ...properties },
  required,
});
const mode = { type: "string", enum: ["a", "b"] };

test.for<[string, "in" | "out", Schema, string[]]>([
  ["a new field", "in", message({ mode, more: { type: "number" } }), []],
  ["a new form", "in", { anyOf: [{ type: "number" }, message({ mode })] }, []],
  ["a new word", "out", message({ mode: { ...mode, enum: ["a", "b", "c"] } }), []],
  ["a lost word", "in", message({ mode: { ...mode, enum: ["a"] } }), ["m.mode cannot be b"]],
  ["a lost field", "out", message({}), ["m.mode is gone"]],
  ["a new demand", "in", message({ mode }, ["t", "mode"]), ["m.mode is required"]],
  ["a field left out", "out", message({ mode }, []), ["m.t may be absent"]],
  ["a new bound", "in", message({ mode, t: { type: "number", minimum: 0 } }), ["m.t has another minimum"]],
  ["another type", "out", message({ mode, t: { type: "string" } }), ["m.t is no longer of type number"]],
])("the comparison of schemas judges %s", ([, direction, today, expected]) => {
  expect(losses(message({ mode }), today, direction, "m")).toEqual(expected);
});
