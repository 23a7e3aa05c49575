// The tendons' and chambers' strokes as exact functions of the shapes' coordinates q.
import type { Stroke } from "../element/actuators/stroke.ts";
import { type Body, piecesOfTendon } from "../element/body.ts";
import { readVector } from "../element/common/probe.ts";
import type { Tendon } from "../model/model.ts";
import { addScaled, dots, largest, scaled } from "../numerics/vectors.ts";
import { table } from "./tables.ts";

/** A tendon with more pieces has its neighbours joined. Its length is then short by a thousandth where it curls a full turn. */
const MOST_PIECES = 40;

/** Plain data. */
export type ReducedStroke =
  /** [pieces × 3 × (shapes + 1)] each piece's vector is y = G q + Y */
  | { readonly kind: "tendon"; readonly vectors: Float64Array }
  /** [shapes] a, [shapes × shapes] A and [shapes × shapes × shapes] A₃: the gradient is a + A q + ½ A₃ q q */
  | {
      readonly kind: "chamber";
      readonly slope: Float64Array;
      readonly curvature: Float64Array;
      readonly cubic: Float64Array;
    };

/** `n` is the number of shapes with the padding. */
export function reduceStrokes(body: Body, shapes: Float64Array[], n: number): ReducedStroke[] {
  return (body.model.actuators ?? []).map((actuator, k) =>
    actuator.kind === "tendon"
      ? reduceTendon(body, actuator, shapes, n)
      : reduceChamber(body, body.ports.actuators[k](), shapes, n),
  );
}

function reduceTendon({ grid, levers }: Body, tendon: Tendon, shapes: Float64Array[], n: number): ReducedStroke {
  const pieces = piecesOfTendon(grid, tendon).toSorted((a, b) => a.distance - b.distance);
  const end = pieces[pieces.length - 1].distance * (1 + 1e-9);
  const vector = new Float64Array(3);
  const joined = new Map<number, Float64Array>();
  for (const [k, piece] of pieces.entries()) {
    // Pieces of two legs stay apart, since the path may have a corner between them.
    const key =
      pieces.length <= MOST_PIECES ? k : Math.floor((MOST_PIECES * piece.distance) / end) + MOST_PIECES * piece.leg;
    const sums = joined.get(key) ?? new Float64Array(3 * (n + 1));
    for (const [j, field] of [...shapes.entries(), [n, levers] as const]) {
      readVector({ ...piece, dimension: grid.dimension }, field, vector);
      for (let i = 0; i < 3; i++) sums[i * (n + 1) + j] += vector[i];
    }
    joined.set(key, sums);
  }
  return { kind: "tendon", vectors: table([...joined.values()], joined.size, 3 * (n + 1)) };
}

/** The volume is cubic, so differences of its gradient are exact, however long their steps. */
function reduceChamber({ levers }: Body, stroke: Stroke, shapes: Float64Array[], n: number): ReducedStroke {
  const steps = shapes.map((shape) => largest(levers) / largest(shape));
  const gradientAt = (...moves: [shape: number, sign: number][]): Float64Array => {
    stroke.differentiate(
      moves.reduce((x, [j, sign]) => addScaled(x, sign * steps[j], shapes[j]), levers.slice() as Float64Array),
    );
    return table([dots(shapes, stroke.gradient)], 1, n);
  };
  const slope = gradientAt();
  const ahead = shapes.map((_, j) => gradientAt([j, 1]));
  const curvature = shapes.map((_, j) => scaled(addScaled(gradientAt([j, -1]), -1, ahead[j]), -0.5 / steps[j]));
  const cubic = new Float64Array(n * n * n);
  for (let j = 0; j < shapes.length; j++) {
    for (let k = 0; k <= j; k++) {
      const mixed = gradientAt([j, 1], [k, 1]).map(
        (g, i) => (g - ahead[j][i] - ahead[k][i] + slope[i]) / (steps[j] * steps[k]),
      );
      cubic.set(mixed, (j * n + k) * n);
      cubic.set(mixed, (k * n + j) * n);
    }
  }
  return { kind: "chamber", slope, curvature: table(curvature, n, n), cubic };
}

export function createStroke(reduced: ReducedStroke, n: number): Stroke {
  return reduced.kind === "tendon" ? new ReducedTendon(reduced.vectors, n) : new ReducedChamber(reduced, n);
}

/** All the coordinates are one block. */
abstract class DenseStroke implements Stroke {
  readonly blockSize: number;
  readonly pairs = new Int32Array(2);
  readonly value = new Float64Array(1);
  readonly gradient: Float64Array;
  readonly hessian: Float64Array;

  constructor(n: number) {
    this.blockSize = n;
    this.gradient = new Float64Array(n);
    this.hessian = new Float64Array(n * n);
  }

  abstract measure(q: Float64Array): void;
  abstract differentiate(q: Float64Array): void;

  /** Copies the Hessian's lower triangle to its upper one. */
  protected mirror(): void {
    const { blockSize: n, hessian } = this;
    for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) hessian[j * n + i] = hessian[i * n + j];
  }
}

class ReducedTendon extends DenseStroke {
  private readonly vectors: Float64Array;
  /** [4] y and |y|; [2 × shapes] G along two unit vectors across y, over √|y| */
  private readonly y = new Float64Array(4);
  private readonly across: Float64Array;

  constructor(vectors: Float64Array, n: number) {
    super(n);
    this.vectors = vectors;
    this.across = new Float64Array(2 * n);
  }

  measure(q: Float64Array): void {
    const { vectors: G, blockSize: n } = this;
    this.value[0] = 0;
    for (let at = 0; at < G.length; at += 3 * (n + 1)) {
      this.findVector(at, q);
      this.value[0] += Math.sqrt(G[at + n] ** 2 + G[at + 2 * n + 1] ** 2 + G[at + 3 * n + 2] ** 2) - this.y[3];
    }
  }

  differentiate(q: Float64Array): void {
    const { vectors: G, blockSize: n, gradient, hessian, y, across } = this;
    gradient.fill(0);
    hessian.fill(0);
    for (let at = 0; at < G.length; at += 3 * (n + 1)) {
      this.findVector(at, q);
      // A reflection takes z to ∓y, and so x and y to two unit vectors across it.
      const ux = y[0] / y[3];
      const uy = y[1] / y[3];
      const uz = y[2] / y[3];
      const sign = uz < 0 ? -1 : 1;
      const scale = 1 / Math.sqrt(y[3]);
      for (let j = 0; j < n; j++) {
        const gz = G[at + 2 * (n + 1) + j];
        const along = ux * G[at + j] + uy * G[at + n + 1 + j] + uz * gz;
        const mirrored = (along + sign * gz) / (1 + sign * uz);
        gradient[j] -= along;
        across[j] = scale * (G[at + j] - mirrored * ux);
        across[n + j] = scale * (G[at + n + 1 + j] - mirrored * uy);
      }
      for (let i = 0; i < n; i++) {
        const a = across[i];
        const b = across[n + i];
        for (let j = 0, row = i * n; j <= i; j++) hessian[row + j] -= a * across[j] + b * across[n + j];
      }
    }
    this.mirror();
  }

  private findVector(at: number, q: Float64Array): void {
    const { vectors: G, blockSize: n, y } = this;
    for (let i = 0, row = at; i < 3; i++, row += n + 1) {
      let sum = G[row + n];
      for (let j = 0; j < n; j++) sum += G[row + j] * q[j];
      y[i] = sum;
    }
    y[3] = Math.sqrt(y[0] * y[0] + y[1] * y[1] + y[2] * y[2]);
  }
}

class ReducedChamber extends DenseStroke {
  private readonly terms: Extract<ReducedStroke, { kind: "chamber" }>;

  constructor(terms: Extract<ReducedStroke, { kind: "chamber" }>, n: number) {
    super(n);
    this.terms = terms;
  }

  measure(q: Float64Array): void {
    const { slope: a, curvature: A, cubic: A3 } = this.terms;
    const n = this.blockSize;
    let volume = 0;
    for (let i = 0; i < n; i++) {
      volume += a[i] * q[i];
      for (let j = 0; j <= i; j++) {
        let sum = 0;
        for (let k = 0, at = (i * n + j) * n; k < n; k++) sum += A3[at + k] * q[k];
        volume += (i === j ? 0.5 : 1) * (A[i * n + j] + sum / 3) * q[i] * q[j];
      }
    }
    this.value[0] = volume;
  }

  differentiate(q: Float64Array): void {
    const { blockSize: n, gradient, hessian } = this;
    const { slope: a, curvature: A, cubic: A3 } = this.terms;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) {
        let sum = A[i * n + j];
        for (let k = 0, at = (i * n + j) * n; k < n; k++) sum += A3[at + k] * q[k];
        hessian[i * n + j] = sum;
      }
    }
    this.mirror();
    for (let i = 0; i < n; i++) {
      let sum = a[i];
      for (let j = 0; j < n; j++) sum += ((A[i * n + j] + hessian[i * n + j]) * q[j]) / 2;
      gradient[i] = sum;
    }
  }
}
