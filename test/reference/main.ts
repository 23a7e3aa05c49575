// `npm run reference` writes the generated documents afresh.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/files.ts";
import { findReferences } from "./documents.ts";

for (const reference of await findReferences()) {
  writeFileSync(join(ROOT, reference.path), await reference.render());
  console.error(`Wrote ${reference.path}`);
}
