import { expect, test } from "vitest";
import { BUILT_IN_MODELS } from "../../../twin/model/built-in.ts";
import { softarm } from "../../support/cli.ts";
import { scratchFile } from "../../support/scratch-file.ts";

const json = async (...args: string[]) => JSON.parse((await softarm([...args, "--json"])).stdout);

test("modes gives the frequencies of the paper's mesh, as JSON and as a table", async () => {
  const { frequencies } = await json("modes", "paper");
  expect(frequencies).toHaveLength(6);
  expect(frequencies[0]).toBeCloseTo(8.583, 3);
  const { stdout } = await softarm(["modes", "default", "--count", "1"]);
  expect(stdout).toMatch(/^Mode +Frequency +Period +Damping ratio\n1 +7\.9\d+ Hz +125\.\d+ ms +1\.88 %\n$/);
});

test.for(["paper", "default"])("check's error estimates for %s are those against converged answers", async (name) => {
  const { frequencies, frequencyErrors, warnings } = await json("check", name);
  for (const [k, converged] of [7.9506, 39.411, 47.301].entries()) {
    expect(Math.abs(frequencyErrors[k] / (frequencies[k] / converged - 1) - 1)).toBeLessThan(0.15);
  }
  expect(warnings.join().includes("too stiff")).toBe(name === "paper");
});

test("check reports mass, sag, torque and strain", async () => {
  const { stdout } = await softarm(["check", "default"]);
  // 960 kg/m³ × (0.6 × 0.15 − 0.15 × 0.05) m², and ρg(0.09 × 0.3 − 0.0075 × 0.075) = 249 N·m.
  expect(stdout).toMatch(/Mass +79\.2 kg.*Sag +5\.7\d+ mm.*torque +249 N·m.*strain +0\.\d+ %.*Real time +(yes|no)/s);
});

test("check warns of a strain, a time step and a pace that will not do", async () => {
  const arm = BUILT_IN_MODELS.default;
  const check = (change: object) => json("check", scratchFile("arm.json", JSON.stringify({ ...arm, ...change })));
  // No machine takes a step in a microsecond.
  expect(await check({ gravity: 200, timeStep: 1e-6 })).toMatchObject({
    realTime: false,
    warnings: [expect.stringContaining("strain is already past"), expect.stringContaining("too slow")],
  });
  expect((await check({ timeStep: 0.02 })).warnings[0]).toMatch(/slows the first mode by 7\.\d %/);
});
