// Replaces the modules of dist/ with which a command or a thread starts by bundles of the same sources. Node takes a
// millisecond or two for each module that it loads, and each of these would load hundreds. The library stays as it is.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build } from "esbuild";

const ROOT = import.meta.dirname;
const CHUNKS = join(ROOT, "dist/chunks");
const ENTRIES = [
  "bridge/cli/main.ts",
  "bridge/live/calibration-worker.ts",
  "bridge/live/planning/worker.ts",
  "bridge/live/setup/worker.ts",
  "bridge/live/solver/worker.ts",
  "flows/server/playback-worker.ts",
];
/** Libraries that only compute, and are slow to load. The others stay outside, where their updates reach them. */
const INLINED = ["zod", "ml-matrix"];

/** Half of zod is its messages in other languages, which nothing here chooses. */
const englishOnly = {
  name: "english-only",
  setup: ({ onLoad }) =>
    onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: 'export { default as en } from "./en.js";' })),
};

const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

rmSync(CHUNKS, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ENTRIES,
  absWorkingDir: ROOT,
  outbase: ".",
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
  // Its entry for Node is one CommonJS file, of which nothing unused can be left out.
  alias: { "ml-matrix": join(dirname(createRequire(import.meta.url).resolve("ml-matrix")), "src/index.js") },
  plugins: [englishOnly],
  metafile: true,
});

const folders = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
const licences = [...new Set(folders)].sort().map((folder) => {
  const read = (name) => readFileSync(join(ROOT, folder, name), "utf8");
  const { name, version } = JSON.parse(read("package.json"));
  return `${name} ${version}\n\n${read("LICENSE").trim()}\n`;
});
writeFileSync(join(CHUNKS, "LICENSES.txt"), licences.join("\n\n"));
