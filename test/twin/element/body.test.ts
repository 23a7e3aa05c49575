import { expect, test } from "vitest";
import { bodyOf } from "../../../twin/element/body.ts";
import { uniformMesh } from "../../../twin/mesh/slotted.ts";
import { tinyArm } from "../../support/arms.ts";

test("models that share a mesh, and name different halves of it, each have their own mass", () => {
  const plain = uniformMesh({ length: 0.3, height: 0.12 }, 0.04, 2);
  const half = plain.triangles.length / 6;
  const [first, second] = [0, half].map((start) => Int32Array.from({ length: half }, (_, k) => start + k));
  const arm = tinyArm(2, { mesh: { ...plain, groups: { first, second } } });
  const [light, heavy] = [1, 3].map((factor) => ({ ...arm.material, density: factor * 1000 }));
  // Two descriptions of one arm.
  const one = bodyOf({ ...arm, material: light, materials: { first: heavy } });
  const other = bodyOf({ ...arm, material: heavy, materials: { second: light } });
  expect([...other.nodalMass]).toEqual([...one.nodalMass].map((mass) => expect.closeTo(mass, 12)));
});
