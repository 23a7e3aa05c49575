// Builds the palette package: the nodes, their editor halves, the examples and the dashboard's flow.
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { createFlow } from "./dashboard/flow.ts";
import { createManifest, PALETTE_DEPENDENCIES } from "./packaging/manifest.ts";
import { readEditorFile, readSources } from "./packaging/sources.ts";

const ROOT = join(import.meta.dirname, "..");
const PALETTE = join(ROOT, "dist/flows/palette");
const EDITOR_FILES = ["common", "twin", "state", "shape", "status", "plan", "command"];

const write = (path: string, text: string): void => writeFileSync(join(PALETTE, path), text);
const writeJson = (path: string, value: unknown): void => write(path, `${JSON.stringify(value, null, 2)}\n`);

rmSync(PALETTE, { recursive: true, force: true });
buildSync({
  entryPoints: ["flows/nodes/register.ts"],
  absWorkingDir: ROOT,
  outfile: join(PALETTE, "softarm.cjs"),
  bundle: true,
  platform: "node",
  target: "node20",
  external: PALETTE_DEPENDENCIES,
  // Node-RED calls the module itself.
  footer: { js: "module.exports = registerNodes;" },
});
write("softarm.html", EDITOR_FILES.map(readEditorFile).join("\n"));
cpSync(join(ROOT, "flows/examples"), join(PALETTE, "examples"), { recursive: true });
writeJson("examples/Dashboard.json", createFlow(readSources()));
writeJson("package.json", createManifest(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"))));
cpSync(join(ROOT, "flows/packaging/README.md"), join(PALETTE, "README.md"));
cpSync(join(ROOT, "LICENSE"), join(PALETTE, "LICENSE"));
