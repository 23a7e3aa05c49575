import type { Creep } from "./material.ts";

/** The standard linear solid's modulus at ω, over the relaxed one: 1 + r·iωT / (1 + iωT). */
export function dynamicModulus(creep: Creep | undefined, omega: number): { storage: number; loss: number } {
  const x = omega * (creep?.relaxationTime ?? 0);
  const loss = ((creep?.stiffnessRatio ?? 0) * x) / (1 + x * x);
  return { storage: 1 + x * loss, loss };
}

/** rad/s, at which a mode rings whose frequency at the relaxed modulus is `relaxed`. */
export function stiffenedFrequency(creep: Creep | undefined, relaxed: number): number {
  let omega = relaxed;
  for (let iteration = 0; iteration < 30; iteration++)
    omega = relaxed * Math.sqrt(dynamicModulus(creep, omega).storage);
  return omega;
}
