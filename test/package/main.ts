// Installs the package outside the checkout and uses it as a newcomer would: the typed library, and the demo.
// It installs the packed tarball, or with the argument `git` the last commit by its URL. It needs the npm registry.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, scratchFolder } from "../support/files.ts";
import { watchArm } from "../support/twin.ts";
import { until } from "../support/wait.ts";

const project = scratchFolder();
const env = { ...process.env, XDG_CACHE_HOME: join(project, "cache") };
const run = (program: string, args: string[], cwd = project) =>
  execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

function install() {
  const packed = () => run("npm", ["pack", "--silent", "--pack-destination", project], ROOT).trim().split("\n").at(-1);
  const source = process.argv[2] === "git" ? `git+${pathToFileURL(ROOT)}` : `./${packed()}`;
  writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
  run("npm", ["install", "--prefer-offline", "--loglevel=error", source]);
}

function useLibrary() {
  copyFileSync(
    join(project, "node_modules/softarm-twin/docs/examples/plan-and-follow.mjs"),
    join(project, "example.mjs"),
  );
  const [plain, planned] = [...run(process.execPath, ["example.mjs"]).matchAll(/([\d.]+) mm\/s/g)].map(([, speed]) =>
    Number(speed),
  );
  assert.ok(planned < plain / 10, `the example's planned move left ${planned} mm/s, and the plain one ${plain} mm/s`);

  const misuse = '// @ts-expect-error: only real types refuse this\ncreateEngine(loadModel("paper")).step("45deg");\n';
  writeFileSync(join(project, "misuse.ts"), `import { createEngine, loadModel } from "softarm-twin";\n${misuse}`);
  const flags = ["--noEmit", "--strict", "--allowJs", "--module", "nodenext", "--target", "es2023"];
  run(join(ROOT, "node_modules/.bin/tsc"), [...flags, "example.mjs", "misuse.ts"]);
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

install();
useLibrary();
await useDemo();
console.log(`Installed on Node ${process.version}: the library, its types and the demo work.`);
