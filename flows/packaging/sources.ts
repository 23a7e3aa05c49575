// Turns source files into the text that Node-RED wants inside its nodes.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";
import type { Sources } from "../dashboard/flow.ts";

const FLOWS = join(import.meta.dirname, "..");
const read = (path: string): string => readFileSync(join(FLOWS, path), "utf8");

/** A module and its imports as plain, readable statements, which leave its exports in scope. */
function inline(path: string): string {
  const { outputFiles } = buildSync({
    entryPoints: [path],
    absWorkingDir: FLOWS,
    bundle: true,
    format: "esm",
    // The dashboard parses a template's script and prints it again, and knows no later syntax.
    target: "es2019",
    charset: "utf8",
    write: false,
  });
  return outputFiles[0].text.replace(/export \{[^}]*\};\s*$/, "");
}

/** The dashboard takes only a Vue options object, so the whole script runs in `data`. */
function widget(name: string): string {
  const markup = read(`dashboard/widgets/${name}.vue`);
  const script = `export default { data() {\n${inline(`dashboard/widgets/${name}.ts`)}return setup(this);\n} }`;
  return `${markup}\n<script>\n${script}\n</script>\n`;
}

export function readSources(): Sources {
  return {
    widget,
    script: (name) => `${inline(`dashboard/functions/${name}.ts`)}return handle(msg, context);\n`,
    style: read("dashboard/style.css"),
  };
}

/** An editor file, with each `<!-- include FILE -->` replaced by that file. */
export function readEditorFile(name: string): string {
  const path = `nodes/editor/${name}.html`;
  return read(path).replace(/<!-- include (\S+) -->/g, (_, file) => read(join(dirname(path), file)));
}
