// Small dense products for the surrogate. Every row holds a multiple of four doubles. Widths and strides are in bytes.
import { add, at, plus, put, sums, total, VECTOR, zero } from "./lanes";

/** As the `start` of a sum that starts from zero. */
export const NOTHING: usize = 0;

/** out = start + Σ_k factors_k rows_k, for `count` factors that lie `gap` apart. */
export function combine(
  out: usize,
  start: usize,
  rows: usize,
  width: usize,
  factors: usize,
  count: usize,
  gap: usize = 8,
): void {
  combineFrom(0, out, start, rows, width, factors, count, gap);
}

/** The same from byte i of each row on, which is all that a symmetric matrix needs. */
export function combineFrom(
  i: usize,
  out: usize,
  start: usize,
  rows: usize,
  width: usize,
  factors: usize,
  count: usize,
  gap: usize = 8,
): void {
  for (; i + 6 * VECTOR <= width && i + 8 * VECTOR !== width; i += 6 * VECTOR) {
    combinePart(out, start, rows, width, factors, count, gap, i, 6);
  }
  for (; i + 4 * VECTOR <= width; i += 4 * VECTOR) combinePart(out, start, rows, width, factors, count, gap, i, 4);
  if (i < width) combinePart(out, start, rows, width, factors, count, gap, i, 2);
}

/** The 2, 4 or 6 vectors from byte i on, which are summed in registers. */
function combinePart(
  out: usize,
  start: usize,
  rows: usize,
  width: usize,
  factors: usize,
  count: usize,
  gap: usize,
  i: usize,
  vectors: usize,
): void {
  let s0 = zero(),
    s1 = s0,
    s2 = s0,
    s3 = s0,
    s4 = s0,
    s5 = s0;
  if (start !== NOTHING) {
    s0 = at(start + i, 0);
    s1 = at(start + i, 1);
    if (vectors > 2) s2 = at(start + i, 2);
    if (vectors > 2) s3 = at(start + i, 3);
    if (vectors > 4) s4 = at(start + i, 4);
    if (vectors > 4) s5 = at(start + i, 5);
  }
  for (let row = rows + i, end = factors + count * gap; factors < end; factors += gap, row += width) {
    const factor = v128.load64_splat(factors);
    s0 = plus(s0, factor, v128.load(row));
    s1 = plus(s1, factor, v128.load(row, 16));
    if (vectors > 2) s2 = plus(s2, factor, v128.load(row, 32));
    if (vectors > 2) s3 = plus(s3, factor, v128.load(row, 48));
    if (vectors > 4) s4 = plus(s4, factor, v128.load(row, 64));
    if (vectors > 4) s5 = plus(s5, factor, v128.load(row, 80));
  }
  put(out + i, 0, s0);
  put(out + i, 1, s1);
  if (vectors > 2) put(out + i, 2, s2);
  if (vectors > 2) put(out + i, 3, s3);
  if (vectors > 4) put(out + i, 4, s4);
  if (vectors > 4) put(out + i, 5, s5);
}

/** Where the block of four that holds a row's diagonal starts, given the diagonal's own place in bytes. */
export function diagonalBlock(diagonal: usize): usize {
  return diagonal & ~31;
}

/** Completes a symmetric matrix whose rows are filled from their diagonal blocks on. */
export function mirror(matrix: usize, size: usize): void {
  for (let i: usize = 32; i < 8 * size; i += 8) {
    for (let j: usize = 0; j < diagonalBlock(i); j += 8)
      store<f64>(matrix + size * i + j, load<f64>(matrix + size * j + i));
  }
}

/** out_k = rows_k · vector, for an even `count` of rows. */
export function project(out: usize, rows: usize, width: usize, vector: usize, count: usize): void {
  for (const end = out + 8 * count; out < end; out += VECTOR, rows += 2 * width) {
    v128.store(out, sums(products(rows, vector, width), products(rows + width, vector, width)));
  }
}

export function inner(a: usize, b: usize, width: usize): f64 {
  return total(products(a, b, width));
}

function products(a: usize, b: usize, width: usize): v128 {
  let even = zero(),
    odd = zero();
  for (let i: usize = 0; i < width; i += 2 * VECTOR) {
    even = plus(even, v128.load(a + i), v128.load(b + i));
    odd = plus(odd, v128.load(a + i, 16), v128.load(b + i, 16));
  }
  return add(even, odd);
}
