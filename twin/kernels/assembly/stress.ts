// The elements' part of a step after the solve.
import { add, at, dot, largest, least, minus, mul, plus, put, scale, splat, sub, total, VECTOR, zero } from "./lanes";
import { ENERGY, RESPONSE_SIZE, respondRivlin, STRESS, TANGENT } from "./law";
import { branchAt, branchRoom, regionAt, regionCount, stepViscosity } from "./material";
import { implicitGeometry, solution, timeStep } from "./nodal";
import {
  branchStress,
  deformation,
  findGradient,
  GRADIENT,
  gather,
  gauges,
  lastPressure,
  lastStress,
  nodesPerElement,
  pairNodes,
  predictedDeformation,
  response,
  strain,
  volumes,
} from "./pairs";
import { defect, dissipation, elasticEnergy, leastVolume, regionEnergies, regionStrains } from "./totals";

/** [3] Pa, Σ Q½ at one point; then J, the sums of w Q:A:Q / 2β and of w Q½:A:Q½ / βθ */
const BRANCHES = memory.data(5 * 16, 16);
const STORED: usize = 3;
const LOST: usize = 4;

/** Advances the strain and the branches by Ė = sym(F̄ᵀ Grad v½), and fills the totals. */
export function advanceStress(): void {
  store<f64>(elasticEnergy, 0);
  store<f64>(defect, 0);
  store<f64>(dissipation, 0);
  store<f64>(leastVolume, Infinity);
  for (let r: usize = 0, first: usize = 0; r < regionCount; first += <usize>regionAt(r++).pairCount) {
    if (regionAt(r).bulkModulus > 0) advanceOrder(r, first, true);
    else advanceOrder(r, first, false);
  }
}

function advanceOrder(r: usize, first: usize, hyperelastic: bool): void {
  if (nodesPerElement === 3) advanceRegion(r, first, 3, 1, hyperelastic);
  else if (nodesPerElement === 6) advanceRegion(r, first, 6, 6, hyperelastic);
  else advanceRegion(r, first, 10, 16, hyperelastic);
}

function advanceRegion(r: usize, first: usize, n: usize, points: usize, hyperelastic: bool): void {
  const region = regionAt(r);
  stepViscosity(r);
  const h = splat(timeStep()),
    halfStep = splat(timeStep() / 2),
    half = splat(0.5);
  const lambda = splat(region.lambda),
    mu = splat(region.mu),
    eta = splat(region.retardationTime);
  const hasBranches = region.branchCount > 0;
  // The paper's scheme on a quadratic energy has no defect, so there the law's work need not be summed.
  const isExact = !hyperelastic && !implicitGeometry;
  let energy = zero(),
    power = zero(),
    viscous = zero(),
    peak = zero(),
    volume = splat(Infinity);
  put(BRANCHES, STORED, zero());
  put(BRANCHES, LOST, zero());

  for (let pair = first, end = first + <usize>region.pairCount; pair < end; pair++) {
    gather(solution, pairNodes + 8 * n * pair, n);
    for (let q: usize = 0, point = pair * points * VECTOR; q < points; q++, point += VECTOR) {
      findGradient(point, n);
      const L00 = at(GRADIENT, 0),
        L01 = at(GRADIENT, 1),
        L10 = at(GRADIENT, 2),
        L11 = at(GRADIENT, 3);
      const F = predictedDeformation + 4 * point;
      const F00 = at(F, 0),
        F01 = at(F, 1),
        F10 = at(F, 2),
        F11 = at(F, 3);
      volume = f64x2.pmin(volume, minus(mul(F00, F11), F01, F10));
      // Ė, with `shear` = 2 Ėxy
      let rateXx = dot(F00, L00, F10, L10),
        rateYy = dot(F01, L01, F11, L11),
        shear = add(dot(F00, L01, F10, L11), dot(F01, L00, F11, L10));
      const w = v128.load(volumes + point);

      // R = ℂ₀:d drives the damper and the branches.
      const areaRate = sub(dot(F11, L00, F00, L11), dot(F10, L01, F01, L10)),
        shift = mul(half, sub(areaRate, add(rateXx, rateYy)));
      const dxx = hyperelastic ? add(rateXx, shift) : rateXx,
        dyy = hyperelastic ? add(rateYy, shift) : rateYy;
      const swell = mul(lambda, add(dxx, dyy));
      const Rxx = plus(swell, add(mu, mu), dxx),
        Ryy = plus(swell, add(mu, mu), dyy),
        Rxy = mul(mu, shear);
      viscous = plus(viscous, w, plus(dot(Rxx, dxx, Ryy, dyy), Rxy, shear));
      if (hasBranches) advanceBranches(r, branchStress + 3 * branchRoom * point, w, Rxx, Ryy, Rxy);

      const Fn = deformation + 4 * point,
        E = strain + 3 * point,
        law = response + RESPONSE_SIZE * point;
      if (!isExact) {
        // The law's part of S½ is S(Eⁿ) + (h/2) ℂ:Ė.
        let Sxx: v128, Syy: v128, Sxy: v128;
        if (hyperelastic) {
          Sxx = plus(at(law, STRESS), halfStep, tangentRow(law, 0, 1, 2, rateXx, rateYy, shear));
          Syy = plus(at(law, STRESS + 1), halfStep, tangentRow(law, 1, 3, 4, rateXx, rateYy, shear));
          Sxy = plus(at(law, STRESS + 2), halfStep, tangentRow(law, 2, 4, 5, rateXx, rateYy, shear));
        } else {
          const pressure = mul(lambda, add(at(E, 0), at(E, 1)));
          Sxx = add(pressure, dot(add(mu, mu), at(E, 0), halfStep, Rxx));
          Syy = add(pressure, dot(add(mu, mu), at(E, 1), halfStep, Ryy));
          Sxy = dot(add(mu, mu), at(E, 2), halfStep, Rxy);
        }
        power = plus(power, w, plus(dot(Sxx, rateXx, Syy, rateYy), Sxy, shear));

        if (implicitGeometry) {
          // The true midpoint F½ gives the exact change of Green's strain. S̄ works on what F̄ missed of it.
          const S = lastStress + 3 * point;
          const M00 = plus(at(Fn, 0), halfStep, L00),
            M01 = plus(at(Fn, 1), halfStep, L01),
            M10 = plus(at(Fn, 2), halfStep, L10),
            M11 = plus(at(Fn, 3), halfStep, L11);
          const exactXx = dot(M00, L00, M10, L10),
            exactYy = dot(M01, L01, M11, L11),
            exactShear = add(dot(M00, L01, M10, L11), dot(M01, L00, M11, L10));
          const missed = dot(at(S, 0), sub(exactXx, rateXx), at(S, 1), sub(exactYy, rateYy));
          power = plus(power, w, plus(missed, at(S, 2), sub(exactShear, shear)));
          rateXx = exactXx;
          rateYy = exactYy;
          shear = exactShear;

          let Dxx = mul(eta, Rxx),
            Dyy = mul(eta, Ryy),
            Dxy = mul(eta, Rxy);
          if (hasBranches) {
            Dxx = add(Dxx, at(BRANCHES, 0));
            Dyy = add(Dyy, at(BRANCHES, 1));
            Dxy = add(Dxy, at(BRANCHES, 2));
          }
          if (hyperelastic) {
            const exactAreaRate = sub(dot(M11, L00, M00, L11), dot(M10, L01, M01, L10)),
              p = mul(half, add(Dxx, Dyy));
            power = plus(power, w, mul(v128.load(lastPressure + point), sub(exactAreaRate, areaRate)));
            v128.store(lastPressure + point, p);
            Dxx = sub(Dxx, p);
            Dyy = sub(Dyy, p);
          }
          put(S, 0, add(Sxx, Dxx));
          put(S, 1, add(Syy, Dyy));
          put(S, 2, add(Sxy, Dxy));
        }
      }

      put(Fn, 0, plus(at(Fn, 0), h, L00));
      put(Fn, 1, plus(at(Fn, 1), h, L01));
      put(Fn, 2, plus(at(Fn, 2), h, L10));
      put(Fn, 3, plus(at(Fn, 3), h, L11));
      const Exx = plus(at(E, 0), h, rateXx),
        Eyy = plus(at(E, 1), h, rateYy),
        Exy = plus(at(E, 2), halfStep, shear);
      put(E, 0, Exx);
      put(E, 1, Eyy);
      put(E, 2, Exy);
      // A strain is its mean m and a deviator of radius r. Its principal values are m ± r.
      const m = mul(half, add(Exx, Eyy)),
        rr = dot(sub(Exx, m), sub(Exx, m), Exy, Exy);
      peak = f64x2.pmax(peak, mul(v128.load(gauges + point), add(f64x2.abs(m), f64x2.sqrt(rr))));
      if (hyperelastic) respondRivlin(region, Exx, Eyy, Exy, law);
      energy = plus(energy, w, hyperelastic ? at(law, ENERGY) : scale(2, dot(add(lambda, mu), mul(m, m), mu, rr)));
    }
  }

  increase(elasticEnergy, total(energy) + total(at(BRANCHES, STORED)));
  increase(dissipation, timeStep() * (region.retardationTime * total(viscous) + total(at(BRANCHES, LOST))));
  if (!isExact) increase(defect, total(energy) - load<f64>(regionEnergies + 8 * r) - timeStep() * total(power));
  store<f64>(regionEnergies + 8 * r, total(energy));
  store<f64>(regionStrains + 8 * r, largest(peak));
  store<f64>(leastVolume, min(load<f64>(leastVolume), least(volume)));
}

/** Qⁿ⁺¹ = 2 Q½ − Qⁿ for each branch of one point, under the stress rate R. */
function advanceBranches(r: usize, Q: usize, w: v128, Rxx: v128, Ryy: v128, Rxy: v128): void {
  const region = regionAt(r);
  const meanCompliance = scale(0.5 / (region.lambda + region.mu), w),
    shearCompliance = scale(0.5 / region.mu, w);
  let xx = zero(),
    yy = zero(),
    xy = zero();
  for (let j: usize = 0; j < <usize>region.branchCount; j++, Q += 3 * VECTOR) {
    const branch = branchAt(r, j);
    const k = splat(branch.retention),
      gain = splat((branch.retention * branch.stiffnessRatio * timeStep()) / 2);
    const Hxx = dot(k, at(Q, 0), gain, Rxx),
      Hyy = dot(k, at(Q, 1), gain, Ryy),
      Hxy = dot(k, at(Q, 2), gain, Rxy);
    put(Q, 0, sub(add(Hxx, Hxx), at(Q, 0)));
    put(Q, 1, sub(add(Hyy, Hyy), at(Q, 1)));
    put(Q, 2, sub(add(Hxy, Hxy), at(Q, 2)));
    const stored = energyOf(at(Q, 0), at(Q, 1), at(Q, 2), meanCompliance, shearCompliance),
      lost = energyOf(Hxx, Hyy, Hxy, meanCompliance, shearCompliance);
    put(BRANCHES, STORED, plus(at(BRANCHES, STORED), splat(1 / branch.stiffnessRatio), stored));
    put(BRANCHES, LOST, plus(at(BRANCHES, LOST), splat(2 / (branch.stiffnessRatio * branch.relaxationTime)), lost));
    xx = add(xx, Hxx);
    yy = add(yy, Hyy);
    xy = add(xy, Hxy);
  }
  put(BRANCHES, 0, xx);
  put(BRANCHES, 1, yy);
  put(BRANCHES, 2, xy);
}

/** ½ Q:A:Q, with the compliance A = ℂ₀⁻¹ */
function energyOf(xx: v128, yy: v128, xy: v128, meanCompliance: v128, shearCompliance: v128): v128 {
  const p = scale(0.5, add(xx, yy)),
    d = sub(xx, p);
  return dot(meanCompliance, mul(p, p), shearCompliance, dot(d, d, xy, xy));
}

/** The tangent's entries i, j and k, times (xx, yy, shear). */
function tangentRow(law: usize, i: usize, j: usize, k: usize, xx: v128, yy: v128, shear: v128): v128 {
  return plus(dot(at(law, TANGENT + i), xx, at(law, TANGENT + j), yy), at(law, TANGENT + k), shear);
}

function increase(sum: usize, amount: f64): void {
  store<f64>(sum, load<f64>(sum) + amount);
}
