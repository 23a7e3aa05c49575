/**
 * The energy that a change of shape stores, over half the shear modulus: c10 x + c20 x² + c30 x³ + c01 y, with
 * x = J^(−2/3) I₁ − 3 and y = J^(−4/3) I₂ − 3. With c10 + c01 = 1, the law has its material's E and ν at small strain.
 */
export interface RivlinSeries {
  readonly c10: number;
  readonly c20?: number;
  readonly c30?: number;
  readonly c01?: number;
}

/** The keys of a material that shape its law. */
export interface LawParameters {
  readonly yeoh?: readonly [number, number];
  readonly mooneyRivlin?: number;
}

/** A material's energy as a function of its strain. twin/kernels/assembly/law.ts derives stress and tangent from it. */
export interface Law {
  /** As a sentence names it. */
  readonly title: string;
  /** The largest principal Green strain, in magnitude, up to which it describes rubber. */
  readonly validStrain: number;
  /** To which (κ/2)(J − 1)² is added. A law without one has the energy ½ E:ℂ₀:E. */
  series?(parameters: LawParameters): RivlinSeries;
}
