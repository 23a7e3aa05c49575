import { expect, test } from "vitest";
import { softarm } from "../../support/cli-in-process.ts";
import { inputFile } from "../../support/files.ts";
import { smallArmFile } from "../../support/small-arm.ts";
import { expectTrueErrorEstimates, json } from "./reports-cases.ts";

test("modes gives the frequencies of the paper's mesh, as JSON and as a table", async () => {
  const { frequencies } = await json("modes", "paper");
  expect(frequencies).toHaveLength(6);
  expect(frequencies[0]).toBeCloseTo(8.583, 3);
  const { stdout, stderr } = await softarm(["modes", "default", "--count", "1"]);
  expect(stderr).toContain("modes of the unloaded arm");
  expect(stdout).toMatch(/^Mode +Frequency +Period +Damping ratio\n1 +7\.9\d+ Hz +125\.\d+ ms +1\.88 %\n$/);
});

test.for(["default"])("check's error estimates for %s are those against converged answers", expectTrueErrorEstimates);

test("check reports mass, sag, torque and strain", async () => {
  const { stdout } = await softarm(["check", "default"]);
  // 960 kg/m³ × (0.6 × 0.15 − 0.15 × 0.05) m², and ρg(0.09 × 0.3 − 0.0075 × 0.075) = 249 N·m.
  expect(stdout).toMatch(/Mass +79\.2 kg.*Sag +5\.7\d+ mm.*torque +249 N·m.*strain +0\.\d+ %.*Real time +(yes|no)/s);
});

test("check warns of a small arm's strain, time step and pace", async () => {
  // No machine takes a step in a microsecond.
  expect(await json("check", smallArmFile({ gravity: 700, timeStep: 1e-6 }))).toMatchObject({
    realTime: false,
    warnings: expect.arrayContaining([
      expect.stringMatching(/strain is already .* past the 10 %/),
      expect.stringContaining("too slow"),
    ]),
  });
  const { warnings } = await json("check", smallArmFile({ timeStep: 0.02, stressGuard: 0 }));
  expect(warnings.join()).toMatch(/slows the first mode by \d/);
});

test("a hanging arm's modes are about its rest shape if asked, where gravity stiffens it and does not damp", async () => {
  const arm = inputFile("ecoflex.json");
  const [unloaded, hanging] = await Promise.all(
    [[], ["--at=-90deg"]].map((at) => json("modes", arm, "--count", "1", ...at)),
  );
  expect([unloaded, hanging]).toMatchObject([{ about: "unloaded" }, { about: "rest", angle: -Math.PI / 2 }]);
  // Rayleigh's quotient for a hanging cantilever: ω² = ω₀² + 1.571 g/L.
  const expected = Math.hypot(unloaded.frequencies[0], Math.sqrt((1.571 * 9.81) / 0.2) / (2 * Math.PI));
  expect(Math.abs(hanging.frequencies[0] / expected - 1)).toBeLessThan(0.02);
  expect(unloaded.dampingRatios[0]).toBeCloseTo(0.05, 4);
  expect(hanging.dampingRatios[0]).toBeCloseTo((0.05 * unloaded.frequencies[0]) / hanging.frequencies[0], 2);
});
