// Writes the fixtures from a built checkout of the release: npx tsx test/release/record.ts FOLDER
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gatherDeclarations } from "./declarations.ts";
import { FIXTURES, PARTS } from "./surface.ts";

const root = resolve(process.argv[2]);
const { names, text } = gatherDeclarations(join(root, "dist/bridge/index.d.ts"));
const program = readFileSync(join(import.meta.dirname, "program.ts"), "utf8");
const unused = names.filter((name) => !new RegExp(`library\\.${name}\\b`).test(program));
if (unused.length > 0) throw new Error(`program.ts does not use ${unused.join(", ")}`);
writeFileSync(join(FIXTURES, "library.d.ts"), `${text}\n`);
for (const [name, find] of Object.entries(PARTS))
  writeFileSync(join(FIXTURES, `${name}.json`), `${JSON.stringify(await find(root), null, 1)}\n`);
