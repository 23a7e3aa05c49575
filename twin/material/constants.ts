// Between a law's constants as papers print them, in Pa, and a material's keys.
import type { RivlinSeries } from "./law.ts";
import type { LawName } from "./laws.ts";
import type { Material } from "./material.ts";

export type Elasticity = Pick<Material, "law" | "youngsModulus" | "yeoh" | "mooneyRivlin">;

/** Pa. No arm is of a material with a smaller c10 + c01, so such a figure is in MPa or kPa. */
export const LEAST_CONSTANT = 500;

/** The simplest law that has all the given constants. */
export function lawWith({ c20, c30, c01 }: Partial<RivlinSeries>): LawName {
  if (c01 !== undefined) return "mooney-rivlin";
  return c20 !== undefined || c30 !== undefined ? "yeoh" : "neo-hookean";
}

/** The shear modulus is 2 (c10 + c01), and so E = 4 (1 + ν)(c10 + c01). */
export function elasticityOf(constants: RivlinSeries, poissonRatio: number, law = lawWith(constants)): Elasticity {
  const { c10, c20 = 0, c30 = 0, c01 = 0 } = constants;
  return {
    law,
    youngsModulus: 4 * (1 + poissonRatio) * (c10 + c01),
    ...(law === "yeoh" && { yeoh: [c20 / c10, c30 / c10] }),
    ...(law === "mooney-rivlin" && { mooneyRivlin: c01 / (c10 + c01) }),
  };
}
