// A long stretch of simulated time: random moves, read by a noisy 12-bit encoder, and any tendons' tensions, through the lockstep.

import type { Engine } from "../../twin/engine/engine.ts";
import { createField } from "../../twin/engine/field.ts";
import { createEngine } from "../../twin/factory/engine.ts";
import { Lockstep } from "../../twin/lockstep/lockstep.ts";
import type { Model } from "../../twin/model/model.ts";
import { quintic } from "../../twin/planning/quintic.ts";
import { difference, peak, rmsError } from "../support/compare.ts";
import { noisyEncoder, seededRandom } from "../support/encoder.ts";

/** N, the most that a tendon pulls */
const TENSION = 10;
/** s at a constant angle, in which a damped arm comes to rest */
const SETTLING = 20;

/** The true angle at each sample of about `seconds` of moves, which begin and end at rest at 0. */
function randomMoves(seconds: number, seed: number, rate: number) {
  const random = seededRandom(seed);
  const angles = [0];
  for (let last = false; !last; ) {
    last = angles.length > (seconds - 2) * rate;
    const [from, to] = [angles[angles.length - 1], last ? 0 : (random() - 0.5) * Math.PI];
    const duration = (0.5 + 0.5 * random()) * Math.max(Math.sqrt(Math.abs(to - from)), 0.5);
    const move = quintic(from, to, duration);
    const rows = (duration + 0.1 + random()) * rate;
    for (let row = 1; row < rows; row++) angles.push(move(row / rate));
  }
  return angles;
}

/** [actuators] N. The tendons pull in turn, and are slack at the first and the last row. */
function tensionsAt({ actuators = [], timeStep }: Model, row: number, rows: number) {
  const envelope = Math.sin((Math.PI * row) / (rows - 1)) ** 2;
  return actuators.map((_, k) => TENSION * envelope * Math.sin(row * timeStep + (Math.PI * k) / actuators.length) ** 2);
}

function displacementOf(engine: Engine) {
  const field = createField(engine.model);
  engine.readField(field);
  return field.displacement;
}

/**
 * Runs `spells` of `seconds` each, on a clock that starts at `start`. The last spell repeats the first one's moves and
 * noise, so that only the twin's age differs; both are compared with a new engine that is given the true angle.
 */
export function simulatedStretch(model: Model, spells: number, seconds: number, start: number) {
  const [rate, kind] = [1 / model.timeStep, model.solid ? "surrogate" : "fe"] as const;
  let samples = 0;
  let states = 0;
  let timeError = 0;
  let velocities: number[] = [];
  const lockstep = new Lockstep(createEngine(model, kind), {
    state({ t, tip_vx, tip_vy }) {
      timeError = Math.max(timeError, Math.abs(t - start - states++ / rate));
      velocities.push(tip_vx, tip_vy);
    },
    diverged() {},
  });
  const feed = (angle: number, tensions: number[] = []) => {
    const t = start + samples++ / rate;
    for (const [k, { name }] of (model.actuators ?? []).entries())
      lockstep.apply({ kind: "actuator", name, t, value: tensions[k] ?? 0 });
    lockstep.apply({ kind: "angle", t, angle });
  };
  const settle = (angle: number) => {
    for (let row = 0; row < SETTLING * rate; row++) feed(angle);
  };
  /** Gives the tip's velocity at each of the moves' samples. */
  const play = (seed: number) => {
    const [angles, read] = [randomMoves(seconds, seed, rate), noisyEncoder(12, seed)];
    const behind = samples - states;
    velocities = [];
    for (const [row, angle] of angles.entries()) feed(read(angle), tensionsAt(model, row, angles.length));
    return velocities.slice(2 * behind);
  };

  settle(0);
  const first = play(1);
  for (let spell = 2; spell < spells; spell++) play(spell);
  settle(0);
  const last = play(1);
  settle(0);

  const fresh = createEngine(model, kind);
  const restError = peak(difference(displacementOf(lockstep.engine), displacementOf(fresh)));
  const truth = randomMoves(seconds, 1, rate).flatMap((angle, row, { length }) => {
    fresh.inputs.set(tensionsAt(model, row, length));
    fresh.step(angle);
    return [fresh.state.tip_vx, fresh.state.tip_vy];
  });
  const [firstError, lastError] = [first, last].map((actual) => rmsError(actual, truth.slice(0, actual.length)));
  return { firstError, lastError, restError, timeError, seconds: samples / rate, ...lockstep.counts };
}
