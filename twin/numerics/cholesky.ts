/** A small dense factor A = L Lᵀ that grows and shrinks by rows, as an active-set method needs. */
export class GrowingCholesky {
  private readonly rows: Float64Array[] = [];

  /** Adds a last row of A, given up to its diagonal. Returns false, and adds nothing, if A would not be definite. */
  append(entries: ArrayLike<number>): boolean {
    const n = this.rows.length;
    const row = this.forward(entries);
    let pivot = entries[n];
    for (let k = 0; k < n; k++) pivot -= row[k] * row[k];
    if (!(pivot > 0)) return false;
    row[n] = Math.sqrt(pivot);
    this.rows.push(row);
    return true;
  }

  /** Keeps the first `size` rows. */
  truncate(size: number): void {
    this.rows.length = size;
  }

  /** L⁻¹ b. Entries of b past the factor's size come back unchanged. */
  forward(b: ArrayLike<number>): Float64Array {
    const y = new Float64Array(b);
    for (let i = 0; i < this.rows.length; i++) {
      const row = this.rows[i];
      for (let k = 0; k < i; k++) y[i] -= row[k] * y[k];
      y[i] /= row[i];
    }
    return y;
  }

  /** L⁻ᵀ y */
  backward(y: Float64Array): Float64Array {
    const x = y.slice();
    for (let i = this.rows.length - 1; i >= 0; i--) {
      const row = this.rows[i];
      x[i] /= row[i];
      for (let k = 0; k < i; k++) x[k] -= row[k] * x[i];
    }
    return x;
  }

  solve(b: ArrayLike<number>): Float64Array {
    return this.backward(this.forward(b));
  }
}

/** Factorises a matrix whose lower triangle `entry` gives, if it is positive definite. */
export function factorDense(size: number, entry: (row: number, column: number) => number): GrowingCholesky | undefined {
  const factor = new GrowingCholesky();
  for (let i = 0; i < size; i++) {
    const row = new Float64Array(i + 1);
    for (let j = 0; j <= i; j++) row[j] = entry(i, j);
    if (!factor.append(row)) return undefined;
  }
  return factor;
}
