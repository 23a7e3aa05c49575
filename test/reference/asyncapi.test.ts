import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DiagnosticSeverity, Parser } from "@asyncapi/parser";
import { expect, test } from "vitest";
import { ROOT } from "../support/files.ts";

const published = readFileSync(join(ROOT, "docs/asyncapi.json"), "utf8");

test("the published description is valid AsyncAPI, and says which way the contract's topics run", async () => {
  const { document, diagnostics } = await new Parser().parse(published);
  expect(diagnostics.filter(({ severity }) => severity <= DiagnosticSeverity.Warning)).toEqual([]);
  const operations = document?.operations().all() ?? [];
  expect(Object.fromEntries(operations.map((one) => [one.channels()[0].address(), one.action()]))).toMatchObject({
    "softarm/{id}/angle": "receive",
    "softarm/{id}/command": "receive",
    "softarm/{id}/state": "send",
    "softarm/{id}/status": "send",
    "softarm/{id}/reply": "send",
  });
});
