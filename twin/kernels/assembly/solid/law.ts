// The energy W of a change of shape, its stress S = ∂W/∂E and its tangent ℂ, at two points. The volume is no part of it.
import {
  add,
  at,
  div,
  dot,
  index,
  minus,
  mul,
  plus,
  powerMinusTwoThirds,
  put,
  scale,
  splat,
  sub,
  VECTOR,
  zero,
} from "../lanes";
import { Region, regionAt } from "../material";
import { columnOf, contractSymmetric, deviator, rowOf, symmetric, symmetricCofactors } from "../tensor";
import { COMPONENTS, cellCount, cellRegions, pairsPerCell, response, strain } from "./cells";

/** The vectors of a response: S, then ℂ [6 × 6], which acts on a strain whose shears count twice, and W. */
export const TANGENT: usize = 6;
export const ENERGY: usize = 42;
export const RESPONSE_SIZE: usize = 43;

/** [6] each: C = I + 2E, N = C⁻¹, ∂x/∂C, and the tensor that pairs with N in ℂ */
const C = memory.data(6 * 16, 16);
const N = memory.data(6 * 16, 16);
const XC = memory.data(6 * 16, 16);
const U = memory.data(6 * 16, 16);

/** Fills `response` from `strain`, at every point. */
export function evaluateLaws(): void {
  for (let pair: usize = 0; pair < cellCount * pairsPerCell; pair++) {
    respond(regionAt(index(cellRegions, pair / pairsPerCell)), pair);
  }
}

export function respond(region: Region, pair: usize): void {
  const E = strain + COMPONENTS * VECTOR * pair,
    out = response + RESPONSE_SIZE * VECTOR * pair;
  if (region.bulkModulus > 0) respondRivlin(region, E, out);
  else respondLinear(region, E, out);
}

/** W = μ dev E : dev E */
function respondLinear(region: Region, E: usize, out: usize): void {
  deviator(E, C);
  put(out, ENERGY, scale(region.mu, contractSymmetric(C, C)));
  for (let c: usize = 0; c < 6; c++) {
    put(out, c, scale(2 * region.mu, at(C, c)));
    for (let d: usize = 0; d < 6; d++) put(out, TANGENT + 6 * c + d, splat(region.mu * shearForm(c, d)));
  }
}

/** 2 dev, as an entry of a tangent. */
export function shearForm(c: usize, d: usize): f64 {
  return c < 3 && d < 3 ? (c === d ? 4 / 3.0 : -2 / 3.0) : c === d ? 1 : 0;
}

/**
 * W = c10 x + c20 x² + c30 x³ + c01 y, with x + 3 = X = z I₁, y + 3 = Y = z² I₂ and z = J^(−2/3). Then
 * ℂ/4 = Wxx x_C⊗x_C − U⊗N − N⊗U + (Wx X/3 + 2 c01 Y/3) N⊙N + c01 z² (I⊗I − 𝕀).
 */
function respondRivlin(region: Region, E: usize, out: usize): void {
  for (let c: usize = 0; c < 6; c++) put(C, c, plus(splat(c < 3 ? 1 : 0), splat(2), at(E, c)));
  const determinant = symmetricCofactors(C, N),
    inverse = div(splat(1), determinant);
  const z = powerMinusTwoThirds(f64x2.sqrt(determinant)),
    I1 = add(add(at(C, 0), at(C, 1)), at(C, 2));
  const X = mul(z, I1),
    x = sub(X, splat(3)),
    zz = scale(region.c01, mul(z, z)),
    Y = mul(zz, add(add(at(N, 0), at(N, 1)), at(N, 2)));
  const c10 = splat(region.c10),
    c20 = splat(region.c20),
    c30 = splat(region.c30);
  const Wx = plus(c10, x, plus(add(c20, c20), x, scale(3, c30))),
    Wxx = scale(4, plus(add(c20, c20), x, scale(6, c30)));
  put(out, ENERGY, plus(sub(Y, splat(3 * region.c01)), x, plus(c10, x, plus(c20, x, c30))));

  const WxX = mul(Wx, X),
    paired = dot(splat(2 / 9.0), WxX, splat(8 / 9.0), Y),
    crossed = dot(splat(2 / 3.0), WxX, splat(4 / 3.0), Y);
  for (let c: usize = 0; c < 6; c++) {
    const n = mul(inverse, at(N, c)),
      zI = c < 3 ? z : zero(),
      G = mul(zz, sub(c < 3 ? I1 : zero(), at(C, c)));
    put(N, c, n);
    put(XC, c, minus(zI, scale(1 / 3.0, X), n));
    put(out, c, scale(2, minus(plus(G, Wx, at(XC, c)), scale(2 / 3.0, Y), n)));
    put(U, c, minus(dot(scale(4 / 3.0, Wx), zI, splat(8 / 3.0), G), paired, n));
  }
  for (let c: usize = 0; c < 6; c++) {
    const I = rowOf(c),
      J = columnOf(c);
    for (let d: usize = 0; d <= c; d++) {
      const K = rowOf(d),
        L = columnOf(d);
      const twisted = dot(
        at(N, symmetric(I, K)),
        at(N, symmetric(J, L)),
        at(N, symmetric(I, L)),
        at(N, symmetric(J, K)),
      );
      const outer = sub(mul(Wxx, mul(at(XC, c), at(XC, d))), dot(at(U, c), at(N, d), at(N, c), at(U, d)));
      const entry = add(outer, dot(crossed, twisted, zz, splat(c < 3 ? (c === d ? 0 : 4) : c === d ? -2 : 0)));
      put(out, TANGENT + 6 * c + d, entry);
      put(out, TANGENT + 6 * d + c, entry);
    }
  }
}
