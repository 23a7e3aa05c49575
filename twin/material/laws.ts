import type { Law } from "./law.ts";
import { mooneyRivlin } from "./mooney-rivlin.ts";
import { neoHookean } from "./neo-hookean.ts";
import { saintVenantKirchhoff } from "./saint-venant-kirchhoff.ts";
import { yeoh } from "./yeoh.ts";

/** By their names in a model file. */
export const LAWS = {
  svk: saintVenantKirchhoff,
  "neo-hookean": neoHookean,
  yeoh,
  "mooney-rivlin": mooneyRivlin,
} as const satisfies Record<string, Law>;

export type LawName = keyof typeof LAWS;

export function lawOf({ law = "svk" }: { readonly law?: LawName }): Law {
  return LAWS[law];
}
