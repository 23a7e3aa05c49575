import type { Law } from "./law.ts";

/** c01 = c10 / 4, the usual guess where only the modulus is known. */
const USUAL_SHARE = 0.2;

/** W = c10 x + c01 y. It follows rubber's early softening, up to twice the length. */
export const mooneyRivlin: Law = {
  title: "Mooney-Rivlin",
  validStrain: 1.5,
  series: ({ mooneyRivlin: c01 = USUAL_SHARE }) => ({ c10: 1 - c01, c01 }),
};
