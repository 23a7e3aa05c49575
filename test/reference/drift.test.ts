import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/files.ts";
import { findReferences } from "./documents.ts";

test.for(await findReferences())("$path is what npm run reference writes", async (reference) => {
  expect(readFileSync(join(ROOT, reference.path), "utf8")).toBe(await reference.render());
});
