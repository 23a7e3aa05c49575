// Calibration of thin strips, hanging arms, soft rubber and arms of several materials.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { calibrate } from "../../../twin/calibration/calibrate.ts";
import { designSweep } from "../../../twin/calibration/excitation.ts";
import { fittedDescription } from "../../../twin/calibration/fitted-description.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { dynamicModulus } from "../../../twin/material/relaxation.ts";
import { spectrumAbout } from "../../../twin/material/spectrum.ts";
import { gridMesh } from "../../../twin/mesh/slotted.ts";
import type { Model } from "../../../twin/model/model.ts";
import type { ModelFile } from "../../../twin/model/schema.ts";
import { type Log, measure, trueLog, withMaterial } from "../../support/arm-log.ts";
import { ROOT, readColumns } from "../../support/files.ts";

const fixture = (name: string) => join(ROOT, "test/fixtures/calibration", name);
const described = (name: string): ModelFile => JSON.parse(readFileSync(fixture(name), "utf8"));
const logged = (name: string) => readColumns(fixture(name)) as Log;
/** One row of cubic elements, which bend well and cost little. */
const strip = (length: number, height: number, rows = [-height / 2, height / 2]) =>
  gridMesh(
    { length, height },
    [0, 0.08, 0.3, 0.6, 1].map((share) => share * length),
    rows,
    () => true,
  );
const CAMERA = { noise: { tip_uy: 5e-5 } };
const RELEASE = { start: "unloaded" } as const;

function expectSameMaterials(reread: Model, fitted: Model) {
  const rounded = ({ material, materials, frequencyTolerance }: Model) =>
    JSON.parse(
      JSON.stringify({ material, materials, frequencyTolerance }, (_, value) =>
        typeof value === "number" ? Number(value.toPrecision(6)) : value,
      ),
    );
  expect(rounded(reread)).toEqual(rounded(fitted));
}

test("a steel ruler, at 30 steps to a swing, has the modulus of steel", () => {
  const ruler = withMaterial(createModel(described("ruler.json"), strip(0.2, 0.0008)), { youngsModulus: 120e9 });
  const { model, frequency, notes } = calibrate(ruler, logged("ruler-pluck.csv"));
  expect(model.material.youngsModulus / 200e9).toBeCloseTo(1, 2);
  expect(frequency.value).toBeCloseTo(16.31, 1);
  expect(Number(model.frequencyTolerance) / ((2 * Number(frequency.deviation)) / frequency.value)).toBeCloseTo(1, 1);
  expect(notes).toEqual([]);
});

describe("an arm that hangs, and could not stand level", () => {
  const { gravity, ...upright } = described("ecoflex-hanging.json");
  const mesh = strip(0.3, 0.02);

  test("is fitted about its rest shape, with an interval that allows for gravity's part", () => {
    const swing = logged("hanging-swing.csv");
    const log = { t: swing.t, angle: swing.t.map(() => -Math.PI / 2), tip_ux: swing.tip_uy };
    const guess = withMaterial(createModel(upright, mesh), { youngsModulus: 1e5 });
    const { values, frequency, restAngle, notes } = calibrate(guess, log);
    const { value = NaN, deviation = NaN } = values.youngsModulus ?? {};
    expect(value / 70e3).toBeCloseTo(1, 1);
    expect(deviation / value).toBeGreaterThan(0.04);
    expect([frequency.value, restAngle]).toEqual([expect.closeTo(1.15, 2), -Math.PI / 2]);
    expect(notes).toEqual([expect.stringMatching(/^Gravity sets most of this frequency/)]);
  });

  test("is swept through the frequency at which it hangs", () => {
    const { band } = designSweep(createModel({ ...upright, gravity }, mesh), { duration: 4 });
    expect(Math.sqrt(band[0] * band[1])).toBeCloseTo(1.15, 1.7);
  });
});

describe("soft rubber", () => {
  const shape = { geometry: { length: 0.1, height: 0.02 }, thickness: 0.02 };
  const mesh = strip(0.1, 0.02);
  const rubber = { density: 1070, poissonRatio: 0.49, plane: "stress" } as const;
  const truth = createModel(
    { ...shape, material: { ...rubber, law: "yeoh", yeoh: [0.1, 0], youngsModulus: 6e5, retardationTime: 0.002 } },
    mesh,
  );
  const released = (arm: Model) => measure(trueLog(arm, 0.6, { ...RELEASE, substeps: [2, 2] }), CAMERA);

  test("is fitted from a paper's constants, and written with its law", () => {
    const description = { ...shape, material: { ...rubber, c10: 1.6e5, c20: 1.6e4 } };
    const calibration = calibrate(createModel(description, mesh), released(truth), RELEASE);
    expect(calibration.model.material.youngsModulus / 6e5).toBeCloseTo(1, 1.7);
    expect(calibration.notes).toEqual([]);
    expectSameMaterials(createModel(fittedDescription(description, calibration), mesh), calibration.model);
  });

  test("is warned of, where the law is St. Venant-Kirchhoff's", () => {
    const softer = withMaterial(truth, { youngsModulus: 2e5, retardationTime: 0.004 });
    const { notes } = calibrate(withMaterial(softer, { law: "svk", yeoh: undefined }), released(softer), RELEASE);
    expect(notes).toContainEqual(expect.stringMatching(/past the 10 % .*neo-hookean/));
  });
});

describe("an arm of two materials", () => {
  const grid = strip(0.2, 0.02, [-0.01, 0.006, 0.01]);
  const triangles = Int32Array.from({ length: grid.triangles.length / 3 }, (_, e) => e);
  const isOnTop = (e: number) => [0, 1, 2].every((k) => grid.vertices[2 * grid.triangles[3 * e + k] + 1] > 0);
  const mesh = { ...grid, groups: { spine: triangles.filter(isOnTop) } };
  const arm = (rubber: number, spine: number): ModelFile => ({
    geometry: { length: 0.2, height: 0.02 },
    mesh: { order: 2 },
    thickness: 0.02,
    material: { density: 1070, youngsModulus: rubber, poissonRatio: 0.45, plane: "stress", dampingRatio: 0.03 },
    materials: { spine: { density: 1200, youngsModulus: spine, poissonRatio: 0.4 } },
  });
  const log = measure(trueLog(createModel(arm(3e6, 6e7), mesh), 0.6, { ...RELEASE, substeps: [2, 2] }), CAMERA);

  test.for([
    [undefined, arm(2e6, 6e7), 3e6],
    ["spine", arm(3e6, 2e8), 6e7],
  ] as const)("has the one named %s fitted, and the other kept as it was", ([material, description, modulus]) => {
    const guess = createModel(description, mesh);
    const calibration = calibrate(guess, log, { ...RELEASE, material });
    const other = (model: Model) => (material ? model.material : model.materials);
    expect(Number(calibration.values.youngsModulus?.value) / modulus).toBeCloseTo(1, 1.4);
    expect(other(calibration.model)).toEqual(other(guess));
    expectSameMaterials(createModel(fittedDescription(description, calibration), mesh), calibration.model);
  });
});

describe("a spectrum", () => {
  test("keeps its loss within a fifth, from three times its frequency down to a third of it", () => {
    const material = spectrumAbout(50, 0.1, 0.05);
    for (const omega of [17, 30, 50, 90, 150]) {
      const loss = dynamicModulus(material, omega).loss + omega * material.retardationTime;
      expect(Math.abs(loss / 0.1 - 1)).toBeLessThan(0.2);
    }
  });

  test("replaces a preset's damper, and follows an arm that has other branches", () => {
    const description: ModelFile = {
      geometry: { length: 0.1, height: 0.03 },
      thickness: 0.03,
      material: { preset: "dragon-skin-20", law: "svk", plane: "stress" },
    };
    const guess = createModel(description, strip(0.1, 0.03));
    const spectrum = [0.004, 0.03, 0.9].map((relaxationTime) => ({ stiffnessRatio: 0.1, relaxationTime }));
    const truth = withMaterial(guess, { youngsModulus: 3e5, retardationTime: 0, spectrum });
    const log = measure(trueLog(truth, 1.2, { ...RELEASE, substeps: [2, 2] }), CAMERA);
    const calibration = calibrate(guess, log, { ...RELEASE, fit: ["spectrum"] });
    const at = ({ material }: Model) => {
      const { storage, loss } = dynamicModulus(material, 50);
      return [storage, loss + 50 * material.retardationTime].map((part) => part * material.youngsModulus);
    };
    const ratios = at(calibration.model).map((modulus, k) => modulus / at(truth)[k]);
    expect(ratios).toEqual([expect.closeTo(1, 1.7), expect.closeTo(1, 0.7)]);
    expect(calibration.values.slowRatio?.value).toBeGreaterThan(0.03);
    expectSameMaterials(createModel(fittedDescription(description, calibration), guess.mesh), calibration.model);
  });
});
