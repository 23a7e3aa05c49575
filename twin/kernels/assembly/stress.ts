// The elements' part of a step after the solve.
import { solution } from "./cholesky";
import { add, dot, highs, lows, minus, mul, plus, sub, total, VECTOR, zero } from "./lanes";
import { creepRatio, creepRetention, creepTime, lambda, mu, retardationTime } from "./material";
import { timeStep } from "./nodal";
import {
  creepStress,
  deformation,
  elementTotals,
  gather,
  gauges,
  gradients,
  NODAL,
  nodesPerElement,
  pairCount,
  pairNodes,
  stress,
  tension,
  tensionLimit,
  volumes,
} from "./pairs";

/** Sⁿ⁺¹ = Sⁿ + τ C:Ė with Ė = sym(Fᵀ Grad v½), and the totals. Returns whether a tension has passed its limit. */
export function advanceStress(): bool {
  if (nodesPerElement === 3) return advancePairs(3, 1);
  return nodesPerElement === 6 ? advancePairs(6, 6) : advancePairs(10, 16);
}

function advancePairs(n: usize, points: usize): bool {
  const x = solution,
    k = creepRetention();
  const tau = f64x2.splat(timeStep),
    half = f64x2.splat(0.5);
  const l = f64x2.splat(lambda),
    m = f64x2.splat(mu);
  // A stress is its mean p and a deviator of radius r; the principal strains are p/2(λ + μ) ± r/2μ.
  const meanCompliance = f64x2.splat(0.5 / (lambda + mu)),
    shearCompliance = f64x2.splat(0.5 / mu);
  let energy = zero(),
    viscous = zero(),
    creepEnergy = zero(),
    creepLoss = zero();
  let strain = zero(),
    leastVolume = f64x2.splat(Infinity),
    passed = zero();
  let g = gradients,
    nodes = pairNodes,
    point: usize = 0;
  for (let pair: usize = 0, end = pairCount * VECTOR; pair < end; pair += VECTOR, nodes += 8 * n) {
    if (n > 3) gather(x, nodes, n);
    let largest = zero();
    for (let q: usize = 0; q < points; q++, point += VECTOR, g += 2 * n * VECTOR) {
      let L00 = zero(),
        L01 = zero(),
        L10 = zero(),
        L11 = zero();
      if (n === 3) {
        const first0 = v128.load(x + load<u32>(nodes)),
          second0 = v128.load(x + load<u32>(nodes, 4));
        const first1 = sub(v128.load(x + load<u32>(nodes, 8)), first0),
          second1 = sub(v128.load(x + load<u32>(nodes, 12)), second0);
        const first2 = sub(v128.load(x + load<u32>(nodes, 16)), first0),
          second2 = sub(v128.load(x + load<u32>(nodes, 20)), second0);
        const x1 = lows(first1, second1),
          y1 = highs(first1, second1),
          x2 = lows(first2, second2),
          y2 = highs(first2, second2);
        const g1x = v128.load(g, 32),
          g1y = v128.load(g, 48),
          g2x = v128.load(g, 64),
          g2y = v128.load(g, 80);
        L00 = dot(x1, g1x, x2, g2x);
        L01 = dot(x1, g1y, x2, g2y);
        L10 = dot(y1, g1x, y2, g2x);
        L11 = dot(y1, g1y, y2, g2y);
      } else {
        for (let a: usize = 0; a < 2 * n * VECTOR; a += 2 * VECTOR) {
          const gx = v128.load(g + a),
            gy = v128.load(g + a, 16),
            vx = v128.load(NODAL + a),
            vy = v128.load(NODAL + a, 16);
          L00 = plus(L00, vx, gx);
          L01 = plus(L01, vx, gy);
          L10 = plus(L10, vy, gx);
          L11 = plus(L11, vy, gy);
        }
      }
      const F = deformation + 4 * point;
      const F00 = v128.load(F),
        F01 = v128.load(F, 16),
        F10 = v128.load(F, 32),
        F11 = v128.load(F, 48);
      leastVolume = f64x2.pmin(leastVolume, minus(mul(F00, F11), F01, F10));
      const Exx = dot(F00, L00, F10, L10),
        Eyy = dot(F01, L01, F11, L11);
      const shear = add(dot(F00, L01, F10, L11), dot(F01, L00, F11, L10));
      const swell = mul(l, add(Exx, Eyy));
      const Rxx = plus(swell, add(m, m), Exx),
        Ryy = plus(swell, add(m, m), Eyy),
        Rxy = mul(m, shear);
      const w = v128.load(volumes + point);
      viscous = plus(viscous, w, plus(dot(Rxx, Exx, Ryy, Eyy), Rxy, shear));

      const S = stress + 3 * point;
      const Sxx = plus(v128.load(S), tau, Rxx),
        Syy = plus(v128.load(S, 16), tau, Ryy),
        Sxy = plus(v128.load(S, 32), tau, Rxy);
      v128.store(S, Sxx);
      v128.store(S, Syy, 16);
      v128.store(S, Sxy, 32);
      const p = mul(half, add(Sxx, Syy)),
        d = sub(Sxx, p);
      const r2 = dot(d, d, Sxy, Sxy),
        r = f64x2.sqrt(r2);
      energy = plus(energy, w, dot(meanCompliance, mul(p, p), shearCompliance, r2));
      strain = f64x2.pmax(
        strain,
        mul(v128.load(gauges + point), dot(meanCompliance, f64x2.abs(p), shearCompliance, r)),
      );
      let principal = add(p, r);

      if (k !== 0) {
        const Q = creepStress + 3 * point;
        const kept = f64x2.splat(k),
          gain = f64x2.splat((k * creepRatio * timeStep) / 2);
        const Hxx = dot(kept, v128.load(Q), gain, Rxx),
          Hyy = dot(kept, v128.load(Q, 16), gain, Ryy),
          Hxy = dot(kept, v128.load(Q, 32), gain, Rxy);
        const Qxx = sub(add(Hxx, Hxx), v128.load(Q)),
          Qyy = sub(add(Hyy, Hyy), v128.load(Q, 16)),
          Qxy = sub(add(Hxy, Hxy), v128.load(Q, 32));
        v128.store(Q, Qxx);
        v128.store(Q, Qyy, 16);
        v128.store(Q, Qxy, 32);
        creepLoss = plus(creepLoss, w, energyDensity(Hxx, Hyy, Hxy, meanCompliance, shearCompliance));
        creepEnergy = plus(creepEnergy, w, energyDensity(Qxx, Qyy, Qxy, meanCompliance, shearCompliance));
        const pQ = mul(half, add(Qxx, Qyy)),
          dSum = add(d, sub(Qxx, pQ)),
          xySum = add(Sxy, Qxy);
        principal = add(add(p, pQ), f64x2.sqrt(dot(dSum, dSum, xySum, xySum)));
      }
      largest = f64x2.pmax(largest, principal);
    }
    v128.store(tension + pair, largest);
    passed = v128.or(passed, f64x2.gt(largest, v128.load(tensionLimit + pair)));
  }

  // The branch stores ½ Q:A:Q / β, and loses Q½:A:Q½ / βθ a second.
  store<f64>(elementTotals, total(energy) + (k === 0 ? 0 : total(creepEnergy) / creepRatio));
  const creepPower = k === 0 ? 0 : (2 * total(creepLoss)) / (creepRatio * creepTime);
  store<f64>(elementTotals, timeStep * (retardationTime * total(viscous) + creepPower), 8);
  store<f64>(elementTotals, max(f64x2.extract_lane(strain, 0), f64x2.extract_lane(strain, 1)), 16);
  store<f64>(elementTotals, min(f64x2.extract_lane(leastVolume, 0), f64x2.extract_lane(leastVolume, 1)), 24);
  return v128.any_true(passed);
}

/** ½ S:A:S */
function energyDensity(xx: v128, yy: v128, xy: v128, meanCompliance: v128, shearCompliance: v128): v128 {
  const p = mul(f64x2.splat(0.5), add(xx, yy)),
    d = sub(xx, p);
  return dot(meanCompliance, mul(p, p), shearCompliance, dot(d, d, xy, xy));
}
