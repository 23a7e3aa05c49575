// Dampers and Maxwell branches act on the rate of deformation d = V Ė V, with V = U⁻¹ the inverse of the right
// stretch, and their stress σ enters the balance as V σ V. On Ė itself, their bulk stiffness would resist motions
// that keep the volume. St. Venant-Kirchhoff is a law of small strain, and takes V = I.
import { add, at, div, dot, minus, mul, plus, put, splat } from "./lanes";

/** [3] V: xx, yy, xy */
export const INVERSE_STRETCH = memory.data(3 * 16, 16);
/** [3] what `transform` gives */
export const TRANSFORMED = memory.data(3 * 16, 16);

/** With C = FᵀF and J = |det F|: V = (cof C + J I) / (J √(tr C + 2J)). */
export function findInverseStretch(F00: v128, F01: v128, F10: v128, F11: v128): void {
  const Cxx = dot(F00, F00, F10, F10),
    Cyy = dot(F01, F01, F11, F11);
  const J = f64x2.abs(minus(mul(F00, F11), F01, F10));
  const factor = div(splat(1), mul(J, f64x2.sqrt(add(add(Cxx, Cyy), add(J, J)))));
  put(INVERSE_STRETCH, 0, mul(factor, add(Cyy, J)));
  put(INVERSE_STRETCH, 1, mul(factor, add(Cxx, J)));
  put(INVERSE_STRETCH, 2, f64x2.neg(mul(factor, dot(F00, F01, F10, F11))));
}

/** V T V, for a symmetric T */
export function transform(Txx: v128, Tyy: v128, Txy: v128): void {
  const Vxx = at(INVERSE_STRETCH, 0),
    Vyy = at(INVERSE_STRETCH, 1),
    Vxy = at(INVERSE_STRETCH, 2);
  const P00 = dot(Vxx, Txx, Vxy, Txy),
    P01 = dot(Vxx, Txy, Vxy, Tyy);
  put(TRANSFORMED, 0, dot(P00, Vxx, P01, Vxy));
  put(TRANSFORMED, 1, dot(dot(Vxy, Txx, Vyy, Txy), Vxy, dot(Vxy, Txy, Vyy, Tyy), Vyy));
  put(TRANSFORMED, 2, plus(mul(P00, Vxy), P01, Vyy));
}
