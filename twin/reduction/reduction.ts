import { massProperties } from "../analysis/inertia.ts";
import { type Body, bodyOf, multiply } from "../element/body.ts";
import { strainGauges } from "../element/gauges.ts";
import { readProbe } from "../element/probe.ts";
import { gradientOf, largestPrincipal, symmetricProduct } from "../element/tensors.ts";
import type { Model } from "../model/model.ts";
import { dot, OrthonormalBasis, rotated } from "../numerics/vectors.ts";
import { type Basis, chooseBasis, SHAPE_COUNT, STRAIN_COUNT } from "./basis.ts";

/** Pa. Every reduction is made at this modulus and scaled afterwards, so that one serves any stiffness. */
export const REFERENCE_MODULUS = 1e6;
const GAUGE_COUNT = 8;

/** The stress guard's inertia δ and turn γ for each shape [8], where the guard has a given pattern. */
export interface GuardForm {
  /** 1/s², to be multiplied by τ²/4 */
  readonly mass: Float64Array;
  readonly turn: Float64Array;
}

/**
 * The Galerkin projection of an arm: plain data. The kernel, twin/kernels/assembly/reduced.ts, describes each tensor.
 * A mesh too small for the whole basis leaves rows of zeros, which nothing excites.
 */
export interface Reduction {
  /** [nodes × 2] each, of unit mass; the first is the first mode */
  readonly shapes: Float64Array[];
  /** [points × 3] each, of unit energy */
  readonly strains: Float64Array[];
  readonly linearStrain: Float64Array;
  readonly quadraticStrain: Float64Array;
  readonly turnCoupling: Float64Array;
  readonly gyroscopic: Float64Array;
  readonly centrifugal: Float64Array;
  readonly markShapes: Float64Array;
  readonly gaugeStrains: Float64Array;
  /** [8] the marks of the unloaded arm */
  readonly restMarks: Float64Array;
  /** kg, and kg·m² about the pivot */
  readonly mass: number;
  readonly inertia: number;
  /** For a guard of 1 Pa everywhere. */
  readonly uniformGuard: GuardForm;
}

export function buildReduction(model: Model): Reduction {
  const body = bodyOf({ ...model, material: { ...model.material, youngsModulus: REFERENCE_MODULUS } });
  const { grid, levers } = body;
  const basis = chooseBasis(body);
  const { strains } = basis;
  const unitMass = new OrthonormalBasis((u) => multiply(grid.pattern, body.mass, u));
  for (const shape of basis.shapes) unitMass.add(shape);
  const shapes = unitMass.vectors;

  // E(Φq) = Σ q_i sym(H_i) + ½ Σ q_i q_j sym(H_iᵀ H_j) exactly, so the tensors need no approximation.
  const H = shapes.map((shape) => gradientOf(grid, shape));
  const linear = H.map((Hi) => symmetricProduct(1, 0, Hi, Hi));
  const inStresses = (each: Float64Array[]): Float64Array =>
    table(
      each.map((E) => strains.coordinates(E)),
      SHAPE_COUNT,
      STRAIN_COUNT,
    );
  const quadratic = H.map((Hi) => inStresses(H.map((Hj) => symmetricProduct(0, 1, Hi, Hj))));
  const inShapes = (field: Float64Array): Float64Array => table([unitMass.coordinates(field)], 1, SHAPE_COUNT);
  const turned = (field: Float64Array): Float64Array => inShapes(rotated(field, Math.PI / 2));

  const { mass, inertia } = massProperties(body.model);
  return {
    shapes,
    strains: strains.vectors,
    linearStrain: inStresses(linear),
    quadraticStrain: table(quadratic, SHAPE_COUNT, SHAPE_COUNT * STRAIN_COUNT),
    turnCoupling: turned(levers),
    gyroscopic: table(shapes.map(turned), SHAPE_COUNT, SHAPE_COUNT),
    centrifugal: inShapes(levers),
    markShapes: table(
      shapes.map((shape) => marksOf(body, shape)),
      SHAPE_COUNT,
      SHAPE_COUNT,
    ),
    gaugeStrains: gaugeTable(body, basis),
    restMarks: marksOf(body, levers),
    mass,
    inertia,
    uniformGuard: guardForm(body, H),
  };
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
  return table([marks], 1, SHAPE_COUNT);
}

/** ∫ σ |q̇ H + ω J|² is δ (q̇ + ωγ)², and a remainder that bears on no vibration. */
function guardForm({ volumes }: Body, H: Float64Array[]): GuardForm {
  const integral = (density: (at: number) => number): number =>
    dot(
      volumes,
      volumes.map((_, p) => density(4 * p)),
    );
  const mass = H.map((Hi) => integral((at) => Hi[at] ** 2 + Hi[at + 1] ** 2 + Hi[at + 2] ** 2 + Hi[at + 3] ** 2));
  const turn = H.map((Hi, i) => integral((at) => Hi[at + 2] - Hi[at + 1]) / mass[i]);
  return { mass: table([mass], 1, SHAPE_COUNT), turn: table([turn], 1, SHAPE_COUNT) };
}

function gaugeTable(body: Body, { strains, samples }: Basis): Float64Array {
  const points = chooseGauges(body, samples);
  const rows = strains.vectors.map((E) => {
    const mean = points.map((p) => (E[3 * p] + E[3 * p + 1]) / 2);
    const normal = points.map((p) => (E[3 * p] - E[3 * p + 1]) / 2);
    return [...mean, ...normal, ...points.map((p) => E[3 * p + 2])];
  });
  return table(rows, STRAIN_COUNT, 3 * GAUGE_COUNT);
}

/** Greedily, the few points whose largest strain comes nearest to the peak of each sample. */
function chooseGauges({ grid }: Body, samples: Float64Array[]): number[] {
  const gauges = strainGauges(grid);
  const shares = samples.map((E) => {
    const strain = gauges.map((gauge, p) => gauge * largestPrincipal(E[3 * p], E[3 * p + 1], E[3 * p + 2]));
    const peak = strain.reduce((most, each) => Math.max(most, each));
    return strain.map((each) => each / peak);
  });
  const seen = shares.map(() => 0);
  return Array.from({ length: GAUGE_COUNT }, () => {
    const scores = gauges.map((_, p) => shares.reduce((sum, share, k) => sum + Math.max(share[p], seen[k]), 0));
    const best = scores.reduce((top, score, p) => (score > scores[top] ? p : top), gauges.indexOf(1));
    for (const [k, share] of shares.entries()) seen[k] = Math.max(seen[k], share[best]);
    return best;
  });
}
