// How long a move takes: the time asked for if that works, or else the shortest that does.

import { massProperties } from "../analysis/inertia.ts";
import { regionsOf } from "../element/common/regions.ts";
import { DivergenceError } from "../errors.ts";
import { SMALL_STRAIN_ADVICE } from "../material/saint-venant-kirchhoff.ts";
import { degrees } from "../words.ts";
import type { Attempt, Leg } from "./leg.ts";
import { describeLimit, mostExceeded, type Obstacle, peaksOf } from "./limits.ts";
import type { Move } from "./motion.ts";
import { type AttemptOptions, Optimiser } from "./optimiser.ts";
import { checkSteps, ImpossibleMoveError, LONGEST_MOVE, type PlanMethod } from "./request.ts";
import { ResidualVibration } from "./residual-vibration.ts";
import { shapedMotion, shaperDelay } from "./shapers.ts";
import type { Simulator } from "./simulator.ts";
import { firstSubsteps } from "./substeps.ts";

const LEAST_STEPS = 6;
/** With fewer steps to a period, it is the step that keeps a move from being quicker. */
const COARSE_PERIOD = 10;
/** The shortest time is found to within this share. */
const PRECISION = 0.01;
/** In a dip, a quintic that is quicker by this share leaves so many times as much. Elsewhere it is about 1.5 times. */
const DIP_WIDTH = 0.08;
const DIP_DEPTH = 2.5;
/**
 * At a limit, a move of under so many periods that needs over so many times its first substeps leans on the phase of
 * high modes. It is very costly to find and seldom passes the check, so the search takes up to this share of time more.
 */
const VIOLENT_PERIODS = 2;
const VIOLENT_REFINEMENT = 8;
const VIOLENT_SHARE = 0.05;

/** A move, and what keeps it from being quicker. */
interface Found {
  readonly motion: Move;
  readonly obstacle?: Obstacle;
}

/**
 * How closely a time is tried, each several times as costly as the one before: on the surrogate with few substeps, with
 * as many as the move needs, and on the full model too.
 */
type Stage = "draft" | "converged" | "checked";

interface Failure {
  readonly steps: number;
  readonly obstacle?: Obstacle;
}

export class DurationSearch {
  private readonly leg: Leg;
  private readonly method: PlanMethod;
  private readonly full?: Simulator;
  private readonly timeStep: number;
  /** The last that converged on a move, from which the check of the same time goes on. */
  private converged?: { readonly steps: number; readonly optimiser: Optimiser };

  /** Each move that is returned has kept the limits on `full`, if that is given. */
  constructor(leg: Leg, method: PlanMethod, full?: Simulator) {
    this.leg = leg;
    this.method = method;
    this.full = full;
    this.timeStep = leg.problem.model.timeStep;
  }

  /** The move that takes `duration`, rounded down to whole steps. */
  within(duration: number): Move {
    const steps = Math.floor(duration / this.timeStep + 1e-6);
    const attempt = this.attempt(steps, "checked");
    if ("motion" in attempt) return attempt.motion;
    let found = this.search(0);
    if (found.motion.angle.length - 1 <= steps) {
      // The allowed vibration is a share of the quintic's, and dips where that does well. That is no reason to refuse.
      const relaxed = this.attempt(steps, "checked", { acceptsVibration: true });
      if ("motion" in relaxed) return relaxed.motion;
      found = this.search(steps + 1);
    }
    const { motion, obstacle = attempt.obstacle } = found;
    const shortest = tidy((motion.angle.length - 1) * this.timeStep);
    throw new ImpossibleMoveError(
      `${this.describe()} is not possible in ${tidy(duration)} s: ${this.explain(obstacle)}. ` +
        `The shortest time that works is ${shortest} s.${this.advise(obstacle)}`,
      obstacle,
      shortest,
    );
  }

  /** The quickest move of at least `leastSteps`. */
  shortest(leastSteps: number): Move {
    // The usual time nearly always works, and a draft would be wasted.
    const { leg, timeStep } = this;
    const isAmple = leastSteps >= leg.usualSteps && leastSteps * timeStep <= LONGEST_MOVE;
    const attempt = isAmple ? this.attempt(leastSteps, "checked") : undefined;
    if (attempt && "motion" in attempt) return attempt.motion;
    return this.search(leastSteps).motion;
  }

  /** Brackets and bisects with drafts, then lengthens the move by as little as each later stage asks. */
  private search(leastSteps: number): Found {
    const bound = this.kinematicBound();
    const fewest = Math.max(leastSteps, bound.steps);
    const failures: Failure[] = [
      { steps: fewest - 1, obstacle: leastSteps <= bound.steps ? bound.obstacle : undefined },
    ];
    const failureBelow = (steps: number): Failure =>
      failures.reduce((nearest, each) => (each.steps < steps && each.steps > nearest.steps ? each : nearest));
    let warmStart: Float64Array | undefined;
    let violentBelow = 0;
    const attemptIn = (steps: number, stage: Stage): Move | undefined => {
      if (steps * this.timeStep > LONGEST_MOVE) throw this.impossible(failureBelow(steps).obstacle ?? bound.obstacle);
      const mostSubsteps = steps < violentBelow ? VIOLENT_REFINEMENT * firstSubsteps(this.leg, steps) : Infinity;
      // Only a draft starts warm: the others start afresh, as they will when the user asks for this time.
      const attempt = this.attempt(steps, stage, stage === "draft" ? { isDraft: true, warmStart } : { mostSubsteps });
      if ("motion" in attempt) {
        warmStart = attempt.points;
        return attempt.motion;
      }
      failures.push({ steps, obstacle: attempt.obstacle });
      return undefined;
    };
    const bisect = (motion: Move, stage: Stage): Found => {
      const enough = motion.angle.length - 1;
      const { steps: tooFew, obstacle } = failureBelow(enough);
      if (enough - tooFew > Math.max(PRECISION * enough, 1)) {
        // The guess is seldom far too long, and attempts that are far too short cost the most.
        const steps = Math.max(Math.ceil((tooFew + enough) / 2), Math.floor(0.88 * enough));
        return bisect(attemptIn(steps, stage) ?? motion, stage);
      }
      const before = Math.floor((1 - DIP_WIDTH) * tooFew);
      const quicker =
        obstacle === "period" && before >= fewest && this.dips(tooFew, before) && attemptIn(before, stage);
      return quicker ? bisect(quicker, stage) : { motion, obstacle };
    };

    let steps = leastSteps > bound.steps ? leastSteps : this.guess(bound.steps);
    let motion = attemptIn(steps, "draft");
    while (!motion) {
      steps = Math.ceil(1.4 * steps);
      motion = attemptIn(steps, "draft");
    }
    const confirm = ({ motion }: Found, stage: Stage): Found => {
      for (let steps = motion.angle.length - 1, growth = PRECISION; ; growth *= 2) {
        const confirmed = attemptIn(steps, stage);
        if (confirmed) return bisect(confirmed, stage);
        steps += Math.max(Math.floor(growth * steps), 1);
      }
    };
    const stages: Stage[] = this.full && this.method === "optimal" ? ["converged", "checked"] : ["checked"];
    const draft = bisect(motion, "draft");
    if (draft.obstacle !== "period")
      violentBelow = Math.min((1 + VIOLENT_SHARE) * draft.motion.angle.length, VIOLENT_PERIODS * this.leg.period);
    return stages.reduce(confirm, draft);
  }

  /** Where the quintic happens to leave little, so must the plan: a failure there rules out nothing quicker. */
  private dips(steps: number, before: number): boolean {
    const baseline = (each: number): number => new ResidualVibration(this.leg, each).baseline;
    try {
      return this.method === "optimal" && baseline(before) > DIP_DEPTH * baseline(steps);
    } catch (error) {
      if (error instanceof DivergenceError) return false;
      throw error;
    }
  }

  /** About the steps that the shortest move takes: a rigid arm's, and most of a period. */
  private guess(leastSteps: number): number {
    const { from, to, problem, period } = this.leg;
    const { maxTorque = Infinity } = problem.limits;
    const rigid = 2 * Math.sqrt((Math.abs(to - from) * massProperties(problem.model).inertia) / maxTorque);
    return Math.ceil(1.1 * Math.max(leastSteps, rigid / this.timeStep) + 0.8 * period);
  }

  /** A number of steps below which the method has no move, whatever the arm does. */
  private kinematicBound(): { steps: number; obstacle: Obstacle } {
    const { from, to, problem, vibration } = this.leg;
    const { maxSpeed = Infinity, maxAcceleration = Infinity } = problem.limits;
    const delay = this.method === "optimal" ? Math.PI / vibration.frequency : shaperDelay(this.method, vibration);
    const bounds: [number, Obstacle][] = [
      [delay + LEAST_STEPS * this.timeStep, "period"],
      [Math.abs(to - from) / maxSpeed, "maxSpeed"],
      [2 * Math.sqrt(Math.abs(to - from) / maxAcceleration), "maxAcceleration"],
    ];
    const [time, obstacle] = bounds.reduce((longest, each) => (each[0] > longest[0] ? each : longest));
    return { steps: Math.ceil(time / this.timeStep - 1e-6), obstacle };
  }

  private attempt(steps: number, stage: Stage, options: AttemptOptions = {}): Attempt {
    const { leg, method, timeStep } = this;
    const full = stage === "checked" ? this.full : undefined;
    const bound = this.kinematicBound();
    if (steps < bound.steps) return bound;
    checkSteps(steps + leg.watched, timeStep);
    try {
      if (method === "optimal") return this.optimise(steps, stage, full, options);
      const motion = shapedMotion(method, leg.vibration, { from: leg.from, to: leg.to, steps, timeStep });
      const { angle } = motion;
      let substeps = firstSubsteps(leg, steps);
      if (stage !== "draft") substeps = new ResidualVibration(leg, steps).substepsFor(angle, substeps);
      const response = (full ?? leg.arms[0]).respond(angle, leg.watched, substeps);
      const obstacle = mostExceeded(leg.problem.limits, peaksOf(motion, response));
      return obstacle ? { obstacle } : { motion: { ...motion, substeps } };
    } catch (error) {
      // A move that tears the model apart is far past the strain limit.
      if (error instanceof DivergenceError) return { obstacle: "maxStrain" };
      throw error;
    }
  }

  private optimise(steps: number, stage: Stage, full: Simulator | undefined, options: AttemptOptions): Attempt {
    const { converged } = this;
    const optimiser = converged?.steps === steps ? converged.optimiser : new Optimiser(this.leg, steps, options);
    const attempt = full ? optimiser.check(full) : optimiser.optimise();
    if (stage !== "converged") this.converged = undefined;
    else if ("motion" in attempt) this.converged = { steps, optimiser };
    return attempt;
  }

  private describe(): string {
    return `The move from ${degrees(this.leg.from)} to ${degrees(this.leg.to)}`;
  }

  private explain(obstacle: Obstacle): string {
    const { limits, isStrainAssumed, strainWeights, tolerance } = this.leg.problem;
    if (obstacle === "maxStrain" && isStrainAssumed) {
      const isShared = strainWeights.every((weight) => weight === 1);
      const limit = isShared ? describeLimit(obstacle, limits) : "the strain limit of one of the materials";
      return `${limit}, which applies unless you set another, prevents it`;
    }
    if (obstacle !== "period") return `${describeLimit(obstacle, limits)} prevents it`;
    const period = (2 * Math.PI) / this.leg.vibration.frequency;
    const own = `the arm's own period of ${period.toPrecision(3)} s${tolerance ? ` ± ${tidy(100 * tolerance)} %` : ""}`;
    return this.leg.period < COARSE_PERIOD
      ? `the timeStep of ${this.timeStep} s is too long for ${own}`
      : `${own} prevents it`;
  }

  /** Where the planner's own strain limit binds, another law may lift it. */
  private advise(obstacle: Obstacle): string {
    const { model, isStrainAssumed } = this.leg.problem;
    const isSmallStrain = regionsOf(model).every(({ law }) => !law.series);
    return obstacle === "maxStrain" && isStrainAssumed && isSmallStrain ? ` ${SMALL_STRAIN_ADVICE}` : "";
  }

  private impossible(obstacle: Obstacle): ImpossibleMoveError {
    const message = `${this.describe()} is not possible in ${LONGEST_MOVE} s or less: ${this.explain(obstacle)}.${this.advise(obstacle)}`;
    return new ImpossibleMoveError(message, obstacle);
  }
}

/** A figure without its rounding error. */
function tidy(value: number): number {
  return Number(value.toPrecision(12));
}
