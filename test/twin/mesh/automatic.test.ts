import fc from "fast-check";
import { expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { naturalFrequencies } from "../../../twin/analysis/modes.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { automaticMesh } from "../../../twin/mesh/graded.ts";
import { outlineOf } from "../../../twin/mesh/outline.ts";
import { refineAtVertex, refineEverywhere } from "../../../twin/mesh/refine.ts";
import { uniformMesh } from "../../../twin/mesh/slotted.ts";
import { peak, peakError } from "../../support/compare.ts";
import { referenceFile } from "../../support/files.ts";
import { edgeLength, meshArea } from "../../support/mesh-measures.ts";
import { CONVERGED_ARMS, linearSag } from "../../validation/cases.ts";
import { manufacturedError } from "../../validation/manufactured.ts";

const relativeErrors = (actual: number[], expected: number[]) => actual.map((x, k) => Math.abs(x / expected[k] - 1));

test("paper has the very triangles of the FEniCS reference", () => {
  const [built, read] = [loadModel("paper").mesh, loadModel(referenceFile("paper.json")).mesh];
  expect(built.triangles).toEqual(read.triangles);
  expect(peakError(built.vertices, read.vertices)).toBeLessThan(1e-15);
  expect(new Set(built.clampEdges)).toEqual(new Set(read.clampEdges));
  expect(new Set(built.tipEdges)).toEqual(new Set(read.tipEdges));
});

test("default is within 0.4 % on its first frequency, and 1 % on the next two and its sag", () => {
  const model = loadModel("default");
  const values = [...naturalFrequencies(model, 3), -createEngine(model).state.tip_uy];
  const errors = relativeErrors(values, [7.951, 39.41, 47.3, 5.795e-3]);
  expect(errors[0]).toBeLessThan(0.004);
  expect(peak(errors)).toBeLessThan(0.01);
});

test.for(CONVERGED_ARMS)("the automatic mesh of the arm $name agrees with FEniCS", (arm) => {
  const cubic = createModel(arm.description);
  expect(peak(relativeErrors(naturalFrequencies(cubic, 3), arm.frequencies))).toBeLessThan(0.005);
  expect(Math.abs(linearSag(cubic) / arm.linearSag - 1)).toBeLessThan(0.015);
  const quadratic = createModel({ ...arm.description, mesh: { order: 2 } });
  expect(peak(relativeErrors(naturalFrequencies(quadratic, 3), arm.frequencies))).toBeLessThan(0.01);
});

test.for([2, 3] as const)("a ribbon 200 times as long as high rings as beam theory says, at order %i", (order) => {
  const material = { density: 1000, youngsModulus: 1e9, poissonRatio: 0.495 };
  const model = createModel({ geometry: { length: 1, height: 0.005 }, mesh: { order }, thickness: 1, material });
  const scale = Math.sqrt(((1e9 / (1 - 0.495 ** 2)) * 0.005 ** 2) / 12 / 1000) / (2 * Math.PI);
  const theory = [3.516, 22.034, 61.697].map((root) => root * scale);
  expect(peak(relativeErrors(naturalFrequencies(model, 3), theory))).toBeLessThan(0.01);
});

test("any dimensions give a small, conforming mesh of the right area, clamp and tip face", () => {
  const share = fc.integer({ min: 1, max: 999 }).map((n) => n / 1000);
  const height = fc.integer({ min: -25, max: 7 }).map((n) => 10 ** (n / 10));
  const meshes = fc.property(height, share, share, fc.boolean(), (height, along, up, slotted) => {
    const [slotLength, slotHeight] = slotted ? [along, up * height] : [0, 0];
    const mesh = automaticMesh({ length: 1, height, slotLength, slotHeight }, 3);
    expect(mesh.triangles.length / 3).toBeLessThan(2000);
    expect(meshArea(mesh)).toBeCloseTo(height - slotLength * slotHeight, 10);
    expect(edgeLength(mesh, mesh.clampEdges)).toBeCloseTo(slotted ? 2 * slotLength + slotHeight : height, 10);
    expect(edgeLength(mesh, mesh.tipEdges)).toBeCloseTo(height, 10);
    // A vertex in the middle of a neighbour's side would show as more outline.
    const [loop, ...others] = outlineOf(mesh.triangles);
    const sides = loop.slice(1).flatMap((vertex, k) => [loop[k], vertex]);
    expect(others).toEqual([]);
    expect(edgeLength(mesh, sides)).toBeCloseTo(2 + 2 * height + 2 * slotLength, 10);
  });
  fc.assert(meshes, { seed: 3, numRuns: 100 });
});

test("refining keeps a curved side's shape", () => {
  const square = uniformMesh({ length: 1, height: 1 }, 1, 2);
  // The far face bulges by 0.3, which adds two thirds of that to the area.
  const midsides = Float64Array.of(0.5, -0.5, 1.3, 0, 0.5, 0, 0.5, 0, 0.5, 0.5, 0, 0);
  const refined = refineAtVertex(refineEverywhere({ ...square, midsides }), [1, 0.5], 0.2);
  expect(refined.triangles.length / 3).toBe(12);
  expect(meshArea(refined)).toBeCloseTo(1.2, 12);
});

test.for([1, 2, 3] as const)("on a smooth problem, elements of order %i converge one order faster", (order) => {
  const measured = Math.log2(manufacturedError(order, 8) / manufacturedError(order, 16));
  expect(Math.abs(measured - (order + 1))).toBeLessThan(0.1);
});
