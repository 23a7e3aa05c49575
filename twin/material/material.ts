import type { LawName } from "./laws.ts";

/** A Maxwell branch beside the spring. With one, the material is a standard linear solid. */
export interface Creep {
  /** The branch's modulus divided by `youngsModulus`: in fast motion, the stiffness is (1 + stiffnessRatio) times the static one. */
  readonly stiffnessRatio: number;
  /** s */
  readonly relaxationTime: number;
}

/** An isotropic, viscoelastic material. Whatever its law, `youngsModulus` scales all of its stiffness. */
export interface Material {
  /** "svk" if left out */
  readonly law?: LawName;
  /** kg/m³ */
  readonly density: number;
  /** Pa, at small strain; with creep, the relaxed modulus */
  readonly youngsModulus: number;
  readonly poissonRatio: number;
  /** For the law "yeoh": c20 and c30, over c10 */
  readonly yeoh?: readonly [number, number];
  /** For the law "mooney-rivlin": c01 / (c10 + c01) */
  readonly mooneyRivlin?: number;
  readonly plane: "strain" | "stress";
  /** s, of the Kelvin-Voigt damper: a mode has the damping ratio retardationTime × ω / 2 */
  readonly retardationTime: number;
  readonly creep?: Creep;
  /** Maxwell branches for many time scales. They act beside `creep`. */
  readonly spectrum?: readonly Creep[];
}

/** Pa, the constants of the small-strain elasticity in the plane, ℂ₀:E = 2μE + Λ tr(E) I. */
export interface Lame {
  readonly lambda: number;
  readonly mu: number;
}

export function lameConstants({ youngsModulus: E, poissonRatio: nu, plane }: Material): Lame {
  return {
    lambda: (E * nu) / (plane === "strain" ? (1 + nu) * (1 - 2 * nu) : 1 - nu * nu),
    mu: E / (2 * (1 + nu)),
  };
}

/** All the Maxwell branches that have any stiffness. */
export function branchesOf({ creep, spectrum = [] }: Pick<Material, "creep" | "spectrum">): Creep[] {
  return [...(creep ? [creep] : []), ...spectrum].filter(({ stiffnessRatio }) => stiffnessRatio > 0);
}
