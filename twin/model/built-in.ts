import type { ModelDescription } from "./schema.ts";

const PAPER_ARM = {
  geometry: { length: 0.6, height: 0.15, slotLength: 0.15, slotHeight: 0.05 },
  thickness: 1,
  material: { density: 960, youngsModulus: 6e6, poissonRatio: 0.49 },
} as const;

export const BUILT_IN_MODELS = {
  /** The paper's case, on 2244 linear triangles. */
  paper: { ...PAPER_ARM, mesh: { size: 0.0089, order: 1 } },
  /** The same arm on the accurate mesh, with a damping ratio of 1.9 % in its first mode. */
  default: { ...PAPER_ARM, material: { ...PAPER_ARM.material, retardationTime: 0.00075 } },
} as const satisfies Record<string, ModelDescription>;

export function isBuiltIn(name: string): name is keyof typeof BUILT_IN_MODELS {
  return Object.hasOwn(BUILT_IN_MODELS, name);
}
