import { massProperties } from "../analysis/inertia.ts";
import { type Body, bodyOf, isSolid } from "../element/body.ts";
import { gradientOf } from "../element/common/fields.ts";
import { multiply } from "../element/common/mass.ts";
import { packModel } from "../element/packed-model.ts";
import { marksOf } from "../engine/frame.ts";
import type { Model, SurrogateScope } from "../model/model.ts";
import { dot, OrthonormalBasis, scaled, turning } from "../numerics/vectors.ts";
import { oneThread, withPool } from "../tasks.ts";
import { axialProducts } from "./axial.ts";
import { chooseBasis } from "./basis.ts";
import { SNAPSHOTS, type SnapshotPool } from "./job.ts";
import { planeStrains } from "./plane-strains.ts";
import { type Range, rangeOf } from "./range.ts";
import { referenceModel } from "./scope.ts";
import { solidStrains } from "./solid-strains.ts";
import type { Strains, StrainTables } from "./strains.ts";
import { type ReducedStroke, reduceStrokes } from "./strokes.ts";
import { inFours, table, transposed } from "./tables.ts";

const LEAST_SHAPES = 8;
/** About the shares of a build that are done once there are snapshots, and once there are strains. */
const PROGRESS = { snapshots: 0.6, strains: 0.9 };

/** The stress guard's inertia δ and turn γ for each shape, where the guard has a given pattern. */
export interface GuardForm {
  /** 1/s², to be multiplied by τ²/4 */
  readonly mass: Float64Array;
  readonly turn: Float64Array;
}

/** The Galerkin projection of an arm: plain data. The kernels, twin/kernels/assembly/reduced*.ts, describe each tensor. */
export interface Reduction {
  /** [nodes × d] each, of unit mass; the first is the first mode */
  readonly shapes: Float64Array[];
  /** For each region, its strain coordinates' fields: of unit energy at that region's modulus in `moduli`, in Pa. */
  readonly strains: Float64Array[][];
  readonly moduli: number[];
  readonly reliefs?: Strains["reliefs"];
  readonly tensors: StrainTables &
    Readonly<
      Record<"shapeCount" | "markWidth", number> &
        Record<StrainTensor | "turnCoupling" | "gyroscopic" | "centrifugal" | "markShapes", Float64Array>
    >;
  /** [actuators] */
  readonly strokes: readonly ReducedStroke[];
  /** A solid's: see `axialProducts`. */
  readonly axial?: Float64Array[];
  readonly range: Range;
  /** The marks of the unloaded arm. */
  readonly restMarks: Float64Array;
  /** kg; and kg·m², about the pivot's axis and about its point */
  readonly mass: number;
  readonly inertia: number;
  readonly polarInertia: number;
  /** For a guard of 1 Pa everywhere. */
  readonly uniformGuard: GuardForm;
}

type StrainTensor = "linearStrain" | "quadraticStrain" | "strainPolynomial" | "pairStiffness";

/** `report` hears the share that is done. */
export function buildReduction(
  model: Model,
  scope: SurrogateScope,
  report = (_done: number): void => {},
  runner = oneThread,
): Reduction {
  const body = bodyOf(referenceModel(model, scope));
  const pool = runner(SNAPSHOTS, { arm: packModel(body.model), scope }, isSolid(body));
  return withPool(pool, () => reduce(body, scope, pool, report));
}

function reduce(body: Body, scope: SurrogateScope, pool: SnapshotPool, report: (done: number) => void): Reduction {
  const { grid, levers } = body;
  const d = grid.dimension;
  const basis = chooseBasis(body, scope, pool, (done) => report(PROGRESS.snapshots * done));
  const unitMass = new OrthonormalBasis((u) => multiply(grid.pattern, body.mass, u));
  for (const shape of basis.shapes) unitMass.add(shape);
  const shapes = unitMass.vectors;
  const n = Math.max(inFours(shapes.length), LEAST_SHAPES);
  report(PROGRESS.snapshots);
  const strains = isSolid(body) ? solidStrains(body, basis) : planeStrains(body, basis);
  report(PROGRESS.strains);

  const H = shapes.map((shape) => gradientOf(grid, shape));
  const inShapes = (field: Float64Array): Float64Array => table([unitMass.coordinates(field)], 1, n);
  const turned = (field: Float64Array): Float64Array => inShapes(turning(field, d));
  const polarInertia = dot(levers, unitMass.weigh(levers));
  const restMarks = marksOf(body, levers);
  const { mass, inertia } = massProperties(body.model);
  return {
    shapes,
    strains: strains.fields,
    reliefs: strains.reliefs,
    moduli: body.regions.map(({ material }) => material.youngsModulus),
    tensors: {
      shapeCount: n,
      ...strains.tables,
      ...strainTensors(strains, H, n),
      turnCoupling: turned(levers),
      gyroscopic: table(shapes.map(turned), n, n),
      centrifugal: inShapes(levers.map((x, i) => (i % d < 2 ? x : 0))),
      markWidth: restMarks.length,
      markShapes: table(
        shapes.map((shape) => marksOf(body, shape)),
        n,
        restMarks.length,
      ),
    },
    strokes: reduceStrokes(body, shapes, n),
    ...(isSolid(body) && { axial: axialProducts(body, shapes, n) }),
    range: rangeOf(body, scope, basis, unitMass, Math.sqrt(polarInertia)),
    restMarks,
    mass,
    inertia,
    polarInertia,
    uniformGuard: guardForm(body, H, n),
  };
}

/** ε(Φq) = Σ q_i sym(H_i) + ½ Σ q_i q_j ε″(H_i, H_j) exactly, so the tensors need no approximation. */
function strainTensors(strains: Strains, H: Float64Array[], n: number): Record<StrainTensor, Float64Array> {
  const count = strains.fields.length * strains.tables.strainsPerRegion;
  const none = new Float64Array(count);
  const D0 = Array.from({ length: n }, (_, i) => (H[i] ? strains.linear(H[i]) : none));
  const lower = D0.map((_, i) =>
    Array.from({ length: i + 1 }, (_, j) => (H[i] ? strains.quadratic(H[i], H[j]) : none)),
  );
  const T = lower.map((_, i) => lower.map((_, j) => lower[Math.max(i, j)][Math.min(i, j)]));
  const coefficients = lower.flatMap((row, i) => row.map((Tij, j) => (i === j ? scaled(Tij, 0.5) : Tij)));
  return {
    linearStrain: transposed(D0, count, n),
    quadraticStrain: table(
      T.map((slice) => transposed(slice, count, n)),
      n,
      count * n,
    ),
    strainPolynomial: table([...D0, ...coefficients], n + coefficients.length, count),
    pairStiffness: transposed(lower.flat(), count, inFours(coefficients.length)),
  };
}

/** ∫ σ |q̇ H + ω J|² is δ (q̇ + ωγ)², and a remainder that bears on no vibration. */
function guardForm({ volumes, grid: { dimension: d } }: Body, H: Float64Array[], n: number): GuardForm {
  const [mass, turn] = [new Float64Array(n), new Float64Array(n)];
  for (const [i, Hi] of H.entries()) {
    for (let p = 0, at = 0; p < volumes.length; p++) {
      turn[i] += volumes[p] * (Hi[at + d] - Hi[at + 1]);
      for (let k = 0; k < d * d; k++, at++) mass[i] += volumes[p] * Hi[at] * Hi[at];
    }
    turn[i] /= mass[i];
  }
  return { mass, turn };
}
