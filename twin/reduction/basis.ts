import { naturalModes } from "../analysis/modes.ts";
import type { Body } from "../element/body.ts";
import { gradientOf, greenStrain, internalForce, linearStress, symmetricProduct } from "../element/tensors.ts";
import { symmetricEigenpairs } from "../numerics/eigen.ts";
import { combine, dot, OrthonormalBasis } from "../numerics/vectors.ts";
import { takeSnapshots } from "./snapshots.ts";

/** The surrogate's size. twin/kernels/assembly/reduced.ts is unrolled for these. */
export const SHAPE_COUNT = 8;
export const STRAIN_COUNT = 12;

/** Modes that the basis holds exactly, so that their frequencies are the full model's. */
const EXACT_MODES = 3;
const EXCITED_MODES = 4;

export interface Basis {
  /** Φ: displacements [nodes × 2] in the pivot's frame, zero on the clamp */
  readonly shapes: Float64Array[];
  /** Strains [points × 3], orthonormal in the elastic energy; the stress basis is C times these. */
  readonly strains: OrthonormalBasis;
  /** The Green strains [points × 3] of the snapshots. */
  readonly samples: Float64Array[];
}

/**
 * The shapes are the lowest modes and the leading directions of the snapshots. The stress basis holds the linear strain
 * of each shape, so none deforms for free, and beyond that only strain that the snapshots really have. What is left of
 * the shapes' quadratic strain is thus taken as relaxed, and the surrogate does not lock.
 */
export function chooseBasis(body: Body): Basis {
  const { grid, model, volumes } = body;
  const modes = naturalModes(model, Math.min(EXCITED_MODES, 2 * grid.freeCount));
  const snapshots = takeSnapshots(body, modes);
  const unbent = new Float64Array(4 * volumes.length);
  const linearStrain = (u: Float64Array): Float64Array => symmetricProduct(1, 0, unbent, gradientOf(grid, u));

  const shapes = new OrthonormalBasis((u) => internalForce(body, unbent, linearStress(body, linearStrain(u))));
  for (const { shape } of modes.slice(0, EXACT_MODES)) shapes.add(shape);
  extend(shapes, snapshots, SHAPE_COUNT);

  // S:E counts the shear component twice.
  const strains = new OrthonormalBasis((E) =>
    linearStress(body, E).map((S, k) => (k % 3 === 2 ? 2 : 1) * volumes[Math.floor(k / 3)] * S),
  );
  for (const shape of shapes.vectors) strains.add(linearStrain(shape));
  const samples = snapshots.map((u) => greenStrain(gradientOf(grid, u)));
  extend(strains, samples, STRAIN_COUNT);
  return { shapes: shapes.vectors, strains, samples };
}

/** Proper orthogonal decomposition: adds the directions that hold most of what the basis misses of the samples. */
function extend(basis: OrthonormalBasis, samples: Float64Array[], size: number): void {
  if (samples.length === 0) return;
  const missed = samples.map((sample) => basis.remainder(sample));
  const images = missed.map(basis.weigh);
  const negligible = 1e-16 * dot(samples[0], basis.weigh(samples[0]));
  for (const { value, vector } of symmetricEigenpairs(missed.length, (i, j) => dot(missed[i], images[j]))) {
    if (basis.vectors.length < size && value > negligible) basis.add(combine(missed, vector), 1e-3);
  }
}
