import { describe, expect, test } from "vitest";
import { createModel } from "../../../twin/factory/model.ts";
import { lawOf } from "../../../twin/material/laws.ts";
import { PRESETS } from "../../../twin/material/presets.ts";
import { fitPullTest } from "../../../twin/material/pull-test.ts";
import { materialNotes } from "../../../twin/model/materials.ts";
import type { MaterialDescription } from "../../../twin/model/schema.ts";
import { readColumns } from "../../support/files.ts";
import { requireShared } from "../../support/tools.ts";

const arm = (material: object) => ({
  geometry: { length: 0.1, height: 0.03 },
  mesh: { size: 0.03 },
  thickness: 0.03,
  material: material as MaterialDescription,
});
const materialOf = (material: object) => createModel(arm(material)).material;
const notesOn = (material: object) => [...materialNotes(arm(material))];
const density = 1100;

test("a preset fills in what the user leaves out, and is a guess until the modulus is given", () => {
  expect(materialOf({ preset: "ecoflex-00-30" }).retardationTime).toBeGreaterThan(0);
  expect(materialOf({ preset: "ecoflex-00-30", density, retardationTime: 0 })).toEqual({
    law: "neo-hookean",
    density,
    youngsModulus: 48e3,
    poissonRatio: 0.49,
    plane: "strain",
    retardationTime: 0,
  });
  expect(notesOn({ preset: "acrylic" })).toEqual([expect.stringMatching(/2.93 GPa.*first guess/)]);
  expect(notesOn({ preset: "acrylic", youngsModulus: 3e9 })).toEqual([]);
});

test("60 Shore A is the handbooks' 3.6 MPa, whatever the preset says", () => {
  expect(materialOf({ preset: "tpu", shoreA: 60 }).youngsModulus / 3.6e6).toBeCloseTo(1, 2);
  expect(notesOn({ density, shoreA: 60 })).toEqual([expect.stringMatching(/60 Shore A.*first guess/)]);
});

test.for<[object, object]>([
  [{ c10: 5e4 }, { law: "neo-hookean", youngsModulus: 3e5 }],
  [
    { c10: 5e4, c30: 500 },
    { law: "yeoh", youngsModulus: 3e5, yeoh: [0, 0.01] },
  ],
  [
    { c10: 3e4, c01: 1e4 },
    { law: "mooney-rivlin", youngsModulus: 2.4e5, mooneyRivlin: 0.25 },
  ],
])("the constants %j are the material %j", ([constants, keys]) => {
  const rest = { density, poissonRatio: 0.5, plane: "stress", retardationTime: 0 };
  expect(materialOf({ ...rest, ...constants })).toEqual({ ...rest, ...keys });
});

test.for<[object, RegExp]>([
  [{ preset: "dragonskin" }, /preset is "dragonskin"; it must be one of "dragon-skin-10"/],
  [{ shoreA: 40 }, /density is missing/],
  [{ density, poissonRatio: 0.4 }, /youngsModulus is missing.*preset, shoreA or c10/],
  [{ density, shoreA: 40, youngsModulus: 1e6 }, /youngsModulus and material.shoreA each set the modulus/],
  [{ density, c10: 0.036 }, /c10 is 0.036; it must be in Pa/],
  [{ preset: "tpu", c20: 100 }, /c10 is missing/],
  [{ density, c10: 5e4, c20: 100, c01: 100 }, /c20 is given, but the law "mooney-rivlin" has no such/],
  [{ density, c10: 5e4, law: "svk" }, /c10 is given, but the law "svk"/],
  [{ density, c10: 5e4, c20: -5e5 }, /Yeoh law that is not stable/],
])("%j is refused with %s", ([material, message]) => {
  expect(() => materialOf(material)).toThrow(message);
});

test("a law's range ends, with a warning, where its true stress starts to fall", () => {
  const material = { density, c10: 1e5, c30: -1e3 };
  // Biaxial tension is the first to give way.
  const trueStress = (stretch: number) =>
    (stretch ** 2 - stretch ** -4) * (1 - 0.03 * (2 * stretch ** 2 + stretch ** -4 - 3) ** 2);
  let peak = 1;
  while (trueStress(peak + 1e-3) > trueStress(peak)) peak += 1e-3;
  expect(Math.sqrt(1 + 2 * lawOf(materialOf(material)).validStrain) / peak).toBeCloseTo(1, 1.7);
  expect(notesOn(material)[1]).toMatch(/not stable: past a strain of/);
  expect(lawOf(materialOf({ density, c10: 1e5, c20: -2e3, c30: 200 })).validStrain).toBe(4);
});

describe("a pull test", () => {
  const strain = Array.from({ length: 40 }, (_, k) => k / 20);

  test.for([
    ["yeoh", { c10: 4e4, c20: -900, c30: 150 }],
    ["mooney-rivlin", { c10: 4e4, c01: 9e3 }],
  ] as const)("gives back the constants of %s, and ends at the break", ([law, constants]) => {
    const { c10, c20, c30, c01 } = { c20: 0, c30: 0, c01: 0, ...constants };
    const energy = (l: number) => {
      const x = l * l + 2 / l - 3;
      return c10 * x + c20 * x ** 2 + c30 * x ** 3 + c01 * (2 * l + l ** -2 - 3);
    };
    const stress = strain.map((e) => (e > 1.5 ? 0 : (energy(1 + e + 1e-5) - energy(1 + e - 1e-5)) / 2e-5));
    const fit = fitPullTest({ strain, stress }, law, 3);
    expect(Object.values(fit.constants)).toEqual(Object.values(constants).map((value) => expect.closeTo(value, 1)));
    expect(fit.reach).toBe(1.5);
  });

  test.for<[number, number, RegExp]>([
    [100, 1e5, /looks like per cent/],
    [1, 0.1, /--unit stress=MPa/],
    [1, -1e5, /Tension must be positive/],
  ])("with its strain × %d and its stress × %d is refused", ([a, b, message]) => {
    const wrong = { strain: strain.map((e) => a * e), stress: strain.map((e) => b * e) };
    expect(() => fitPullTest(wrong, "neo-hookean", 1)).toThrow(message);
  });

  test("that stiffens early is refused a Mooney-Rivlin law, which would give way in compression", () => {
    const stress = strain.map((e) => 1e5 * (e + e * e));
    expect(() => fitPullTest({ strain, stress }, "mooney-rivlin", 1)).toThrow(/not stable/);
  });

  test.for([
    ["dragon-skin-10", "dragon-skin-10-medium", 169],
    ["dragon-skin-20", "dragon-skin-20", 481],
    ["dragon-skin-30", "dragon-skin-30", 668],
    ["ecoflex-00-30", "ecoflex-00-30", 48],
    ["ecoflex-00-50", "ecoflex-00-50", 67],
  ] as const)("of real %s gives its preset's modulus", ([preset, file, kilopascals], context) => {
    const columns = readColumns(requireShared(context, `measured/tensile/${file}.csv`));
    const measured = { strain: columns.engineering_strain, stress: columns.engineering_stress_pa };
    const { youngsModulus } = fitPullTest(measured, "neo-hookean", 1).elasticity;
    // Each file has a point at 100 % to within rounding, and it weighs up to 0.9 %.
    expect(Math.abs(youngsModulus / (1000 * kilopascals) - 1)).toBeLessThan(0.01);
    expect(PRESETS[preset].keys.youngsModulus).toBe(1000 * kilopascals);
  });
});
