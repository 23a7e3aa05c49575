// The surrogate's hyperelastic law in a solid. A region's sampled coordinates are those of the strain's deviator D, and
// then some of its trace t. Rubber keeps its volume, so C = (1 + u) I + 2D has the u that makes det C = 1. The energy of
// shape is taken at that C, and γ = t − n is what the trace has beyond 3u/2. The change of volume adds ½ k γ·γ to the
// energy, and k γ·m through its effect on the shape. Both n and m are weighted sums of 3u/2 at the samples.
import {
  add,
  at,
  div,
  dot,
  get,
  largest,
  minus,
  mul,
  plus,
  put,
  scale,
  set,
  splat,
  sub,
  total,
  VECTOR,
  zero,
} from "./lanes";
import { Region, regionAt } from "./material";
import { combine, combineFrom, diagonalBlock, NOTHING, project } from "./reduced-rows";
import {
  bendStrain,
  bendStress,
  gaugeStrains,
  isSampled,
  sampleCount,
  sampledBlock,
  sampledCount,
  sampledTangents,
  sampleField,
  sampleRecords,
  sampleStrains,
  sampleTests,
  sampleVolumes,
  stiffnessScale,
  strainsPerRegion,
} from "./reduced-strain";
import { contractSymmetric, largestPrincipal, symmetric, symmetricCofactors, three } from "./tensor";

/** How many of the sampled coordinates are those of the trace; 0 in a plane arm. */
export let traceCount: usize;
/** [regions × 2 × traces × samples] the weights of n, and those of m */
export let traceTests: usize;
/** [samples] scratch; and [(deviators + 1) × 2 × traces] ∂n/∂e and ∂m/∂e, then scratch */
export let sampleScalars: usize;
export let traceSlopes: usize;

/** A deviator has five orthonormal parts x: (xx − yy)/√2, √(3/2) zz, and √2 times xy, yz and xz. */
const PARTS: usize = 5;
const ROOT_HALF = Math.SQRT1_2;
const ROOT_SIXTH = 0.408248290463863;
/** The vectors of a record: u, ∂u/∂x, and ∂²W/∂x² [5 × 5]. */
const RISE: usize = 1;
const SLOPE: usize = 6;
const RECORD: usize = 31 * 16;
const GAUGES: usize = 24 * 8;

const AT_GAUGES = memory.data(6 * 24 * 8, 16);
/** [6] each; [5] */
const D = memory.data(6 * 16, 16);
const N = memory.data(6 * 16, 16);
const UNIT = memory.data(5 * 16, 16);
/** [5 × 9] N ∂C/∂x */
const PRODUCTS = memory.data(5 * 9 * 16, 16);

/** Fills region r's sampled σ and K, and returns their energy. */
export function respondSolid(r: usize): f64 {
  const part: usize = 8 * sampleCount,
    count = sampledCount - traceCount,
    k = stiffnessScale(r);
  const e = bendStrain + 8 * r * strainsPerRegion,
    stress = bendStress + 8 * r * strainsPerRegion,
    mean = stress + 8 * count;
  const strains = sampleStrains + PARTS * r * count * part,
    tests = sampleTests + PARTS * r * count * part,
    V = traceTests + 2 * r * traceCount * part,
    sums = traceSlopes + 16 * count * traceCount;

  combine(sampleField, NOTHING, strains, PARTS * part, e, count);
  for (let p: usize = 0, record = sampleRecords; p < part; p += VECTOR, record += RECORD) {
    expand(sampleField + p, part);
    put(record, 0, keepVolume());
    v128.store(sampleScalars + p, scale(1.5, at(record, 0)));
  }
  project(sums, V, part, sampleScalars, 2 * traceCount);
  let volumeEnergy: f64 = 0;
  for (let b: usize = 0; b < traceCount; b++) {
    const gamma = get(e, count + b) - get(sums, b),
      m = get(sums, traceCount + b);
    volumeEnergy += k * gamma * (gamma / 2 + m);
    set(mean, b, k * (gamma + m));
    // Minus the energy's derivatives by n and by m.
    set(sums, b, k * (gamma + m));
    set(sums, traceCount + b, -k * gamma);
  }
  combine(sampleScalars, NOTHING, V, part, sums, 2 * traceCount);

  let energy = zero();
  for (let p: usize = 0, record = sampleRecords; p < part; p += VECTOR, record += RECORD) {
    const w = v128.load(sampleVolumes + r * part + p),
      pressure = div(v128.load(sampleScalars + p), f64x2.pmax(w, splat(1e-300)));
    energy = plus(energy, w, respondAtPoint(regionAt(r), sampleField + p, part, pressure, record));
  }
  combine(stress, NOTHING, tests, 8 * count, sampleField, PARTS * sampleCount);

  const K = sampledTangents + sampledBlock(r);
  for (let c: usize = 0; c < count; c++) {
    applyTangent(strains + PARTS * c * part, part);
    project(traceSlopes + 16 * c * traceCount, V, part, sampleScalars, 2 * traceCount);
    combineFrom(
      diagonalBlock(8 * c),
      K + 8 * c * sampledCount,
      NOTHING,
      tests,
      8 * count,
      sampleField,
      PARTS * sampleCount,
    );
  }
  addVolumeStiffness(K, count, k);
  return total(energy) + volumeEnergy;
}

/** K += k (γ'ᵀγ' + γ'ᵀm' + m'ᵀγ'), and its lower triangle. */
function addVolumeStiffness(K: usize, count: usize, k: f64): void {
  const size = sampledCount,
    width: usize = 8 * traceCount;
  for (let i: usize = 0; i < size; i++) {
    const ni = traceSlopes + 2 * i * width;
    for (let j = i; j < size; j++) {
      const nj = traceSlopes + 2 * j * width;
      let entry: f64 = i === j ? k : 0;
      if (j < count) {
        let sum = zero();
        for (let b: usize = 0; b < width; b += VECTOR) {
          sum = minus(
            plus(sum, v128.load(ni + b), sub(v128.load(nj + b), v128.load(nj + width + b))),
            v128.load(ni + width + b),
            v128.load(nj + b),
          );
        }
        entry = get(K, i * size + j) + k * total(sum);
      } else if (i < count) entry = k * (get(ni + width, j - count) - get(ni, j - count));
      set(K, i * size + j, entry);
      set(K, j * size + i, entry);
    }
  }
}

/** Fills D from five parts that lie `gap` apart. */
function expand(x: usize, gap: usize): void {
  const across = scale(ROOT_HALF, v128.load(x)),
    along = scale(ROOT_SIXTH, v128.load(x + gap));
  put(D, 0, sub(across, along));
  put(D, 1, f64x2.neg(add(across, along)));
  put(D, 2, add(along, along));
  for (let c: usize = 3; c < 6; c++) put(D, c, scale(ROOT_HALF, v128.load(x + (c - 1) * gap)));
}

/** The root u of det C − 1 = (1 + u)³ − 2 (1 + u) D:D + 8 det D − 1, by Newton's method. */
function keepVolume(): v128 {
  const a = scale(2, contractSymmetric(D, D)),
    constant = sub(scale(8, symmetricCofactors(D, N)), a),
    linear = sub(splat(3), a);
  let u = scale(1 / 3.0, a);
  for (let iteration = 0; iteration < 50; iteration++) {
    const miss = plus(constant, u, plus(linear, u, add(splat(3), u))),
      step = div(miss, plus(linear, u, plus(splat(6), splat(3), u)));
    u = sub(u, step);
    if (!v128.any_true(f64x2.gt(f64x2.abs(step), splat(1e-8)))) break;
  }
  return u;
}

/**
 * Replaces x by the gradient of W − pressure × 3u/2, fills a record, and returns W. The invariants give x = 3u and
 * y = 3u (2 + u) − 2 D:D. With N = C⁻¹: du = −2 N:dD / tr N and d²u = tr(N dC N dC) / tr N.
 */
function respondAtPoint(region: Region, x: usize, part: usize, pressure: v128, record: usize): v128 {
  const u = at(record, 0),
    stretch = scale(3, u);
  expand(x, part);
  const y = minus(mul(stretch, add(splat(2), u)), splat(2), contractSymmetric(D, D));
  for (let c: usize = 0; c < 6; c++) put(D, c, plus(c < 3 ? add(splat(1), u) : zero(), splat(2), at(D, c)));
  symmetricCofactors(D, N);
  const inverseTrace = div(splat(1), add(add(at(N, 0), at(N, 1)), at(N, 2)));
  const c10 = splat(region.c10),
    c20 = splat(region.c20),
    c30 = splat(region.c30),
    c01 = splat(region.c01);
  const Wx = plus(c10, stretch, plus(add(c20, c20), stretch, scale(3, c30))),
    Wu = minus(dot(splat(3), Wx, scale(6, c01), add(splat(1), u)), splat(1.5), pressure),
    Wuu = dot(splat(9), plus(add(c20, c20), stretch, scale(6, c30)), splat(6), c01);

  for (let m: usize = 0; m < PARTS; m++) {
    for (let n: usize = 0; n < PARTS; n++) put(UNIT, n, splat(m === n ? 2 : 0));
    expand(UNIT, VECTOR);
    const rise = f64x2.neg(mul(inverseTrace, contractSymmetric(N, D))),
      M = PRODUCTS + 9 * VECTOR * m;
    put(record, RISE + m, rise);
    v128.store(x + m * part, minus(mul(Wu, rise), scale(4, c01), v128.load(x + m * part)));
    for (let c: usize = 0; c < 3; c++) put(D, c, add(at(D, c), rise));
    multiplyRow(0, M);
    multiplyRow(1, M);
    multiplyRow(2, M);
    for (let n: usize = 0; n <= m; n++) {
      const other = PRODUCTS + 9 * VECTOR * n,
        curvature = add(add(three(M, 0, 1, other, 0, 3), three(M, 3, 1, other, 1, 3)), three(M, 6, 1, other, 2, 3));
      const entry = sub(
        dot(mul(Wu, inverseTrace), curvature, mul(Wuu, rise), at(record, RISE + n)),
        m === n ? scale(4, c01) : zero(),
      );
      put(record, SLOPE + PARTS * m + n, entry);
      put(record, SLOPE + PARTS * n + m, entry);
    }
  }
  return dot(stretch, plus(c10, stretch, plus(c20, stretch, c30)), c01, y);
}

/** Row I of M = N D */
function multiplyRow(I: usize, M: usize): void {
  const x = at(N, symmetric(I, 0)),
    y = at(N, symmetric(I, 1)),
    z = at(N, symmetric(I, 2));
  put(M, 3 * I, plus(dot(x, at(D, 0), y, at(D, 3)), z, at(D, 5)));
  put(M, 3 * I + 1, plus(dot(x, at(D, 3), y, at(D, 1)), z, at(D, 4)));
  put(M, 3 * I + 2, plus(dot(x, at(D, 5), y, at(D, 4)), z, at(D, 2)));
}

/** The field becomes ∂²W/∂x² times a strain, and the scalars what that strain adds to 3u/2. */
function applyTangent(x: usize, part: usize): void {
  for (let p: usize = 0, record = sampleRecords; p < part; p += VECTOR, record += RECORD, x += VECTOR) {
    const x0 = v128.load(x),
      x1 = v128.load(x + part),
      x2 = v128.load(x + 2 * part),
      x3 = v128.load(x + 3 * part),
      x4 = v128.load(x + 4 * part);
    for (let m: usize = 0, row = record + RISE * VECTOR; m <= PARTS; m++, row += PARTS * VECTOR) {
      const sum = plus(add(dot(x0, at(row, 0), x1, at(row, 1)), dot(x2, at(row, 2), x3, at(row, 3))), x4, at(row, 4));
      if (m === 0) v128.store(sampleScalars + p, scale(1.5, sum));
      else v128.store(sampleField + (m - 1) * part + p, sum);
    }
  }
}

/** The largest principal Green strain at region r's gauges. Their rows have the five parts, and then the mean. */
export function gaugeSolid(r: usize): f64 {
  const first = r * strainsPerRegion;
  combine(AT_GAUGES, NOTHING, gaugeStrains + 6 * GAUGES * first, 6 * GAUGES, bendStrain + 8 * first, strainsPerRegion);
  let peak = zero();
  for (let x = AT_GAUGES; x < AT_GAUGES + GAUGES; x += VECTOR) {
    expand(x, GAUGES);
    const mean = isSampled(r) ? scale(0.5, keepVolume()) : v128.load(x + PARTS * GAUGES);
    peak = f64x2.pmax(peak, largestPrincipal(D, mean));
  }
  return largest(peak);
}
