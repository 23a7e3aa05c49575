import { expect, test } from "vitest";
import { createEngine } from "../../../twin/factory/engine.ts";
import { createModel } from "../../../twin/factory/model.ts";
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
  expect((await check({ timeStep: 0.02 })).warnings[0]).toMatch(/slows the first mode by 8\.9 %/);
});

test("check finds how much the stress guard slows a steel strip, as a count of its swings does", async () => {
  const material = { density: 7800, youngsModulus: 2e11, poissonRatio: 0.3 };
  const strip = { geometry: { length: 0.5, height: 0.001 }, thickness: 0.03, material, payload: 0.02 };
  const report = await json("check", scratchFile("strip.json", JSON.stringify(strip)));
  expect(report.warnings[0]).toMatch(/slows the first mode by 2\.\d %/);

  const frequencyAt = (timeStep: number) => {
    const arm = createEngine(createModel({ ...strip, timeStep }));
    const rest = arm.state.tip_uy;
    arm.tipForce[1] = 1e-4;
    arm.reset(0);
    arm.tipForce[1] = 0;
    const crossings = [];
    for (let before = 1; crossings.length < 11; before = arm.state.tip_uy - rest) {
      arm.step(0);
      if (before * (arm.state.tip_uy - rest) < 0) crossings.push(arm.state.t);
    }
    return 5 / (crossings[10] - crossings[0]);
  };
  expect(report.timeStepError).toBeCloseTo(1 - frequencyAt(0.002) / frequencyAt(0.0004), 2);
});
