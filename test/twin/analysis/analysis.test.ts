import { expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { naturalFrequencies } from "../../../twin/analysis/modes.ts";
import { portHamiltonianSystem } from "../../../twin/analysis/port-hamiltonian.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { drive, slenderArm, tinyArm, withMaterial } from "../../support/arms.ts";
import { peak } from "../../support/compare.ts";

test("the paper's mesh has the frequency and the sag that FEniCS finds", () => {
  const model = loadModel("paper");
  expect(naturalFrequencies(model, 1)[0]).toBeCloseTo(8.583, 3);
  expect(createEngine(model).state.tip_uy).toBeCloseTo(-0.004964917, 9);
});

test("a strip under a heavy tip load takes the shape of the elastica", () => {
  const model = createModel({
    geometry: { length: 1, height: 0.01 },
    mesh: { size: 0.01, order: 3 },
    thickness: 1,
    material: { density: 1000, youngsModulus: 1.2e7, poissonRatio: 0, plane: "stress" },
    gravity: 0,
  });
  // E I = 1 N·m², so this is P L²/E I = 10. Mattiasson (1981) tabulates 0.55500 L and 0.81061 L.
  const engine = createEngine(model);
  engine.tipForce.set([0, -10]);
  engine.reset(0);
  expect(engine.state.tip_ux).toBeCloseTo(-0.555, 3);
  expect(engine.state.tip_uy).toBeCloseTo(-0.81061, 2.8);
});

test.for(["fe", "surrogate"] as const)("an arm too soft to stand starts flopped over, and at rest (%s)", (kind) => {
  const engine = createEngine(slenderArm(1.7e6), kind);
  engine.reset(1.55);
  expect(engine.state.tip_ux + 0.5).toBeGreaterThan(0.25);
  expect(peak(drive(engine, () => 1.55, 0.2).tip_vx)).toBeLessThan(1e-7);
});

test("an arm that its own weight crushes is refused, with what to check", () => {
  const engine = createEngine(withMaterial(tinyArm(2), { youngsModulus: 6 }));
  expect(() => engine.reset(0)).toThrow(/collapses.*youngsModulus of 6 Pa is far too soft/);
});

test.for([1e-3, 1e-4])("a ribbon %f as high as long is refused, since rounding would set its frequency", (height) => {
  const material = { density: 1000, youngsModulus: 1e8, poissonRatio: 0.495 };
  const model = createModel({ geometry: { length: 1, height }, thickness: 0.03, material });
  expect(() => naturalFrequencies(model, 1)).toThrow(/so slender .* lost in rounding/);
});

test("asking for more modes than the mesh has, or for a wrong displacement, is refused", () => {
  expect(() => naturalFrequencies(tinyArm(1), 500)).toThrow(/from 1 to \d+ modes, not 500/);
  expect(() => portHamiltonianSystem(tinyArm(1)).coupling(new Float64Array(3))).toThrow("has 3 values");
});
