// The cost of a fit has a narrow minimum at the right frequency and many local ones, so a grid search comes first.

import { ranked } from "../numerics/statistics.ts";
import { OrthonormalBasis } from "../numerics/vectors.ts";
import { lookingAhead } from "../tasks.ts";
import { hasGain, samplePeriod } from "./measurements.ts";
import { flexingOf } from "./misfit.ts";
import type { Binned, Objective } from "./objective.ts";
import { FREQUENCY_SPAN, type Unknowns } from "./parameterisation.ts";
import { type Experiment, foresee } from "./prediction.ts";

/** The trial arms' damping ratio. The minimum is about as wide, so it is also the step from one to the next. */
export const TRIAL_DAMPING = 0.03;
const MINIMA_KEPT = 3;
/** In a free ring-down, a minimum that gains less than this share of the best one's gain is only its side lobe. */
const SIDE_LOBE = 0.2;
/**
 * A trial that leaves less than this share of the arm's flexing has the right size of flexing to a factor of 2, and so
 * the right stiffness. The neighbourhood, in `logStiffness`, is a little more than that factor.
 */
const CONVINCING_SHARE = 0.5;
const NEIGHBOURHOOD = Math.log(2.2);

/** The most promising points, best first. */
export interface LocalMinima {
  /** if the arm starts at rest */
  readonly atRest: Unknowns[];
  /** if it may be swinging already */
  readonly swinging: Unknowns[];
}

/** A trial arm, with its cost for each way to start. */
type Trial = Readonly<Record<keyof LocalMinima, number>> & { readonly unknowns: Unknowns };

/** The trials go outward from the model's modulus. Once one explains the log, those far from it are left out. */
export function scanFrequencies(objective: Objective, base: Unknowns): LocalMinima {
  const { experiment, observed } = objective;
  // At a still pivot an arm at rest reads constant, whatever its modulus.
  const still = experiment.pivot.movesAt === Infinity;
  const [grid, isPossible] = [stiffnessGrid(experiment), possibleIn(experiment)];
  const trials: (Trial | undefined)[] = grid.map(() => undefined);
  let leader = { cost: still ? -Infinity : convincingCost(objective, base), logStiffness: NaN };
  const isWanted = (k: number): boolean =>
    !(Math.abs(grid[k] - leader.logStiffness) > NEIGHBOURHOOD) && isPossible(grid[k]);
  const unknownsAt = (k: number): Unknowns => ({ ...base, logStiffness: grid[k], damping: TRIAL_DAMPING });
  const begin = (k: number): void => {
    if (!still && isWanted(k)) foresee(experiment, unknownsAt(k), "surrogate");
  };
  const outward = ranked([...grid.keys()], (k) => Math.abs(2 * k + 1 - grid.length));
  for (const k of lookingAhead(outward, begin)) {
    if (!isWanted(k)) continue;
    const unknowns = unknownsAt(k);
    const omega = experiment.parameterisation.omega(unknowns);
    const residuals = still ? observed : objective.residuals(unknowns, "surrogate");
    const swinging = objective.cost(residuals && withoutRinging(objective, residuals, omega));
    trials[k] = { unknowns, atRest: objective.cost(residuals), swinging };
    if (swinging < leader.cost) leader = { cost: swinging, logStiffness: grid[k] };
  }
  const minima = (start: keyof LocalMinima): Unknowns[] => {
    const costAt = (k: number): number => trials[k]?.[start] ?? Infinity;
    const lowest = [...trials.keys()].filter((k) => costAt(k) < costAt(k - 1) && costAt(k) <= costAt(k + 1));
    const gain = (k: number): number => (still ? Math.max(objective.cost(observed) - costAt(k), 0) : 0);
    return ranked(lowest, costAt)
      .filter((k, _, [best]) => gain(k) >= SIDE_LOBE * gain(best))
      .slice(0, MINIMA_KEPT)
      .flatMap((k) => trials[k]?.unknowns ?? []);
  };
  return { atRest: minima("atRest"), swinging: minima("swinging") };
}

/** The cost below which a trial is near the right stiffness. There is none if a fitted gain could hide a wrong size. */
function convincingCost(objective: Objective, base: Unknowns): number {
  const hasFreeGain = objective.experiment.channels.some(({ name }) => hasGain(name) || name === "motor_torque");
  const flexing = !hasFreeGain && flexingOf(objective, base);
  if (!flexing) return -Infinity;
  return objective.cost(flexing.map((channel) => channel.map((value) => CONVINCING_SHARE * value)));
}

/** The `logStiffness` of each trial arm that is within `span` of the model's. */
export function trialStiffnesses(experiment: Experiment, span: number): number[] {
  const { centre } = experiment.parameterisation;
  return stiffnessGrid(experiment)
    .filter((logStiffness) => Math.abs(logStiffness - centre) <= span)
    .filter(possibleIn(experiment));
}

function stiffnessGrid({ parameterisation: { centre } }: Experiment): number[] {
  const steps = Math.ceil(Math.log(FREQUENCY_SPAN) / TRIAL_DAMPING);
  return Array.from({ length: 2 * steps + 1 }, (_, k) => centre + 2 * (k - steps) * TRIAL_DAMPING);
}

/** Whether the arm can rest at a stiffness. If the log is fast enough for the model's own frequency, it must not alias. */
function possibleIn({ parameterisation, channels }: Experiment): (logStiffness: number) => boolean {
  const nyquist = Math.PI / Math.min(...channels.map(samplePeriod));
  const fastest = parameterisation.omega({}) < nyquist ? nyquist : Infinity;
  return (logStiffness) => {
    const { omega, isAtRest } = parameterisation.swing({ logStiffness });
    return isAtRest && omega < fastest;
  };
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
