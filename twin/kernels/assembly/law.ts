// A law's energy W, stress S = ∂W/∂E and tangent ℂ = ∂²W/∂E², at one point of two elements.
import {
  add,
  at,
  div,
  dot,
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
} from "./lanes";
import { Region, regionAt, regionCount } from "./material";
import { pointsPerElement, response, strain } from "./pairs";

/** The vectors of a response: S (xx, yy, xy), ℂ by the rows of its upper triangle, which acts on (xx, yy, 2xy), and W. */
export const STRESS: usize = 0;
export const TANGENT: usize = 3;
export const ENERGY: usize = 9;
export const RESPONSE_SIZE: usize = 10;

/** The last correction of the thickness is linear, and leaves the square of this. */
const THICKNESS_TOLERANCE = 1e-7;
const MOST_ITERATIONS = 50;

/** Fills `response` from `strain`, at every point. */
export function evaluateLaws(): void {
  let point: usize = 0;
  for (let r: usize = 0; r < regionCount; r++) {
    const region = regionAt(r);
    for (const end = point + <usize>region.pairCount * pointsPerElement * VECTOR; point < end; point += VECTOR) {
      const E = strain + 3 * point,
        out = response + RESPONSE_SIZE * point;
      if (region.bulkModulus > 0) respondRivlin(region, at(E, 0), at(E, 1), at(E, 2), out);
      else respondLinear(region, at(E, 0), at(E, 1), at(E, 2), out);
    }
  }
}

/** W = ½ E:ℂ₀:E */
function respondLinear(region: Region, Exx: v128, Eyy: v128, Exy: v128, out: usize): void {
  const lambda = splat(region.lambda),
    mu = splat(region.mu),
    axial = splat(region.lambda + 2 * region.mu);
  const Sxx = dot(axial, Exx, lambda, Eyy),
    Syy = dot(lambda, Exx, axial, Eyy),
    Sxy = mul(add(mu, mu), Exy);
  put(out, STRESS, Sxx);
  put(out, STRESS + 1, Syy);
  put(out, STRESS + 2, Sxy);
  put(out, TANGENT, axial);
  put(out, TANGENT + 1, lambda);
  put(out, TANGENT + 2, zero());
  put(out, TANGENT + 3, axial);
  put(out, TANGENT + 4, zero());
  put(out, TANGENT + 5, mu);
  put(out, ENERGY, plus(scale(0.5, dot(Sxx, Exx, Syy, Eyy)), Sxy, Exy));
}

/**
 * W = c10 x + c20 x² + c30 x³ + c01 y + (κ/2)(J − 1)², with x = z (t + c) − 3, y = z² (A + c t) − 3 and z = J^(−2/3).
 * Here t and A are the trace and determinant of C = I + 2E in the plane, c is C across the thickness, and J² = A c.
 * A suffix t is a derivative by t; a and c are derivatives by ln A and ln c. In plane stress, Newton finds Wc = 0.
 */
export function respondRivlin(region: Region, Exx: v128, Eyy: v128, Exy: v128, out: usize): void {
  const one = splat(1),
    third = splat(1 / 3.0),
    twoThirds = splat(2 / 3.0);
  const Cxx = add(one, add(Exx, Exx)),
    Cyy = add(one, add(Eyy, Eyy)),
    Cxy = add(Exy, Exy);
  const t = add(Cxx, Cyy),
    A = minus(mul(Cxx, Cyy), Cxy, Cxy),
    inverseA = div(one, A);
  const c10 = splat(region.c10),
    c20 = splat(region.c20),
    c30 = splat(region.c30),
    c01 = splat(region.c01);
  const isFree = region.planeStress > 0;
  // The first guess is exact at small strain, and for a material that keeps its volume.
  let c = isFree ? plus(one, splat(max(region.lambda / (2 * region.mu), 0)), sub(inverseA, one)) : one;

  for (let iteration = 1; ; iteration++) {
    const J = f64x2.sqrt(mul(A, c)),
      z = powerMinusTwoThirds(J),
      zz = mul(z, z);
    const X = mul(z, add(t, c)),
      x = sub(X, splat(3));
    const zzA = mul(zz, A),
      yt = mul(zz, c),
      Y = plus(zzA, yt, t);
    const xa = f64x2.neg(mul(third, X)),
      xc = plus(xa, z, c);
    const ya = minus(zzA, twoThirds, Y),
      yc = minus(mul(yt, t), twoThirds, Y);
    const Wx = plus(c10, x, plus(add(c20, c20), x, scale(3, c30))),
      Wxx = plus(add(c20, c20), x, scale(6, c30));
    // The volume's part has the same derivatives by ln A and by ln c.
    const swell = sub(J, one),
      halfBulk = scale(region.bulkModulus / 2, J);
    const U1 = mul(halfBulk, swell),
      U2 = mul(halfBulk, sub(J, splat(0.5)));

    const Wc = add(dot(Wx, xc, c01, yc), U1);
    const xcc = minus(mul(twoThirds, mul(z, c)), third, xc),
      ycc = minus(mul(third, mul(yt, t)), twoThirds, yc);
    const inverseWcc = isFree ? div(one, add(dot(Wx, xcc, c01, ycc), plus(U2, Wxx, mul(xc, xc)))) : zero();
    const change = f64x2.neg(mul(Wc, inverseWcc));
    if (v128.any_true(f64x2.gt(f64x2.abs(change), splat(THICKNESS_TOLERANCE))) && iteration < MOST_ITERATIONS) {
      c = plus(c, c, f64x2.pmin(f64x2.pmax(change, splat(-0.5)), one));
      continue;
    }

    // The thickness is condensed out of the first and the second derivatives.
    const Wtc = plus(mul(third, minus(mul(c01, yt), Wx, z)), Wxx, mul(z, xc));
    const Wac = minus(minus(plus(U2, Wxx, mul(xa, xc)), third, mul(Wx, xc)), mul(twoThirds, c01), add(zzA, yc));
    const Wt = plus(dot(Wx, z, c01, yt), Wtc, change),
      Wa = plus(add(dot(Wx, xa, c01, ya), U1), Wac, change);
    const Wtt = minus(mul(Wxx, zz), mul(Wtc, Wtc), inverseWcc);
    const Wta = minus(
      minus(mul(z, minus(mul(Wxx, xa), third, Wx)), twoThirds, mul(c01, yt)),
      mul(Wtc, Wac),
      inverseWcc,
    );
    const Waa = minus(
      plus(plus(U2, xa, minus(mul(Wxx, xa), third, Wx)), c01, minus(mul(third, zzA), twoThirds, ya)),
      mul(Wac, Wac),
      inverseWcc,
    );
    storeResponse(out, mul(Cyy, inverseA), mul(Cxx, inverseA), f64x2.neg(mul(Cxy, inverseA)), Wt, Wa, Wtt, Wta, Waa);
    const shape = dot(x, plus(c10, x, plus(c20, x, c30)), c01, sub(Y, splat(3)));
    put(out, ENERGY, plus(plus(shape, scale(region.bulkModulus / 2, swell), swell), scale(0.5, Wc), change));
    return;
  }
}

/** With N = C⁻¹: S = 2 (Wt I + Wa N) and ℂ = 4 (Wtt I⊗I + Wta (I⊗N + N⊗I) + Waa N⊗N − Wa N⊙N). */
function storeResponse(
  out: usize,
  Nxx: v128,
  Nyy: v128,
  Nxy: v128,
  Wt: v128,
  Wa: v128,
  Wtt: v128,
  Wta: v128,
  Waa: v128,
): void {
  put(out, STRESS, scale(2, plus(Wt, Wa, Nxx)));
  put(out, STRESS + 1, scale(2, plus(Wt, Wa, Nyy)));
  put(out, STRESS + 2, scale(2, mul(Wa, Nxy)));
  const both = sub(Waa, Wa),
    normal = mul(Nxx, Nyy),
    shear = mul(Nxy, Nxy);
  put(out, TANGENT, scale(4, plus(Wtt, Nxx, plus(add(Wta, Wta), both, Nxx))));
  put(out, TANGENT + 1, scale(4, minus(add(Wtt, dot(Wta, add(Nxx, Nyy), Waa, normal)), Wa, shear)));
  put(out, TANGENT + 2, scale(4, mul(Nxy, plus(Wta, both, Nxx))));
  put(out, TANGENT + 3, scale(4, plus(Wtt, Nyy, plus(add(Wta, Wta), both, Nyy))));
  put(out, TANGENT + 4, scale(4, mul(Nxy, plus(Wta, both, Nyy))));
  put(out, TANGENT + 5, scale(4, minus(mul(Waa, shear), scale(0.5, Wa), add(normal, shear))));
}
