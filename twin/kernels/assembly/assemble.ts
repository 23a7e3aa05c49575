// The elements' part of a step's matrix and right-hand side.
import { blocks } from "./cholesky";
import { accumulate, add, at, dot, highs, lows, put, sub, VECTOR, zero } from "./lanes";
import { regionAt, regionCount } from "./material";
import { drive, predictedVelocity } from "./nodal";
import { findGradient, gather, gradients, nodesPerElement, pairBlocks, pairNodes } from "./pairs";
import { linearisePoint, PIOLA, prepareRegion, RECORD, SLOPE } from "./tangent";

/** [points] the records of one pair, with room for the largest element */
const RECORDS = memory.data(16 * 14 * 16, 64);
/** [points × 8] T_a: the slope, contracted with one node's gradient. It runs over i, k and L. */
const ROWS = memory.data(16 * 8 * 16, 64);
const ROW: usize = 8 * 16;
/** [2 + nodes × 4] minus the sums of the forces so far, and of each column of blocks */
const SUMS = memory.data((2 + 10 * 4) * 16, 64);

/** A_aibk += Σ g_aJ (w ∂P_iJ/∂L_kL) g_bL and b_ai −= Σ w P_iJ g_aJ, over the points. */
export function assembleElements(): void {
  for (let r: usize = 0, first: usize = 0; r < regionCount; first += <usize>regionAt(r++).pairCount) {
    if (regionAt(r).bulkModulus > 0) assembleOrder(r, first, true);
    else assembleOrder(r, first, false);
  }
}

function assembleOrder(r: usize, first: usize, hyperelastic: bool): void {
  if (nodesPerElement === 3) assembleRegion(r, first, 3, 1, hyperelastic);
  else if (nodesPerElement === 6) assembleRegion(r, first, 6, 6, hyperelastic);
  else assembleRegion(r, first, 10, 16, hyperelastic);
}

function assembleRegion(r: usize, first: usize, n: usize, points: usize, hyperelastic: bool): void {
  const branchCount = <usize>regionAt(r).branchCount;
  prepareRegion(r);
  for (let pair = first, end = first + <usize>regionAt(r).pairCount; pair < end; pair++) {
    const nodes = pairNodes + 8 * n * pair,
      start = pair * points * VECTOR;
    gather(predictedVelocity, nodes, n);
    for (let q: usize = 0, point = start; q < points; q++, point += VECTOR) {
      findGradient(point, n);
      linearisePoint(r, branchCount, hyperelastic, point, RECORDS + q * RECORD);
    }
    const g = gradients + 2 * n * start,
      targets = pairBlocks + 4 * n * (n + 1) * pair;
    if (n === 3) addLinear(nodes, targets, g);
    else addHigherOrder(nodes, targets, g, n, points);
  }
}

/** The gradients sum to zero, and so do the forces and each column of blocks. That gives the last node's for little. */
function addHigherOrder(nodes: usize, targets: usize, g: usize, n: usize, points: usize): void {
  const last = n - 1;
  for (let k: usize = 0; k < 4 * n + 2; k++) put(SUMS, k, zero());
  for (let a: usize = 0; a < last; a++) {
    contract(nodes + 8 * a, g + 2 * a * VECTOR, n, points);
    let b: usize = 0;
    for (; b < a; b += 2, targets += 16) addBlocks(targets, g, a, b, n, points, true);
    if (b === a) {
      addBlocks(targets, g, a, b, n, points, false);
      targets += 8;
    }
  }
  scatterForce(nodes + 8 * last, at(SUMS, 0), at(SUMS, 1));
  for (let b: usize = 0; b <= last; b++, targets += 8) {
    const K = columnSum(b);
    scatterBlock(targets, at(K, 0), at(K, 1), at(K, 2), at(K, 3));
    subtractBlock(columnSum(last), at(K, 0), at(K, 2), at(K, 1), at(K, 3));
  }
}

function columnSum(b: usize): usize {
  return SUMS + (2 + 4 * b) * VECTOR;
}

function subtractBlock(sum: usize, K00: v128, K01: v128, K10: v128, K11: v128): void {
  put(sum, 0, sub(at(sum, 0), K00));
  put(sum, 1, sub(at(sum, 1), K01));
  put(sum, 2, sub(at(sum, 2), K10));
  put(sum, 3, sub(at(sum, 3), K11));
}

/** Adds the block (a, b) to the matrix, and takes it and its mirror image from their columns' sums. */
function finishBlock(targets: usize, a: usize, b: usize, K00: v128, K01: v128, K10: v128, K11: v128): void {
  scatterBlock(targets, K00, K01, K10, K11);
  subtractBlock(columnSum(b), K00, K01, K10, K11);
  if (b < a) subtractBlock(columnSum(a), K00, K10, K01, K11);
}

/** Fills ROWS for the node whose gradients start at `g`, and takes its force from the right-hand side. */
function contract(node: usize, g: usize, n: usize, points: usize): void {
  let fx = zero(),
    fy = zero();
  for (let K = RECORDS, T = ROWS; T < ROWS + points * ROW; K += RECORD, T += ROW, g += 2 * n * VECTOR) {
    const gx = at(g, 0),
      gy = at(g, 1);
    fx = add(fx, dot(at(K, PIOLA), gx, at(K, PIOLA + 1), gy));
    fy = add(fy, dot(at(K, PIOLA + 2), gx, at(K, PIOLA + 3), gy));
    put(T, 0, dot(gx, at(K, SLOPE), gy, at(K, SLOPE + 1)));
    put(T, 1, dot(gx, at(K, SLOPE + 1), gy, at(K, SLOPE + 4)));
    put(T, 2, dot(gx, at(K, SLOPE + 2), gy, at(K, SLOPE + 5)));
    put(T, 3, dot(gx, at(K, SLOPE + 3), gy, at(K, SLOPE + 6)));
    put(T, 4, dot(gx, at(K, SLOPE + 2), gy, at(K, SLOPE + 3)));
    put(T, 5, dot(gx, at(K, SLOPE + 5), gy, at(K, SLOPE + 6)));
    put(T, 6, dot(gx, at(K, SLOPE + 7), gy, at(K, SLOPE + 8)));
    put(T, 7, dot(gx, at(K, SLOPE + 8), gy, at(K, SLOPE + 9)));
  }
  scatterForce(node, fx, fy);
  put(SUMS, 0, sub(at(SUMS, 0), fx));
  put(SUMS, 1, sub(at(SUMS, 1), fy));
}

/** The block (a, b) and, if `two`, (a, b + 1), which share the loads of T_a. */
function addBlocks(targets: usize, g: usize, a: usize, b: usize, n: usize, points: usize, two: bool): void {
  g += 2 * b * VECTOR;
  let K00 = zero(),
    K01 = zero(),
    K10 = zero(),
    K11 = zero();
  let N00 = zero(),
    N01 = zero(),
    N10 = zero(),
    N11 = zero();
  for (let T = ROWS; T < ROWS + points * ROW; T += ROW, g += 2 * n * VECTOR) {
    const bx = at(g, 0),
      by = at(g, 1),
      cx = two ? at(g, 2) : bx,
      cy = two ? at(g, 3) : by;
    let x = at(T, 0),
      y = at(T, 1);
    K00 = add(K00, dot(x, bx, y, by));
    if (two) N00 = add(N00, dot(x, cx, y, cy));
    x = at(T, 2);
    y = at(T, 3);
    K01 = add(K01, dot(x, bx, y, by));
    if (two) N01 = add(N01, dot(x, cx, y, cy));
    x = at(T, 4);
    y = at(T, 5);
    K10 = add(K10, dot(x, bx, y, by));
    if (two) N10 = add(N10, dot(x, cx, y, cy));
    x = at(T, 6);
    y = at(T, 7);
    K11 = add(K11, dot(x, bx, y, by));
    if (two) N11 = add(N11, dot(x, cx, y, cy));
  }
  finishBlock(targets, a, b, K00, K01, K10, K11);
  if (two) finishBlock(targets + 8, a, b + 1, N00, N01, N10, N11);
}

/** The same for three nodes and one point, unrolled. Here node 0 takes the sums. */
function addLinear(nodes: usize, targets: usize, g: usize): void {
  const K = RECORDS;
  const ax = at(g, 2),
    ay = at(g, 3),
    bx = at(g, 4),
    by = at(g, 5);
  const f1x = dot(at(K, PIOLA), ax, at(K, PIOLA + 1), ay),
    f1y = dot(at(K, PIOLA + 2), ax, at(K, PIOLA + 3), ay),
    f2x = dot(at(K, PIOLA), bx, at(K, PIOLA + 1), by),
    f2y = dot(at(K, PIOLA + 2), bx, at(K, PIOLA + 3), by);
  scatterForce(nodes, opposite(f1x, f2x), opposite(f1y, f2y));
  scatterForce(nodes + 8, f1x, f1y);
  scatterForce(nodes + 16, f2x, f2y);

  // A, B and C are the blocks (1, 1), (2, 2) and (2, 1); D and E are (1, 0) and (2, 0).
  const aa = f64x2.mul(ax, ax),
    aA = f64x2.mul(ax, ay),
    AA = f64x2.mul(ay, ay);
  const mixed = add(at(K, SLOPE + 3), at(K, SLOPE + 5)),
    upper = add(at(K, SLOPE + 1), at(K, SLOPE + 1)),
    lower = add(at(K, SLOPE + 8), at(K, SLOPE + 8));
  const A00 = form(at(K, SLOPE), upper, at(K, SLOPE + 4), aa, aA, AA),
    A01 = form(at(K, SLOPE + 2), mixed, at(K, SLOPE + 6), aa, aA, AA),
    A11 = form(at(K, SLOPE + 7), lower, at(K, SLOPE + 9), aa, aA, AA);
  const bb = f64x2.mul(bx, bx),
    bB = f64x2.mul(bx, by),
    BB = f64x2.mul(by, by);
  const B00 = form(at(K, SLOPE), upper, at(K, SLOPE + 4), bb, bB, BB),
    B01 = form(at(K, SLOPE + 2), mixed, at(K, SLOPE + 6), bb, bB, BB),
    B11 = form(at(K, SLOPE + 7), lower, at(K, SLOPE + 9), bb, bB, BB);
  const xx = f64x2.mul(bx, ax),
    xy = f64x2.mul(bx, ay),
    yx = f64x2.mul(by, ax),
    yy = f64x2.mul(by, ay);
  const both = dot(at(K, SLOPE + 2), xx, at(K, SLOPE + 6), yy);
  const C00 = form(at(K, SLOPE), at(K, SLOPE + 1), at(K, SLOPE + 4), xx, add(xy, yx), yy),
    C01 = add(both, dot(at(K, SLOPE + 3), xy, at(K, SLOPE + 5), yx)),
    C10 = add(both, dot(at(K, SLOPE + 5), xy, at(K, SLOPE + 3), yx)),
    C11 = form(at(K, SLOPE + 7), at(K, SLOPE + 8), at(K, SLOPE + 9), xx, add(xy, yx), yy);
  scatterBlock(targets + 16, A00, A01, A01, A11);
  scatterBlock(targets + 32, C00, C01, C10, C11);
  scatterBlock(targets + 40, B00, B01, B01, B11);
  const D00 = opposite(A00, C00),
    D01 = opposite(A01, C10),
    D10 = opposite(A01, C01),
    D11 = opposite(A11, C11);
  scatterBlock(targets + 8, D00, D01, D10, D11);
  const E00 = opposite(B00, C00),
    E01 = opposite(B01, C01),
    E10 = opposite(B01, C10),
    E11 = opposite(B11, C11);
  scatterBlock(targets + 24, E00, E01, E10, E11);
  const corner = opposite(D01, E01);
  scatterBlock(targets, opposite(D00, E00), corner, corner, opposite(D11, E11));
}

/** a x + b y + c z */
function form(a: v128, b: v128, c: v128, x: v128, y: v128, z: v128): v128 {
  return add(dot(a, x, b, y), f64x2.mul(c, z));
}

/** −(a + b) */
function opposite(a: v128, b: v128): v128 {
  return f64x2.neg(add(a, b));
}

function scatterBlock(targets: usize, K00: v128, K01: v128, K10: v128, K11: v128): void {
  const first = blocks + load<u32>(targets),
    second = blocks + load<u32>(targets, 4);
  accumulate(first, lows(K00, K10));
  accumulate(first + 16, lows(K01, K11));
  accumulate(second, highs(K00, K10));
  accumulate(second + 16, highs(K01, K11));
}

function scatterForce(nodes: usize, fx: v128, fy: v128): void {
  const first = drive + load<u32>(nodes),
    second = drive + load<u32>(nodes, 4);
  v128.store(first, sub(v128.load(first), lows(fx, fy)));
  v128.store(second, sub(v128.load(second), highs(fx, fy)));
}
