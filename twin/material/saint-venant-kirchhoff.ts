import type { Law } from "./law.ts";

/** W = ½ E:C:E. At 10 % strain its tension is a quarter above rubber's, and past 33 % it gives way in compression. */
export const saintVenantKirchhoff: Law = { title: "St. Venant-Kirchhoff", validStrain: 0.1 };
