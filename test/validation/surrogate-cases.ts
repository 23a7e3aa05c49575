import { loadModel } from "../../bridge/files/model.ts";
import { createModel } from "../../twin/factory/model.ts";
import { gridMesh } from "../../twin/mesh/slotted.ts";
import type { Model } from "../../twin/model/model.ts";
import type { ModelDescription } from "../../twin/model/schema.ts";
import { defaultArm, slenderArm, undamped, withMaterial } from "../support/arms.ts";
import { referenceFile } from "../support/files.ts";

const creeping = () => withMaterial(defaultArm(), { creep: { stiffnessRatio: 0.3, relaxationTime: 0.1 } });

/** Quintic moves on which the surrogate is held against the full model. Angles are in degrees. */
export const SURROGATE_CASES = (
  [
    ["`paper`", () => loadModel("paper"), 0, 45, 0.5],
    ["`paper`, plane stress, damped, with a payload", () => loadModel(referenceFile("loaded.json")), 0, 90, 0.5],
    ["`default`", defaultArm, 0, 90, 0.25],
    ["`default`, undamped", () => undamped(defaultArm()), -90, 90, 0.4],
    ["`default` with a payload of 30 kg", () => ({ ...defaultArm(), payload: 30 }), 0, 180, 0.6],
    ["`default` with creep", creeping, 30, -60, 0.3],
    ["slender, sagging by a tenth of its length", slenderArm, 0, 180, 0.8],
    ["slender, with a payload of half its mass", () => ({ ...slenderArm(4e7), payload: 0.22 }), 20, -100, 0.9],
  ] as const
).map(toCase);

type Row = readonly [arm: string, model: () => Model, from: number, to: number, duration: number];

function toCase([arm, model, from, to, duration]: Row) {
  return { name: `${arm}: ${from}° to ${to}° in ${duration} s`, model, from, to, duration, until: duration + 1 };
}

const SILICONE = { law: "neo-hookean", density: 1070, poissonRatio: 0.49, plane: "stress" } as const;

/** A bar 20 mm thick, of silicone unless `material` says otherwise. */
export function bar(
  length: number,
  height: number,
  material: Partial<ModelDescription["material"]> & { youngsModulus: number },
  rest: Partial<ModelDescription> = {},
) {
  return createModel({
    geometry: { length, height },
    thickness: 0.02,
    material: { ...SILICONE, ...material },
    ...rest,
  });
}

/** Silicone of 100 kPa, 200 × 20 mm, round a plastic spine of 0.6 mm. */
export function spinedArm(order: 2 | 3 = 3) {
  const size = { length: 0.2, height: 0.02 };
  const mesh = gridMesh(size, [0, 0.005, 0.015, 0.035, 0.065, 0.1, 0.15, 0.2], [-0.01, -3e-4, 3e-4, 0.01], () => true);
  const isSpine = (e: number) =>
    [0, 1, 2].every((k) => Math.abs(mesh.vertices[2 * mesh.triangles[3 * e + k] + 1]) < 1e-3);
  const spine = Int32Array.from({ length: mesh.triangles.length / 3 }, (_, e) => e).filter(isSpine);
  return createModel(
    {
      geometry: size,
      mesh: { order },
      thickness: 0.02,
      material: { ...SILICONE, youngsModulus: 1e5, retardationTime: 0.004 },
      materials: { spine: { density: 1200, youngsModulus: 2e9, poissonRatio: 0.35, retardationTime: 1e-4 } },
    },
    { ...mesh, groups: { spine } },
  );
}

const SOFT = { youngsModulus: 7e4, dampingRatio: 0.05 };
const SPECTRUM = [0.02, 0.2].map((relaxationTime) => ({ stiffnessRatio: 0.15, relaxationTime }));
const YEOH = {
  law: "yeoh",
  youngsModulus: 2.4e5,
  yeoh: [0.1, 0.01],
  spectrum: SPECTRUM,
} as const;
const TIGHT = { youngsModulus: 1.5e5, poissonRatio: 0.499, plane: "strain", dampingRatio: 0.03 } as const;
const TPU = {
  law: "mooney-rivlin",
  youngsModulus: 2.6e7,
  poissonRatio: 0.45,
  density: 1200,
  dampingRatio: 0.04,
} as const;
const ACRYLIC = { law: "svk", youngsModulus: 3.2e9, poissonRatio: 0.37, density: 1190, dampingRatio: 0.03 } as const;
const STEEL = { law: "svk", youngsModulus: 2e11, poissonRatio: 0.3, density: 7850, dampingRatio: 0.005 } as const;

/** The same, for arms that people own. Most are floppy, and take seconds to reduce. */
export const REAL_ARM_CASES = (
  [
    ["100 kPa, 150 × 20 mm, undamped", () => bar(0.15, 0.02, { youngsModulus: 1e5 }), 0, 60, 0.5],
    ["70 kPa, 200 × 20 mm", () => bar(0.2, 0.02, SOFT), 0, -60, 0.5],
    ["the same, weightless", () => bar(0.2, 0.02, SOFT, { gravity: 0 }), 0, 60, 0.8],
    ["50 kPa, 300 × 20 mm, hanging", () => bar(0.3, 0.02, { ...SOFT, youngsModulus: 5e4 }), -90, -30, 0.7],
    ["70 kPa, 300 × 20 mm, hanging, `svk`", () => bar(0.3, 0.02, { ...SOFT, law: "svk" }), -90, -60, 0.6],
    ["150 kPa, 150 × 20 mm, plane strain at ν = 0.499", () => bar(0.15, 0.02, TIGHT), -30, 45, 0.5],
    ["240 kPa, 120 × 25 mm, `yeoh`, two branches, 50 g", () => bar(0.12, 0.025, YEOH, { payload: 0.05 }), -90, 0, 0.5],
    ["600 kPa, 100 × 30 mm", () => bar(0.1, 0.03, { ...SOFT, youngsModulus: 6e5 }), 0, 90, 0.25],
    ["100 kPa, 200 × 20 mm, round a plastic spine", () => spinedArm(), 0, 60, 0.5],
    ["TPU, 300 × 5 mm, `mooney-rivlin`, 10 g", () => bar(0.3, 0.005, TPU, { payload: 0.01 }), 0, 70, 0.6],
    ["acrylic, 400 × 2 mm, 20 g", () => bar(0.4, 0.002, ACRYLIC, { payload: 0.02 }), -20, 40, 0.5],
    ["steel, 500 × 0.6 mm, 20 g", () => bar(0.5, 0.0006, STEEL, { payload: 0.02 }), 0, 50, 0.6],
  ] as const
).map(toCase);
