// The elements' part of a step's matrix and right-hand side.
import { blocks } from "./cholesky";
import { accumulate, add, dot, highs, lows, mul, plus, sub, VECTOR, zero } from "./lanes";
import { creepRatio, creepRetention, lambda, mu, retardationTime } from "./material";
import { drive, predicted, timeStep } from "./nodal";
import {
  creepStress,
  deformation,
  gather,
  gradients,
  NODAL,
  nodesPerElement,
  pairBlocks,
  pairCount,
  pairNodes,
  stress,
  volumes,
} from "./pairs";

/** Bytes in a record: four vectors for one point. The scratch below has room for the largest element. */
const RECORD: usize = 64;
/** [nodes × points] √w h_a and √w g_a */
const PUSHED = memory.data(10 * 16 * 64, 64);
/** [points] c μ F Fᵀ: xx, xy, yy */
const METRIC = memory.data(16 * 64, 64);
/** [points] √w F S */
const PIOLA = memory.data(16 * 64, 64);

/** A += c D M_S⁻¹ Dᵀ and b −= D (Sⁿ + k Qⁿ), with D = D(ū) and c = (τ/2)(1 + kβ) + η. */
export function assembleElements(): void {
  if (nodesPerElement === 3) assembleLinear();
  else if (nodesPerElement === 6) assembleHigherOrder(6, 6);
  else assembleHigherOrder(10, 16);
}

// With h_a = F g_a, the block of the nodes a and b is c Σ w (λ h_a h_bᵀ + μ h_b h_aᵀ + μ (g_a·g_b) F Fᵀ).
function assembleHigherOrder(n: usize, points: usize): void {
  const A = blocks;
  const k = creepRetention();
  const c = (timeStep / 2) * (1 + k * creepRatio) + retardationTime;
  const cLambda = f64x2.splat(c * lambda);
  const cMu = f64x2.splat(c * mu);
  const run: usize = points * RECORD;
  let nodes = pairNodes;
  let targets = pairBlocks;
  for (let pair: usize = 0, count = pairCount; pair < count; pair++, nodes += 8 * n) {
    gather(predicted, nodes, n);
    for (let q: usize = 0; q < points; q++) preparePoint((pair * points + q) * VECTOR, q * RECORD, n, run, k, cMu);
    for (let a: usize = 0; a < n; a++) {
      addNodeForce(PUSHED + a * run, run, nodes + 8 * a);
      let b: usize = 0;
      for (; b < a; b += 2, targets += 16)
        addBlocks(A, targets, PUSHED + a * run, PUSHED + b * run, run, cLambda, cMu, true);
      if (b === a) {
        addBlocks(A, targets, PUSHED + a * run, PUSHED + a * run, run, cLambda, cMu, false);
        targets += 8;
      }
    }
  }
}

/** Stores F(ū) at a point, and fills its records in METRIC, PIOLA and PUSHED. */
function preparePoint(point: usize, record: usize, n: usize, run: usize, k: f64, cMu: v128): void {
  const first = gradients + 2 * n * point;
  const end = first + 2 * n * VECTOR;
  let F00 = f64x2.splat(1);
  let F01 = zero();
  let F10 = zero();
  let F11 = F00;
  for (let g = first, u = NODAL; g < end; g += 2 * VECTOR, u += 2 * VECTOR) {
    F00 = plus(F00, v128.load(u), v128.load(g));
    F01 = plus(F01, v128.load(u), v128.load(g, 16));
    F10 = plus(F10, v128.load(u, 16), v128.load(g));
    F11 = plus(F11, v128.load(u, 16), v128.load(g, 16));
  }
  storeFour(deformation + 4 * point, F00, F01, F10, F11);
  const root = f64x2.sqrt(v128.load(volumes + point));
  storeFour(
    METRIC + record,
    mul(cMu, dot(F00, F00, F01, F01)),
    mul(cMu, dot(F00, F10, F01, F11)),
    mul(cMu, dot(F10, F10, F11, F11)),
    root,
  );
  const Txx = mul(root, heldStress(3 * point, k));
  const Tyy = mul(root, heldStress(3 * point + 16, k));
  const Txy = mul(root, heldStress(3 * point + 32, k));
  storeFour(
    PIOLA + record,
    dot(F00, Txx, F01, Txy),
    dot(F00, Txy, F01, Tyy),
    dot(F10, Txx, F11, Txy),
    dot(F10, Txy, F11, Tyy),
  );
  for (let g = first, to = PUSHED + record; g < end; g += 2 * VECTOR, to += run) {
    const gx = mul(root, v128.load(g));
    const gy = mul(root, v128.load(g, 16));
    storeFour(to, dot(F00, gx, F01, gy), dot(F10, gx, F11, gy), gx, gy);
  }
}

/** b_a −= Σ w F S g_a */
function addNodeForce(a: usize, run: usize, node: usize): void {
  let fx = zero();
  let fy = zero();
  for (let P = PIOLA, end = a + run; a < end; a += RECORD, P += RECORD) {
    fx = add(fx, dot(v128.load(P), v128.load(a, 32), v128.load(P, 16), v128.load(a, 48)));
    fy = add(fy, dot(v128.load(P, 32), v128.load(a, 32), v128.load(P, 48), v128.load(a, 48)));
  }
  scatterForce(drive, node, fx, fy);
}

/** The block (a, b) and, if `two`, (a, b + 1). The two sums have a loop each, so that both fit in the registers. */
function addBlocks(
  A: usize,
  targets: usize,
  a: usize,
  b: usize,
  run: usize,
  cLambda: v128,
  cMu: v128,
  two: bool,
): void {
  let m00 = zero();
  let m01 = zero();
  let m11 = zero();
  let n00 = zero();
  let n01 = zero();
  let n11 = zero();
  for (let i = a, j = b, B = METRIC; i < a + run; i += RECORD, j += RECORD, B += RECORD) {
    const gx = v128.load(i, 32);
    const gy = v128.load(i, 48);
    const first = dot(gx, v128.load(j, 32), gy, v128.load(j, 48));
    const second = two ? dot(gx, v128.load(j + run, 32), gy, v128.load(j + run, 48)) : first;
    const B00 = v128.load(B);
    const B01 = v128.load(B, 16);
    const B11 = v128.load(B, 32);
    m00 = plus(m00, first, B00);
    m01 = plus(m01, first, B01);
    m11 = plus(m11, first, B11);
    if (two) {
      n00 = plus(n00, second, B00);
      n01 = plus(n01, second, B01);
      n11 = plus(n11, second, B11);
    }
  }
  let xx = zero();
  let xy = zero();
  let yx = zero();
  let yy = zero();
  let xx2 = zero();
  let xy2 = zero();
  let yx2 = zero();
  let yy2 = zero();
  for (let i = a, j = b; i < a + run; i += RECORD, j += RECORD) {
    const ax = v128.load(i);
    const ay = v128.load(i, 16);
    const bx = v128.load(j);
    const by = v128.load(j, 16);
    xx = plus(xx, ax, bx);
    xy = plus(xy, ax, by);
    yx = plus(yx, ay, bx);
    yy = plus(yy, ay, by);
    if (two) {
      const cx = v128.load(j + run);
      const cy = v128.load(j + run, 16);
      xx2 = plus(xx2, ax, cx);
      xy2 = plus(xy2, ax, cy);
      yx2 = plus(yx2, ay, cx);
      yy2 = plus(yy2, ay, cy);
    }
  }
  scatterBlock(A, targets, cLambda, cMu, xx, xy, yx, yy, m00, m01, m11);
  if (two) scatterBlock(A, targets + 8, cLambda, cMu, xx2, xy2, yx2, yy2, n00, n01, n11);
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

function storeFour(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at, a);
  v128.store(at, b, 16);
  v128.store(at, c, 32);
  v128.store(at, d, 48);
}
