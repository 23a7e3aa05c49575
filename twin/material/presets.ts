// Materials by the names that they are sold under. docs/model.md has the sources in full.
import type { Material } from "./material.ts";

export interface Preset {
  /** As a sentence names it. */
  readonly title: string;
  /** Where its modulus comes from. */
  readonly source: string;
  readonly keys: Pick<Material, "law" | "density" | "youngsModulus" | "poissonRatio"> & {
    readonly dampingRatio?: number;
  };
}

/** Rubber all but keeps its volume. A ratio nearer to 0.5 changes little, and makes plane strain harder to solve. */
export const RUBBER_POISSON_RATIO = 0.49;

/** A neo-Hookean fit to a pull test up to 100 %, with the density and damping of a measured beam of Dragon Skin 10. */
function silicone(title: string, youngsModulus: number): Preset {
  return {
    title,
    source: "a pull test by Marechal and others",
    keys: { law: "neo-hookean", density: 1070, youngsModulus, poissonRatio: RUBBER_POISSON_RATIO, dampingRatio: 0.05 },
  };
}

/** By their names in a model file. Users' files rest on these numbers, so a better figure needs a new name. */
export const PRESETS = {
  "dragon-skin-10": silicone("Dragon Skin 10", 169e3),
  "dragon-skin-20": silicone("Dragon Skin 20", 481e3),
  "dragon-skin-30": silicone("Dragon Skin 30", 668e3),
  "ecoflex-00-30": silicone("Ecoflex 00-30", 48e3),
  "ecoflex-00-50": silicone("Ecoflex 00-50", 67e3),
  tpu: {
    title: "TPU",
    source: "Shapeways' figure for sintered TPU of 86 Shore A",
    keys: { law: "neo-hookean", density: 1220, youngsModulus: 60e6, poissonRatio: RUBBER_POISSON_RATIO },
  },
  acrylic: {
    title: "acrylic",
    source: "FreeCAD's card for PMMA",
    keys: { density: 1170, youngsModulus: 2.93e9, poissonRatio: 0.38 },
  },
  "spring-steel": {
    title: "spring steel",
    source: "a spring maker's design figure",
    keys: { density: 7850, youngsModulus: 206e9, poissonRatio: 0.3 },
  },
} as const satisfies Record<string, Preset>;

export type PresetName = keyof typeof PRESETS;
