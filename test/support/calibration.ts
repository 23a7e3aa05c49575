// The cases that calibration's tests, benchmark and validation share.
import { type CalibrationOptions, calibrate } from "../../twin/calibration/calibrate.ts";
import { designSweep } from "../../twin/calibration/excitation.ts";
import type { Model } from "../../twin/model/model.ts";
import type { ModelDescription } from "../../twin/model/schema.ts";
import { type Log, trueLog, withMaterial } from "./arm-log.ts";

/** A 14-bit encoder, and 0.2 mm of noise on the tip. */
export const USUAL_SENSORS = { bits: 14, noise: { tip_ux: 2e-4, tip_uy: 2e-4 } };

/** The Soft Robotics Lab's beam, with their modulus. */
export const SILICONE = {
  geometry: { length: 0.1, height: 0.03 },
  thickness: 0.03,
  material: { density: 1070, youngsModulus: 263_824, poissonRatio: 0.499, plane: "stress" },
} as const satisfies ModelDescription;

/** A first guess at an arm: undamped, with its modulus out by a factor. */
export const guessAt = (arm: Model, factor: number) =>
  withMaterial(arm, { youngsModulus: factor * arm.material.youngsModulus, retardationTime: 0, creep: undefined });

/** The true arm under the sweep that was designed for a guess at it. */
export function sweptLog(arm: Model, guess: Model, until: number) {
  const { angle, timeStep } = designSweep(guess).trajectory;
  return trueLog(arm, until, {
    move: (t) => angle[Math.min(Math.round(t / timeStep), angle.length - 1)],
    substeps: [2, 2],
  });
}

/** Calibrates from a guess, and gives each value's relative error and deviation. */
export function recover(arm: Model, log: Log, factor = 3, options?: CalibrationOptions) {
  const calibration = calibrate(guessAt(arm, factor), log, options);
  const [modulus, damping] = (["youngsModulus", "retardationTime"] as const).map((name) => {
    const { value = NaN, deviation = NaN } = calibration.values[name] ?? {};
    return { error: value / arm.material[name] - 1, deviation: deviation / arm.material[name] };
  });
  return { ...calibration, modulus, damping };
}

/** Hz, over the five swings after the lowest point, and m, the mean of the last second. */
export function ringDown({ t, tip_uy: y }: Record<string, number[]>) {
  const late = y.filter((_, k) => t[k] > t[t.length - 1] - 1);
  const level = late.reduce((sum, value) => sum + value) / late.length;
  const lowest = y.indexOf(Math.min(...y));
  const crossings = y.flatMap((value, k) =>
    k > lowest && (value - level) * (y[k - 1] - level) < 0
      ? [t[k] - ((t[k] - t[k - 1]) * (value - level)) / (value - y[k - 1])]
      : [],
  );
  // Rises and falls together, so that an error in the level cancels.
  return { frequency: 10 / (crossings[10] + crossings[11] - crossings[0] - crossings[1]), sag: -level };
}

/** The damping ratio over the same five swings, from the decrement of their heights from trough to crest. */
export function ringDownDamping({ t, tip_uy: y }: Record<string, number[]>) {
  const period = 1 / ringDown({ t, tip_uy: y }).frequency;
  const begin = t[y.indexOf(Math.min(...y))] + period / 4;
  const height = (swing: number) => {
    const within = y.filter((_, k) => Math.floor((t[k] - begin) / period) === swing);
    return Math.max(...within) - Math.min(...within);
  };
  return Math.log(height(0) / height(4)) / (8 * Math.PI);
}
