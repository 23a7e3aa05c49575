// The cost of a fit has a narrow minimum at the right frequency and many local ones, so a grid search comes first.

import { ranked } from "../numerics/statistics.ts";
import { OrthonormalBasis } from "../numerics/vectors.ts";
import { samplePeriod } from "./measurements.ts";
import type { Binned, Objective } from "./objective.ts";
import { FREQUENCY_SPAN, type Unknowns } from "./parameterisation.ts";
import type { Experiment } from "./prediction.ts";

/** The trial arms' damping ratio. The minimum is about as wide, so it is also the step from one to the next. */
export const TRIAL_DAMPING = 0.03;
const MINIMA_KEPT = 3;

/** The most promising points, best first. */
export interface LocalMinima {
  /** if the arm starts at rest */
  readonly atRest: Unknowns[];
  /** if it may be swinging already */
  readonly swinging: Unknowns[];
}

export function scanFrequencies(objective: Objective, base: Unknowns): LocalMinima {
  const { experiment, observed } = objective;
  // At a still pivot an arm at rest reads constant, whatever its modulus.
  const still = experiment.pivot.movesAt === Infinity;
  const trials = trialOmegas(experiment).map((omega) => {
    const unknowns = { ...base, logOmega: Math.log(omega), damping: TRIAL_DAMPING };
    const residuals = still ? observed : objective.residuals(unknowns, "surrogate");
    const swinging = objective.cost(residuals && withoutRinging(objective, residuals, omega));
    return { unknowns, atRest: objective.cost(residuals), swinging };
  });
  const minima = (start: keyof LocalMinima): Unknowns[] => {
    const costAt = (k: number): number => trials[k]?.[start] ?? Infinity;
    const lowest = [...trials.keys()].filter((k) => costAt(k) < costAt(k - 1) && costAt(k) <= costAt(k + 1));
    return ranked(lowest, costAt)
      .slice(0, MINIMA_KEPT)
      .map((k) => trials[k].unknowns);
  };
  return { atRest: minima("atRest"), swinging: minima("swinging") };
}

/** rad/s. If the log is fast enough for the model's own frequency, those that it would alias are not tried. */
function trialOmegas({ parameterisation, channels }: Experiment): number[] {
  const omega = parameterisation.omega({});
  const nyquist = Math.PI / Math.min(...channels.map(samplePeriod));
  const steps = Math.ceil(Math.log(FREQUENCY_SPAN) / TRIAL_DAMPING);
  const omegas = Array.from({ length: 2 * steps + 1 }, (_, k) => omega * Math.exp((k - steps) * TRIAL_DAMPING));
  return omega < nyquist ? omegas.filter((trial) => trial < nyquist) : omegas;
}

/** Takes from each channel whatever a free vibration at `omega` can explain. */
function withoutRinging({ experiment, bins }: Objective, residuals: Binned, omega: number): Binned {
  return experiment.channels.map(({ t }, c) => {
    const ringing = new OrthonormalBasis((vector) => vector);
    const phases = t.map((time) => omega * (time - experiment.begin));
    for (const wave of [Math.cos, Math.sin]) {
      ringing.add(bins[c].aggregate(phases.map((phase) => Math.exp(-TRIAL_DAMPING * phase) * wave(phase))));
    }
    return ringing.remainder(residuals[c]);
  });
}
