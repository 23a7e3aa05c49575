// What the kernels know of a solid's cells. A vector holds one quantity of two points of one cell, a pair.
// Each cell lists its nodes in rising order, so that the block (a, b ≤ a) lies in the lower triangle.
// A strain is Green's E (xx, yy, zz, xy, yz, xz) and the change of volume j. Its stress is S and the mean stress p.
import { at, get, index, mul, plus, put, scale, set, splat, total, VECTOR, zero } from "../lanes";

export let cellCount: usize;
export let nodesPerCell: usize;
export let pairsPerCell: usize;
/** [cells] u32 regions; [cells × nodes] u32 nodes; [cells × nodes (nodes + 1) / 2] u32 entries of the matrix */
export let cellRegions: usize;
export let cellNodes: usize;
export let cellEntries: usize;
/** [cells × nodes × pairs × 3] 1/m, g_a = Grad φ_a */
export let gradients: usize;
/** [pairs] m³, w; and 1 where the strain counts towards its peak, else 0 */
export let volumes: usize;
export let gauges: usize;
/** [cells × pressureCount × pairs of a cell] ψ, orthonormal in w; and [regions × 2] Pa, κ₀ and κ₁: p = (κ₀ + κ₁ Π) j */
export let pressureCount: usize;
export let pressureShapes: usize;
export let bulkModuli: usize;

/** [pairs × 9] F(uⁿ) and F(ū), row by row */
export let deformation: usize;
export let predictedDeformation: usize;
/** [pairs × 7] Eⁿ and jⁿ */
export let strain: usize;
/** [pairs × 43] the law at Eⁿ, as law.ts lays it out */
export let response: usize;
/** [pairs × branchRoom × 7] z, the strain of each Maxwell branch's spring (Q = β ℂ₀:z): a deviator, and a change of volume */
export let branchStrain: usize;
/** [pairs × 7] Pa, S̄ and p̄: all the stress at the middle of the last step */
export let lastStress: usize;

/** The vectors of a strain or a stress, and the place of j or p among them. */
export const COMPONENTS: usize = 7;
export const VOLUME: usize = 6;

/** Room for the largest cell. */
export const MOST_NODES = 32;
export const MOST_PAIRS = 32;
export const MOST_PRESSURES = 10;

/** [nodes × 3] a field at one cell's nodes */
const NODAL = memory.data(MOST_NODES * 24, 16);

/** Copies a field at a cell's nodes to NODAL. The gradients sum to zero, so node 0 is the origin. */
export function gather(field: usize, cell: usize): void {
  const nodes = cellNodes + 4 * nodesPerCell * cell,
    origin = field + 24 * index(nodes, 0);
  for (let a: usize = 0; a < nodesPerCell; a++) {
    const node = field + 24 * index(nodes, a);
    for (let i: usize = 0; i < 3; i++) set(NODAL, 3 * a + i, get(node, i) - get(origin, i));
  }
}

/** Where g_a starts, for the pairs of a cell. */
export function gradientsOf(cell: usize, a: usize): usize {
  return gradients + 3 * VECTOR * pairsPerCell * (cell * nodesPerCell + a);
}

/** Fills L [9] with the gathered field's gradient at a cell's pair q. */
export function findGradient(cell: usize, q: usize, L: usize): void {
  const step = VECTOR * pairsPerCell * 3,
    first = gradientsOf(cell, 1) + 3 * VECTOR * q;
  for (let i: usize = 0; i < 3; i++) {
    let x = zero(),
      y = x,
      z = x;
    for (
      let value = NODAL + 24 + 8 * i, end = NODAL + 24 * nodesPerCell, g = first;
      value < end;
      value += 24, g += step
    ) {
      const v = v128.load64_splat(value);
      x = plus(x, v, at(g, 0));
      y = plus(y, v, at(g, 1));
      z = plus(z, v, at(g, 2));
    }
    put(L, 3 * i, x);
    put(L, 3 * i + 1, y);
    put(L, 3 * i + 2, z);
  }
}

/** Fills p [pairs] with (κ₀ + κ₁ Π) j over a cell, and returns ∫ p j. */
export function bulkStress(cell: usize, j: usize, p: usize): f64 {
  const moduli = bulkModuli + 16 * index(cellRegions, cell),
    w = volumes + VECTOR * pairsPerCell * cell;
  for (let q: usize = 0; q < pairsPerCell; q++) put(p, q, scale(get(moduli, 0), at(j, q)));
  for (let b: usize = 0; b < pressureCount; b++) {
    const psi = pressureShape(cell, b);
    let sum = zero();
    for (let q: usize = 0; q < pairsPerCell; q++) sum = plus(sum, mul(at(w, q), at(psi, q)), at(j, q));
    const share = splat(get(moduli, 1) * total(sum));
    for (let q: usize = 0; q < pairsPerCell; q++) put(p, q, plus(at(p, q), share, at(psi, q)));
  }
  let work = zero();
  for (let q: usize = 0; q < pairsPerCell; q++) work = plus(work, mul(at(w, q), at(p, q)), at(j, q));
  return total(work);
}

export function pressureShape(cell: usize, b: usize): usize {
  return pressureShapes + VECTOR * pairsPerCell * (cell * pressureCount + b);
}
