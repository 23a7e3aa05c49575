import { massProperties } from "../analysis/inertia.ts";
import { type Body, bodyOf } from "../element/body.ts";
import { FiniteElementEngine } from "../engine/finite-element.ts";
import { DivergenceError } from "../errors.ts";
import type { Material } from "../material/material.ts";
import type { Coordinates } from "../model/model.ts";
import { addScaled, rotated } from "../numerics/vectors.ts";
import type { SnapshotPool } from "./job.ts";
import { flexibilityOf, mostStrain } from "./scope.ts";

/** Each round has a share of the class's gravity, and swings that reach these angles from hanging, in rad. */
const ROUNDS = [
  { weight: 1.1, reaches: [3.1, -3.1, 1.3, -0.8] },
  { weight: 0.5, reaches: [2.2, -2.2, 0.6] },
  { weight: 0, reaches: [1.7, -1.7, -0.6] },
];
const MOVES = 3;
const STEPS_IN_PERIOD = 60;
const STEPS_BETWEEN_SNAPSHOTS = 10;
const DAMPING_RATIO = 0.02;
/** Of the arm's weight. */
const TIP_FORCE = 0.15;
/** A swing whose steps must be cut into more parts than this is given up: it is too wild to be worth its cost. */
const MOST_SUBSTEPS = 16;

export interface Swing {
  /** m/s² */
  readonly gravity: Coordinates;
  /** rad/s, about the frequency of the hanging arm */
  readonly pace: number;
  /** rad, from hanging */
  readonly reach: number;
  /** N, on the tip */
  readonly force: number;
  readonly seed: number;
}

/**
 * Deflections [nodes × 2] in the pivot's frame, from the full model as it is swung round the circle: heavy enough to
 * have this `sag`, half as heavy, and weightless. `omega` is that of its first mode, unloaded.
 */
export function recordSwings({ model }: Body, sag: number, omega: number, pool: SnapshotPool): Float64Array[] {
  const { mass, centre, inertia } = massProperties(model);
  const heaviest = sag / flexibilityOf(model);
  const down = Math.atan2(centre[1], centre[0]);
  // Hanging, the arm is a spring and a pendulum at once.
  const pace = Math.sqrt(omega ** 2 + (mass * heaviest * Math.hypot(...centre)) / inertia);
  return ROUNDS.flatMap(({ weight, reaches }) => reaches.map((reach) => ({ g: weight * heaviest, reach })))
    .map(({ g, reach }, k) => {
      const gravity: Coordinates = [g * Math.cos(down), g * Math.sin(down)];
      return pool.submit("recordSwing", { gravity, pace, reach, force: TIP_FORCE * mass * g, seed: k + 1 });
    })
    .flatMap((snapshots) => snapshots());
}

export function recordSwing({ model }: Body, swing: Swing): Float64Array[] {
  const { gravity, pace } = swing;
  const damped = ({ creep: _, spectrum: __, ...material }: Material): Material => ({
    ...material,
    retardationTime: (2 * DAMPING_RATIO) / pace,
  });
  const materials = Object.entries(model.materials ?? {}).map(([name, material]) => [name, damped(material)]);
  const engine = new FiniteElementEngine({
    ...model,
    material: damped(model.material),
    materials: Object.fromEntries(materials),
    timeStep: (2 * Math.PI) / pace / STEPS_IN_PERIOD,
    stressGuard: "auto",
    gravity,
  });
  engine.pinSubsteps(1);
  const snapshots: Float64Array[] = [];
  try {
    drive(engine, swing, snapshots);
  } catch (error) {
    // What came before the material gave way is still worth learning from.
    if (!(error instanceof DivergenceError)) throw error;
  }
  return snapshots;
}

/** From hanging at rest out to `reach`, and on to other angles, at paces that a Kronecker sequence spreads evenly. */
function drive(engine: FiniteElementEngine, { reach, force, seed }: Swing, into: Float64Array[]): void {
  const { regions, levers, grid } = bodyOf(engine.model);
  const limits = regions.map(({ law }) => mostStrain(law));
  engine.reset(0);
  for (let move = 0, steps = 0; move < MOVES; move++) {
    const [where, pace, pull] = [2, 3, 5].map((prime) => ((MOVES * seed + move) * Math.sqrt(prime)) % 1);
    const from = engine.state.angle;
    const turn = (move === 0 ? reach : reach * (1.5 * where - 0.5)) - from;
    const moving = STEPS_IN_PERIOD * (0.6 + 0.7 * pace) * Math.sqrt(Math.max(Math.abs(turn), 0.1));
    const length = Math.ceil(moving + 0.7 * STEPS_IN_PERIOD);
    for (let n = 1; n <= length; n++) {
      const z = Math.min(n / moving, 1);
      const strength = move === MOVES - 1 ? force * Math.sin((Math.PI * n) / length) ** 2 : 0;
      engine.tipForce.set(rotated(Float64Array.of(strength, 0), 2 * Math.PI * pull, 2));
      engine.step(from + turn * (z - Math.sin(2 * Math.PI * z) / (2 * Math.PI)));
      if (
        engine.inverted ||
        engine.substeps > MOST_SUBSTEPS ||
        limits.some((limit, r) => engine.regionStrains[r] > limit)
      )
        return;
      if (++steps % STEPS_BETWEEN_SNAPSHOTS > 0) continue;
      const places = rotated(addScaled(levers.slice(), 1, engine.data.displacement), -engine.state.angle, 2);
      into.push(addScaled(places, -1, levers).fill(0, 2 * grid.freeCount));
    }
  }
}
