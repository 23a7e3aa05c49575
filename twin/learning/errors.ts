// How far an engine is from the measured values.
import type { Engine } from "../engine/engine.ts";
import { CHANNELS, quantityOf } from "../observer/measurement.ts";
import type { History, Sample } from "./history.ts";

/** How each QUANTITY is reported. */
export const QUANTITIES = [
  { name: "tip position", unit: "mm", factor: 1000 },
  { name: "tip velocity", unit: "mm/s", factor: 1000 },
  { name: "torque", unit: "N·m", factor: 1 },
] as const;

/** [samples] each measured value less the engine's. `visit` is called after each step. */
export function errorsOf(engine: Engine, { steps, samples }: History, visit?: (step: number) => void): Float64Array {
  const errors = new Float64Array(samples.length);
  // A new engine that is asked for its state solves the level arm, which may have no rest shape.
  engine.tipForce.set(steps[0].load);
  engine.reset(steps[0].angle);
  const { state } = engine;
  let next = 0;
  for (const [step, { t, angle, load, isReset }] of steps.entries()) {
    for (let i = next; samples[i]?.step === step; i++) {
      errors[i] = samples[i].value - samples[i].lag * state[CHANNELS[samples[i].channel]];
    }
    engine.tipForce.set(load);
    if (isReset) engine.reset(angle, { time: t });
    else engine.step(angle);
    for (; samples[next]?.step === step; next++) {
      errors[next] -= (1 - samples[next].lag) * state[CHANNELS[samples[next].channel]];
    }
    visit?.(step);
  }
  return errors;
}

/** [quantities] the RMS of the errors that `counts` picks; NaN where there is none. */
export function rmsErrors(errors: Float64Array, samples: Sample[], counts: (index: number) => boolean): number[] {
  return QUANTITIES.map((_, quantity) => {
    const picked = errors.filter((_, i) => quantityOf(samples[i].channel) === quantity && counts(i));
    return Math.sqrt(picked.reduce((sum, error) => sum + error * error, 0) / picked.length);
  });
}
