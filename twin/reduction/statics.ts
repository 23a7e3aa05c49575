import { stepLoad } from "../analysis/statics.ts";
import { DivergenceError, InputError } from "../errors.ts";
import { factorDense } from "../numerics/cholesky.ts";
import { symmetricEigenpairs } from "../numerics/eigen.ts";
import { addScaled, combine, dot, largest, scaled } from "../numerics/vectors.ts";
import { percent } from "../words.ts";
import { SHAPE_COUNT, STRAIN_COUNT } from "./basis.ts";
import type { Reduction } from "./reduction.ts";

type Tensors = Pick<Reduction, "linearStrain" | "quadraticStrain">;

const MOST_ITERATIONS = 60;
const TOLERANCE = 1e-11;

/** The coordinates q [8] and s [12] at which the surrogate bears a load [8]: twin/analysis/statics.ts in small. */
export function solveReducedStatic(tensors: Tensors, load: Float64Array): { bend: Float64Array; stress: Float64Array } {
  const B = rowsOf(tensors.linearStrain, STRAIN_COUNT);
  const T = rowsOf(tensors.quadraticStrain, SHAPE_COUNT * STRAIN_COUNT).map((slice) => rowsOf(slice, STRAIN_COUNT));
  const coupling = (q: Float64Array, share: number): Float64Array[] =>
    B.map((row, i) => addScaled(row.slice(), share, combine(T[i], q)));
  const stressAt = (q: Float64Array): Float64Array => combine(coupling(q, 0.5), q);

  const { shape: bend, borne } = stepLoad(load, (part, start) => {
    const q = start.slice();
    let s = stressAt(q);
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const [D, exact] = [coupling(q, 1), stressAt(q)];
      const tangent = (i: number, j: number): number => dot(D[i], D[j]) + dot(T[i][j], s);
      const change = solveStable(
        tangent,
        D.map((Di, i) => part[i] - dot(Di, exact)),
        dot(B[0], B[0]),
      );
      if (!change) return undefined;
      s = addScaled(exact, 1, combine(D, change));
      if (largest(change) <= TOLERANCE * largest(addScaled(q, 1, change))) return q;
    }
    return undefined;
  });
  if (borne < 1) {
    throw new DivergenceError(
      `The surrogate has no rest shape: it collapses under ${percent(borne)} of its weight and load.`,
    );
  }
  return { bend, stress: stressAt(bend) };
}

/** The lowest mode about q [8], in its first `count` shapes, and the part of ω² that is the material's stiffness. */
export function lowestReducedMode(
  tensors: Tensors,
  q: Float64Array,
  count: number,
): { omega: number; shape: Float64Array; stiffness: number } {
  const B = rowsOf(tensors.linearStrain, STRAIN_COUNT);
  const T = rowsOf(tensors.quadraticStrain, SHAPE_COUNT * STRAIN_COUNT).map((slice) => rowsOf(slice, STRAIN_COUNT));
  const coupling = (share: number): Float64Array[] =>
    B.map((row, i) => addScaled(row.slice(), share, combine(T[i], q)));
  const [D, s] = [coupling(1), combine(coupling(0.5), q)];
  const { value, vector } = symmetricEigenpairs(count, (i, j) => dot(D[i], D[j]) + dot(T[i][j], s))[count - 1];
  if (!(value > 0)) {
    throw new InputError(
      "At this angle the arm is balanced upright and would buckle, so it has no modes there. Take an angle a little to one side.",
    );
  }
  const shape = scaled(Float64Array.from(vector), vector[0] < 0 ? -1 : 1);
  const rate = combine(D.slice(0, count), shape);
  return { omega: Math.sqrt(value), shape, stiffness: dot(rate, rate) };
}

/** Adds inertia where the arm would buckle, or where a row is empty. `scale` is the first mode's ω². */
function solveStable(
  tangent: (i: number, j: number) => number,
  residual: number[],
  scale: number,
): Float64Array | undefined {
  for (let shift = 1e-9 * scale; shift < 1e2 * scale; shift = Math.max(2 * shift, 1e-2 * scale)) {
    const factor = factorDense(SHAPE_COUNT, (i, j) => tangent(i, j) + (i === j ? shift : 0));
    if (factor) return factor.solve(residual);
  }
  return undefined;
}

function rowsOf(values: Float64Array, width: number): Float64Array[] {
  return Array.from({ length: values.length / width }, (_, i) => values.subarray(i * width, (i + 1) * width));
}
