// The surrogate's step, in the pivot's frame. docs/theory.md derives it. A vector holds two neighbouring coordinates.
// The 8 shapes have unit mass and the 12 stresses unit energy, so that both mass matrices are the identity.

import { add, dot, minus, mul, plus, sub, sums, total, VECTOR, zero } from "./lanes";
import { timeStep } from "./nodal";

/** Bytes in a row of 8 shape coordinates, and in one of 12 stress coordinates. */
const SHAPES: usize = 64;
const STRESSES: usize = 96;

/** s, η; and the Maxwell branch's β, and its θ in s */
export let retardationTime: f64;
export let creepRatio: f64;
export let creepTime: f64;

function creepRetention(): f64 {
  return creepRatio === 0 ? 0 : 1 / (1 + timeStep() / (2 * creepTime));
}

/** [8 × 12] and [8 × 8 × 12]: row i of Dᵀ(q) is B_i + Σ_j q_j T_ij */
export let linearStrain: usize;
export let quadraticStrain: usize;
/** [8] b and [8 × 8] G, column by column: w = b + G q is the momentum of turning at unit speed */
export let turnCoupling: usize;
export let gyroscopic: usize;
/** [8] a: the moment of inertia is I₀ + 2 a·q + q·q */
export let centrifugal: usize;
/** [8 × 8] what each shape adds to the marks: x and y of the first moment of mass, tip face, tip, and nothing */
export let markShapes: usize;
/** [12 × 3 × 8] mean, normal and shear strain of each stress coordinate, at 8 gauges */
export let gaugeStrains: usize;
/** [8] δ and γ: the stress guard adds the kinetic energy ½ Σ δ z², with z = q̇ + ω γ */
export let guardMass: usize;
export let guardTurn: usize;

/** [8] q, p = q̇ + ω w, the midpoint rule's q̇, z, and w */
export let bend: usize;
export let bendMomentum: usize;
export let bendRate: usize;
export let guardRate: usize;
export let turnMomentum: usize;
/** [12] s, and the Maxwell branch's */
export let bendStress: usize;
export let bendCreep: usize;

/** [5] ω, then gravity and the tip force in the pivot's frame, averaged over the step */
export let frameInputs: usize;
/** [3 × 8] the marks' parts from q, p and w */
export let marks: usize;
/** [9] see `measureReduced`, then the last step's dissipation and the guard's torque */
export let reducedTotals: usize;

const COUPLING = memory.data(8 * 96, 16);
/** Eight columns, and the right-hand side. */
const SYSTEM = memory.data(9 * 64, 16);
const RATE = SYSTEM + 8 * SHAPES;
const SCRATCH = memory.data(3 * 64, 16);
const NOTHING = memory.data(96, 16);

/**
 * Solves for d = (qⁿ⁺¹ − qⁿ)/τ, and advances the state:
 * ((2/τ)(1 + δ) − (τ/2) ω² + 2ωG + c D Dᵀ) d = (2/τ)(p − ωw + δ(z − ωγ)) + ω²(a + q) − D (s + k sᶜ) + loads
 */
export function stepReduced(): void {
  formCoupling();
  formSystem();
  eliminate();
  advanceStresses();
  advanceShapes();
}

/** Dᵀ(q̄), at q̄ = q + (τ/2) q̇ */
function formCoupling(): void {
  for (let i: usize = 0; i < SHAPES; i += VECTOR) {
    v128.store(SCRATCH + i, plus(v128.load(bend + i), f64x2.splat(timeStep() / 2), v128.load(bendRate + i)));
  }
  for (let i: usize = 0; i < 8 * STRESSES; i += STRESSES) {
    combine(COUPLING + i, linearStrain + i, quadraticStrain + 8 * i, STRESSES, SCRATCH, SHAPES, true);
  }
}

function formSystem(): void {
  const omega = load<f64>(frameInputs);
  const rate = 2 / timeStep();
  const k = creepRetention();
  const c = f64x2.splat((timeStep() / 2) * (1 + k * creepRatio) + retardationTime);
  for (let j: usize = 0; j < 8; j++) {
    const column = SYSTEM + j * SHAPES;
    project(column, COUPLING + j * STRESSES);
    for (let i: usize = 0; i < SHAPES; i += VECTOR) {
      const coriolis = v128.load(gyroscopic + j * SHAPES + i);
      v128.store(column + i, dot(c, v128.load(column + i), f64x2.splat(2 * omega), coriolis));
    }
    const inertia = rate * (1 + load<f64>(guardMass + 8 * j)) - (omega * omega) / rate;
    store<f64>(column + 8 * j, load<f64>(column + 8 * j) + inertia);
  }

  for (let i: usize = 0; i < STRESSES; i += VECTOR) {
    v128.store(SCRATCH + i, plus(v128.load(bendStress + i), f64x2.splat(k), v128.load(bendCreep + i)));
  }
  project(RATE, SCRATCH);
  const spin = f64x2.splat(omega);
  const gravity = v128.load(frameInputs, 8);
  const force = v128.load(frameInputs, 24);
  for (let i: usize = 0; i < SHAPES; i += VECTOR) {
    const mark = markShapes + 8 * i;
    const loads = sums(
      dot(gravity, v128.load(mark), force, v128.load(mark, 16)),
      dot(gravity, v128.load(mark + SHAPES), force, v128.load(mark + SHAPES, 16)),
    );
    const guard = mul(v128.load(guardMass + i), minus(v128.load(guardRate + i), spin, v128.load(guardTurn + i)));
    const momentum = add(minus(v128.load(bendMomentum + i), spin, v128.load(turnMomentum + i)), guard);
    const outward = add(v128.load(centrifugal + i), v128.load(bend + i));
    const inertial = dot(f64x2.splat(rate), momentum, mul(spin, spin), outward);
    v128.store(RATE + i, sub(add(inertial, loads), v128.load(RATE + i)));
  }
}

/** Gauss-Jordan by columns. The symmetric part is positive definite, so it needs no pivoting. */
function eliminate(): void {
  for (let k: usize = 0; k < 8; k++) {
    const pivot = SYSTEM + k * SHAPES;
    const inverse = 1 / load<f64>(pivot + 8 * k);
    const p0 = v128.load(pivot);
    const p1 = v128.load(pivot, 16);
    const p2 = v128.load(pivot, 32);
    const p3 = v128.load(pivot, 48);
    for (let column = pivot + SHAPES; column <= RATE; column += SHAPES) {
      const factor = load<f64>(column + 8 * k) * inverse;
      const f = f64x2.splat(factor);
      v128.store(column, minus(v128.load(column), f, p0));
      v128.store(column, minus(v128.load(column, 16), f, p1), 16);
      v128.store(column, minus(v128.load(column, 32), f, p2), 32);
      v128.store(column, minus(v128.load(column, 48), f, p3), 48);
      store<f64>(column + 8 * k, factor);
    }
  }
}

/** sⁿ⁺¹ = sⁿ + τ Dᵀ d, and the Maxwell branch as in the elements */
function advanceStresses(): void {
  combine(SCRATCH, NOTHING, COUPLING, STRESSES, RATE, SHAPES, true);
  const k = creepRetention();
  let viscous = zero();
  let creep = zero();
  for (let i: usize = 0; i < STRESSES; i += VECTOR) {
    const rate = v128.load(SCRATCH + i);
    const half = dot(f64x2.splat(k), v128.load(bendCreep + i), f64x2.splat((k * creepRatio * timeStep()) / 2), rate);
    v128.store(bendStress + i, plus(v128.load(bendStress + i), f64x2.splat(timeStep()), rate));
    v128.store(bendCreep + i, sub(add(half, half), v128.load(bendCreep + i)));
    viscous = plus(viscous, rate, rate);
    creep = plus(creep, half, half);
  }
  const creepPower = k === 0 ? 0 : total(creep) / (creepRatio * creepTime);
  store<f64>(reducedTotals, timeStep() * (retardationTime * total(viscous) + creepPower), 56);
}

/** qⁿ⁺¹ = qⁿ + τ d, and each rate from its midpoint value: p½ = d + ω w½, q̇½ = d, z½ = d + ω γ */
function advanceShapes(): void {
  const spin = v128.load64_splat(frameInputs);
  for (let i: usize = 0; i < SHAPES; i += VECTOR) {
    v128.store(bend + i, plus(v128.load(bend + i), f64x2.splat(timeStep()), v128.load(RATE + i)));
  }
  combine(SCRATCH, turnCoupling, gyroscopic, SHAPES, bend, SHAPES, false);
  let impulse = zero();
  for (let i: usize = 0; i < SHAPES; i += VECTOR) {
    const twice = add(v128.load(RATE + i), v128.load(RATE + i));
    const w = v128.load(SCRATCH + i);
    const gamma = v128.load(guardTurn + i);
    const z = sub(plus(twice, add(spin, spin), gamma), v128.load(guardRate + i));
    impulse = plus(impulse, mul(v128.load(guardMass + i), gamma), sub(z, v128.load(guardRate + i)));
    const turning = mul(spin, add(w, v128.load(turnMomentum + i)));
    v128.store(bendMomentum + i, sub(add(twice, turning), v128.load(bendMomentum + i)));
    v128.store(bendRate + i, sub(twice, v128.load(bendRate + i)));
    v128.store(guardRate + i, z);
    v128.store(turnMomentum + i, w);
  }
  store<f64>(reducedTotals, total(impulse) / timeStep(), 64);
}

/** Fills the marks, and the totals: ½ p·p, ½ Σ δ z², p·w, w·w, 2 a·q + q·q, the elastic energy and the peak strain. */
export function measureReduced(): void {
  combine(marks, NOTHING, markShapes, SHAPES, bend, SHAPES, false);
  combine(marks + SHAPES, NOTHING, markShapes, SHAPES, bendMomentum, SHAPES, false);
  combine(marks + 2 * SHAPES, NOTHING, markShapes, SHAPES, turnMomentum, SHAPES, false);
  for (let i: usize = 0; i < 3 * SHAPES; i += SHAPES) {
    combine(SCRATCH + i, NOTHING, gaugeStrains + i, 3 * SHAPES, bendStress, STRESSES, false);
  }
  let guard = zero();
  let strain = zero();
  for (let i: usize = 0; i < SHAPES; i += VECTOR) {
    const z = v128.load(guardRate + i);
    const normal = v128.load(SCRATCH + SHAPES + i);
    const shear = v128.load(SCRATCH + 2 * SHAPES + i);
    guard = plus(guard, v128.load(guardMass + i), mul(z, z));
    strain = f64x2.pmax(strain, add(f64x2.abs(v128.load(SCRATCH + i)), f64x2.sqrt(dot(normal, normal, shear, shear))));
  }
  const creep = creepRatio === 0 ? 0 : inner(bendCreep, bendCreep, STRESSES) / creepRatio;
  store<f64>(reducedTotals, inner(bendMomentum, bendMomentum, SHAPES) / 2);
  store<f64>(reducedTotals, total(guard) / 2, 8);
  store<f64>(reducedTotals, inner(bendMomentum, turnMomentum, SHAPES), 16);
  store<f64>(reducedTotals, inner(turnMomentum, turnMomentum, SHAPES), 24);
  store<f64>(reducedTotals, 2 * inner(centrifugal, bend, SHAPES) + inner(bend, bend, SHAPES), 32);
  store<f64>(reducedTotals, (inner(bendStress, bendStress, STRESSES) + creep) / 2, 40);
  store<f64>(reducedTotals, max(f64x2.extract_lane(strain, 0), f64x2.extract_lane(strain, 1)), 48);
}

/** out = start + Σ_k factors_k rows_k, for rows of 8 or, if `wide`, of 12. `bytes` is the length of `factors`. */
function combine(out: usize, start: usize, rows: usize, stride: usize, factors: usize, bytes: usize, wide: bool): void {
  let s0 = v128.load(start);
  let s1 = v128.load(start, 16);
  let s2 = v128.load(start, 32);
  let s3 = v128.load(start, 48);
  let s4 = wide ? v128.load(start, 64) : s0;
  let s5 = wide ? v128.load(start, 80) : s0;
  for (let k: usize = 0; k < bytes; k += 8, rows += stride) {
    const factor = v128.load64_splat(factors + k);
    s0 = plus(s0, factor, v128.load(rows));
    s1 = plus(s1, factor, v128.load(rows, 16));
    s2 = plus(s2, factor, v128.load(rows, 32));
    s3 = plus(s3, factor, v128.load(rows, 48));
    if (wide) s4 = plus(s4, factor, v128.load(rows, 64));
    if (wide) s5 = plus(s5, factor, v128.load(rows, 80));
  }
  v128.store(out, s0);
  v128.store(out, s1, 16);
  v128.store(out, s2, 32);
  v128.store(out, s3, 48);
  if (wide) v128.store(out, s4, 64);
  if (wide) v128.store(out, s5, 80);
}

/** out = D s */
function project(out: usize, s: usize): void {
  for (let i: usize = 0, row = COUPLING; i < SHAPES; i += VECTOR, row += 2 * STRESSES) {
    v128.store(out + i, sums(stressProducts(row, s), stressProducts(row + STRESSES, s)));
  }
}

function stressProducts(a: usize, b: usize): v128 {
  const first = dot(v128.load(a), v128.load(b), v128.load(a, 16), v128.load(b, 16));
  const second = dot(v128.load(a, 32), v128.load(b, 32), v128.load(a, 48), v128.load(b, 48));
  return add(add(first, second), dot(v128.load(a, 64), v128.load(b, 64), v128.load(a, 80), v128.load(b, 80)));
}

function inner(a: usize, b: usize, bytes: usize): f64 {
  let sum = zero();
  for (let i: usize = 0; i < bytes; i += VECTOR) sum = plus(sum, v128.load(a + i), v128.load(b + i));
  return total(sum);
}
