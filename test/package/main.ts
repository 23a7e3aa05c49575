// Installs the package outside the checkout and uses it as a newcomer would: the typed library, and the demo.
// Then the same for the solver's own package.
// It packs a copy that has never been built, and installs the tarball, or with the argument `git` the last
// commit by its URL. It needs the npm registry.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, lstatSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, scratchFolder } from "../support/files.ts";
import { watchArm } from "../support/twin.ts";
import { until } from "../support/wait.ts";

const project = scratchFolder();
const env = { ...process.env, XDG_CACHE_HOME: join(project, "cache") };
const run = (program: string, args: string[], cwd = project) =>
  execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

/** What a clone would hold if all were committed. */
function copyCheckout() {
  const clone = scratchFolder();
  const names = run("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], ROOT).split("\0");
  for (const name of names.filter((name) => name && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, name), join(clone, name));
  return clone;
}

function pack(folder: string) {
  const destination = scratchFolder();
  run("npm", ["pack", "--silent", "--pack-destination", destination], folder);
  return join(destination, readdirSync(destination)[0]);
}

/** Strictly, so that what would be a warning about Node's version is a failure. */
function install(source: string, folder: string) {
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  run("npm", ["install", "--prefer-offline", "--no-audit", "--engine-strict", "--loglevel=error", source], folder);
}

/** Runs the manual's example, and checks it and a misuse against the types of the package `name`. */
function useLibrary(name: string, example: string, folder: string) {
  writeFileSync(join(folder, "example.mjs"), readFileSync(example, "utf8").replace('"softarm-twin"', `"${name}"`));
  const [plain, planned] = [...run(process.execPath, ["example.mjs"], folder).matchAll(/([\d.]+) mm\/s/g)].map(
    ([, speed]) => Number(speed),
  );
  assert.ok(planned < plain / 10, `the example's planned move left ${planned} mm/s, and the plain one ${plain} mm/s`);

  const misuse = '// @ts-expect-error: only real types refuse this\nquintic(0, 1, 1)("45deg");\n';
  writeFileSync(join(folder, "misuse.ts"), `import { quintic } from "${name}";\n${misuse}`);
  const flags = ["--noEmit", "--strict", "--allowJs", "--module", "nodenext", "--target", "es2023"];
  run(join(ROOT, "node_modules/.bin/tsc"), [...flags, "example.mjs", "misuse.ts"], folder);
}

async function useDemo() {
  const places = ["--dashboard-dir", join(project, "node-red"), "--dashboard-port", "0", "--broker-port", "0"];
  const demo = spawn(process.execPath, [join(project, "node_modules/.bin/softarm"), "demo", "--quiet", ...places], {
    cwd: project,
    env,
  });
  const ended = once(demo, "close");
  let output = "";
  for (const stream of [demo.stdout, demo.stderr]) {
    stream.on("data", (text) => {
      output += text;
    });
  }
  try {
    const address = (pattern: RegExp) =>
      until(() => pattern.exec(output)?.[0] ?? (demo.exitCode !== null && assert.fail(output)));
    const page = await fetch(await address(/http:\S+(?=\s)/));
    assert.match(await page.text(), /<div id="app"/);
    const arm = await watchArm(await address(/mqtt:\/\/[\d.]+:\d+/));
    await until(() => arm.states.some(({ tip_speed }) => tip_speed > 0.1));
    await arm.close();
  } finally {
    demo.kill("SIGINT");
  }
  assert.equal((await ended)[0], 0, output);
}

/** MB that a folder takes on the disk. */
function sizeOf(folder: string) {
  const entries = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return entries.reduce((sum, name) => sum + 512 * lstatSync(join(folder, name)).blocks, 0) / 1e6;
}

const EXAMPLE = "docs/examples/plan-and-follow.mjs";
const clone = copyCheckout();

install(process.argv[2] === "git" ? `git+${pathToFileURL(ROOT)}` : pack(clone), project);
for (const name of ["softarm-twin", "softarm-twin/core"])
  useLibrary(name, join(project, "node_modules/softarm-twin", EXAMPLE), project);
await useDemo();
console.log(`Installed on Node ${process.version}: the library, its types and the demo work.`);

const small = scratchFolder();
install(pack(join(clone, "twin")), small);
useLibrary("@softarm-twin/core", join(ROOT, EXAMPLE), small);
const size = sizeOf(join(small, "node_modules"));
assert.ok(size < 20, `the solver's package takes ${size} MB`);
console.log(`The solver's own package works, and takes ${size.toFixed(1)} MB installed.`);
