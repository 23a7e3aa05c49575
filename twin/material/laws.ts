import type { Law, LawParameters } from "./law.ts";
import { mooneyRivlin } from "./mooney-rivlin.ts";
import { neoHookean } from "./neo-hookean.ts";
import { saintVenantKirchhoff } from "./saint-venant-kirchhoff.ts";
import { stableStrain } from "./stability.ts";
import { yeoh } from "./yeoh.ts";

/** By their names in a model file. */
export const LAWS = {
  svk: saintVenantKirchhoff,
  "neo-hookean": neoHookean,
  yeoh,
  "mooney-rivlin": mooneyRivlin,
} as const satisfies Record<string, Law>;

export type LawName = keyof typeof LAWS;

/** A material's law. Its range ends early where the material's constants make it unstable. */
export function lawOf(material: LawParameters & { readonly law?: LawName }): Law {
  const law: Law = LAWS[material.law ?? "svk"];
  const validStrain = law.series ? stableStrain(law.series(material), law.validStrain) : law.validStrain;
  return validStrain < law.validStrain ? { ...law, validStrain } : law;
}
