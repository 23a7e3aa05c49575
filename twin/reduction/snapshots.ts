import type { Mode } from "../analysis/modes.ts";
import { linearStiffness, solveStatic } from "../analysis/statics.ts";
import type { Body } from "../element/body.ts";
import { gradientOf } from "../element/common/fields.ts";
import { multiply } from "../element/common/mass.ts";
import { largestPrincipal, symmetricProduct } from "../element/plane/tensors.ts";
import { DivergenceError } from "../errors.ts";
import { combine, dot, largest, scaled, turning } from "../numerics/vectors.ts";
import type { LinearSystem } from "../solver/pattern.ts";
import type { SnapshotPool } from "./job.ts";

const SNAPSHOT_COUNT = 16;
/** rad. The main load turns the material by up to this much, unless it reaches this strain first. */
const MOST_TURN = 0.4;
const MOST_STRAIN = 0.05;
/** Each higher mode's share of the main load's amplitude, in the energy norm. */
const MODE_SHARES = [0.15, 0.07, 0.04];
const PRIMES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29];

/**
 * Large static deflections [nodes × 2] under mixtures of all the loads that a plane arm meets in the pivot's frame. They
 * hold the foreshortening that linear modes lack, to every order.
 */
export function takeSnapshots(body: Body, modes: readonly Mode[], pool: SnapshotPool): Float64Array[] {
  const patterns = loadPatterns(body, modes, body.continuum.createSystem());
  const deflections = Array.from({ length: SNAPSHOT_COUNT }, (_, k) => {
    // The first pattern sweeps its range evenly. The others follow a Kronecker sequence, which fills theirs evenly.
    const shares = patterns.map(
      (_, i) => 2 * ((i === 0 ? (k + 0.5) / SNAPSHOT_COUNT : (k + 1) * Math.sqrt(PRIMES[i])) % 1) - 1,
    );
    return pool.submit("deflectionUnder", combine(patterns, shares));
  });
  return deflections.flatMap((deflection) => deflection() ?? []);
}

/** A load that crushes the material gives no shape to learn from. */
export function deflectionUnder(body: Body, load: Float64Array, system: LinearSystem): Float64Array | undefined {
  try {
    return solveStatic(body, load, system);
  } catch (error) {
    if (error instanceof DivergenceError) return undefined;
    throw error;
  }
}

function loadPatterns(body: Body, modes: readonly Mode[], system: LinearSystem): Float64Array[] {
  const {
    grid,
    levers,
    mass,
    ports: { tipFace },
  } = body;
  system.factorise(linearStiffness(body), mass, 0);
  const inertial = (acceleration: Float64Array): Float64Array => multiply(grid.pattern, mass, acceleration);
  const energyNorm = (load: Float64Array): number => Math.sqrt(dot(load, system.solve(load)));

  const firstMode = inertial(modes[0].shape);
  const main = scaled(firstMode, 1 / severity(body, system.solve(firstMode)));
  const unit = energyNorm(main);
  // A load and the same turned by a right angle, at a strength at which the two together weigh `share` of the main.
  const crossed = (load: Float64Array, share: number): Float64Array[] => {
    const pair = [load, turning(load, 2)];
    return pair.map((each) => scaled(each, (share * unit) / Math.hypot(...pair.map(energyNorm))));
  };
  const tipForce = new Float64Array(levers.length);
  for (const [a, node] of tipFace.nodes.entries()) tipForce[2 * node] = tipFace.weights[a];
  const higher = modes.slice(1).map(({ shape }) => inertial(shape));
  return [
    main,
    ...crossed(inertial(levers.map((_, i) => 1 - (i & 1))), 0.4), // gravity
    ...crossed(inertial(levers), 0.4), // centrifugal, and the pivot's acceleration
    ...crossed(tipForce, 0.2),
    ...higher.map((load, k) => scaled(load, (MODE_SHARES[k] * unit) / energyNorm(load))),
  ];
}

/** 1 for a small-strain displacement that is at the limit of turn or of strain. */
function severity({ grid, continuum: { gauges } }: Body, u: Float64Array): number {
  const H = gradientOf(grid, u);
  const E = symmetricProduct(1, 0, H, H);
  const turn = largest(gauges.map((gauge, p) => (gauge * (H[4 * p + 2] - H[4 * p + 1])) / 2));
  const strain = largest(gauges.map((gauge, p) => gauge * largestPrincipal(E[3 * p], E[3 * p + 1], E[3 * p + 2])));
  return Math.max(turn / MOST_TURN, strain / MOST_STRAIN);
}
