// Imports point one way, between the four layers and between any two folders inside them.
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/files.ts";

const LAYERS = ["twin", "hardware", "bridge", "flows"];

type Edge = [from: string, to: string];

const sources = LAYERS.flatMap((layer) =>
  readdirSync(join(ROOT, layer), { recursive: true, encoding: "utf8" })
    .map((name) => `${layer}/${name.replaceAll("\\", "/")}`)
    .filter((path) => path.endsWith(".ts") && !/\/(node_modules|dist)\//.test(path)),
);

/** Type imports and dynamic ones count too. */
const imports = sources.flatMap((path) =>
  [...readFileSync(join(ROOT, path), "utf8").matchAll(/(?:from |import\(?\s*)["`](\.[^"`]+)["`]/g)].map(
    ([, name]): Edge => [path, posix.join(posix.dirname(path), name)],
  ),
);

/** The imports that lie on a cycle of folders, however long. A folder's own files count as one beside its subfolders. */
function onCycles(edges: Edge[]) {
  const depth = Math.max(...edges.flat().map((path) => path.split("/").length));
  const found = new Set<string>();
  for (let level = 1; level < depth; level++) {
    const folderOf = (path: string) => posix.dirname(path).split("/").slice(0, level).join("/");
    const crossing = edges.filter(([from, to]) => folderOf(from) !== folderOf(to));
    const links = crossing.map((edge) => edge.map(folderOf));
    const reach = (start: string) => {
      const reached = new Set([start]);
      for (const folder of reached) for (const [from, to] of links) if (from === folder) reached.add(to);
      return reached;
    };
    const reaches = new Map([...new Set(links.flat())].map((folder) => [folder, reach(folder)]));
    for (const [from, to] of crossing) if (reaches.get(folderOf(to))?.has(folderOf(from))) found.add(`${from} → ${to}`);
  }
  return [...found];
}

test("the search finds a cycle between siblings, with a parent, across subfolders and through a third folder", () => {
  const cycles = (...edges: string[]) => onCycles(edges.map((edge) => edge.split(" ") as Edge)).length;
  expect(cycles("a/b/1 a/c/1", "a/c/2 a/b/2")).toBe(2);
  expect(cycles("a/1 a/b/1", "a/b/2 a/2")).toBe(2);
  expect(cycles("a/b/x/1 a/c/1", "a/c/1 a/b/y/1")).toBe(2);
  expect(cycles("a/1 b/1", "b/1 c/1", "c/1 a/2", "c/1 d/1")).toBe(3);
  expect(cycles("a/1 a/b/1", "a/b/1 a/c/1", "a/1 a/2")).toBe(0);
});

test("no two folders import each other, at any level", () => {
  expect(imports.length).toBeGreaterThan(500);
  // A package's entry stands above all its folders, so it counts as a folder of its own, which none of them may import.
  const apart = (path: string) => path.replace(/^(\w+)\/index\.ts$/, "$1/index/index.ts");
  expect(onCycles(imports.map(([from, to]) => [apart(from), apart(to)]))).toEqual([]);
});

test("flows, bridge, hardware and twin import only in that order, and nothing imports the command line", () => {
  const layerOf = (path: string) => LAYERS.indexOf(path.split("/")[0]);
  const isCli = (path: string) => path.startsWith("bridge/cli/");
  expect(imports.filter(([from, to]) => layerOf(to) < 0 || layerOf(to) > layerOf(from))).toEqual([]);
  expect(imports.filter(([from, to]) => isCli(to) && !isCli(from))).toEqual([]);
});
