import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { massProperties } from "../../../twin/analysis/inertia.ts";
import { naturalFrequencies, naturalModes } from "../../../twin/analysis/modes.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { dampingRatioOf } from "../../../twin/material/relaxation.ts";
import { refineEverywhere } from "../../../twin/mesh/refine.ts";
import { gridMesh } from "../../../twin/mesh/slotted.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { drive, tinyArm, withMaterial } from "../../support/arms.ts";
import { peak, tipVelocityError } from "../../support/compare.ts";
import { scratchFolder } from "../../support/files.ts";

const RUBBER = { law: "neo-hookean", density: 1000, youngsModulus: 5e6, poissonRatio: 0.49, plane: "stress" };
const SPINE = { density: 1400, youngsModulus: 2e8, poissonRatio: 0.35 };

/** A strip of 300 × 6 mm with a spine of 2 mm, as MSH 2.2 has it: a triangle is listed once for each of its groups. */
function spinedStrip(changes: object) {
  const xs = [0, 0.002, 0.008, 0.03, 0.08, 0.14, 0.22, 0.3];
  const { vertices, triangles, clampEdges, tipEdges } = gridMesh(
    { length: 0.3, height: 0.006 },
    xs,
    [-0.003, -0.001, 0.001, 0.003],
    () => true,
  );
  const chunks = (list: ArrayLike<number>, size: number) =>
    Array.from({ length: list.length / size }, (_, k) => Array.from(list).slice(size * k, size * k + size));
  const listed = (type: number, group: number, cells: number[][]) =>
    cells.map((cell) => `${type} 2 ${group} 1 ${cell.map((n) => n + 1).join(" ")}`);
  const inSpine = (cell: number[]) => cell.every((n) => Math.abs(vertices[2 * n + 1]) < 0.002);
  const elements = [
    ...listed(1, 1, chunks(clampEdges, 2)),
    ...listed(1, 2, chunks(tipEdges, 2)),
    ...listed(2, 3, chunks(triangles, 3)),
    ...listed(2, 4, chunks(triangles, 3).filter(inSpine)),
  ];
  const section = (name: string, lines: string[]) => `$${name}\n${lines.length}\n${lines.join("\n")}\n$End${name}\n`;
  const numbered = (lines: string[]) => lines.map((line, k) => `${k + 1} ${line}`);
  const folder = scratchFolder();
  writeFileSync(
    join(folder, "strip.msh"),
    `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${section("PhysicalNames", ['1 1 "clamp"', '1 2 "tip"', '2 3 "arm"', '2 4 "Spine"'])}` +
      section("Nodes", numbered(chunks(vertices, 2).map(([x, y]) => `${x} ${y} 0`))) +
      section("Elements", numbered(elements)),
  );
  const description = {
    mesh: { file: "strip.msh", order: 3 },
    thickness: 0.02,
    material: RUBBER,
    materials: { spine: SPINE },
  };
  writeFileSync(join(folder, "strip.json"), JSON.stringify({ ...description, ...changes }));
  return loadModel(join(folder, "strip.json"));
}

test("a stiff spine in rubber gives the composite beam's mass, frequency and sag", () => {
  const model = spinedStrip({ gravity: 0.1 });
  const EI = (0.02 / 12) * (2e8 * 0.002 ** 3 + 5e6 * (0.006 ** 3 - 0.002 ** 3));
  const perLength = 0.02 * (1400 * 0.002 + 1000 * 0.004);
  const frequency = (1.875104 ** 2 * Math.sqrt(EI / perLength)) / (2 * Math.PI * 0.3 ** 2);
  expect(massProperties(model).mass).toBeCloseTo(0.3 * perLength, 12);
  for (const mesh of [model.mesh, refineEverywhere(model.mesh)]) {
    expect(Math.abs(naturalFrequencies({ ...model, mesh }, 1)[0] / frequency - 1)).toBeLessThan(0.003);
  }
  const engine = createEngine(model);
  expect(Math.abs(-engine.state.tip_uy / ((perLength * 0.1 * 0.3 ** 4) / (8 * EI)) - 1)).toBeLessThan(0.006);
  const [rubber, spine] = engine.physics.regionStrains;
  expect(rubber / spine).toBeGreaterThan(2.5);
  expect(engine.state.peak_strain).toBe(rubber);
});

test("a material that gives no damping has that of the arm, and one that does counts by its share of the stiffness", () => {
  const ratio = (changes: object) => dampingRatioOf(naturalModes(spinedStrip(changes), 1)[0]);
  const material = { ...RUBBER, dampingRatio: 0.05 };
  expect(ratio({ material })).toBeCloseTo(0.05, 6);
  const rubberShare = (5e6 * 26) / (5e6 * 26 + 2e8);
  expect(ratio({ material, materials: { spine: { ...SPINE, dampingRatio: 0 } } })).toBeCloseTo(0.05 * rubberShare, 3);
});

test.for([
  [{ materials: { rib: SPINE } }, /no group of surfaces "rib".*"Spine" \(surfaces\)/],
  [{ materials: { spine: SPINE, arm: RUBBER } }, /in the group "spine" and again in "arm"/],
  [{ materials: { spine: { ...SPINE, youngModulus: 1 } } }, /Did you mean materials.spine.youngsModulus/],
  [{ materials: { spine: { ...SPINE, law: "yeoh" } } }, /materials.spine.yeoh is missing/],
  [
    { mesh: undefined, geometry: { length: 0.3, height: 0.006 } },
    /materials has "spine", but the mesh has no such group/,
  ],
] as const)("%j is refused", ([changes, message]) => {
  expect(() => spinedStrip(changes)).toThrow(message);
});

test.for([1, 2, 3] as const)(
  "at order %i, cutting a material into regions and a branch into two changes nothing",
  (order) => {
    const whole = withMaterial(tinyArm(order), {
      law: "neo-hookean",
      creep: { stiffnessRatio: 0.4, relaxationTime: 0.03 },
    });
    const halves = [0.1, 0.3].map((stiffnessRatio) => ({ stiffnessRatio, relaxationTime: 0.03 }));
    const cut = {
      ...whole,
      mesh: { ...whole.mesh, groups: { a: Int32Array.of(0, 2, 5), b: Int32Array.of(3) } },
      materials: { a: { ...whole.material, creep: undefined, spectrum: halves }, b: whole.material },
    };
    const [expected, actual] = [whole, cut].map((model) => drive(createEngine(model), quintic(0, 1, 0.2), 0.2));
    expect(tipVelocityError(actual, expected)).toBeLessThan(1e-9);
    expect(peak(actual.energy.map((energy, n) => energy - expected.energy[n]))).toBeLessThan(
      1e-9 * peak(expected.energy),
    );
  },
);
