import type { Creep } from "../model/model.ts";

/** The standard linear solid's modulus at ω, over the relaxed one: 1 + r·iωT / (1 + iωT). */
export function dynamicModulus(creep: Creep | undefined, omega: number): { storage: number; loss: number } {
  const x = omega * (creep?.relaxationTime ?? 0);
  const loss = ((creep?.stiffnessRatio ?? 0) * x) / (1 + x * x);
  return { storage: 1 + x * loss, loss };
}
