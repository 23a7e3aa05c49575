import type { Material } from "../material/material.ts";

/** Pa, the constants of C:E = 2μE + λ tr(E) I in the plane. */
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

/** The largest principal value, in magnitude, of the symmetric tensor (xx, yy, xy). */
export function largestPrincipal(xx: number, yy: number, xy: number): number {
  return Math.abs(xx + yy) / 2 + Math.sqrt(((xx - yy) / 2) ** 2 + xy * xy);
}
