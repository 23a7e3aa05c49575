// Rest shapes of the full model under loads that stand for its motion, with the small motions about each. They cost far
// fewer factorisations than swinging the arm does, and each factor gives several snapshots.

import type { Equilibrium, Loading } from "../analysis/equilibrium.ts";
import { heldTendons } from "../analysis/held-tendons.ts";
import { massProperties } from "../analysis/inertia.ts";
import { type Eigenpair, iterateSubspace, type Mode } from "../analysis/modes.ts";
import { inputRanges } from "../analysis/ranges.ts";
import { linearStiffness, Statics } from "../analysis/statics.ts";
import { type Body, regionStrains } from "../element/body.ts";
import { gradientOf } from "../element/common/fields.ts";
import { multiply } from "../element/common/mass.ts";
import { addForce } from "../element/common/probe.ts";
import type { SurrogateScope } from "../model/model.ts";
import { addScaled, dot, largest, rotated, scaled, subtract } from "../numerics/vectors.ts";
import type { Pending } from "../tasks.ts";
import type { SnapshotPool } from "./job.ts";
import { flexibilityOf, mostSag, mostStrain } from "./scope.ts";

export interface Pose {
  /** [nodes × d] m, in the pivot's frame */
  readonly shape: Float64Array;
  /** Small motions about it, each about as large as the arm's own. */
  readonly tangents: readonly Float64Array[];
  /** How much each of those counts beside a rest shape. */
  readonly weights: readonly number[];
}

const TANGENT_WEIGHT = 0.3;

/** Pairs of poses: as many as this many operations allow, at ten factorisations for a pair. */
const BUDGET = { flops: 4e10, least: 10, most: 24, forEachInput: 5 };
/** A stiff arm is posed at this sag, unless it reaches these strains first: of rubber, and of a linear law. */
const STIFF_SAG = 0.25;
const STIFF_STRAINS = { rubber: 0.2, linear: 0.05 };
/** rad from hanging straight. Beyond it a floppy arm would fall over to the other side. */
const MOST_ANGLE = 3;
/** Of the arm's weight: the tip force, and the least acceleration across the pivot's axis. */
const TIP_FORCE = 0.2;
const LEAST_SWING = 0.6;
/** rad, by how much each of the lowest modes about a pose may turn a floppy arm further. */
const MODE_TURNS = [0.5, 0.5, 0.35, 0.35, 0.2, 0.2, 0.2, 0.15, 0.1];
const ACTUATED_SWING = 0.4;
/** The share of that for a mode that moves along the pivot's axis, where gravity has no part along it. */
const AXIAL_SHARE = 0.35;
/** Of the arm's reach. The last step of Newton's method leaves about its square. */
const TOLERANCE = 1e-3;
/** A pose that takes smaller steps of load than this is kept as far as it got. */
const COARSEST_STEP = 1 / 8;
/** Factorisations that may fail on the way to a pose. A swung one is not worth a long search. */
const MOST_FAILURES = { rest: 40, swung: 6 };
/** About the share of the work that finding the rests takes. */
const RESTS_SHARE = 0.6;

/** Evenly spread numbers from 0 to 1: a Kronecker sequence, with one irrational step for each `axis`. */
function spread(k: number, axis: number): number {
  const primes: number[] = [];
  for (let n = 2; primes.length <= axis; n++) if (primes.every((prime) => n % prime > 0)) primes.push(n);
  return ((k + 1) * Math.sqrt(primes[axis])) % 1;
}

/** A rest of the tour, with what its factor gave. */
export interface PosedRest {
  readonly rest: Equilibrium;
  /** Its lowest modes, and [nodes × d] its motions under a unit force on the tip or in an actuator. */
  readonly pairs: readonly Eigenpair[];
  readonly pulls: readonly Float64Array[];
  /** Of the heaviest arm of the class. */
  readonly sag: number;
  readonly seed: number;
}

/** Each rest is settled from the one before, so they are found here, in turn. The poses about each are a task. */
export function recordPoses(
  body: Body,
  scope: SurrogateScope,
  modes: readonly Mode[],
  pool: SnapshotPool,
  report: (done: number) => void,
): Pose[] {
  const found = tourRests(body, scope, modes, pool, (done) => report(RESTS_SHARE * done));
  return found.flatMap((poses, k) => {
    report(RESTS_SHARE + ((1 - RESTS_SHARE) * k) / found.length);
    return poses();
  });
}

function tourRests(
  body: Body,
  scope: SurrogateScope,
  modes: readonly Mode[],
  pool: SnapshotPool,
  report: (done: number) => void,
): Pending<Pose[]>[] {
  const statics = new Statics(body);
  statics.tolerance = TOLERANCE;
  statics.mostFailures = MOST_FAILURES.rest;
  const { acceleration, sag } = strengthOf(body, scope, statics);
  const loadings = tour(body, scope, acceleration);
  const found: Pending<Pose[]>[] = [];
  let last: Equilibrium | undefined;
  let vibrations = Array.from(MODE_TURNS, (_, k) => modes[k]?.shape ?? body.levers.map((x, i) => x * Math.sin(k * i)));
  for (const [k, loading] of loadings.entries()) {
    report(k / loadings.length);
    const { rest, borne } = statics.approach(loading, last, COARSEST_STEP);
    if (borne === 0) continue;
    const isFactorised = borne === 1 || statics.system.factorise(statics.stiffnessAt(rest), body.mass, 0);
    if (!isFactorised || !isSound(body, rest)) continue;
    last = rest;
    const solve = (load: Float64Array): Float64Array => statics.system.solve(load);
    const held = heldTendons(body.model, statics.actuation, rest, solve);
    const pairs = iterateSubspace(
      body,
      iterateSubspace(body, vibrations, held).map(({ shape }) => shape),
      held,
    );
    vibrations = pairs.map(({ shape }) => shape);
    const pulls = [...tipLoads(body), ...statics.actuation.strokes.map(({ gradient }) => gradient)].map(solve);
    found.push(pool.submit("posesAbout", { rest, pairs, pulls, sag, seed: k }));
  }
  return found;
}

/** The rest with its small motions; and a pose that is swung out from it, if the arm bears that. */
export function posesAbout(
  body: Body,
  scope: SurrogateScope,
  statics: Statics,
  { rest, pairs, pulls, sag, seed }: PosedRest,
): Pose[] {
  // The actuators bend an arm far by themselves, so its swings may take less of the basis.
  const isActuated = body.ports.actuators.length > 0;
  const size = isActuated ? ACTUATED_SWING : Math.min(2 * sag, 1);
  const motions = [...pairs.map(({ shape }) => shape), ...pulls];
  const shares = motions.map((motion) => shareOf(body, scope, motion));
  const sized = motions.map((motion, j) => turnedBy(body, motion, size * (MODE_TURNS[j] ?? MODE_TURNS[2])));
  // A mode that stretches the arm turns it little, and would be given far too much energy.
  const speeds = pairs.map(({ square }, j) =>
    Math.sqrt(square * dot(sized[j], multiply(body.grid.pattern, body.mass, sized[j]))),
  );
  const tangents = sized.map((motion, j) => scaled(motion, shares[j] * Math.min(speeds[0] / (speeds[j] ?? 0), 1)));
  const weights = shares.map((share) => TANGENT_WEIGHT * share * (isActuated ? ACTUATED_SWING : 1));
  const poses = [{ shape: rest.shape, tangents, weights }];

  // The inertia of a mixture of those modes is the load of a second pose.
  const load = rest.load.slice();
  for (const [j, { square }] of pairs.entries()) {
    addScaled(load, (2 * spread(seed, 30 + j) - 1) * square, multiply(body.grid.pattern, body.mass, tangents[j]));
  }
  statics.tolerance = TOLERANCE;
  statics.mostFailures = MOST_FAILURES.swung;
  const swung = statics.approach({ load, inputs: rest.inputs }, rest, 0.5);
  if (swung.borne > 0 && isSound(body, swung.rest)) poses.push({ shape: swung.rest.shape, tangents: [], weights: [] });
  return poses;
}

function isSound(body: Body, { shape }: Equilibrium): boolean {
  return regionStrains(body, body.continuum.strainOf(gradientOf(body.grid, shape))).every(
    (strain, r) => strain <= mostStrain(body.regions[r].law),
  );
}

/** m/s², the gravity that stands for the heaviest arm of the class, and the sag that it gives by linear theory. */
function strengthOf(
  body: Body,
  { sagClass }: SurrogateScope,
  { system }: Statics,
): { acceleration: number; sag: number } {
  const { grid, continuum, regions } = body;
  const flexibility = flexibilityOf(body.model);
  if (sagClass > 0) return { acceleration: mostSag(sagClass) / flexibility, sag: mostSag(sagClass) };
  system.factorise(linearStiffness(body), body.mass, 0);
  const unbent = new Float64Array(grid.dimension ** 2 * body.volumes.length);
  const allowed = [0, 1, 2].slice(0, grid.dimension).flatMap((axis) => {
    const strain = continuum.rateOf(
      unbent,
      gradientOf(
        grid,
        system.solve(
          weightUnder(
            body,
            [0, 1, 2].map((i) => Number(i === axis)),
          ),
        ),
      ),
    );
    return regionStrains(body, strain).map(
      (peak, r) => STIFF_STRAINS[regions[r].law.series ? "rubber" : "linear"] / peak,
    );
  });
  const acceleration = Math.min(STIFF_SAG / flexibility, ...allowed);
  return { acceleration, sag: acceleration * flexibility };
}

function weightUnder({ grid: { dimension: d }, levers, nodalMass }: Body, gravity: readonly number[]): Float64Array {
  return levers.map((_, i) => nodalMass[Math.floor(i / d)] * gravity[i % d]);
}

function tipLoads({ grid, levers, ports }: Body): Float64Array[] {
  return Array.from({ length: grid.dimension }, (_, axis) => {
    const load = new Float64Array(levers.length);
    addForce(
      ports.tipFace,
      [0, 1, 2].map((i) => Number(i === axis)),
      load,
    );
    return load;
  });
}

/** A small motion, scaled so that it turns the material by about this much. */
function turnedBy({ grid, volumes }: Body, motion: Float64Array, turn: number): Float64Array {
  const H = gradientOf(grid, motion);
  const each = grid.dimension ** 2;
  let [sum, volume] = [0, 0];
  for (const [p, w] of volumes.entries()) {
    let square = 0;
    for (let k = each * p; k < each * (p + 1); k++) square += H[k] * H[k];
    sum += w * square * square;
    volume += w;
  }
  // The fourth power comes near the peak, without turning on one point.
  return scaled(motion, sum > 0 ? turn / (sum / volume) ** 0.25 : 0);
}

/** 1, or less for a motion that leaves the plane in which gravity and the pivot move the arm. */
export function shareOf({ grid, mass }: Body, { tilt }: SurrogateScope, motion: Float64Array): number {
  if (tilt !== 0) return 1;
  const momentum = multiply(grid.pattern, mass, motion);
  const axial =
    dot(
      momentum,
      motion.map((x, i) => (i % 3 === 2 ? x : 0)),
    ) / dot(momentum, motion);
  return 1 - (1 - AXIAL_SHARE) * Math.min(2 * axial, 1);
}

/** The loadings, in an order in which each is near the one before. */
function tour(body: Body, { tilt }: SurrogateScope, acceleration: number): Loading[] {
  const { grid, model, levers, ports } = body;
  const d = grid.dimension;
  const ranges = inputRanges(model);
  const { mass, centre } = massProperties(model);
  const affordable = Math.floor(BUDGET.flops / (10 * grid.pattern.flops));
  const count = Math.min(Math.max(affordable, BUDGET.least), BUDGET.most) + BUDGET.forEachInput * ranges.length;
  const settings = Array.from({ length: count }, (_, k) => ({
    angle: MOST_ANGLE * (2 * ((k + 0.5) / count) - 1),
    weight: 0.3 + 0.9 * spread(k, 0),
    shares: ranges.map((_, j) => shareOfRange(k, j, ranges.length)),
    seed: k,
  }));
  const placeOf = ({ angle, weight, shares }: (typeof settings)[number]): Float64Array =>
    Float64Array.of(angle / 2, weight, ...shares.map((share) => 2 * share));
  const ordered: typeof settings = [];
  for (
    let here: Float64Array = new Float64Array(2 + ranges.length);
    settings.length > 0;
    here = placeOf(ordered[ordered.length - 1])
  ) {
    const gaps = settings.map((setting) => Math.hypot(...subtract(placeOf(setting), here)));
    ordered.push(...settings.splice(gaps.indexOf(Math.min(...gaps)), 1));
  }

  // The pivot swings an arm only as far as that reaches out from its axis.
  const swing = Math.max((LEAST_SWING * Math.hypot(centre[0], centre[1])) / Math.hypot(...centre), LEAST_SWING / 4);
  const down = Math.atan2(centre[1], centre[0]);
  return ordered.map(({ angle, weight, shares, seed }) => {
    const signed = (axis: number): number => 2 * spread(seed, axis) - 1;
    const slope = tilt ?? (Math.PI / 2) * signed(1);
    const across = Math.max(Math.cos(slope), swing) * weight * acceleration;
    const along = Math.sin(slope) * (0.5 + 0.6 * spread(seed, 2)) * acceleration;
    const load = weightUnder(body, [across * Math.cos(down + angle), across * Math.sin(down + angle), along]);
    const pull = [3, 4, 5].map(
      (axis) =>
        (TIP_FORCE / (1 + ranges.length)) *
        mass *
        acceleration *
        signed(axis) *
        (axis === 5 && tilt === 0 ? AXIAL_SHARE : 1),
    );
    if (seed % 2 === 0) addForce(ports.tipFace, pull, load);
    // The model's own loads turn with gravity.
    const own = new Float64Array(levers.length);
    for (const { probe, force } of ports.loads) addForce(probe, force, own);
    if (largest(own) > 0) addScaled(load, weight, rotated(own, (Math.PI * angle) / MOST_ANGLE, d));
    return { load, inputs: Float64Array.from(ranges, ([low, high], j) => low + shares[j] * (high - low)) };
  });
}

/** Of input j's range, in pose k. Every other pose is at a corner of the ranges, or halfway along an edge, while those last. */
function shareOfRange(k: number, j: number, count: number): number {
  const levels = count <= 2 ? 3 : 2;
  if (k % 2 === 1 && k >> 1 < levels ** count && count <= 4)
    return (Math.floor((k >> 1) / levels ** j) % levels) / (levels - 1);
  // Users often pull one tendon at a time.
  return Math.min(Math.max(1.4 * spread(k, 8 + j) - 0.25, 0), 1);
}
