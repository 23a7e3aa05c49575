// The move of least jerk that leaves the arm still and keeps the limits: Gauss-Newton on the nonlinear surrogate.

import { discretise } from "../element/discretisation.ts";
import type { Engine } from "../engine/engine.ts";
import { DivergenceError } from "../errors.ts";
import { addScaled, largest, scaled } from "../numerics/vectors.ts";
import { Family } from "./family.ts";
import type { Attempt, Leg } from "./leg.ts";
import { mostExceeded, type Obstacle, peaksOf } from "./limits.ts";
import type { Motion, Response } from "./motion.ts";
import { type Affine, cost, minimise, type Penalty, valuesOf } from "./penalties.ts";
import { Stillness } from "./stillness.ts";
import { AIM, type Candidate, costTerms, type Term } from "./terms.ts";

/** The residual vibration, over the quintic's, that counts as still: on the surrogate, the full model, a detuned arm. */
const STILL = 3e-3;
const STILL_CHECKED = 4.5e-3;
const STILL_DETUNED = 0.05;
/** In this many periods the arm's slowness is no obstacle, and what vibration is left is the least to be had. */
const AMPLE_PERIODS = 2.5;
/** Fewer steps than this cannot draw a curve that is smooth enough, however quick the arm. */
const AMPLE_STEPS = 50;

const MOST_ITERATIONS = 12;
const MOST_CORRECTIONS = 3;
const MOST_POLISHES = 2;
/** Steps × nodes of the longest run of the full model that is worth repeating for each control point. */
const POLISH_BUDGET = 3e5;
const DIFFERENCE_STEP = 1e-6;
/** The full model's automatic guard rises in jumps, which a difference must be wide enough to span. */
const FULL_DIFFERENCE_STEP = 1e-3;

interface Trial extends Candidate {
  readonly motion: Motion;
  /** For each term. */
  readonly costs: number[];
  readonly cost: number;
}

export class Optimiser {
  private readonly family: Family;
  private readonly stillness: Stillness;
  private readonly terms: Term[];
  private readonly isAmple: boolean;
  /** What a check on the full model has found the surrogate to miss. It changes little as the move is adjusted. */
  private defect?: Response;
  /** The full model, once it has taken the surrogate's place altogether. */
  private exact?: Engine;
  /** Of each term. They are dear, so they are kept for as long as the steps that they give keep their promise. */
  private slopes?: Affine["slopes"][];

  /** `isAmple` says that a quicker move is known to work. This one is then as still as its limits let it be. */
  constructor(leg: Leg, steps: number, isAmple: boolean) {
    this.isAmple = isAmple;
    this.family = new Family(leg, steps);
    this.stillness = new Stillness(this.family);
    this.terms = costTerms(this.family, this.stillness);
  }

  /**
   * Optimises on the surrogate, from the quintic or the points of a move of nearly the same time. Then, given the full
   * model, corrects the move for what the surrogate missed.
   */
  attempt(full?: Engine, near?: Float64Array): Attempt {
    const { quintic } = this.family.spline;
    let trial = this.descend(this.try(near?.length === quintic.length ? near : quintic));
    const first = this.judge(trial, STILL);
    if (!full || "obstacle" in first) return first;

    trial = this.check(trial, full);
    let best = trial;
    for (let round = 0; round < MOST_CORRECTIONS && !(this.keepsLimits(best) && this.isStill(best, 3 * AIM)); round++) {
      const corrected = this.descend(trial);
      if (corrected === trial) break;
      trial = this.check(corrected, full);
      if (!this.keepsLimits(best) || (this.keepsLimits(trial) && trial.cost < best.cost)) best = trial;
    }
    const isMakeshift = this.isEnough(best) && !this.isStill(best, STILL_CHECKED);
    return this.judge(isMakeshift ? this.polish(best, full) : best, STILL_CHECKED);
  }

  /** Optimises on the full model itself, where what is left lies in modes that the surrogate lacks. */
  private polish(trial: Trial, full: Engine): Trial {
    const { leg, steps } = this.family;
    if ((steps + leg.period) * discretise(full.model).nodeCount > POLISH_BUDGET) return trial;
    [this.exact, this.defect, this.slopes] = [full, undefined, undefined];
    const polished = this.descend(this.try(trial.points), MOST_POLISHES);
    const [before, after] = [trial, polished].map(({ responses }) => this.stillness.residual(responses[0]));
    return this.keepsLimits(polished) && after < before ? polished : trial;
  }

  private descend(start: Trial, iterations = MOST_ITERATIONS): Trial {
    let trial = start;
    for (let iteration = 0; iteration < iterations; iteration++) {
      const isFresh = !this.slopes;
      this.slopes ??= this.linearise(trial);
      const { change, promise } = this.propose(trial, this.slopes);
      if (promise < 0.05 * trial.cost) break;
      const next = this.improve(trial, change, isFresh ? 5 : 1);
      if (next === trial && isFresh) break;
      if (trial.cost - next.cost < 0.8 * promise) this.slopes = undefined;
      trial = next;
    }
    return trial;
  }

  private linearise(trial: Trial): Affine["slopes"][] {
    const step = this.exact ? FULL_DIFFERENCE_STEP : DIFFERENCE_STEP;
    const nudged = this.family.angle.slopes.map((slope): Candidate => {
      const angle = addScaled(trial.motion.angle.slice(), step, slope);
      return { points: trial.points, responses: this.respond(angle) };
    });
    return this.terms.map(({ slopes, samples }) => {
      const here = scaled(samples(trial), -1 / step);
      return slopes ?? nudged.map((each) => addScaled(here.slice(), 1 / step, samples(each)));
    });
  }

  /** The best change of the points if all were linear, and by how much it would lower the cost. */
  private propose(trial: Trial, slopes: Affine["slopes"][]): { change: Float64Array; promise: number } {
    const penalties = this.terms.map(({ low, high, unit, samples }, t): Penalty => {
      return { low, high, unit, values: samples(trial), slopes: slopes[t] };
    });
    const change = minimise(penalties);
    const expected = penalties.reduce((sum, penalty) => sum + cost(valuesOf(penalty, change), penalty), 1);
    return { change, promise: trial.cost - expected };
  }

  /** Makes a change, or half of it and so on, if that lowers the cost. */
  private improve(trial: Trial, change: Float64Array, tries: number): Trial {
    for (let halvings = 0; halvings < tries; halvings++) {
      try {
        const next = this.try(addScaled(trial.points.slice(), 2 ** -halvings, change));
        if (next.cost < trial.cost) return next;
      } catch (error) {
        if (!(error instanceof DivergenceError)) throw error;
      }
    }
    return trial;
  }

  private try(free: Float64Array): Trial {
    const { lowestPoint, highestPoint } = this.family;
    const points = free.map((point) => Math.min(Math.max(point, lowestPoint), highestPoint));
    const motion = this.family.motion(points);
    const responses = this.respond(motion.angle);
    const costs = this.terms.map((term) => cost(term.samples({ points, responses }), term));
    return { points, motion, responses, costs, cost: costs.reduce((sum, each) => sum + each, 1) };
  }

  private respond(angle: Float64Array): Response[] {
    const { leg } = this.family;
    const responses = leg.arms.map((_, arm) =>
      arm === 0 && this.exact ? leg.respondOn(this.exact, angle) : leg.respond(arm, angle),
    );
    if (this.defect) addResponse(responses[0], 1, this.defect);
    return responses;
  }

  /** The same trial, with the full model's response in the place of the surrogate's. */
  private check({ points, motion }: Trial, full: Engine): Trial {
    const { leg } = this.family;
    this.defect = leg.respondOn(full, motion.angle);
    addResponse(this.defect, -1, leg.respond(0, motion.angle));
    return this.try(points);
  }

  private judge(trial: Trial, share: number): Attempt {
    const works = this.keepsLimits(trial) && (this.isEnough(trial) || this.isStill(trial, share));
    return works ? { motion: trial.motion, points: trial.points } : { obstacle: this.hardestLimit(trial) ?? "period" };
  }

  /** Whether the time is so long that the move stands, whatever vibration it leaves. */
  private isEnough(trial: Trial): boolean {
    const { leg, steps } = this.family;
    const isLong = steps >= Math.max(AMPLE_PERIODS * leg.period, AMPLE_STEPS);
    return this.isAmple || (isLong && leg.arms.length === 1 && !this.hardestLimit(trial));
  }

  private isStill({ responses }: Trial, share: number): boolean {
    const { stillness } = this;
    const [own, ...detuned] = responses.map((response) => stillness.residual(response));
    const isRobust = detuned.every((residual) => residual <= STILL_DETUNED * stillness.detunedStandard);
    return isRobust && own <= Math.max(share * stillness.standard, stillness.negligible);
  }

  private keepsLimits({ motion, responses }: Trial): boolean {
    return responses.every((response) => !mostExceeded(this.family.leg.setting.limits, peaksOf(motion, response)));
  }

  /** The limit that pushes back hardest, if any does. */
  private hardestLimit({ costs }: Trial): Obstacle | undefined {
    const pressure = costs.map((each, t) => (this.terms[t].obstacle ? each : 0));
    return largest(pressure) > 0 ? this.terms[pressure.indexOf(largest(pressure))].obstacle : undefined;
  }
}

function addResponse(target: Response, factor: number, other: Response): void {
  for (const name of ["torque", "strain", "tipVelocity"] as const) addScaled(target[name], factor, other[name]);
}
