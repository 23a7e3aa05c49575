import type { Law } from "./law.ts";

/** W = c₁ x. It has no stiffening, which rubber shows once it is about 1.6 times as long. */
export const neoHookean: Law = { title: "neo-Hookean", validStrain: 0.8, series: () => ({ c10: 1 }) };
