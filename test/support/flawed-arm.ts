// Arms with effects that the model lacks, and their logs.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadModel } from "../../bridge/files/model.ts";
import type { Engine, EngineKind } from "../../twin/engine/engine.ts";
import { createEngine } from "../../twin/factory/engine.ts";
import type { Model } from "../../twin/model/model.ts";
import { quintic } from "../../twin/planning/quintic.ts";
import { softarm } from "./cli.ts";
import { rms } from "./compare.ts";
import { noisyEncoder, seededRandom } from "./encoder.ts";
import { parseColumns, scratchFolder } from "./files.ts";
import { seededGaussian } from "./gaussian.ts";

/** Sets the forces for the coming step, and gives the arm's own angle for the encoder's. */
export type Flaw = (arm: Engine, angle: number) => number;

export const flawless: Flaw = (_, angle) => angle;

/** The arm follows the encoder only once the gear has crossed its play, in rad. */
export const backlash =
  (play: number): Flaw =>
  (arm, angle) =>
    Math.min(Math.max(arm.state.angle, angle - play / 2), angle + play / 2);

/** The arm lies against whichever tooth its load presses it to, and flies freely across the play between. */
export const rattle =
  (play: number): Flaw =>
  (arm, angle) => {
    const [low, high] = [arm.trialTorque(angle - play / 2), arm.trialTorque(angle + play / 2)];
    return angle + play * (Math.min(Math.max(low / (low - high), 0), 1) - 0.5);
  };

/** A cable that trails from the tip: dry friction in N, and drag in N·s/m and N·s²/m². */
export const cable =
  (dry: number, viscous: number, quadratic: number): Flaw =>
  (arm, angle) => {
    const { tip_vx, tip_vy } = arm.state;
    const speed = Math.hypot(tip_vx, tip_vy);
    const resistance = dry / Math.hypot(speed, 0.05) + viscous + quadratic * speed;
    arm.tipForce.set([-resistance * tip_vx, -resistance * tip_vy]);
    return angle;
  };

/** Quintic moves between −30° and 70°, of 0.4 to 0.9 s, with pauses of up to 0.6 s. */
export function randomMoves(seed: number, until: number) {
  const random = seededRandom(seed);
  const moves: { start: number; move: (t: number) => number }[] = [];
  for (let start = 0.2, from = 0; start < until; ) {
    const [to, duration] = [((100 * random() - 30) * Math.PI) / 180, 0.4 + 0.5 * random()];
    moves.push({ start, move: quintic(from, to, duration) });
    [start, from] = [start + duration + 0.6 * random(), to];
  }
  return (t: number) => {
    const { start, move } = moves.findLast((each) => each.start <= t) ?? moves[0];
    return move(t - start);
  };
}

/** The true states of a flawed arm at each step, by column. `angle` is the encoder's, before its noise. */
export function runFlawed(
  model: Model,
  flaw: Flaw,
  angleAt: (t: number) => number,
  until: number,
  kind: EngineKind = "fe",
) {
  const arm = createEngine(model, kind);
  const columns: Record<string, number[]> = Object.fromEntries(Object.keys(arm.state).map((name) => [name, []]));
  for (let n = 0; n * model.timeStep <= until; n++) {
    const angle = angleAt(n * model.timeStep);
    if (n > 0) arm.step(flaw(arm, angle));
    for (const [name, value] of Object.entries({ ...arm.state, angle })) columns[name].push(value);
  }
  return columns;
}

/** A log file: a 14-bit encoder at each step, and at every fifth the quantities in `noise`, with those deviations. */
export function writeLog(truth: Record<string, number[]>, noise: Record<string, number>, seed = 1) {
  const [encoder, gaussian] = [noisyEncoder(14, seed), seededGaussian(seed + 1)];
  const names = Object.keys(noise);
  const rows = truth.t.map((t, n) => {
    const measured = names.map((name) => (n % 5 === 0 ? truth[name][n] + noise[name] * gaussian() : ""));
    return [t, encoder(truth.angle[n]), ...measured].join();
  });
  const path = join(scratchFolder(), "log.csv");
  writeFileSync(path, `${["t", "angle", ...names].join()}\n${rows.join("\n")}\n`);
  return path;
}

/** For the default arm, which weighs 780 N. */
export const FLAWS = { backlash: backlash(Math.PI / 180), cable: cable(15, 40, 20) };
export const TRACKER = { tip_ux: 2e-4, tip_uy: 2e-4 };

/**
 * Runs `softarm learn` on a noisy log of the default arm with a flaw, and then `softarm replay` on other moves, with
 * the residual and without. Gives the RMS errors from the true states.
 */
export async function learnAndTry(flaw: Flaw, trainingTime: number, trialTime: number) {
  const model = loadModel("default");
  const file = join(scratchFolder(), "residual.json");
  const training = runFlawed(model, flaw, randomMoves(1, trainingTime), trainingTime);
  const learning = await softarm(["learn", "default", writeLog(training, { ...TRACKER, torque: 2 }), "-o", file]);
  if (learning.code !== 0) throw new Error(learning.stderr);

  const truth = runFlawed(model, flaw, randomMoves(9, trialTime), trialTime);
  const replay = async (...more: string[]) =>
    parseColumns((await softarm(["replay", "default", writeLog(truth, {}, 9), ...more])).stdout);
  const [physics, learned] = [await replay(), await replay("--residual", file)];
  const error = (states: typeof truth, names: string[]) =>
    rms(states.t.map((_, n) => Math.hypot(...names.map((name) => states[name][n] - truth[name][n]))));
  const both = (...names: string[]) => ({ physics: error(physics, names), learned: error(learned, names) });
  const errors = { position: both("tip_ux", "tip_uy"), velocity: both("tip_vx", "tip_vy"), torque: both("torque") };
  return { report: learning.stderr, errors, truth, physics, learned };
}
