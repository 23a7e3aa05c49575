// A solid's strain coordinates project Green's strain. In each region they are, in this order: the leading deviators,
// which hold nearly all the strain and stress of the poses; the trace, tested by a few fields of mean stress, so that
// rubber does not lock; and the rest of the shapes' linear deviators, so that none deforms for free.
import type { SolidBody } from "../element/body.ts";
import { gradientOf } from "../element/common/fields.ts";
import { bulkStress, COMPONENTS, greenProduct } from "../element/solid/tensors.ts";
import { symmetricEigenpairs } from "../numerics/eigen.ts";
import { combine, dot, dots, largest, OrthonormalBasis, scaled } from "../numerics/vectors.ts";
import type { Basis } from "./basis.ts";
import { sampleTables } from "./cubature.ts";
import { balanced, extendBasis } from "./decomposition.ts";
import { PARITIES, PARTS, partsAt, type Split, split } from "./deviator.ts";
import { chooseGauges } from "./gauges.ts";
import { byParity } from "./mirror.ts";
import { type RegionStrains, type Snapshot, sampleRegion } from "./solid-samples.ts";
import { strainsIn } from "./solid-snapshots.ts";
import type { Strains } from "./strains.ts";
import { inFours, table, transposed } from "./tables.ts";

/**
 * The deviators beyond those of the poses and the exact modes. Of any mixture of the shapes' linear strains, the share
 * `mostMissed` of the energy may lie outside them, and be taken as relaxed. Actuators compress an arm so hard that such
 * a mixture would buckle. Compressed rubber is stiffer, too, and these coordinates are linear: hence `stiffness`.
 */
const FURTHER_STRAINS = { passive: { mostMissed: 0.6, stiffness: 1 }, actuated: { mostMissed: 0.01, stiffness: 1.5 } };
/** In each region, as twin/kernels/assembly/reduced-solid.ts expects. */
const GAUGE_COUNT = 24;

export function solidStrains(body: SolidBody, basis: Basis): Strains {
  const { grid, regions, volumes } = body;
  const unbent = new Float64Array(9 * volumes.length);
  const linear = (H: Float64Array): Split => split(body.continuum.rateOf(unbent, H), COMPONENTS);
  const modes = strainsIn(body, {
    shape: scaled(body.levers, 0),
    tangents: basis.modes.map(({ shape }) => scaled(shape, 1e-3 / largest(shape))),
  }).motions;
  const shapeStrains = basis.shapes.map((shape) => linear(gradientOf(grid, shape)).deviator);
  const strained = (basis.strained ?? []).map((pending) => pending());
  const poses = strained.map(({ pose }) => pose);
  const motions = strained.map((each) => each.motions);
  const peaks = strained.map(({ peak }) => peak);
  const bases = regions.map((_, r) => chooseStrains(body, r, basis, poses, motions.flat(), modes, shapeStrains));

  const leading = inFours(Math.max(...bases.map(({ leadingCount }) => leadingCount)));
  const traceCount = inFours(Math.max(...bases.map(({ tests }) => tests.length)));
  const m = traceCount + inFours(Math.max(leading, ...bases.map(({ deviators }) => deviators.vectors.length)));
  // Deviators and traces, in the order of the coordinates.
  const arrange = <Item>(deviators: ArrayLike<Item>, traces: ArrayLike<Item>, none: Item): Item[] =>
    Array.from(
      { length: m },
      (_, a) =>
        (a < leading ? deviators[a] : a < leading + traceCount ? traces[a - leading] : deviators[a - traceCount]) ??
        none,
    );
  const project = ({ deviator, trace }: Split): Float64Array =>
    Float64Array.from(
      bases.flatMap(({ deviators, tests }) => arrange(deviators.coordinates(deviator), dots(tests, trace), 0)),
    );

  const rules = regions.map(
    ({ law }, r) => law.series && sampleRegion(body, r, bases[r], leading, poses, motions, basis.mirror),
  );
  const sampleCount = inFours(Math.max(...rules.map((rule) => rule?.points.length ?? 0)));
  const gaugeRows = bases.flatMap(({ deviators, pressures }, r) => {
    const gauges = chooseGauges(body, peaks, r, GAUGE_COUNT);
    const parts = deviators.vectors.map((x) => gauges.map((p) => partsAt(x, p)));
    const means = pressures.vectors
      .map((field) => bulkStress(body, field, true))
      .map((j) => gauges.map((p) => [0, 0, 0, 0, 0, j[p] / 3]));
    return arrange(parts, means, []).map((columns) => transposed(columns, PARTS + 1, GAUGE_COUNT));
  });
  const firstMode = project(linear(gradientOf(grid, basis.shapes[0])));
  return {
    fields: bases.map(({ deviators, pressures }) => arrange(deviators.vectors, pressures.vectors, new Float64Array())),
    reliefs: rules.map((rule) => rule?.relief ?? 0),
    tables: {
      strainsPerRegion: m,
      sampledCount: leading + traceCount,
      sampleCount,
      traceCount,
      ...sampleTables(rules, leading, sampleCount, PARTS, partsAt),
      traceTests: table(
        rules.flatMap((rule) =>
          [rule?.traces ?? [], rule?.couplings ?? []].map((rows) => table(rows, traceCount, sampleCount)),
        ),
        2 * regions.length,
        traceCount * sampleCount,
      ),
      gaugeStrains: table(gaugeRows, gaugeRows.length, (PARTS + 1) * GAUGE_COUNT),
      viscousGains: Float64Array.from(
        regions.flatMap(({ law }, r) =>
          law.series ? shearGains(firstMode.subarray(r * m, (r + 1) * m), leading, traceCount) : Array(m).fill(1),
        ),
      ),
    },
    linear: (H) => project(linear(H)),
    quadratic: (H, L) => project(split(greenProduct(H, L), COMPONENTS)),
  };
}

/**
 * In rubber the trace is not the change of volume, so dampers and branches must not feel it. The deviators take over
 * its small share of the first mode's energy, which keeps that mode's damping.
 */
function shearGains(firstMode: Float64Array, leading: number, traceCount: number): number[] {
  const traces = firstMode.subarray(leading, leading + traceCount);
  const gain = 1 / Math.sqrt(1 - Math.min(dot(traces, traces) / dot(firstMode, firstMode) || 0, 0.5));
  return Array.from(firstMode, (_, a) => (a >= leading && a < leading + traceCount ? 0 : gain));
}

function chooseStrains(
  body: SolidBody,
  r: number,
  { sizes, mirror, poses: posed }: Basis,
  poses: Snapshot[],
  motions: Snapshot[],
  modes: Snapshot[],
  shapes: Float64Array[],
): RegionStrains {
  const { volumes, pointRegions, regions } = body;
  const weights = posed.flatMap((pose) => pose.weights);
  const within = (field: Float64Array): Float64Array => {
    if (regions.length === 1) return field;
    const [part, each] = [field.slice(), field.length / volumes.length];
    for (let p = 0; p < volumes.length; p++) if (pointRegions[p] !== r) part.fill(0, each * p, each * (p + 1));
    return part;
  };
  const weighted = (field: Float64Array, factor: number): Float64Array => {
    const [image, each] = [new Float64Array(field.length), field.length / volumes.length];
    for (let p = 0, k = 0; p < volumes.length; p++)
      for (let c = 0; c < each; c++, k++) image[k] = factor * volumes[p] * field[k];
    return image;
  };

  // The stress must lie in the basis too. What does not would work on no shape, and the arm would be too soft.
  const deviators = new OrthonormalBasis((x) => weighted(x, 2 * regions[r].mu));
  const strainOf = ({ strain }: Snapshot): Float64Array => within(strain.deviator);
  const stressOf = ({ stress }: Snapshot): Float64Array => scaled(within(stress.deviator), 1 / (2 * regions[r].mu));
  const samples = [
    ...balanced(deviators, [...poses.map(strainOf), ...poses.map(stressOf)]),
    ...balanced(
      deviators,
      motions.map((motion, k) => (k % 2 === 0 ? strainOf : stressOf)(motion)),
      weights,
    ),
    ...balanced(deviators, modes.map(strainOf)),
  ];
  extendBasis(deviators, byParity(samples, mirror?.points, PARITIES), sizes.deviators);
  const leadingCount = deviators.vectors.length;
  for (const x of shapes.slice(0, modes.length)) deviators.add(within(x), 1e-6);
  const heldCount = deviators.vectors.length;
  const { mostMissed, stiffness } = FURTHER_STRAINS[body.ports.actuators.length > 0 ? "actuated" : "passive"];
  holdMixtures(deviators, shapes.map(within), mostMissed);
  for (let k = heldCount; k < deviators.vectors.length; k++) {
    deviators.images[k] = scaled(deviators.images[k], Math.sqrt(stiffness));
    deviators.vectors[k] = scaled(deviators.vectors[k], 1 / Math.sqrt(stiffness));
  }

  const pressures = new OrthonormalBasis((field) => weighted(bulkStress(body, field, true), 1));
  // An error in the mean stress does harm by its size, so these are chosen by that, and not by their little energy.
  const plain = new OrthonormalBasis((field) => weighted(field, 1));
  const meanOf = ({ stress }: Snapshot): Float64Array => within(stress.trace);
  // A twist has no mean stress but rounding.
  for (const mode of modes)
    if (largest(meanOf(mode)) > 1e-3 * largest(mode.stress.deviator)) plain.add(meanOf(mode), 1e-4);
  const means = [...balanced(plain, poses.map(meanOf)), ...balanced(plain, motions.map(meanOf), weights)];
  extendBasis(plain, byParity(means, mirror?.points, [1]), sizes.traces);
  for (const field of plain.vectors) pressures.add(field);
  return {
    deviators,
    leadingCount,
    pressures,
    tests: pressures.vectors.map((field) => weighted(field, 1)),
  };
}

/** Extends a basis until no mixture of some strains has more than the share `mostMissed` of its energy outside it. */
function holdMixtures(basis: OrthonormalBasis, strains: Float64Array[], mostMissed: number): void {
  const wanted = new OrthonormalBasis(basis.weigh);
  for (const x of strains) wanted.add(x, 1e-6);
  const missed = wanted.vectors.map((x) => basis.remainder(x));
  const products = missed.map((x) => dots(missed, basis.weigh(x)));
  for (const { value, vector } of symmetricEigenpairs(missed.length, (i, j) => products[i][j])) {
    if (value > mostMissed) basis.add(combine(missed, vector));
  }
}
