// One point's part in a step's system: the first Piola stress P = F̄ S½ + (F½ − F̄) S̄, which is affine in Grad v½.
import { add, at, dot, mul, plus, put, scale, splat, VECTOR, zero } from "./lanes";
import { RESPONSE_SIZE, STRESS, TANGENT } from "./law";
import { branchAt, branchRoom, Region } from "./material";
import { implicitGeometry, timeStep } from "./nodal";
import {
  branchStress,
  deformation,
  GRADIENT,
  lastStress,
  predictedDeformation,
  response,
  strain,
  volumes,
} from "./pairs";
import { findInverseStretch, INVERSE_STRETCH, TRANSFORMED, transform } from "./viscous";

/** The vectors of a record: w ∂P/∂(Grad v½) by the rows of its upper triangle, then w P at v½ = v̄. Both run 00, 01, 10, 11. */
export const SLOPE: usize = 0;
export const PIOLA: usize = 10;
export const RECORD: usize = 14 * 16;

/** Stores F̄ and fills a record, from Grad v̄ in GRADIENT. S½ = T + c:Ė, with T = S(Eⁿ) + V (Σ k Qⁿ) V and c = (h/2) ℂ + viscosity × V V C V V. */
export function linearisePoint(r: usize, region: Region, viscosity: f64, point: usize, record: usize): void {
  const Fn = deformation + 4 * point,
    F = predictedDeformation + 4 * point,
    L = GRADIENT,
    lead = splat(timeStep() / 2);
  const F00 = plus(at(Fn, 0), lead, at(L, 0)),
    F01 = plus(at(Fn, 1), lead, at(L, 1)),
    F10 = plus(at(Fn, 2), lead, at(L, 2)),
    F11 = plus(at(Fn, 3), lead, at(L, 3));
  put(F, 0, F00);
  put(F, 1, F01);
  put(F, 2, F10);
  put(F, 3, F11);
  const w = v128.load(volumes + point),
    halfStep = mul(lead, w);

  let Txx = zero(),
    Tyy = zero(),
    Txy = zero();
  for (let j: usize = 0, Q = branchStress + 3 * branchRoom * point; j < <usize>region.branchCount; j++) {
    const k = splat(branchAt(r, j).retention);
    Txx = plus(Txx, k, at(Q, 0));
    Tyy = plus(Tyy, k, at(Q, 1));
    Txy = plus(Txy, k, at(Q, 2));
    Q += 3 * VECTOR;
  }

  let c11: v128, c12: v128, c22: v128, c33: v128;
  let c13 = zero(),
    c23 = zero();
  if (region.bulkModulus > 0) {
    const law = response + RESPONSE_SIZE * point;
    findInverseStretch(F00, F01, F10, F11);
    transform(Txx, Tyy, Txy);
    Txx = add(at(law, STRESS), at(TRANSFORMED, 0));
    Tyy = add(at(law, STRESS + 1), at(TRANSFORMED, 1));
    Txy = add(at(law, STRESS + 2), at(TRANSFORMED, 2));
    // With B = V V, the viscous tangent is λ B⊗B + 2μ B⊙B.
    const Vxx = at(INVERSE_STRETCH, 0),
      Vyy = at(INVERSE_STRETCH, 1),
      Vxy = at(INVERSE_STRETCH, 2);
    const Bxx = dot(Vxx, Vxx, Vxy, Vxy),
      Byy = dot(Vyy, Vyy, Vxy, Vxy),
      Bxy = mul(Vxy, add(Vxx, Vyy));
    const l = scale(viscosity * region.lambda, w),
      m = scale(viscosity * region.mu, w),
      axial = add(l, add(m, m));
    const normal = mul(Bxx, Byy),
      shear = mul(Bxy, Bxy);
    c11 = dot(halfStep, at(law, TANGENT), axial, mul(Bxx, Bxx));
    c12 = plus(dot(l, normal, add(m, m), shear), halfStep, at(law, TANGENT + 1));
    c13 = dot(halfStep, at(law, TANGENT + 2), axial, mul(Bxx, Bxy));
    c22 = dot(halfStep, at(law, TANGENT + 3), axial, mul(Byy, Byy));
    c23 = dot(halfStep, at(law, TANGENT + 4), axial, mul(Byy, Bxy));
    c33 = plus(dot(add(l, m), shear, m, normal), halfStep, at(law, TANGENT + 5));
  } else {
    const E = strain + 3 * point;
    const swell = scale(region.lambda, add(at(E, 0), at(E, 1))),
      twoMu = splat(2 * region.mu);
    Txx = plus(add(Txx, swell), twoMu, at(E, 0));
    Tyy = plus(add(Tyy, swell), twoMu, at(E, 1));
    Txy = plus(Txy, twoMu, at(E, 2));
    const weight = plus(halfStep, splat(viscosity), w);
    c12 = scale(region.lambda, weight);
    c33 = scale(region.mu, weight);
    c11 = c22 = add(c12, add(c33, c33));
  }

  // w S½ at v½ = v̄
  const xx = dot(F00, at(L, 0), F10, at(L, 2)),
    yy = dot(F01, at(L, 1), F11, at(L, 3)),
    xy = add(dot(F00, at(L, 1), F10, at(L, 3)), dot(F01, at(L, 0), F11, at(L, 2)));
  const Sxx = add(dot(w, Txx, c11, xx), dot(c12, yy, c13, xy)),
    Syy = add(dot(w, Tyy, c12, xx), dot(c22, yy, c23, xy)),
    Sxy = add(dot(w, Txy, c13, xx), dot(c23, yy, c33, xy));
  put(record, PIOLA, dot(F00, Sxx, F01, Sxy));
  put(record, PIOLA + 1, dot(F00, Sxy, F01, Syy));
  put(record, PIOLA + 2, dot(F10, Sxx, F11, Sxy));
  put(record, PIOLA + 3, dot(F10, Sxy, F11, Syy));

  // G = (h/2) w S̄, the geometric stiffness
  const S = lastStress + 3 * point;
  const Gxx = implicitGeometry ? mul(halfStep, at(S, 0)) : zero(),
    Gyy = implicitGeometry ? mul(halfStep, at(S, 1)) : zero(),
    Gxy = implicitGeometry ? mul(halfStep, at(S, 2)) : zero();

  // Nᵀ c N + I ⊗ G, where the columns of N take Grad v to (Ėxx, Ėyy, 2Ėxy): (F00 0 F01), (0 F01 F00), (F10 0 F11), (0 F11 F10).
  let a = dot(c11, F00, c13, F01),
    b = dot(c12, F00, c23, F01),
    s = dot(c13, F00, c33, F01);
  put(record, SLOPE, add(Gxx, dot(a, F00, s, F01)));
  put(record, SLOPE + 1, add(Gxy, dot(b, F01, s, F00)));
  put(record, SLOPE + 2, dot(a, F10, s, F11));
  put(record, SLOPE + 3, dot(b, F11, s, F10));
  a = dot(c12, F01, c13, F00);
  b = dot(c22, F01, c23, F00);
  s = dot(c23, F01, c33, F00);
  put(record, SLOPE + 4, add(Gyy, dot(b, F01, s, F00)));
  put(record, SLOPE + 5, dot(a, F10, s, F11));
  put(record, SLOPE + 6, dot(b, F11, s, F10));
  a = dot(c11, F10, c13, F11);
  b = dot(c12, F10, c23, F11);
  s = dot(c13, F10, c33, F11);
  put(record, SLOPE + 7, add(Gxx, dot(a, F10, s, F11)));
  put(record, SLOPE + 8, add(Gxy, dot(b, F11, s, F10)));
  put(record, SLOPE + 9, add(Gyy, dot(dot(c22, F11, c23, F10), F11, dot(c23, F11, c33, F10), F10)));
}
