import type { Law } from "./law.ts";

/** W = c₁ (x + r₂ x² + r₃ x³). It follows rubber's stiffening, up to three times the length. */
export const yeoh: Law = {
  title: "Yeoh",
  validStrain: 4,
  series: ({ yeoh: [c20, c30] = [0, 0] }) => ({ c10: 1, c20, c30 }),
};
