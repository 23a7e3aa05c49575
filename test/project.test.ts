// What holds of the project as a whole: what its layers touch, its public API and its manual.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import * as library from "../bridge/index.ts";
import { softarm } from "./support/cli-in-process.ts";
import { ROOT } from "./support/files.ts";

const filesOf = (folder: string, ending: string) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(ROOT, folder, name));

const read = (path: string) => readFileSync(path, "utf8");
const importsOf = (path: string) =>
  [...read(path).matchAll(/(?:from |import\(?\s*)"([^"]+)"/g)].map(([, name]) => name);
const pages = [join(ROOT, "README.md"), ...filesOf("docs", ".md")];

test("the mechanics touch no file, socket or clock, and the hardware knows nothing of MQTT", () => {
  const mechanics = filesOf("twin", ".ts").filter((path) => path !== join(ROOT, "twin/kernels/build.ts"));
  const outside = /"node:|Date\.now|new Date|performance\.|process\.|setTimeout|Math\.random/;
  expect(mechanics.filter((path) => outside.test(read(path)))).toEqual([]);
  expect(
    filesOf("hardware", ".ts")
      .flatMap(importsOf)
      .filter((name) => /mqtt|aedes/.test(name)),
  ).toEqual([]);
});

test("the manual names all that the library exports", () => {
  expect(Object.keys(library).length).toBeGreaterThan(10);
  for (const name of Object.keys(library)) expect(read(join(ROOT, "docs/library.md"))).toContain(`\`${name}`);
});

test("every link in the manual leads somewhere", () => {
  const anchorsOf = (path: string) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d -]/gu, "")
        .replaceAll(" ", "-"),
    );
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({ page, file, anchor })),
  );
  const broken = links.filter(({ page, file, anchor }) => {
    const target = file ? resolve(dirname(page), file) : page;
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(links.length).toBeGreaterThan(20);
  expect(broken).toEqual([]);
});

test("every option on a command line in the manual exists", async () => {
  const lines = pages.flatMap((page) => [...read(page).matchAll(/^(?:npx )?softarm (\w+) ([^#\n]*)/gm)]);
  expect(lines.length).toBeGreaterThan(20);
  for (const command of new Set(lines.map(([, name]) => name))) {
    const { stdout } = await softarm([command, "--help"]);
    expect(stdout).toContain(`Usage: softarm ${command}`);
    const used = lines.flatMap(([, name, rest]) => (name === command ? (rest.match(/--[a-z-]+/g) ?? []) : []));
    expect(
      used.filter((flag) => !new RegExp(`${flag}\\s`).test(stdout)),
      command,
    ).toEqual([]);
  }
});
