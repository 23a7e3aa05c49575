import { firstDriven, type Mode, naturalModes, SOLID_CANDIDATES } from "../analysis/modes.ts";
import type { Body } from "../element/body.ts";
import { gradientOf } from "../element/common/fields.ts";
import { gradientProducts, multiply } from "../element/common/mass.ts";
import type { Model, SurrogateScope } from "../model/model.ts";
import { dot, OrthonormalBasis } from "../numerics/vectors.ts";
import type { Pending } from "../tasks.ts";
import { mixedModes } from "./close-modes.ts";
import { balanced, extendBasis } from "./decomposition.ts";
import type { SnapshotPool } from "./job.ts";
import { byParity, type Mirror, mirrorOf } from "./mirror.ts";
import { type Pose, recordPoses } from "./poses.ts";
import { isPosed, mostSag } from "./scope.ts";
import { takeSnapshots } from "./snapshots.ts";
import type { StrainedPose } from "./solid-snapshots.ts";
import { recordSwings } from "./swings.ts";

/** The size for a stiff plane arm, which twin/kernels/assembly/reduced.ts has a faster copy of the step for. */
const STIFF_SHAPES = 8;

/**
 * A swung arm has as many shapes as it takes to miss less than `tolerance` of its snapshots' gradients, RMS. A thin
 * strip meets that with fewer than the least, but its faint higher modes would then drift out of phase.
 */
const SWUNG_SHAPES = { least: 16, most: 24, tolerance: 3e-4 };

/** For a posed arm, by how far it bends: its shapes; and in each region of a solid, its leading deviators and its traces. */
const POSED_SIZES = [
  { shapes: 20, deviators: 12, traces: 8 },
  { shapes: 24, deviators: 20, traces: 12 },
  { shapes: 40, deviators: 32, traces: 16 },
  { shapes: 52, deviators: 32, traces: 28 },
];

/** Modes that the basis holds exactly, so that their frequencies are the full model's. */
const EXACT_MODES = 3;
const EXCITED_MODES = 4;
/** What a mirror across z does to a displacement. */
const NODE_PARITIES = [1, 1, -1];

export interface Basis {
  readonly kind: "stiff" | "swung" | "posed";
  /** Φ: displacements [nodes × d] in the pivot's frame, zero on the clamp. The first are the exact `modes`. */
  readonly shapes: Float64Array[];
  readonly modes: readonly Mode[];
  /** The deflections that it was made from. */
  readonly poses: readonly Pose[];
  /** [poses] a solid's strains in each, which other threads find while the shapes are chosen */
  readonly strained?: readonly Pending<StrainedPose>[];
  readonly sizes: (typeof POSED_SIZES)[number];
  readonly mirror?: Mirror;
}

/** The shapes are the lowest modes and the leading directions of the snapshots. `report` hears the share that is done. */
export function chooseBasis(
  body: Body,
  scope: SurrogateScope,
  pool: SnapshotPool,
  report: (done: number) => void,
): Basis {
  const { grid, model } = body;
  const all = (model.solid ? mixedModes : naturalModes)(
    model,
    Math.min(model.solid ? SOLID_CANDIDATES : EXCITED_MODES, grid.dimension * grid.freeCount),
  );
  const first = model.solid ? firstDriven(all) : all[0];
  const modes = [first, ...all.filter((mode) => mode !== first)].slice(0, model.solid ? undefined : EXACT_MODES);
  const alone = (shape: Float64Array): Pose => ({ shape, tangents: [], weights: [] });
  const sizes = sizesFor(model, scope);
  if (isPosed(model)) {
    const poses = recordPoses(body, scope, all, pool, report);
    const strained = model.solid && poses.map((pose) => pool.submit("strainsIn", pose));
    const mirror = scope.tilt ? undefined : mirrorOf(body);
    // Where two modes have one frequency, a mode may be a mixture. Its larger part is a mode too.
    const pure = modes.map((mode) => ({
      ...mode,
      shape: longest(byParity([mode.shape], mirror?.nodes, NODE_PARITIES)),
    }));
    return {
      kind: "posed",
      shapes: spanGradients(body, pure, poses, { most: sizes.shapes }, mirror),
      modes: pure,
      poses,
      strained,
      sizes,
      mirror,
    };
  }
  if (scope.sagClass > 0) {
    const poses = recordSwings(body, mostSag(scope.sagClass), first.omega, pool).map(alone);
    return { kind: "swung", shapes: spanGradients(body, modes, poses, SWUNG_SHAPES), modes, poses, sizes };
  }

  const snapshots = takeSnapshots(body, all, pool);
  const { continuum } = body;
  const unbent = new Float64Array(4 * body.volumes.length);
  const shapes = new OrthonormalBasis((u) =>
    continuum.internalForce(unbent, continuum.linearStress(continuum.rateOf(unbent, gradientOf(grid, u)))),
  );
  for (const { shape } of modes) shapes.add(shape);
  extendBasis(shapes, snapshots, STIFF_SHAPES);
  return { kind: "stiff", shapes: shapes.vectors, modes, poses: snapshots.map(alone), sizes };
}

/** An arm needs more as it gets floppier, and for each way in which it can bend itself. */
function sizesFor({ solid, actuators = [], loads = [] }: Model, { sagClass }: SurrogateScope): Basis["sizes"] {
  const ways = Math.min(actuators.length + Math.sign(loads.length), solid ? 2 : 1);
  return POSED_SIZES[Math.min(Math.min(Math.ceil(sagClass / 2), 2) + ways, solid ? 3 : 1)];
}

/** Shapes are compared by their gradients, since the energy of small strain means nothing once they have turned far. */
function spanGradients(
  { grid, volumes }: Body,
  modes: readonly Mode[],
  poses: Pose[],
  size: { most: number; least?: number; tolerance?: number },
  mirror?: Mirror,
): Float64Array[] {
  const laplacian = gradientProducts(grid, volumes);
  const shapes = new OrthonormalBasis((u) => multiply(grid.pattern, laplacian, u));
  for (const { shape } of modes) shapes.add(shape);
  const samples = [
    ...balanced(
      shapes,
      poses.map(({ shape }) => shape),
    ),
    ...balanced(
      shapes,
      poses.flatMap(({ tangents }) => tangents),
      poses.flatMap(({ weights }) => weights),
    ),
  ];
  extendBasis(shapes, byParity(samples, mirror?.nodes, NODE_PARITIES), size.most, size);
  return shapes.vectors;
}

function longest(vectors: Float64Array[]): Float64Array {
  return vectors.reduce((best, next) => (dot(next, next) > dot(best, best) ? next : best));
}
