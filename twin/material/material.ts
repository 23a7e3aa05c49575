/** A Maxwell branch beside the spring, which makes the material a standard linear solid. */
export interface Creep {
  /** The branch's modulus over `youngsModulus`: fast motion meets (1 + stiffnessRatio) times the static stiffness. */
  readonly stiffnessRatio: number;
  /** s */
  readonly relaxationTime: number;
}

/** A St. Venant-Kirchhoff material. */
export interface Material {
  /** kg/m³ */
  readonly density: number;
  /** Pa; with creep, the relaxed modulus */
  readonly youngsModulus: number;
  readonly poissonRatio: number;
  readonly plane: "strain" | "stress";
  /** s, of the Kelvin-Voigt damper: a mode has the damping ratio retardationTime × ω / 2 */
  readonly retardationTime: number;
  readonly creep?: Creep;
}
