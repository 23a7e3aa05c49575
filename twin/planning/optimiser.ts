// The move of least jerk that leaves the arm still and keeps the limits: Gauss-Newton on the nonlinear surrogate,
// with the derivatives of a linear model for as long as those will do.

import { DivergenceError } from "../errors.ts";
import { addScaled, largest } from "../numerics/vectors.ts";
import { cost, type Jacobian, minimisePenalties, type Penalty, valuesOf } from "./active-set.ts";
import { type Candidate, type CostTerm, costTerms, VIBRATION_SCALE } from "./cost-terms.ts";
import { canAffordSlopes, type Defect, DIFFERENCE_STEP, defectAt, measureDefect, measureSlopes } from "./defect.ts";
import { missedByLinearModel } from "./impulse-response.ts";
import type { Attempt, Leg } from "./leg.ts";
import { mostExceeded, type Obstacle, peaksOf } from "./limits.ts";
import { addResponse, type Motion, type Response } from "./motion.ts";
import { SplineParameterisation } from "./parameterisation.ts";
import { ResidualVibration } from "./residual-vibration.ts";
import type { Simulator } from "./simulator.ts";
import { firstSubsteps } from "./substeps.ts";
import type { TrialArm } from "./trial-arm.ts";

/** The residual vibration, over the quintic's, that counts as still: on the surrogate, the full model, a detuned arm. */
const TOLERANCE = 3e-3;
const FULL_MODEL_TOLERANCE = 4.5e-3;
const DETUNED_TOLERANCE = 0.05;
/** Likewise for a move that starts in motion. */
const MOVING_TOLERANCE = 0.01;

const MOST_ITERATIONS = 12;
/** For a move that starts in motion, with the reduction in cost below which none is worth its time. */
const MOVING_ITERATIONS = { most: 5, leastReduction: 8 };
/** Of the cost. Where more is left in vibration, the linear model has missed something. */
const LEFT_BY_LINEAR_MODEL = 0.05;
const MOST_REFINEMENT = 4;
const MOST_CORRECTIONS = 3;
/** Of the vibration that a still move leaves: a correction that would remove less is not made. */
const LEAST_GAIN = 0.2;

interface Trial extends Candidate {
  readonly motion: Motion;
  /** For each term. */
  readonly costs: number[];
  readonly cost: number;
}

/** A trial with the full model's response in the place of the surrogate's. */
interface CheckedTrial extends Trial {
  readonly defect: Defect;
}

export interface AttemptOptions {
  /** A draft only tells whether the time is enough. It is neither eased for a slight error nor converged. */
  readonly isDraft?: boolean;
  /** A quicker move is known to work. This one is then as still as its limits allow. */
  readonly acceptsVibration?: boolean;
  /** A move that needs more substeps than this is given up. */
  readonly mostSubsteps?: number;
  /** The points of a move of nearly the same time. */
  readonly warmStart?: Float64Array;
}

export class Optimiser {
  private readonly moves: SplineParameterisation;
  readonly vibration: ResidualVibration;
  private readonly terms: CostTerm[];
  private readonly arms: readonly TrialArm[];
  private readonly options: AttemptOptions;
  private substeps: number;
  private onSurrogate?: Trial;
  private defect?: Defect;
  /** What the linear model's derivatives lack, in the present substeps. */
  private missed?: Jacobian;
  /** Of each term. It is costly, so it is kept for as long as its steps come close to their predicted reduction. */
  private jacobian?: Jacobian[];

  constructor(leg: Leg, steps: number, options: AttemptOptions) {
    this.options = options;
    this.arms = options.isDraft && leg.problem.tolerance === 0 ? leg.arms.slice(0, 1) : leg.arms;
    this.substeps = firstSubsteps(leg, steps);
    this.vibration = new ResidualVibration(leg, steps);
    this.moves = new SplineParameterisation(leg, steps, this.vibration.baseline);
    this.terms = costTerms(this.moves, this.vibration, this.arms);
  }

  /** The best move on the surrogate. */
  optimise(): Attempt {
    return this.toAttempt(this.optimum(), this.moves.leg.start ? MOVING_TOLERANCE : TOLERANCE);
  }

  /** That move, corrected for what the surrogate missed of the full model. */
  check(full: Simulator): Attempt {
    const first = this.optimise();
    if ("obstacle" in first) return first;

    let best = this.correct(this.correctDefect(this.optimum(), full), full);
    if (this.needsSlopes(best)) {
      this.defect = { ...best.defect, slopes: measureSlopes(this.moves, full, best.motion.angle) };
      this.jacobian = undefined;
      best = this.correct(best, full);
    }
    return this.toAttempt(best, FULL_MODEL_TOLERANCE);
  }

  /** Adjusts and checks in turn, for as long as that helps. */
  private correct(start: CheckedTrial, full: Simulator): CheckedTrial {
    let [trial, best] = [start, start];
    // With slopes they converge, and to give up would cost a search for the shortest time.
    const rounds = (): number =>
      (this.defect?.slopes && !this.isStill(best, FULL_MODEL_TOLERANCE) ? 2 : 1) * MOST_CORRECTIONS;
    for (let round = 0; round < rounds(); round++) {
      if (this.keepsLimits(best) && this.isStill(best, 3 * VIBRATION_SCALE)) break;
      if (this.moves.leg.problem.model.solid && this.needsSlopes(best) && round > 0) break;
      const corrected = this.improve(trial);
      if (corrected === trial || !this.isWorthChecking(corrected, best)) break;
      trial = this.correctDefect(corrected, full);
      if (!this.keepsLimits(best) || (this.keepsLimits(trial) && trial.cost < best.cost)) best = trial;
      else if (this.keepsLimits(trial) && !this.defect?.slopes) break;
    }
    return best;
  }

  /**
   * Where corrections fail, the defect changes with the move: modes ring that the surrogate lacks, or it misjudges how
   * a solid's swing in one plane drives that in the other. A plane arm's short move is given more time instead.
   */
  private needsSlopes(best: Trial): boolean {
    if (this.defect?.slopes || this.isStill(best, FULL_MODEL_TOLERANCE)) return false;
    return (this.isLongEnough(best) || this.moves.leg.problem.model.solid !== undefined) && canAffordSlopes(this.moves);
  }

  /** Whether a corrected move promises enough, beside the best so far, to pay for a run of the full model. */
  private isWorthChecking(corrected: Trial, best: Trial): boolean {
    if (!this.keepsLimits(corrected)) return false;
    if (!this.keepsLimits(best) || !this.isStill(best, FULL_MODEL_TOLERANCE)) return true;
    const [promised, left] = [corrected, best].map(({ responses }) => this.vibration.peak(responses[0]));
    return promised < (1 - LEAST_GAIN) * left;
  }

  private optimum(): Trial {
    if (this.onSurrogate) return this.onSurrogate;
    const { quintic } = this.moves.spline;
    const { warmStart, isDraft } = this.options;
    const first =
      warmStart?.length === quintic.length ? this.evaluate(warmStart) : this.evaluate(quintic, this.vibration.plain);
    const trial = this.improve(first);
    this.onSurrogate = isDraft || this.moves.leg.start ? trial : this.converge(trial);
    return this.onSurrogate;
  }

  /** Shortens the substeps and optimises again, until shorter ones would change nothing. */
  private converge(trial: Trial): Trial {
    if ("obstacle" in this.toAttempt(trial, TOLERANCE)) return trial;
    // A move that was fitted to far longer substeps asks for more than it will need once it is fitted again.
    const substeps = this.vibration.substepsFor(trial.motion.angle, this.substeps, MOST_REFINEMENT * this.substeps);
    if (substeps === this.substeps) return trial;
    this.substeps = substeps;
    this.missed = undefined;
    if (this.isGivenUp()) return trial;
    return this.converge(this.improve(this.evaluate(trial.points)));
  }

  /**
   * Follows the linear model as far as that leads, and then that model with the surrogate's impulse response. Differences
   * of the surrogate, which cost a run for each point, do the rest.
   */
  private improve(start: Trial): Trial {
    if (this.jacobian) return this.gaussNewton(start);
    let trial = this.followLinearModel(start);
    if (this.moves.leg.start) return trial;
    if (!this.missed && this.keepsLimits(trial) && !this.isOptimal(trial) && !this.isGoodEnough(trial)) {
      this.missed = missedByLinearModel(this.moves, this.substeps);
      trial = this.followLinearModel(trial);
    }
    return this.isOptimal(trial) ? trial : this.gaussNewton(trial);
  }

  private isOptimal(trial: Trial): boolean {
    const left = trial.costs[this.terms.findIndex(({ isOwnVibration }) => isOwnVibration)];
    return this.keepsLimits(trial) && left < LEFT_BY_LINEAR_MODEL * trial.cost;
  }

  private followLinearModel(start: Trial): Trial {
    const { most, leastReduction } = this.moves.leg.start
      ? MOVING_ITERATIONS
      : { most: MOST_ITERATIONS, leastReduction: 0 };
    let trial = start;
    let jacobian: Jacobian[] | undefined;
    for (let iteration = 0; iteration < most; iteration++) {
      jacobian ??= this.jacobianOf(trial, this.linearChanges(trial));
      const { change, predictedReduction } = this.solveSubproblem(trial, jacobian);
      if (predictedReduction < Math.max(0.05 * trial.cost, this.keepsLimits(trial) ? leastReduction : 0)) break;
      const next = this.lineSearch(trial, change, 2);
      if (next === trial) break;
      if (trial.cost - next.cost < 0.8 * predictedReduction) jacobian = undefined;
      trial = next;
    }
    return trial;
  }

  /** [arms][points] what a change in each point does, by the linear model. */
  private linearChanges({ motion, responses }: Trial): Response[][] {
    const { leg, angle, acceleration } = this.moves;
    const columns = { angle: angle.jacobian, acceleration: acceleration.jacobian };
    return this.arms.map((arm, a) => {
      const changes = leg.linear.derivatives(motion.angle, responses[a], columns, arm.stepping(this.substeps));
      for (const [c, missed] of this.missed?.entries() ?? []) addScaled(changes[c].tipVelocity, 1, missed);
      return changes;
    });
  }

  /** The same by differences. An arm that is only slightly off needs no runs of its own for that. */
  private differences(trial: Trial): Response[][] {
    const { leg, angle } = this.moves;
    const count = leg.problem.tolerance > 0 ? this.arms.length : 1;
    const perturbed = angle.jacobian.map((column) =>
      this.respond(addScaled(trial.motion.angle.slice(), DIFFERENCE_STEP, column), trial.points, [], count),
    );
    const changes = trial.responses
      .slice(0, count)
      .map((here, a) => perturbed.map((each) => addResponse(each[a], -1, here, 1 / DIFFERENCE_STEP)));
    if (count === this.arms.length) return changes;
    const [own, slight] = this.linearChanges(trial);
    return [changes[0], changes[0].map((change, c) => addResponse(addResponse(change, 1, slight[c]), -1, own[c]))];
  }

  /** Of each term. */
  private jacobianOf({ points }: Trial, changes: Response[][]): Jacobian[] {
    const slopes = this.defect?.slopes;
    const candidates = changes[0].map((_, c) => {
      return { points, responses: changes.map((each) => (slopes ? addResponse(each[c], -1, slopes[c]) : each[c])) };
    });
    return this.terms.map(({ jacobian, samples }) => jacobian ?? candidates.map(samples));
  }

  private gaussNewton(start: Trial, iterations = MOST_ITERATIONS): Trial {
    let trial = start;
    for (let iteration = 0; iteration < iterations; iteration++) {
      const isFresh = !this.jacobian;
      if (isFresh && this.isGoodEnough(trial)) break;
      this.jacobian ??= this.jacobianOf(trial, this.differences(trial));
      const { change, predictedReduction } = this.solveSubproblem(trial, this.jacobian);
      if (predictedReduction < 0.05 * trial.cost) break;
      const next = this.lineSearch(trial, change, isFresh ? 5 : 1);
      if (next === trial && isFresh) break;
      if (trial.cost - next.cost < 0.8 * predictedReduction) this.jacobian = undefined;
      trial = next;
    }
    return trial;
  }

  /** Whether a move is too good to pay for new differences. A draft need only work. */
  private isGoodEnough(trial: Trial): boolean {
    if (this.options.isDraft) return "motion" in this.toAttempt(trial, TOLERANCE);
    const { leg, steps } = this.moves;
    const { vibration } = this;
    const isDear = this.substeps > firstSubsteps(leg, steps);
    const isSlight = isDear && this.isLongEnough(trial) && vibration.peak(trial.responses[0]) < vibration.slight;
    return this.keepsLimits(trial) && (isSlight || this.isStill(trial, 2 * VIBRATION_SCALE));
  }

  /** The best change of the points if all were linear, and by how much it would lower the cost. */
  private solveSubproblem(trial: Trial, jacobian: Jacobian[]): { change: Float64Array; predictedReduction: number } {
    const penalties = this.terms.map(({ low, high, unit, samples }, t): Penalty => {
      return { low, high, unit, values: samples(trial), jacobian: jacobian[t] };
    });
    const change = minimisePenalties(penalties);
    const expected = penalties.reduce((sum, penalty) => sum + cost(valuesOf(penalty, change), penalty), 1);
    return { change, predictedReduction: trial.cost - expected };
  }

  /** Makes a change, or half of it and so on, if that lowers the cost. */
  private lineSearch(trial: Trial, change: Float64Array, tries: number): Trial {
    for (let halvings = 0; halvings < tries; halvings++) {
      try {
        const next = this.evaluate(addScaled(trial.points.slice(), 2 ** -halvings, change));
        if (next.cost < trial.cost) return next;
      } catch (error) {
        if (!(error instanceof DivergenceError)) throw error;
      }
    }
    return trial;
  }

  /** `known` are the responses of the first arms to these points, if there are any. */
  private evaluate(free: Float64Array, known: readonly Response[] = []): Trial {
    const { lowestPoint, highestPoint } = this.moves;
    const points = free.map((point) => Math.min(Math.max(point, lowestPoint), highestPoint));
    const motion = this.moves.motion(points);
    const responses = this.respond(motion.angle, points, points.every((point, k) => point === free[k]) ? known : []);
    const costs = this.terms.map((term) => cost(term.samples({ points, responses }), term));
    return { points, motion, responses, costs, cost: costs.reduce((sum, each) => sum + each, 1) };
  }

  /** Of the first `count` arms. The defect is that at `points`. */
  private respond(
    angle: Float64Array,
    points: Float64Array,
    known: readonly Response[],
    count = this.arms.length,
  ): Response[] {
    const { watched } = this.moves.leg;
    const responses = this.arms.slice(0, count).map((arm, a) => known[a] ?? arm.respond(angle, watched, this.substeps));
    const defect = this.defect && defectAt(this.defect, points);
    return defect ? responses.map((response) => addResponse(response, -1, defect)) : responses;
  }

  private correctDefect({ points, motion }: Trial, full: Simulator): CheckedTrial {
    const response = measureDefect(this.moves, full, motion.angle, this.substeps);
    this.defect = { ...this.defect, points, response };
    return { ...this.evaluate(points), defect: this.defect };
  }

  private toAttempt(trial: Trial, share: number): Attempt {
    const works =
      !this.isGivenUp() && this.keepsLimits(trial) && (this.isLongEnough(trial) || this.isStill(trial, share));
    if (!works) return { obstacle: this.bindingLimit(trial) ?? "period" };
    return { motion: { ...trial.motion, substeps: this.substeps }, points: trial.points, response: trial.responses[0] };
  }

  private isGivenUp(): boolean {
    return this.substeps > (this.options.mostSubsteps ?? Infinity);
  }

  /** Whether the time is so long that the move stands, whatever vibration it leaves. */
  private isLongEnough(trial: Trial): boolean {
    const { leg, steps } = this.moves;
    const { tolerance, isToleranceAssumed } = leg.problem;
    if (this.options.acceptsVibration) return true;
    if ((tolerance > 0 && !isToleranceAssumed && !leg.start) || this.bindingLimit(trial)) return false;
    return steps >= leg.ampleSteps;
  }

  private isStill({ responses }: Trial, share: number): boolean {
    const { vibration } = this;
    const [own, ...detuned] = responses.map((response) => vibration.peak(response));
    const allowed = this.moves.leg.problem.tolerance > 0 ? DETUNED_TOLERANCE * vibration.detunedBaseline : Infinity;
    const isRobust = detuned.every((residual) => residual <= allowed);
    return isRobust && own <= Math.max(share * vibration.baseline, vibration.negligible);
  }

  private keepsLimits({ points, motion, responses }: Trial): boolean {
    if (this.moves.angleLimitPassed(points)) return false;
    return responses.every((response) => !mostExceeded(this.moves.leg.problem.limits, peaksOf(motion, response)));
  }

  /** The limit that has the largest penalty, if any does. */
  private bindingLimit({ costs }: Trial): Obstacle | undefined {
    const penalties = costs.map((each, t) => (this.terms[t].obstacle ? each : 0));
    return largest(penalties) > 0 ? this.terms[penalties.indexOf(largest(penalties))].obstacle : undefined;
  }
}
