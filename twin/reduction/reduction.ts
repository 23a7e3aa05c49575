import { massProperties } from "../analysis/inertia.ts";
import { type Body, bodyOf, multiply } from "../element/body.ts";
import { readProbe } from "../element/probe.ts";
import { gradientOf } from "../element/tensors.ts";
import type { Model, SurrogateScope } from "../model/model.ts";
import { dot, OrthonormalBasis, rotated } from "../numerics/vectors.ts";
import { type Basis, chooseBasis } from "./basis.ts";
import { chooseCubature } from "./cubature.ts";
import { chooseGauges, GAUGE_COUNT } from "./gauges.ts";
import { type Range, rangeOf } from "./range.ts";
import { referenceModel } from "./scope.ts";
import { linearPart, partsAt, quadraticPart } from "./strain-measure.ts";

/** Where the x of each mark lies in a row of marks; its y follows. */
export const MOMENT = 0;
export const FACE = 2;
export const TIP = 4;
export const MARK_COUNT = 8;
const LEAST_SHAPES = 8;

/** The stress guard's inertia δ and turn γ for each shape, where the guard has a given pattern. */
export interface GuardForm {
  /** 1/s², to be multiplied by τ²/4 */
  readonly mass: Float64Array;
  readonly turn: Float64Array;
}

/** The points at which the hyperelastic regions' laws are taken. */
type Sampling = {
  readonly sampledCount: number;
  readonly sampleCount: number;
  readonly sampleStrains: Float64Array;
  readonly sampleTests: Float64Array;
  readonly sampleVolumes: Float64Array;
};

/**
 * The Galerkin projection of an arm: plain data. The kernels, twin/kernels/assembly/reduced*.ts, describe each tensor.
 * Sizes are rounded up to fours with rows of zeros, which nothing excites.
 */
export interface Reduction {
  /** [nodes × 2] each, of unit mass; the first is the first mode */
  readonly shapes: Float64Array[];
  /** For each region: [points × 3] each, of unit energy at that region's modulus in `moduli`, in Pa. */
  readonly strains: Float64Array[][];
  readonly moduli: number[];
  readonly tensors: Sampling & {
    readonly shapeCount: number;
    readonly strainsPerRegion: number;
  } & Readonly<
      Record<StrainTensor | "turnCoupling" | "gyroscopic" | "centrifugal" | "markShapes" | "gaugeStrains", Float64Array>
    >;
  readonly range: Range;
  /** [8] the marks of the unloaded arm */
  readonly restMarks: Float64Array;
  /** kg, and kg·m² about the pivot */
  readonly mass: number;
  readonly inertia: number;
  /** For a guard of 1 Pa everywhere. */
  readonly uniformGuard: GuardForm;
}

type StrainTensor = "linearStrain" | "quadraticStrain" | "strainPolynomial" | "pairStiffness";

export function buildReduction(model: Model, { sagClass, modulusRatios }: SurrogateScope): Reduction {
  const body = bodyOf(referenceModel(model, modulusRatios));
  const { grid, levers } = body;
  const basis = chooseBasis(body, sagClass);
  const unitMass = new OrthonormalBasis((u) => multiply(grid.pattern, body.mass, u));
  for (const shape of basis.shapes) unitMass.add(shape);
  const shapes = unitMass.vectors;
  const n = Math.max(inFours(shapes.length), LEAST_SHAPES);
  const m = inFours(Math.max(basis.leadingCount, ...basis.strains.map(({ vectors }) => vectors.length)));

  const H = shapes.map((shape) => gradientOf(grid, shape));
  const inShapes = (field: Float64Array): Float64Array => table([unitMass.coordinates(field)], 1, n);
  const turned = (field: Float64Array): Float64Array => inShapes(rotated(field, Math.PI / 2));
  const { mass, inertia } = massProperties(body.model);
  return {
    shapes,
    strains: basis.strains.map(({ vectors }) => vectors),
    moduli: body.regions.map(({ material }) => material.youngsModulus),
    tensors: {
      shapeCount: n,
      strainsPerRegion: m,
      ...strainTensors(body, basis, H, n, m),
      ...sampling(body, basis),
      turnCoupling: turned(levers),
      gyroscopic: table(shapes.map(turned), n, n),
      centrifugal: inShapes(levers),
      markShapes: table(
        shapes.map((shape) => marksOf(body, shape)),
        n,
        MARK_COUNT,
      ),
      gaugeStrains: gaugeTable(body, basis, m),
    },
    range: rangeOf(body, basis, unitMass, sagClass),
    restMarks: marksOf(body, levers),
    mass,
    inertia,
    uniformGuard: guardForm(body, H, n),
  };
}

/** ε(Φq) = Σ q_i sym(H_i) + ½ Σ q_i q_j ε″(H_i, H_j) exactly, so the tensors need no approximation. */
function strainTensors(
  body: Body,
  { strains }: Basis,
  H: Float64Array[],
  n: number,
  m: number,
): Record<StrainTensor, Float64Array> {
  const count = strains.length * m;
  const project = (E: Float64Array): Float64Array =>
    table(
      strains.map((region) => region.coordinates(E)),
      strains.length,
      m,
    );
  const none = new Float64Array(count);
  const B = Array.from({ length: n }, (_, i) => (H[i] ? project(linearPart(H[i])) : none));
  const lower = B.map((_, i) =>
    Array.from({ length: i + 1 }, (_, j) => (H[i] ? project(quadraticPart(body, H[i], H[j])) : none)),
  );
  const T = lower.map((_, i) => lower.map((_, j) => lower[Math.max(i, j)][Math.min(i, j)]));
  const coefficients = lower.flatMap((row, i) => row.map((Tij, j) => (i === j ? Tij.map((x) => x / 2) : Tij)));
  return {
    linearStrain: transposed(B, count, n),
    quadraticStrain: table(
      T.map((slice) => transposed(slice, count, n)),
      n,
      count * n,
    ),
    strainPolynomial: table([...B, ...coefficients], n + coefficients.length, count),
    pairStiffness: transposed(lower.flat(), count, inFours(coefficients.length)),
  };
}

function sampling(body: Body, basis: Basis): Sampling {
  const rules = body.regions.map(({ law }, r) => law.series && chooseCubature(body, basis, r));
  const sampleCount = inFours(Math.max(...rules.map((rule) => rule?.points.length ?? 0)));
  const sampledCount = sampleCount > 0 ? basis.leadingCount : 0;
  const size = 3 * sampleCount * sampledCount;
  const fields = (weighted: boolean): Float64Array[][] =>
    rules.map((rule) =>
      (rule?.strains ?? []).map((E) => {
        const { points = [], volumes = [] } = rule ?? {};
        const parts = points.map((p, k) => partsAt(E, p).map((part) => (weighted ? volumes[k] : 1) * part));
        return transposed(parts, 3, sampleCount);
      }),
    );
  return {
    sampledCount,
    sampleCount,
    sampleStrains: table(
      fields(false).map((rows) => table(rows, sampledCount, 3 * sampleCount)),
      rules.length,
      size,
    ),
    sampleTests: table(
      fields(true).map((rows) => transposed(rows, 3 * sampleCount, sampledCount)),
      rules.length,
      size,
    ),
    sampleVolumes: table(
      rules.map((rule) => rule?.volumes ?? []),
      rules.length,
      sampleCount,
    ),
  };
}

function gaugeTable(body: Body, { strains, samples }: Basis, m: number): Float64Array {
  const blocks = strains.map(({ vectors }, r) => {
    const points = chooseGauges(body, samples, r);
    const rows = vectors.map((E) =>
      transposed(
        points.map((p) => partsAt(E, p)),
        3,
        GAUGE_COUNT,
      ),
    );
    return table(rows, m, 3 * GAUGE_COUNT);
  });
  return table(blocks, blocks.length, m * 3 * GAUGE_COUNT);
}

function inFours(count: number): number {
  return 4 * Math.ceil(count / 4);
}

/** Columns side by side, padded with zeros. */
function transposed(columns: ArrayLike<number>[], height: number, width: number): Float64Array {
  const values = new Float64Array(height * width);
  for (const [j, column] of columns.entries())
    for (let i = 0; i < column.length; i++) values[i * width + j] = column[i];
  return values;
}

/** Rows one after the other, padded with zeros. */
function table(rows: ArrayLike<number>[], height: number, width: number): Float64Array {
  const values = new Float64Array(height * width);
  for (const [i, row] of rows.entries()) values.set(row, i * width);
  return values;
}

/** [8] x and y of a field's first moment of mass, of its mean on the tip face, and of its value at the tip. */
function marksOf({ nodalMass, ports, probes }: Body, field: Float64Array): Float64Array {
  const everywhere = { nodes: Int32Array.from(nodalMass.keys()), weights: nodalMass };
  const marks = [everywhere, ports.tipFace, probes.tip].flatMap((probe) =>
    [0, 1].map((axis) => readProbe(probe, field, axis)),
  );
  return table([marks], 1, MARK_COUNT);
}

/** ∫ σ |q̇ H + ω J|² is δ (q̇ + ωγ)², and a remainder that bears on no vibration. */
function guardForm({ volumes }: Body, H: Float64Array[], n: number): GuardForm {
  const integral = (density: (at: number) => number): number =>
    dot(
      volumes,
      volumes.map((_, p) => density(4 * p)),
    );
  const mass = H.map((Hi) => integral((at) => Hi[at] ** 2 + Hi[at + 1] ** 2 + Hi[at + 2] ** 2 + Hi[at + 3] ** 2));
  const turn = H.map((Hi, i) => integral((at) => Hi[at + 2] - Hi[at + 1]) / mass[i]);
  return { mass: table([mass], 1, n), turn: table([turn], 1, n) };
}
