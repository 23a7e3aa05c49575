import { EigenvalueDecomposition } from "ml-matrix";

export interface Eigenpair {
  readonly value: number;
  readonly vector: number[];
}

/** The eigenpairs of a small symmetric matrix, largest first. `entry` is asked for the lower triangle only. */
export function symmetricEigenpairs(size: number, entry: (row: number, column: number) => number): Eigenpair[] {
  const lower = Array.from({ length: size }, (_, i) => Array.from({ length: i + 1 }, (_, j) => entry(i, j)));
  const matrix = lower.map((_, i) => lower.map((_, j) => lower[Math.max(i, j)][Math.min(i, j)]));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  return realEigenvalues
    .map((value, k) => ({ value, vector: eigenvectorMatrix.getColumn(k) }))
    .sort((a, b) => b.value - a.value);
}
