// The stages of a step that run over nodes and matrix entries. A vector holds one node's x and y.
import { blocks, solution, substitute } from "./cholesky";
import { accumulate, add, BLOCK, dot, highs, lows, mul, plus, sub, sums, total, VECTOR, zero } from "./lanes";

export let nodeCount: usize;
export let freeCount: usize;
export let blockCount: usize;
/** s, τ */
export let timeStep: f64;

/** [nodes + 1] u32, where each row of the lower triangle starts among the entries; its diagonal is last */
export let rowStarts: usize;
/** [entries] u32 offsets into a vector of nodes */
export let entryColumns: usize;
/** [entries] u32 offsets into `blocks` */
export let entryBlocks: usize;
/** [entries] kg, M* */
export let inertia: usize;

/** [nodes] m, uⁿ */
export let displacement: usize;
/** [nodes] m, ū */
export let predicted: usize;
/** [nodes] m/s, vⁿ */
export let velocity: usize;
/** [nodes] N·s, M* vⁿ */
export let momentum: usize;
/** [nodes] N, the right-hand side without the loads */
export let drive: usize;
/** [nodes] N, gravity's load */
export let weight: usize;
/** [nodes] N, gravity and every other load */
export let loads: usize;
/** [nodes] N, B λ; zero on free nodes */
export let reaction: usize;
/** [3] J: kinetic energy, gravity's potential, and the last step's work of all loads but gravity */
export let nodalTotals: usize;

/** Starts a step's system: A = (2/τ) M*, b = (2/τ) M* vⁿ, and ū = uⁿ + (τ/2) vⁿ. */
export function beginSystem(): void {
  const A = blocks,
    mass = inertia,
    targets = entryBlocks;
  const rate = 2 / timeStep;
  memory.fill(A, 0, blockCount * BLOCK);
  for (let entry: usize = 0, end = <usize>load<u32>(rowStarts + 4 * nodeCount); entry < end; entry++) {
    const block = A + load<u32>(targets + 4 * entry);
    const m = rate * load<f64>(mass + 8 * entry);
    store<f64>(block, m);
    store<f64>(block, m, 24);
  }
  const u = displacement,
    v = velocity,
    p = momentum,
    b = drive,
    uBar = predicted;
  const halfStep = f64x2.splat(timeStep / 2);
  for (let i: usize = 0, end = nodeCount * VECTOR; i < end; i += VECTOR) {
    v128.store(b + i, mul(f64x2.splat(rate), v128.load(p + i)));
    v128.store(uBar + i, plus(v128.load(u + i), halfStep, v128.load(v + i)));
  }
}

/** Solves A v½ = b + B λ, given v½ on the clamp. B λ is the residual of the clamp's rows. */
export function solveSystem(): void {
  const x = solution,
    b = drive,
    f = loads,
    r = reaction;
  const freeEnd = freeCount * VECTOR;
  for (let i: usize = 0; i < freeEnd; i += VECTOR) v128.store(x + i, add(v128.load(b + i), v128.load(f + i)));

  // The clamp's columns move to the right-hand side.
  for (let row = freeCount; row < nodeCount; row++) {
    const i = row * VECTOR;
    const xi = v128.load(x + i);
    v128.store(r + i, f64x2.neg(add(v128.load(b + i), v128.load(f + i))));
    for (let entry = rowStart(row), diagonal = rowStart(row + 1) - 1; entry < diagonal; entry++) {
      const j = <usize>load<u32>(entryColumns + 4 * entry);
      const block = blocks + load<u32>(entryBlocks + 4 * entry);
      const force = sums(mul(v128.load(block), xi), mul(v128.load(block, 16), xi));
      if (j < freeEnd) accumulate(x + j, f64x2.neg(force));
      else accumulate(r + j, force);
    }
  }

  substitute();

  for (let row = freeCount; row < nodeCount; row++) {
    let force = zero();
    for (let entry = rowStart(row), end = rowStart(row + 1); entry < end; entry++) {
      const xj = v128.load(x + load<u32>(entryColumns + 4 * entry));
      const block = blocks + load<u32>(entryBlocks + 4 * entry);
      force = add(force, dot(v128.load(block), lows(xj, xj), v128.load(block, 16), highs(xj, xj)));
    }
    accumulate(r + row * VECTOR, force);
  }
}

/** uⁿ⁺¹ = uⁿ + τ v½ and vⁿ⁺¹ = 2 v½ − vⁿ */
export function advanceMotion(): void {
  const u = displacement,
    v = velocity,
    x = solution,
    f = loads,
    g = weight;
  const tau = f64x2.splat(timeStep);
  let power = zero();
  for (let i: usize = 0, end = nodeCount * VECTOR; i < end; i += VECTOR) {
    const half = v128.load(x + i);
    v128.store(u + i, plus(v128.load(u + i), tau, half));
    v128.store(v + i, sub(add(half, half), v128.load(v + i)));
    power = plus(power, sub(v128.load(f + i), v128.load(g + i)), half);
  }
  store<f64>(nodalTotals, timeStep * total(power), 16);
}

/** p = M* v, and with it the kinetic energy ½ v·p and the potential −g·u. */
export function measureMotion(): void {
  const u = displacement,
    v = velocity,
    p = momentum,
    g = weight;
  const mass = inertia,
    columns = entryColumns,
    starts = rowStarts;
  let entry: usize = 0;
  for (let row: usize = 0, end = nodeCount; row < end; row++) {
    const vi = v128.load(v + row * VECTOR);
    let sum = zero();
    for (const diagonal = <usize>load<u32>(starts + 4 * row, 4) - 1; entry < diagonal; entry++) {
      const j = <usize>load<u32>(columns + 4 * entry);
      const m = v128.load64_splat(mass + 8 * entry);
      sum = plus(sum, m, v128.load(v + j));
      accumulate(p + j, mul(m, vi));
    }
    v128.store(p + row * VECTOR, plus(sum, v128.load64_splat(mass + 8 * entry++), vi));
  }
  let kinetic = zero(),
    potential = zero();
  for (let i: usize = 0, end = nodeCount * VECTOR; i < end; i += VECTOR) {
    kinetic = plus(kinetic, v128.load(v + i), v128.load(p + i));
    potential = plus(potential, v128.load(u + i), v128.load(g + i));
  }
  store<f64>(nodalTotals, total(kinetic) / 2);
  store<f64>(nodalTotals, -total(potential), 8);
}

function rowStart(row: usize): usize {
  return <usize>load<u32>(rowStarts + 4 * row);
}
