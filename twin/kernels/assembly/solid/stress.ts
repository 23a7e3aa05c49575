// The cells' part of a step after the solve.
import {
  add,
  at,
  get,
  index,
  largest,
  least,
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
} from "../lanes";
import { branchAt, regionAt, regionCount } from "../material";
import { implicitGeometry, solution, timeStep } from "../nodal";
import { cofactors, contract, contractSymmetric, deviator, largestPrincipal, symmetricProduct } from "../tensor";
import { defect, dissipation, elasticEnergy, leastVolume, regionEnergies, regionStrains } from "../totals";
import {
  bulkStress,
  COMPONENTS,
  cellCount,
  cellRegions,
  deformation,
  findGradient,
  gather,
  gauges,
  lastStress,
  MOST_PAIRS,
  pairsPerCell,
  predictedDeformation,
  response,
  strain,
  VOLUME,
  volumes,
} from "./cells";
import { ENERGY, RESPONSE_SIZE, respond } from "./law";
import {
  branchStrainOf,
  FULL,
  findMidpointStress,
  GRADIENTS,
  PRESSURES,
  RATES,
  STRAIN,
  STRESSES,
  SWELLS,
} from "./midpoint";

/** [9] each: F½, and cofactors; [7] the exact rate; [6] a deviator; [pairs × 7] z½ */
const MIDDLE = memory.data(9 * 16, 16);
const COFACTORS = memory.data(9 * 16, 16);
const EXACT = memory.data(7 * 16, 16);
const DEVIATOR = memory.data(6 * 16, 16);
const SPRINGS = memory.data(MOST_PAIRS * 7 * 16, 16);

/** Advances the strain and the branches by Grad v½, and fills the totals. */
export function advanceStress(): void {
  let before = 0.0,
    power = 0.0,
    loss = 0.0;
  set(leastVolume, 0, Infinity);
  for (let r: usize = 0; r < regionCount; r++) {
    before += get(regionEnergies, r);
    set(regionEnergies, r, 0);
    set(regionStrains, r, 0);
  }
  for (let cell: usize = 0; cell < cellCount; cell++) {
    const r = index(cellRegions, cell);
    gather(solution, cell);
    for (let q: usize = 0; q < pairsPerCell; q++) findGradient(cell, q, GRADIENTS + FULL * q);
    findMidpointStress(cell);
    for (let q: usize = 0; q < pairsPerCell; q++) power += advancePair(r, cell * pairsPerCell + q, q);
    if (regionAt(r).retardationTime > 0) loss += regionAt(r).retardationTime * linearWork(cell, RATES, STRAIN);
    for (let j: usize = 0; j < <usize>regionAt(r).branchCount; j++) loss += advanceBranch(cell, r, j);
    measureCell(cell, r);
  }
  let stored = 0.0;
  for (let r: usize = 0; r < regionCount; r++) stored += get(regionEnergies, r);
  set(elasticEnergy, 0, stored);
  set(dissipation, 0, timeStep() * loss);
  set(defect, 0, stored - before + timeStep() * (loss - power));
}

/** Takes F, the strain and the last stress to the step's end. Returns the power w P:L. */
function advancePair(r: usize, pair: usize, q: usize): f64 {
  const F = deformation + FULL * pair,
    predicted = predictedDeformation + FULL * pair,
    L = GRADIENTS + FULL * q,
    rate = RATES + STRAIN * q,
    S = STRESSES + STRAIN * q,
    last = lastStress + STRAIN * pair;
  const h = timeStep(),
    isRubber = regionAt(r).bulkModulus > 0;
  for (let k: usize = 0; k < 9; k++) {
    put(MIDDLE, k, plus(at(F, k), splat(h / 2), at(L, k)));
    put(F, k, plus(at(F, k), splat(h), at(L, k)));
  }
  set(leastVolume, 0, min(get(leastVolume, 0), least(cofactors(MIDDLE, COFACTORS))));
  let power = plus(contractSymmetric(S, rate), at(S, VOLUME), at(rate, VOLUME));

  if (implicitGeometry) {
    // The true midpoint F½ gives the exact change of the strain. S̄ and p̄ work on what F̄ missed of it.
    symmetricProduct(MIDDLE, L, EXACT);
    put(EXACT, VOLUME, contract(isRubber ? COFACTORS : MIDDLE, L));
    if (isRubber) put(EXACT, VOLUME, plus(at(EXACT, VOLUME), splat((h * h) / 4), cofactors(L, COFACTORS)));
    for (let k: usize = 0; k < 9; k++) put(MIDDLE, k, sub(at(MIDDLE, k), at(predicted, k)));
    symmetricProduct(MIDDLE, L, DEVIATOR);
    const swell = isRubber ? tripleProduct(predicted, MIDDLE, L) : contract(MIDDLE, L);
    power = plus(add(power, contractSymmetric(last, DEVIATOR)), at(last, VOLUME), swell);
  }
  const E = strain + STRAIN * pair;
  for (let c: usize = 0; c < COMPONENTS; c++) {
    put(E, c, plus(at(E, c), splat(h), at(implicitGeometry ? EXACT : rate, c)));
    put(last, c, at(S, c));
  }
  return total(mul(at(volumes, pair), power));
}

/** ε_ikm ε_JLN F_mN A_iJ L_kL, as F : (cof(A + L) − cof A − cof L). It takes the cofactors of L in COFACTORS, and spoils A. */
function tripleProduct(F: usize, A: usize, L: usize): v128 {
  let sum = f64x2.neg(contract(F, COFACTORS));
  cofactors(A, COFACTORS);
  sum = sub(sum, contract(F, COFACTORS));
  for (let k: usize = 0; k < 9; k++) put(A, k, add(at(A, k), at(L, k)));
  cofactors(A, COFACTORS);
  return add(sum, contract(F, COFACTORS));
}

/** ∫ ε:ℂ₀:ε over a cell, for strains that lie `stride` apart. */
function linearWork(cell: usize, strains: usize, stride: usize): f64 {
  let shear = zero();
  for (let q: usize = 0; q < pairsPerCell; q++, strains += stride) {
    deviator(strains, DEVIATOR);
    shear = plus(shear, at(volumes, cell * pairsPerCell + q), contractSymmetric(DEVIATOR, DEVIATOR));
    put(SWELLS, q, at(strains, VOLUME));
  }
  return 2 * regionAt(index(cellRegions, cell)).mu * total(shear) + bulkStress(cell, SWELLS, PRESSURES);
}

/** z½ = k (zⁿ + (h/2) d) and zⁿ⁺¹ = 2 z½ − zⁿ. Adds the branch's energy to its region's, and returns the power lost. */
function advanceBranch(cell: usize, r: usize, j: usize): f64 {
  const branch = branchAt(r, j),
    first = cell * pairsPerCell;
  for (let q: usize = 0; q < pairsPerCell; q++) {
    const z = branchStrainOf(first + q, j),
      half = SPRINGS + STRAIN * q;
    deviator(RATES + STRAIN * q, half);
    put(half, VOLUME, at(RATES + STRAIN * q, VOLUME));
    for (let c: usize = 0; c < COMPONENTS; c++) {
      put(half, c, scale(branch.retention, plus(at(z, c), splat(timeStep() / 2), at(half, c))));
      put(z, c, sub(add(at(half, c), at(half, c)), at(z, c)));
    }
  }
  const springs = branchStrainOf(first, j),
    stored = linearWork(cell, springs, branchStrainOf(first + 1, j) - springs) / 2;
  set(regionEnergies, r, get(regionEnergies, r) + branch.stiffnessRatio * stored);
  return (branch.stiffnessRatio / branch.relaxationTime) * linearWork(cell, SPRINGS, STRAIN);
}

/** Takes the law at the new strain, and adds the cell to its region's energy and peak strain. */
function measureCell(cell: usize, r: usize): void {
  let energy = zero(),
    peak = zero();
  for (let q: usize = 0, pair = cell * pairsPerCell; q < pairsPerCell; q++, pair++) {
    const E = strain + STRAIN * pair;
    respond(regionAt(r), pair);
    energy = plus(energy, at(volumes, pair), at(response + RESPONSE_SIZE * VECTOR * pair, ENERGY));
    deviator(E, DEVIATOR);
    peak = f64x2.pmax(peak, mul(at(gauges, pair), largestPrincipal(DEVIATOR, sub(at(E, 0), at(DEVIATOR, 0)))));
    put(SWELLS, q, at(E, VOLUME));
  }
  set(regionEnergies, r, get(regionEnergies, r) + total(energy) + bulkStress(cell, SWELLS, PRESSURES) / 2);
  set(regionStrains, r, max(get(regionStrains, r), largest(peak)));
}
