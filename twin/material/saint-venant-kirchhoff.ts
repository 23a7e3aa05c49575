import type { Law } from "./law.ts";

/** W = ½ E:ℂ₀:E. At 10 % strain its tension is a quarter above rubber's, and past 33 % strain it gives way in compression. */
export const saintVenantKirchhoff: Law = { title: "St. Venant-Kirchhoff", validStrain: 0.1 };

/** What to say where this law has failed. */
export const SMALL_STRAIN_ADVICE =
  'St. Venant-Kirchhoff does not describe rubber at such a strain, and is unstable in compression. Set "law": "neo-hookean" in the material.';
