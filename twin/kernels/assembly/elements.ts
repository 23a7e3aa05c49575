// The stages of a step that run over elements. A vector holds one quantity of two elements, a pair.
// Each element lists its nodes in rising order, so that the block (a, b ≤ a) lies in the lower triangle.
import { blocks, solution } from "./cholesky";
import { accumulate, add, dot, highs, lows, minus, mul, plus, sub, total, VECTOR, zero } from "./lanes";
import { creepRatio, creepRetention, creepTime, lambda, mu, retardationTime } from "./material";
import { drive, predicted, timeStep } from "./nodal";

export let pairCount: usize;
export let nodesPerElement: usize;

/** [pairs × nodes × 2] u32 offsets into a vector of nodes */
export let pairNodes: usize;
/** [pairs × nodes (nodes + 1) / 2 × 2] u32 offsets into `blocks` */
export let pairBlocks: usize;
/** [pairs × points × nodes × 2] 1/m, g_a = Grad φ_a */
export let gradients: usize;
/** [pairs × points] m³, w */
export let volumes: usize;
/** [pairs × points] 1 where the strain counts towards its peak, else 0 */
export let gauges: usize;
/** [pairs × points × 4] F(ū), row by row */
export let deformation: usize;
/** [pairs × points × 3] Pa, S: xx, yy, xy */
export let stress: usize;
/** [pairs × points × 3] Pa, Q: the Maxwell branch's stress */
export let creepStress: usize;
/** [pairs] Pa, each element's largest principal stress */
export let tension: usize;
/** [pairs] Pa, the tension at which an element's stress guard must rise */
export let tensionLimit: usize;
/** [4] elastic energy and the last step's dissipation in J, the peak strain, and the least det F */
export let elementTotals: usize;

/** Room for the largest element: [nodes × 2] and [points × nodes × 2] and [points × 4]. */
const NODAL = memory.data(10 * 2 * 16, 16);
const FORCE = memory.data(10 * 2 * 16, 16);
const PUSHED = memory.data(16 * 10 * 2 * 16, 16);
const METRIC = memory.data(16 * 4 * 16, 16);

/** A += c D M_S⁻¹ Dᵀ and b −= D (Sⁿ + k Qⁿ), with D = D(ū) and c = (τ/2)(1 + kβ) + η. */
export function assembleElements(): void {
  if (nodesPerElement === 3) assembleLinear();
  else if (nodesPerElement === 6) assembleCurved(6, 6);
  else assembleCurved(10, 16);
}

// With h_a = F g_a, the block of the nodes a and b is c Σ w (λ h_a h_bᵀ + μ h_b h_aᵀ + μ (g_a·g_b) F Fᵀ).
function assembleCurved(n: usize, points: usize): void {
  const A = blocks,
    b = drive,
    uBar = predicted;
  const k = creepRetention();
  const c = (timeStep / 2) * (1 + k * creepRatio) + retardationTime;
  const cLambda = f64x2.splat(c * lambda),
    cMu = f64x2.splat(c * mu),
    one = f64x2.splat(1);
  const row: usize = 2 * n * VECTOR;
  let nodes = pairNodes,
    targets = pairBlocks;
  for (let pair: usize = 0, count = pairCount; pair < count; pair++, nodes += 8 * n) {
    const G = gradients + pair * points * row;
    gather(uBar, nodes, n);
    for (let a: usize = 0; a < row; a += VECTOR) v128.store(FORCE + a, zero());

    for (let q: usize = 0; q < points; q++) {
      const point = (pair * points + q) * VECTOR;
      const g = G + q * row;
      let F00 = one,
        F01 = zero(),
        F10 = zero(),
        F11 = one;
      for (let a: usize = 0; a < row; a += 2 * VECTOR) {
        const gx = v128.load(g + a),
          gy = v128.load(g + a, 16),
          ux = v128.load(NODAL + a),
          uy = v128.load(NODAL + a, 16);
        F00 = plus(F00, ux, gx);
        F01 = plus(F01, ux, gy);
        F10 = plus(F10, uy, gx);
        F11 = plus(F11, uy, gy);
      }
      storeFour(deformation + 4 * point, F00, F01, F10, F11);
      const w = v128.load(volumes + point);
      const wMu = mul(w, cMu);
      storeFour(
        METRIC + 64 * q,
        mul(wMu, dot(F00, F00, F01, F01)),
        mul(wMu, dot(F00, F10, F01, F11)),
        mul(wMu, dot(F10, F10, F11, F11)),
        w,
      );

      const Txx = mul(w, heldStress(3 * point, k)),
        Tyy = mul(w, heldStress(3 * point + 16, k)),
        Txy = mul(w, heldStress(3 * point + 32, k));
      const P00 = dot(F00, Txx, F01, Txy),
        P01 = dot(F00, Txy, F01, Tyy),
        P10 = dot(F10, Txx, F11, Txy),
        P11 = dot(F10, Txy, F11, Tyy);
      for (let a: usize = 0; a < row; a += 2 * VECTOR) {
        const gx = v128.load(g + a),
          gy = v128.load(g + a, 16);
        v128.store(PUSHED + q * row + a, dot(F00, gx, F01, gy));
        v128.store(PUSHED + q * row + a, dot(F10, gx, F11, gy), 16);
        accumulate(FORCE + a, dot(P00, gx, P01, gy));
        accumulate(FORCE + a + 16, dot(P10, gx, P11, gy));
      }
    }

    for (let a: usize = 0; a < row; a += 2 * VECTOR) {
      scatterForce(b, nodes + (a >> 2), v128.load(FORCE + a), v128.load(FORCE + a, 16));
      for (let o: usize = 0; o <= a; o += 2 * VECTOR, targets += 8) {
        let xx = zero(),
          xy = zero(),
          yx = zero(),
          yy = zero(),
          m00 = zero(),
          m01 = zero(),
          m11 = zero();
        for (let at: usize = 0, metric = METRIC; at < points * row; at += row, metric += 64) {
          const w = v128.load(metric, 48);
          const ax = mul(w, v128.load(PUSHED + at + a)),
            ay = mul(w, v128.load(PUSHED + at + a, 16));
          const bx = v128.load(PUSHED + at + o),
            by = v128.load(PUSHED + at + o, 16);
          xx = plus(xx, ax, bx);
          xy = plus(xy, ax, by);
          yx = plus(yx, ay, bx);
          yy = plus(yy, ay, by);
          const gg = dot(
            v128.load(G + at + a),
            v128.load(G + at + o),
            v128.load(G + at + a, 16),
            v128.load(G + at + o, 16),
          );
          m00 = plus(m00, gg, v128.load(metric));
          m01 = plus(m01, gg, v128.load(metric, 16));
          m11 = plus(m11, gg, v128.load(metric, 32));
        }
        scatterBlock(A, targets, cLambda, cMu, xx, xy, yx, yy, m00, m01, m11);
      }
    }
  }
}

/** The same for three nodes and one point, unrolled so that nothing passes through scratch memory. */
function assembleLinear(): void {
  const A = blocks,
    b = drive,
    uBar = predicted;
  const k = creepRetention();
  const c = (timeStep / 2) * (1 + k * creepRatio) + retardationTime;
  const cLambda = f64x2.splat(c * lambda),
    cMu = f64x2.splat(c * mu),
    one = f64x2.splat(1);
  let nodes = pairNodes,
    targets = pairBlocks,
    g = gradients;
  for (
    let point: usize = 0, end = pairCount * VECTOR;
    point < end;
    point += VECTOR, nodes += 24, targets += 48, g += 96
  ) {
    // The three gradients sum to zero, so differences from node 0 suffice.
    const first0 = v128.load(uBar + load<u32>(nodes)),
      second0 = v128.load(uBar + load<u32>(nodes, 4));
    const first1 = sub(v128.load(uBar + load<u32>(nodes, 8)), first0),
      second1 = sub(v128.load(uBar + load<u32>(nodes, 12)), second0);
    const first2 = sub(v128.load(uBar + load<u32>(nodes, 16)), first0),
      second2 = sub(v128.load(uBar + load<u32>(nodes, 20)), second0);
    const x1 = lows(first1, second1),
      y1 = highs(first1, second1),
      x2 = lows(first2, second2),
      y2 = highs(first2, second2);
    const g1x = v128.load(g, 32),
      g1y = v128.load(g, 48),
      g2x = v128.load(g, 64),
      g2y = v128.load(g, 80);
    const F00 = add(one, dot(x1, g1x, x2, g2x)),
      F01 = dot(x1, g1y, x2, g2y);
    const F10 = dot(y1, g1x, y2, g2x),
      F11 = add(one, dot(y1, g1y, y2, g2y));
    storeFour(deformation + 4 * point, F00, F01, F10, F11);

    const w = v128.load(volumes + point);
    const Txx = mul(w, heldStress(3 * point, k)),
      Tyy = mul(w, heldStress(3 * point + 16, k)),
      Txy = mul(w, heldStress(3 * point + 32, k));
    const t1x = dot(Txx, g1x, Txy, g1y),
      t1y = dot(Txy, g1x, Tyy, g1y),
      t2x = dot(Txx, g2x, Txy, g2y),
      t2y = dot(Txy, g2x, Tyy, g2y);
    const f1x = dot(F00, t1x, F01, t1y),
      f1y = dot(F10, t1x, F11, t1y),
      f2x = dot(F00, t2x, F01, t2y),
      f2y = dot(F10, t2x, F11, t2y);
    scatterForce(b, nodes, f64x2.neg(add(f1x, f2x)), f64x2.neg(add(f1y, f2y)));
    scatterForce(b, nodes + 8, f1x, f1y);
    scatterForce(b, nodes + 16, f2x, f2y);

    const wLambda = mul(w, cLambda),
      wMu = mul(w, cMu);
    const B00 = mul(wMu, dot(F00, F00, F01, F01)),
      B01 = mul(wMu, dot(F00, F10, F01, F11)),
      B11 = mul(wMu, dot(F10, F10, F11, F11));
    const h1x = dot(F00, g1x, F01, g1y),
      h1y = dot(F10, g1x, F11, g1y),
      h2x = dot(F00, g2x, F01, g2y),
      h2y = dot(F10, g2x, F11, g2y);
    const h0x = f64x2.neg(add(h1x, h2x)),
      h0y = f64x2.neg(add(h1y, h2y));
    const g11 = dot(g1x, g1x, g1y, g1y),
      g21 = dot(g2x, g1x, g2y, g1y),
      g22 = dot(g2x, g2x, g2y, g2y);
    const g10 = f64x2.neg(add(g11, g21)),
      g20 = f64x2.neg(add(g21, g22)),
      g00 = f64x2.neg(add(g10, g20));
    scatterLinear(A, targets, wLambda, wMu, h0x, h0y, h0x, h0y, g00, B00, B01, B11);
    scatterLinear(A, targets + 8, wLambda, wMu, h1x, h1y, h0x, h0y, g10, B00, B01, B11);
    scatterLinear(A, targets + 16, wLambda, wMu, h1x, h1y, h1x, h1y, g11, B00, B01, B11);
    scatterLinear(A, targets + 24, wLambda, wMu, h2x, h2y, h0x, h0y, g20, B00, B01, B11);
    scatterLinear(A, targets + 32, wLambda, wMu, h2x, h2y, h1x, h1y, g21, B00, B01, B11);
    scatterLinear(A, targets + 40, wLambda, wMu, h2x, h2y, h2x, h2y, g22, B00, B01, B11);
  }
}

function scatterLinear(
  A: usize,
  targets: usize,
  l: v128,
  m: v128,
  ax: v128,
  ay: v128,
  bx: v128,
  by: v128,
  gg: v128,
  B00: v128,
  B01: v128,
  B11: v128,
): void {
  scatterBlock(
    A,
    targets,
    l,
    m,
    mul(ax, bx),
    mul(ax, by),
    mul(ay, bx),
    mul(ay, by),
    mul(gg, B00),
    mul(gg, B01),
    mul(gg, B11),
  );
}

/** Adds l H + m Hᵀ + M to each element's block, with H = (xx xy; yx yy) and M symmetric. */
function scatterBlock(
  A: usize,
  targets: usize,
  l: v128,
  m: v128,
  xx: v128,
  xy: v128,
  yx: v128,
  yy: v128,
  m00: v128,
  m01: v128,
  m11: v128,
): void {
  const K00 = plus(m00, add(l, m), xx),
    K11 = plus(m11, add(l, m), yy);
  const K01 = add(m01, dot(l, xy, m, yx)),
    K10 = add(m01, dot(l, yx, m, xy));
  const first = A + load<u32>(targets),
    second = A + load<u32>(targets, 4);
  accumulate(first, lows(K00, K10));
  accumulate(first + 16, lows(K01, K11));
  accumulate(second, highs(K00, K10));
  accumulate(second + 16, highs(K01, K11));
}

function scatterForce(b: usize, nodes: usize, fx: v128, fy: v128): void {
  const first = b + load<u32>(nodes),
    second = b + load<u32>(nodes, 4);
  v128.store(first, sub(v128.load(first), lows(fx, fy)));
  v128.store(second, sub(v128.load(second), highs(fx, fy)));
}

/** One component of Sⁿ + k Qⁿ. */
function heldStress(at: usize, k: f64): v128 {
  const S = v128.load(stress + at);
  return k === 0 ? S : plus(S, f64x2.splat(k), v128.load(creepStress + at));
}

/** Copies a field at a pair's nodes to NODAL, x and y apart. */
function gather(field: usize, nodes: usize, n: usize): void {
  for (let a: usize = 0; a < n; a++) {
    const first = v128.load(field + load<u32>(nodes + 8 * a)),
      second = v128.load(field + load<u32>(nodes + 8 * a, 4));
    v128.store(NODAL + 32 * a, lows(first, second));
    v128.store(NODAL + 32 * a, highs(first, second), 16);
  }
}

function storeFour(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at, a);
  v128.store(at, b, 16);
  v128.store(at, c, 32);
  v128.store(at, d, 48);
}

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
