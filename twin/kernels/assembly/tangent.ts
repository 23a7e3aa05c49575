// One point's part in a step's system: the first Piola stress P = F̄ S½ + (F½ − F̄) S̄, which is affine in Grad v½.
// Dampers and Maxwell branches feel the rate d, which is Ė with J̇ as its trace, where J = det F. On Ė itself, their
// bulk stiffness would resist motions that keep the area. The mean p of their stress so acts through cof F, and P has
// (cof F½ − cof F̄) p̄ too. St. Venant-Kirchhoff is a law of small strain, and takes d = Ė.
import { add, at, div, dot, minus, mul, plus, put, scale, splat, sub, VECTOR, zero } from "./lanes";
import { RESPONSE_SIZE, STRESS, TANGENT } from "./law";
import { branchAt, branchRoom, regionAt, stepViscosity } from "./material";
import { implicitGeometry, timeStep } from "./nodal";
import {
  branchStress,
  deformation,
  GRADIENT,
  lastPressure,
  lastStress,
  predictedDeformation,
  response,
  strain,
  volumes,
} from "./pairs";

/** The vectors of a record: w ∂P/∂(Grad v½) by the rows of its upper triangle, then w P at v½ = v̄. Both run 00, 01, 10, 11. */
export const SLOPE: usize = 0;
export const PIOLA: usize = 10;
export const RECORD: usize = 14 * 16;

/** [5] of the region in hand, in both lanes: h/2, Λ and 2μ, then Λ and μ times all of c that is a multiple of ℂ₀ */
const CONSTANTS = memory.data(5 * 16, 16);
const HALF_STEP: usize = 0;
const LAMBDA: usize = 1;
const TWO_MU: usize = 2;
const VISCOUS_LAMBDA: usize = 3;
const VISCOUS_MU: usize = 4;

export function prepareRegion(r: usize): void {
  const region = regionAt(r);
  const time = stepViscosity(r) + (region.bulkModulus > 0 ? 0 : timeStep() / 2);
  put(CONSTANTS, HALF_STEP, splat(timeStep() / 2));
  put(CONSTANTS, LAMBDA, splat(region.lambda));
  put(CONSTANTS, TWO_MU, splat(2 * region.mu));
  put(CONSTANTS, VISCOUS_LAMBDA, splat(time * region.lambda));
  put(CONSTANTS, VISCOUS_MU, splat(time * region.mu));
}

/** Stores F̄ and fills a record, from Grad v̄ in GRADIENT. S½ = T + c:Ė, with T from S(Eⁿ) and Σ k Qⁿ. */
export function linearisePoint(r: usize, branchCount: usize, hyperelastic: bool, point: usize, record: usize): void {
  const Fn = deformation + 4 * point,
    F = predictedDeformation + 4 * point,
    L = GRADIENT,
    lead = at(CONSTANTS, HALF_STEP);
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
  for (let j: usize = 0, Q = branchStress + 3 * branchRoom * point; j < branchCount; j++) {
    const k = splat(branchAt(r, j).retention);
    Txx = plus(Txx, k, at(Q, 0));
    Tyy = plus(Tyy, k, at(Q, 1));
    Txy = plus(Txy, k, at(Q, 2));
    Q += 3 * VECTOR;
  }

  let c11: v128, c12: v128, c22: v128, c33: v128;
  let c13 = zero(),
    c23 = zero(),
    Gp = zero();
  if (hyperelastic) {
    const law = response + RESPONSE_SIZE * point;
    // J̇ = K:Ė, with K = cof(FᵀF) / J
    const inverse = div(splat(1), minus(mul(F00, F11), F01, F10));
    const Kxx = mul(inverse, dot(F01, F01, F11, F11)),
      Kyy = mul(inverse, dot(F00, F00, F10, F10)),
      Kxy = f64x2.neg(mul(inverse, dot(F00, F01, F10, F11)));
    const p = scale(0.5, add(Txx, Tyy)),
      normal = sub(Txx, p);
    Txx = plus(add(at(law, STRESS), normal), p, Kxx);
    Tyy = plus(sub(at(law, STRESS + 1), normal), p, Kyy);
    Txy = plus(add(at(law, STRESS + 2), Txy), p, Kxy);
    // c = (h/2) ℂ + viscosity × (μ on the deviator + (Λ + μ) K⊗K)
    const m = mul(at(CONSTANTS, VISCOUS_MU), w),
      bulk = plus(m, at(CONSTANTS, VISCOUS_LAMBDA), w);
    c11 = add(dot(halfStep, at(law, TANGENT), bulk, mul(Kxx, Kxx)), m);
    c12 = sub(dot(halfStep, at(law, TANGENT + 1), bulk, mul(Kxx, Kyy)), m);
    c13 = dot(halfStep, at(law, TANGENT + 2), bulk, mul(Kxx, Kxy));
    c22 = add(dot(halfStep, at(law, TANGENT + 3), bulk, mul(Kyy, Kyy)), m);
    c23 = dot(halfStep, at(law, TANGENT + 4), bulk, mul(Kyy, Kxy));
    c33 = add(dot(halfStep, at(law, TANGENT + 5), bulk, mul(Kxy, Kxy)), m);
    if (implicitGeometry) Gp = mul(halfStep, v128.load(lastPressure + point));
  } else {
    const E = strain + 3 * point;
    const swell = mul(at(CONSTANTS, LAMBDA), add(at(E, 0), at(E, 1))),
      twoMu = at(CONSTANTS, TWO_MU);
    Txx = plus(add(Txx, swell), twoMu, at(E, 0));
    Tyy = plus(add(Tyy, swell), twoMu, at(E, 1));
    Txy = plus(Txy, twoMu, at(E, 2));
    c12 = mul(at(CONSTANTS, VISCOUS_LAMBDA), w);
    c33 = mul(at(CONSTANTS, VISCOUS_MU), w);
    c11 = c22 = add(c12, add(c33, c33));
  }

  // w S½ at v½ = v̄
  const xx = dot(F00, at(L, 0), F10, at(L, 2)),
    yy = dot(F01, at(L, 1), F11, at(L, 3)),
    xy = add(dot(F00, at(L, 1), F10, at(L, 3)), dot(F01, at(L, 0), F11, at(L, 2)));
  const Sxx = add(dot(w, Txx, c11, xx), coupled(hyperelastic, c12, yy, c13, xy)),
    Syy = add(dot(w, Tyy, c12, xx), coupled(hyperelastic, c22, yy, c23, xy)),
    Sxy = add(coupled(hyperelastic, w, Txy, c13, xx), coupled(hyperelastic, c33, xy, c23, yy));
  put(record, PIOLA, dot(F00, Sxx, F01, Sxy));
  put(record, PIOLA + 1, dot(F00, Sxy, F01, Syy));
  put(record, PIOLA + 2, dot(F10, Sxx, F11, Sxy));
  put(record, PIOLA + 3, dot(F10, Sxy, F11, Syy));

  // G = (h/2) w S̄ and Gp = (h/2) w p̄, the geometric stiffness
  const S = lastStress + 3 * point;
  const Gxx = implicitGeometry ? mul(halfStep, at(S, 0)) : zero(),
    Gyy = implicitGeometry ? mul(halfStep, at(S, 1)) : zero(),
    Gxy = implicitGeometry ? mul(halfStep, at(S, 2)) : zero();

  // Nᵀ c N + I ⊗ G, where the columns of N take Grad v to (Ėxx, Ėyy, 2Ėxy): (F00 0 F01), (0 F01 F00), (F10 0 F11), (0 F11 F10).
  let a = coupled(hyperelastic, c11, F00, c13, F01),
    b = coupled(hyperelastic, c12, F00, c23, F01),
    s = coupled(hyperelastic, c33, F01, c13, F00);
  put(record, SLOPE, add(Gxx, dot(a, F00, s, F01)));
  put(record, SLOPE + 1, add(Gxy, dot(b, F01, s, F00)));
  put(record, SLOPE + 2, dot(a, F10, s, F11));
  put(record, SLOPE + 3, hyperelastic ? add(dot(b, F11, s, F10), Gp) : dot(b, F11, s, F10));
  a = coupled(hyperelastic, c12, F01, c13, F00);
  b = coupled(hyperelastic, c22, F01, c23, F00);
  s = coupled(hyperelastic, c33, F00, c23, F01);
  put(record, SLOPE + 4, add(Gyy, dot(b, F01, s, F00)));
  put(record, SLOPE + 5, hyperelastic ? sub(dot(a, F10, s, F11), Gp) : dot(a, F10, s, F11));
  put(record, SLOPE + 6, dot(b, F11, s, F10));
  a = coupled(hyperelastic, c11, F10, c13, F11);
  b = coupled(hyperelastic, c12, F10, c23, F11);
  s = coupled(hyperelastic, c33, F11, c13, F10);
  put(record, SLOPE + 7, add(Gxx, dot(a, F10, s, F11)));
  put(record, SLOPE + 8, add(Gxy, dot(b, F11, s, F10)));
  put(
    record,
    SLOPE + 9,
    add(Gyy, dot(coupled(hyperelastic, c22, F11, c23, F10), F11, coupled(hyperelastic, c33, F10, c23, F11), F10)),
  );
}

/** a b + c d, where c couples shear with stretch. A linear law has no such coupling. */
function coupled(hyperelastic: bool, a: v128, b: v128, c: v128, d: v128): v128 {
  return hyperelastic ? dot(a, b, c, d) : mul(a, b);
}
