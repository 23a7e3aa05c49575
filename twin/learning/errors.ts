// How far an engine is from the measured values.
import type { Engine } from "../engine/engine.ts";
import { CHANNELS } from "../observer/measurement.ts";
import type { History, Sample } from "./history.ts";

/** What is judged. A channel's quantity is `channel >> 1`. */
export const QUANTITIES = [
  { name: "tip position", unit: "mm", factor: 1000 },
  { name: "tip velocity", unit: "mm/s", factor: 1000 },
  { name: "torque", unit: "N·m", factor: 1 },
] as const;

export const quantityOf = ({ channel }: Sample): number => channel >> 1;

/** [samples] each measured value less the engine's. `visit` is called after each step. */
export function errorsOf(engine: Engine, { steps, samples }: History, visit?: (step: number) => void): Float64Array {
  const errors = new Float64Array(samples.length);
  const { state } = engine;
  let next = 0;
  for (const [step, { t, angle, load, starts }] of steps.entries()) {
    for (let i = next; samples[i]?.step === step; i++) {
      errors[i] = samples[i].value - samples[i].back * state[CHANNELS[samples[i].channel]];
    }
    engine.tipForce.set(load);
    if (starts) engine.reset(angle, { time: t });
    else engine.step(angle);
    for (; samples[next]?.step === step; next++) {
      errors[next] -= (1 - samples[next].back) * state[CHANNELS[samples[next].channel]];
    }
    visit?.(step);
  }
  return errors;
}

/** [quantities] the RMS of the errors that `counts` picks; NaN where there is none. */
export function rmsErrors(errors: Float64Array, samples: Sample[], counts: (index: number) => boolean): number[] {
  return QUANTITIES.map((_, quantity) => {
    const picked = errors.filter((_, i) => quantityOf(samples[i]) === quantity && counts(i));
    return Math.sqrt(picked.reduce((sum, error) => sum + error * error, 0) / picked.length);
  });
}
