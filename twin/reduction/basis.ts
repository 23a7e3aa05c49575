import { type Mode, naturalModes } from "../analysis/modes.ts";
import { type Body, multiply } from "../element/body.ts";
import { lawsOf } from "../element/response.ts";
import { gradientOf, internalForce, linearStress } from "../element/tensors.ts";
import { dot, OrthonormalBasis, scaled } from "../numerics/vectors.ts";
import { entryOf } from "../solver/pattern.ts";
import { extendBasis } from "./decomposition.ts";
import { mostSag } from "./scope.ts";
import { takeSnapshots } from "./snapshots.ts";
import { linearPart, strainOf, stressAsStrain } from "./strain-measure.ts";
import { recordSwings } from "./swings.ts";

/** The size for a stiff arm, which twin/kernels/assembly/reduced.ts has a faster copy of the step for. */
const STIFF_SHAPES = 8;
const STIFF_STRAINS = 12;
const STIFF_POINTS = 16;

/** A floppy arm has as many shapes as it takes to miss less than this of its snapshots' gradients, RMS. */
const SHAPE_TOLERANCE = 3e-4;
/** A thin strip meets the tolerance with fewer, but its faint higher modes would then drift out of phase. */
const LEAST_SHAPES = 16;
const MOST_SHAPES = 24;
const LEADING_STRAINS = 16;
const FLOPPY_POINTS = 48;
/** Of the largest sample. Smaller ones are not scaled up in full, since rounding and ringing are much of them. */
const LEAST_SAMPLE = 0.05;

/** Modes that the basis holds exactly, so that their frequencies are the full model's. */
const EXACT_MODES = 3;
const EXCITED_MODES = 4;

export interface Basis {
  /** Φ: displacements [nodes × 2] in the pivot's frame, zero on the clamp */
  readonly shapes: Float64Array[];
  /** For each region, strains [points × 3] within it, orthonormal in the energy of small strain. */
  readonly strains: OrthonormalBasis[];
  /** How many of the first of those hold nearly all the strain that the arm really has. */
  readonly leadingCount: number;
  /** At how many points a hyperelastic law is to be taken. */
  readonly pointCount: number;
  /** The deflections [nodes × 2] that it was made from, and their strains [points × 3]. */
  readonly snapshots: Float64Array[];
  readonly samples: Float64Array[];
}

/**
 * The shapes are the lowest modes and the leading directions of the snapshots. The strains hold the linear strain of
 * each shape, so none deforms for free, and beyond that only strain that the snapshots really have. What is left of
 * the shapes' quadratic strain is thus taken as relaxed, and the surrogate does not lock.
 */
export function chooseBasis(body: Body, sagClass: number): Basis {
  const modes = naturalModes(body.model, Math.min(EXCITED_MODES, 2 * body.grid.freeCount));
  return sagClass === 0 ? stiffBasis(body, modes) : floppyBasis(body, modes, mostSag(sagClass));
}

function stiffBasis(body: Body, modes: readonly Mode[]): Basis {
  const { grid } = body;
  const snapshots = takeSnapshots(body, modes);
  const unbent = new Float64Array(4 * body.volumes.length);
  const shapes = new OrthonormalBasis((u) =>
    internalForce(body, unbent, linearStress(body, linearPart(gradientOf(grid, u)))),
  );
  for (const { shape } of modes.slice(0, EXACT_MODES)) shapes.add(shape);
  extendBasis(shapes, snapshots, STIFF_SHAPES);

  const samples = snapshots.map((u) => strainOf(body, gradientOf(grid, u)));
  const strains = body.regions.map((_, r) => {
    const { basis, within } = regionBasis(body, r);
    for (const shape of shapes.vectors) basis.add(within(linearPart(gradientOf(grid, shape))));
    extendBasis(basis, samples.map(within), STIFF_STRAINS);
    return basis;
  });
  return { shapes: shapes.vectors, strains, leadingCount: STIFF_STRAINS, pointCount: STIFF_POINTS, snapshots, samples };
}

/** Shapes are compared by their gradients, since the energy of small strain means nothing once they have turned far. */
function floppyBasis(body: Body, modes: readonly Mode[], sag: number): Basis {
  const { grid } = body;
  const snapshots = recordSwings(body, sag, modes[0].omega);
  const laplacian = gradientProducts(body);
  const shapes = new OrthonormalBasis((u) => multiply(grid.pattern, laplacian, u));
  for (const { shape } of modes.slice(0, EXACT_MODES)) shapes.add(shape);
  extendBasis(shapes, balanced(shapes, snapshots), MOST_SHAPES, { least: LEAST_SHAPES, tolerance: SHAPE_TOLERANCE });

  const samples = snapshots.map((u) => strainOf(body, gradientOf(grid, u)));
  // The stress must lie in the basis too. What does not would work on no shape, and the arm would be too soft.
  const laws = lawsOf(body);
  const stressed = samples.map((E, k) => (k % 2 === 0 ? E : stressAsStrain(body, laws, E)));
  const strains = body.regions.map((_, r) => {
    const { basis, within } = regionBasis(body, r);
    extendBasis(basis, balanced(basis, stressed.map(within)), LEADING_STRAINS);
    for (const shape of shapes.vectors) basis.add(within(linearPart(gradientOf(grid, shape))), 1e-6);
    return basis;
  });
  return {
    shapes: shapes.vectors,
    strains,
    leadingCount: LEADING_STRAINS,
    pointCount: FLOPPY_POINTS,
    snapshots,
    samples,
  };
}

/** Samples of about equal length, so that a gentle motion is followed as well as a wild one. */
function balanced({ weigh }: OrthonormalBasis, samples: Float64Array[]): Float64Array[] {
  const lengths = samples.map((sample) => Math.sqrt(dot(sample, weigh(sample))));
  const least = LEAST_SAMPLE * Math.max(...lengths) + Number.MIN_VALUE;
  return samples.map((sample, k) => scaled(sample, 1 / Math.hypot(lengths[k], least)));
}

/** An empty basis of strains in region r, and a function that clears a strain outside it. */
function regionBasis(body: Body, r: number): { basis: OrthonormalBasis; within: (E: Float64Array) => Float64Array } {
  const { volumes, pointRegions } = body;
  const weigh = (E: Float64Array): Float64Array => {
    const S = linearStress(body, E);
    // S:E counts the shear component twice.
    for (let k = 0; k < S.length; k++) S[k] *= (k % 3 === 2 ? 2 : 1) * volumes[Math.floor(k / 3)];
    return S;
  };
  const within = (E: Float64Array): Float64Array => {
    const part = E.slice();
    for (let p = 0; p < volumes.length; p++) if (pointRegions[p] !== r) part.fill(0, 3 * p, 3 * p + 3);
    return part;
  };
  return { basis: new OrthonormalBasis(weigh), within };
}

/** [pattern entries] m, ∫ Grad φ_a · Grad φ_b */
function gradientProducts({ grid, volumes }: Body): Float64Array {
  const { nodesPerElement: n, pointsPerElement, elements, gradients: g } = grid;
  const matrix = new Float64Array(grid.pattern.columns.length);
  for (let e = 0; e < grid.elementCount; e++) {
    for (let a = 0; a < n; a++) {
      for (let b = 0; b <= a; b++) {
        const entry = entryOf(grid.pattern, elements[e * n + a], elements[e * n + b]);
        for (let p = e * pointsPerElement; p < (e + 1) * pointsPerElement; p++) {
          const [i, j] = [2 * (p * n + a), 2 * (p * n + b)];
          matrix[entry] += volumes[p] * (g[i] * g[j] + g[i + 1] * g[j + 1]);
        }
      }
    }
  }
  return matrix;
}
