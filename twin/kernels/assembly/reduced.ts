// The surrogate's step, in the pivot's frame. docs/theory.md derives it. A vector holds two neighbouring coordinates.
// The n shapes have unit mass, so that the mass matrix is the identity. Each region has m strain coordinates.
import { accumulate, add, dot, minus, mul, plus, scale, splat, sub, total, VECTOR, zero } from "./lanes";
import { regionCount } from "./material";
import { implicitGeometry, lastStepLength, timeStep } from "./nodal";
import { gaugeRegions, respondReduced } from "./reduced-law";
import { combine, combineFrom, diagonalBlock, mirror, NOTHING, project } from "./reduced-rows";
import { bendStrain, lawEnergy, sampledCount, strainsPerRegion } from "./reduced-strain";
import {
  advanceRegionStrain,
  branchEnergy,
  coupling,
  knownStress,
  lastBendStress,
  lineariseRegion,
  nextStrain,
  strainRate,
  weightedCoupling,
} from "./reduced-stress";
import { defect, dissipation, elasticEnergy } from "./totals";

/** With more shapes, a step reads T only from `strainPolynomial`: its three forms would not fit in the processor's cache. */
const MOST_UNPACKED: usize = 24;

export let shapeCount: usize;
/** [strains × shapes] D₀ and [shapes × strains × shapes] T: D(q) = D₀ + Σ_j q_j T_j */
export let linearStrain: usize;
export let quadraticStrain: usize;
/** [(shapes + pairs) × strains] D₀ and T again, as the coefficients in e of each q_i and each q_i q_j with j ≤ i */
export let strainPolynomial: usize;
/** [strains × pairs, rounded up to fours] T again, as each stress's geometric stiffness between those pairs */
export let pairStiffness: usize;
/** [shapes] w₀ and [shapes × shapes] G, column by column: w = w₀ + G q is the momentum of turning at unit speed */
export let turnCoupling: usize;
export let gyroscopic: usize;
/** [shapes] a: the moment of inertia is I₀ + 2 a·q + q·q */
export let centrifugal: usize;
/** [shapes × markWidth] what each shape adds to the marks of twin/engine/frame.ts */
export let markWidth: usize;
export let markShapes: usize;
/** [shapes] δ and γ: a numeric stress guard adds the kinetic energy ½ Σ δ z², with z = q̇ + ω γ */
export let guardMass: usize;
export let guardTurn: usize;

/** [shapes] q, p = q̇ + ω w, the midpoint rule's q̇, z, and w */
export let bend: usize;
export let bendMomentum: usize;
export let bendRate: usize;
export let guardRate: usize;
export let turnMomentum: usize;
/** [shapes] d of the last step, and the rate at which it changed from the one before */
export let lastBendRate: usize;
export let lastBendAcceleration: usize;

/** [1] rad/s, ω; and [markWidth] the load on each mark in the pivot's frame. All are means over the step. */
export let frameSpeed: usize;
export let frameLoads: usize;

/** [shapes] and [shapes × shapes] what the caller adds to the right-hand side and, if `hasAddedSlope`, to the system */
export let addedForce: usize;
export let addedSlope: usize;
export let hasAddedSlope: bool;

/** [markWidth] the marks' parts from q, from p and from w */
export let bendMarks: usize;
export let momentumMarks: usize;
export let turnMarks: usize;
/** [1] J, ½ p·p + ½ Σ δ z²; kg·m²/s, p·w; kg·m², 2 a·q + q·q − w·w; and N·m, the guard's torque in the last step */
export let shapeKineticEnergy: usize;
export let shapeAngularMomentum: usize;
export let addedInertia: usize;
export let guardTorque: usize;

/** [(shapes + sides) × shapes] the system by columns; its right-hand side, which becomes d; and the caller's own sides */
export let reducedSystem: usize;
export let sideCount: usize;
/** [shapes] d̄ and q̄ */
export let predictedRate: usize;
export let predictedBend: usize;
/** [shapes + pairs, rounded up to fours] */
export let shapeScratch: usize;

/**
 * Solves for d = (qⁿ⁺¹ − qⁿ)/h, unless the system is not definite:
 * ((2/h)(1 + δ) − (h/2) ω² + 2ωG + DᵀN D + (h/2) T s̄) d
 *   = (2/h)(p − ωw + δ(z − ωγ)) + ω²(a + q) − Dᵀ(known stress) + (h/2) T s̄ d̄ + loads
 */
export function solveReduced(): bool {
  return isSmallest() ? solveSized(8, 12, 1) : solveSized(shapeCount, strainsPerRegion, regionCount);
}

/** Takes the state to the step's end. */
export function advanceReduced(): void {
  if (isSmallest()) advanceSized(8, 12, 1);
  else advanceSized(shapeCount, strainsPerRegion, regionCount);
  respondReduced();
  // The paper's scheme on a quadratic energy has no defect.
  store<f64>(defect, implicitGeometry || sampledCount > 0 ? load<f64>(lawEnergy) - load<f64>(defect) : 0);
}

/** The size of a stiff plane arm of one material has a copy of the code to itself. */
function isSmallest(): bool {
  return shapeCount === 8 && strainsPerRegion === 12 && regionCount === 1;
}

function solveSized(n: usize, m: usize, regions: usize): bool {
  if (n > MOST_UNPACKED) formCouplingPacked(n, regions * m);
  else combine(coupling, linearStrain, quadraticStrain, 8 * n * regions * m, predictedBend, n);
  for (let r: usize = 0; r < regions; r++) lineariseRegion(r, n, m);
  formGeometricStiffness(n, regions * m);
  formRightHandSide(n, regions * m);
  formSystem(n, regions * m);
  return eliminate(n);
}

function advanceSized(n: usize, m: usize, regions: usize): void {
  advanceShapes(n);
  advanceStrains(n, m, regions);
}

/** q̄ = q + (h/2) d̄. As in the elements, the paper predicts d̄ = q̇, and implicit geometry extrapolates d. */
export function predictReduced(): void {
  const lead = splat((timeStep() + load<f64>(lastStepLength)) / 2);
  for (let i: usize = 0; i < 8 * shapeCount; i += VECTOR) {
    const rate = implicitGeometry
      ? plus(v128.load(lastBendRate + i), lead, v128.load(lastBendAcceleration + i))
      : v128.load(bendRate + i);
    v128.store(predictedRate + i, rate);
    v128.store(predictedBend + i, plus(v128.load(bend + i), splat(timeStep() / 2), rate));
  }
}

/** D(q̄) from the polynomial, whose pair (i, j) adds to the columns i and j. The columns are summed in `weightedCoupling`. */
function formCouplingPacked(n: usize, strains: usize): void {
  const width: usize = 8 * strains,
    columns = weightedCoupling;
  for (let i: usize = 0, pairs = strainPolynomial + n * width; i < n; i++, pairs += i * width) {
    combine(columns + i * width, strainPolynomial + i * width, pairs, width, predictedBend, i + 1);
    const factor = load<f64>(predictedBend + 8 * i);
    for (let k: usize = 0, end = (i + 1) * width; k < end; k += 32) subtractFour(columns + k, -factor, pairs + k);
  }
  for (let a: usize = 0; a < strains; a++) {
    for (let i: usize = 0; i < n; i++) store<f64>(coupling + 8 * (a * n + i), load<f64>(columns + i * width + 8 * a));
  }
}

/** Starts the system as (h/2) T s̄, which the paper's scheme leaves out. */
function formGeometricStiffness(n: usize, strains: usize): void {
  const A = reducedSystem,
    halfStep = timeStep() / 2;
  if (!implicitGeometry) {
    for (let i: usize = 0; i < 8 * n * n; i += VECTOR) v128.store(A + i, zero());
    return;
  }
  if (n > MOST_UNPACKED)
    project(shapeScratch, strainPolynomial + 8 * n * strains, 8 * strains, lastBendStress, (n * (n + 1)) / 2);
  else combine(shapeScratch, NOTHING, pairStiffness, 8 * (((n * (n + 1)) / 2 + 3) & ~3), lastBendStress, strains);
  for (let i: usize = 0, pair = shapeScratch; i < 8 * n; i += 8) {
    for (let j: usize = 0; j <= i; j += 8, pair += 8) {
      const stiffness = (n > MOST_UNPACKED && i === j ? 2 * halfStep : halfStep) * load<f64>(pair);
      store<f64>(A + n * i + j, stiffness);
      store<f64>(A + n * j + i, stiffness);
    }
  }
}

function formRightHandSide(n: usize, strains: usize): void {
  const side = reducedSystem + 8 * n * n;
  combine(side, addedForce, reducedSystem, 8 * n, predictedRate, n);
  combine(shapeScratch, NOTHING, coupling, 8 * n, knownStress, strains);
  const spin = v128.load64_splat(frameSpeed),
    rate = splat(2 / timeStep());
  project(shapeScratch + 8 * n, markShapes, 8 * markWidth, frameLoads, n);
  for (let i: usize = 0; i < 8 * n; i += VECTOR) {
    const loads = v128.load(shapeScratch + 8 * n + i);
    const guard = mul(v128.load(guardMass + i), minus(v128.load(guardRate + i), spin, v128.load(guardTurn + i)));
    const momentum = add(minus(v128.load(bendMomentum + i), spin, v128.load(turnMomentum + i)), guard);
    const outward = add(v128.load(centrifugal + i), v128.load(bend + i));
    const inertial = dot(rate, momentum, mul(spin, spin), outward);
    v128.store(side + i, add(add(inertial, loads), sub(v128.load(side + i), v128.load(shapeScratch + i))));
  }
}

function formSystem(n: usize, strains: usize): void {
  const omega = load<f64>(frameSpeed),
    rate = 2 / timeStep();
  for (let j: usize = 0; j < 8 * n; j += 8) {
    const column = reducedSystem + n * j;
    combineFrom(n > 8 ? diagonalBlock(j) : 0, column, column, coupling, 8 * n, weightedCoupling + j, strains, 8 * n);
  }
  if (n > 8) mirror(reducedSystem, n);
  if (hasAddedSlope)
    for (let i: usize = 0; i < 8 * n * n; i += VECTOR) accumulate(reducedSystem + i, v128.load(addedSlope + i));
  for (let j: usize = 0; j < 8 * n; j += 8) {
    const column = reducedSystem + n * j;
    for (let i: usize = 0; i < 8 * n; i += VECTOR) {
      v128.store(column + i, plus(v128.load(column + i), splat(2 * omega), v128.load(gyroscopic + n * j + i)));
    }
    const inertia = rate * (1 + load<f64>(guardMass + j)) - (omega * omega) / rate;
    store<f64>(column + j, load<f64>(column + j) + inertia);
  }
}

/** Gauss-Jordan by columns. Where the symmetric part is positive definite, so is every pivot, and none need be sought. */
function eliminate(n: usize): bool {
  const end = reducedSystem + 8 * n * (n + sideCount);
  for (let k: usize = 0; k < 8 * n; k += 8) {
    const pivot = reducedSystem + n * k;
    if (!(load<f64>(pivot + k) > 0)) return false;
    const inverse = 1 / load<f64>(pivot + k);
    for (let column = pivot + 8 * n; column < end; column += 8 * n) {
      const factor = load<f64>(column + k) * inverse;
      subtractFour(column, factor, pivot);
      subtractFour(column + 32, factor, pivot + 32);
      if (n > 8) for (let i: usize = 64; i < 8 * n; i += 32) subtractFour(column + i, factor, pivot + i);
      store<f64>(column + k, factor);
    }
  }
  return true;
}

function subtractFour(target: usize, factor: f64, source: usize): void {
  v128.store(target, minus(v128.load(target), splat(factor), v128.load(source)));
  v128.store(target, minus(v128.load(target, 16), splat(factor), v128.load(source, 16)), 16);
}

/** qⁿ⁺¹ = qⁿ + h d, and each rate from its midpoint value: p½ = d + ω w½, q̇½ = d, z½ = d + ω γ */
function advanceShapes(n: usize): void {
  const solved = reducedSystem + 8 * n * n;
  const spin = v128.load64_splat(frameSpeed),
    rate = 2 / (timeStep() + load<f64>(lastStepLength));
  for (let i: usize = 0; i < 8 * n; i += VECTOR) {
    const d = v128.load(solved + i);
    v128.store(bend + i, plus(v128.load(bend + i), splat(timeStep()), d));
    v128.store(lastBendAcceleration + i, scale(rate, sub(d, v128.load(lastBendRate + i))));
    v128.store(lastBendRate + i, d);
  }
  combine(shapeScratch, turnCoupling, gyroscopic, 8 * n, bend, n);
  let impulse = zero();
  for (let i: usize = 0; i < 8 * n; i += VECTOR) {
    const twice = scale(2, v128.load(solved + i));
    const w = v128.load(shapeScratch + i);
    const gamma = v128.load(guardTurn + i);
    const z = sub(plus(twice, add(spin, spin), gamma), v128.load(guardRate + i));
    impulse = plus(impulse, mul(v128.load(guardMass + i), gamma), sub(z, v128.load(guardRate + i)));
    const turning = mul(spin, add(w, v128.load(turnMomentum + i)));
    v128.store(bendMomentum + i, sub(add(twice, turning), v128.load(bendMomentum + i)));
    v128.store(bendRate + i, sub(twice, v128.load(bendRate + i)));
    v128.store(guardRate + i, z);
    v128.store(turnMomentum + i, w);
  }
  store<f64>(guardTorque, total(impulse) / timeStep());
  store<f64>(lastStepLength, timeStep());
}

/** The paper takes eⁿ⁺¹ = eⁿ + h D(q̄) d. With implicit geometry it is e(qⁿ⁺¹), so that h may change.
 * It leaves in `defect` the energy that the laws should then have. */
function advanceStrains(n: usize, m: usize, regions: usize): void {
  project(strainRate, coupling, 8 * n, lastBendRate, regions * m);
  if (implicitGeometry) findStrain(n, regions * m);
  else {
    for (let i: usize = 0; i < 8 * regions * m; i += VECTOR) {
      v128.store(nextStrain + i, plus(v128.load(bendStrain + i), splat(timeStep()), v128.load(strainRate + i)));
    }
  }
  store<f64>(dissipation, 0);
  let expected = load<f64>(lawEnergy);
  for (let r: usize = 0; r < regions; r++) expected += advanceRegionStrain(r, m);
  store<f64>(defect, expected);
}

function findStrain(n: usize, strains: usize): void {
  const q = bend,
    terms = shapeScratch;
  for (let i: usize = 0, pair = terms + 8 * n; i < 8 * n; i += 8) {
    const qi = load<f64>(q + i);
    store<f64>(terms + i, qi);
    for (let j: usize = 0; j <= i; j += 8, pair += 8) store<f64>(pair, qi * load<f64>(q + j));
  }
  combine(nextStrain, NOTHING, strainPolynomial, 8 * strains, terms, (n * (n + 3)) / 2);
}

/** Fills the marks, the totals beside them, the elastic energy and the peak strains. */
export function measureReduced(): void {
  const n = shapeCount,
    width: usize = 8 * n;
  combine(bendMarks, NOTHING, markShapes, 8 * markWidth, bend, n);
  combine(momentumMarks, NOTHING, markShapes, 8 * markWidth, bendMomentum, n);
  combine(turnMarks, NOTHING, markShapes, 8 * markWidth, turnMomentum, n);
  let kinetic = zero(),
    angular = zero(),
    inertia = zero();
  for (let i: usize = 0; i < width; i += VECTOR) {
    const q = v128.load(bend + i),
      p = v128.load(bendMomentum + i),
      w = v128.load(turnMomentum + i),
      z = v128.load(guardRate + i);
    kinetic = add(kinetic, dot(p, p, v128.load(guardMass + i), mul(z, z)));
    angular = plus(angular, p, w);
    inertia = minus(plus(inertia, q, plus(q, splat(2), v128.load(centrifugal + i))), w, w);
  }
  store<f64>(shapeKineticEnergy, total(kinetic) / 2);
  store<f64>(shapeAngularMomentum, total(angular));
  store<f64>(addedInertia, total(inertia));

  let elastic = load<f64>(lawEnergy);
  for (let r: usize = 0; r < regionCount; r++) elastic += branchEnergy(r, strainsPerRegion);
  store<f64>(elasticEnergy, elastic);
  gaugeRegions();
}
