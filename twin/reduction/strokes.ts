// The tendons' and chambers' strokes as exact functions of the shapes' coordinates q.
import type { Stroke } from "../element/actuators/stroke.ts";
import { type Body, piecesOfTendon } from "../element/body.ts";
import { readVector } from "../element/common/probe.ts";
import { createWorkspace, type Kernels, type Layout } from "../kernels/workspace.ts";
import type { Tendon } from "../model/model.ts";
import { addScaled, dots, largest, scaled } from "../numerics/vectors.ts";
import { rowsOf, table } from "./tables.ts";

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
  return new DenseStroke(reduced, n);
}

/** All the coordinates are one block. twin/kernels/assembly/reduced-strokes.ts does the work. */
class DenseStroke implements Stroke {
  readonly blockSize: number;
  readonly pairs = new Int32Array(2);
  readonly value: Float64Array;
  readonly gradient: Float64Array;
  readonly hessian: Float64Array;
  private readonly coordinates: Float64Array;
  private readonly kernels: Kernels;
  private readonly isTendon: boolean;

  constructor(reduced: ReducedStroke, n: number) {
    const { kernels, data } = createWorkspace({
      ...(reduced.kind === "tendon" ? tendonLayout(reduced.vectors, n) : chamberLayout(reduced, n)),
      shapeCount: n,
      strokeCoordinates: new Float64Array(n),
      strokeGradient: new Float64Array(n),
      strokeValue: new Float64Array(1),
      strokeHessian: new Float64Array(n * n),
    });
    this.blockSize = n;
    this.value = data.strokeValue;
    this.gradient = data.strokeGradient;
    this.hessian = data.strokeHessian;
    this.coordinates = data.strokeCoordinates;
    this.kernels = kernels;
    this.isTendon = reduced.kind === "tendon";
  }

  measure(q: Float64Array): void {
    this.coordinates.set(q);
    if (this.isTendon) this.kernels.measureTendon();
    else this.kernels.measureChamber();
  }

  differentiate(q: Float64Array, withHessian = true): void {
    this.coordinates.set(q);
    if (this.isTendon) this.kernels.differentiateTendon(withHessian);
    else this.kernels.differentiateChamber();
  }
}

function tendonLayout(vectors: Float64Array, n: number): Layout {
  const rows = rowsOf(vectors, vectors.length / (n + 1));
  const pieceCount = rows.length / 3;
  const slopes = rows.map((row) => row.subarray(0, n));
  return {
    pieceCount,
    pieceSlopes: table(slopes, rows.length + 1, n),
    pieceVectors: Float64Array.from(rows, (row) => row[n]),
    strokeScratch: new Float64Array(rows.length + 1 + 2 * pieceCount * n),
  };
}

function chamberLayout({ slope, curvature, cubic }: Extract<ReducedStroke, { kind: "chamber" }>, n: number): Layout {
  const strokeScratch = new Float64Array((n + 1) * n);
  return { volumeSlope: slope, volumeCurvature: curvature, volumeCubic: cubic, strokeScratch };
}
