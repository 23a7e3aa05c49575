// `softarm-twin/core`, as a page would bundle it. `main.ts` installs it as a package of its own.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { loadModel } from "../../bridge/index.ts";
import { launchBrowser } from "../support/dashboard.ts";
import { ROOT, readColumns, referenceFile } from "../support/files.ts";
import { requireTool } from "../support/tools.ts";

const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));

const bundle = (packages: "bundle" | "external", entry: string) =>
  buildSync({
    stdin: { contents: `import * as core from "${entry}"; globalThis.core = core;`, resolveDir: ROOT },
    bundle: true,
    platform: "browser",
    format: "esm",
    packages,
    metafile: true,
    write: false,
  });

test("the solver's own package names just the libraries that it imports, in the product's versions", () => {
  const [{ imports }] = Object.values(bundle("external", "./twin/index.ts").metafile.outputs);
  const { version, license, engines, dependencies } = readJson(join(ROOT, "twin/package.json"));
  expect([...new Set(imports.map(({ path }) => path))].sort()).toEqual(Object.keys(dependencies));
  expect(readJson(join(ROOT, "package.json"))).toMatchObject({ version, license, engines, dependencies });
});

test("in Chromium it gives the FEniCS reference's motion, and plans a move", async (context) => {
  const browser = await launchBrowser(requireTool(context, "chromium"));
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.addScriptTag({ type: "module", content: bundle("bundle", "softarm-twin/core").outputFiles[0].text });
  await page.waitForFunction("globalThis.core");

  const { mesh, ...description } = readJson(referenceFile("paper.json"));
  const { vertices, triangles, clampEdges, tipEdges } = loadModel(referenceFile("paper.json")).mesh;
  const input = {
    description: { ...description, mesh: { order: mesh.order } },
    vertices,
    triangles,
    clampEdges,
    tipEdges,
  };
  const { speeds, gain } = await page.evaluate(({ description, ...mesh }) => {
    const { createEngine, createModel, plan, quintic } = globalThis.core;
    const engine = createEngine(createModel(description, mesh));
    const move = quintic(0, Math.PI / 4, 0.5);
    const speeds = Array.from({ length: 100 }, (_, n) => {
      engine.step(move((n + 1) * engine.model.timeStep));
      return engine.state.tip_vy;
    });
    const arm = { geometry: { length: 0.6, height: 0.15 }, thickness: 1, material: description.material };
    const { plain, outcome } = plan(createModel({ ...arm, mesh: { size: 0.15 } }), { to: 0.5, duration: 0.3 });
    return { speeds, gain: plain.residual / outcome.residual };
  }, input);

  const expected = readColumns(referenceFile("paper.csv")).tip_vy.slice(1, 101);
  expect(Math.max(...expected)).toBeGreaterThan(1);
  expect(Math.max(...expected.map((value, n) => Math.abs(speeds[n] - value)))).toBeLessThan(1e-8);
  expect(gain).toBeGreaterThan(10);
});
