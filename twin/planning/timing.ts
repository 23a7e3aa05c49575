// How long a move takes: the time asked for if that works, or else the shortest that does.

import { massProperties } from "../analysis/inertia.ts";
import type { Engine } from "../engine/engine.ts";
import { DivergenceError } from "../errors.ts";
import { degrees } from "../words.ts";
import { Family } from "./family.ts";
import type { Attempt, Leg } from "./leg.ts";
import { describeLimit, mostExceeded, type Obstacle, peaksOf } from "./limits.ts";
import type { Motion } from "./motion.ts";
import { Optimiser } from "./optimal.ts";
import { ImpossibleMoveError, LONGEST_MOVE, type PlanMethod } from "./request.ts";
import { shapedMotion, shaperDelay } from "./shapers.ts";
import { Stillness } from "./stillness.ts";

const LEAST_STEPS = 6;
/** With fewer steps to a period, it is the step that keeps a move from being quicker. */
const COARSE_PERIOD = 10;
/** The shortest time is found to within this share. */
const PRECISION = 0.01;
/** In a dip, a quintic that is quicker by this share leaves so many times as much. Elsewhere it is about 1.5 times. */
const DIP_WIDTH = 0.08;
const DIP_DEPTH = 2.5;

interface AttemptOptions {
  readonly full?: Engine;
  readonly isAmple?: boolean;
  readonly near?: Float64Array;
}

/** A move, and what keeps it from being quicker. */
interface Found {
  readonly motion: Motion;
  readonly obstacle?: Obstacle;
}

interface Failure {
  readonly steps: number;
  readonly obstacle?: Obstacle;
}

export class Timing {
  private readonly leg: Leg;
  private readonly method: PlanMethod;
  private readonly full?: Engine;
  private readonly timeStep: number;

  /** Each move that is returned has kept the limits on `full`, if that is given. */
  constructor(leg: Leg, method: PlanMethod, full?: Engine) {
    this.leg = leg;
    this.method = method;
    this.full = full;
    this.timeStep = leg.setting.model.timeStep;
  }

  /** The move that takes `duration`, rounded down to whole steps. */
  within(duration: number): Motion {
    const steps = Math.floor(duration / this.timeStep + 1e-6);
    const attempt = this.attempt(steps, { full: this.full });
    if ("motion" in attempt) return attempt.motion;
    let found = this.search(0);
    if (found.motion.angle.length - 1 <= steps) {
      // The standard of stillness dips wherever the quintic happens to do well. That is no reason to refuse a move.
      const relaxed = this.attempt(steps, { full: this.full, isAmple: true });
      if ("motion" in relaxed) return relaxed.motion;
      found = this.search(steps + 1);
    }
    const { motion, obstacle = attempt.obstacle } = found;
    const shortest = tidy((motion.angle.length - 1) * this.timeStep);
    throw new ImpossibleMoveError(
      `${this.describe()} is not possible in ${tidy(duration)} s: ${this.explain(obstacle)}. ` +
        `The shortest time that works is ${shortest} s.`,
      obstacle,
      shortest,
    );
  }

  /** The quickest move of at least `leastSteps`. */
  shortest(leastSteps: number): Motion {
    return this.search(leastSteps).motion;
  }

  /** Brackets and bisects on the surrogate, then lengthens the move by as little as the full model asks. */
  private search(leastSteps: number): Found {
    const bound = this.kinematicBound();
    const fewest = Math.max(leastSteps, bound.steps);
    const failures: Failure[] = [
      { steps: fewest - 1, obstacle: leastSteps <= bound.steps ? bound.obstacle : undefined },
    ];
    const failureBelow = (steps: number): Failure =>
      failures.reduce((nearest, each) => (each.steps < steps && each.steps > nearest.steps ? each : nearest));
    let near: Float64Array | undefined;
    const tryOut = (steps: number, full?: Engine): Motion | undefined => {
      if (steps * this.timeStep > LONGEST_MOVE) throw this.hopeless(failureBelow(steps).obstacle ?? bound.obstacle);
      // The checked attempt starts afresh, as it will when the user asks for this time.
      const attempt = this.attempt(steps, full ? { full } : { near });
      if ("motion" in attempt) {
        near = attempt.points;
        return attempt.motion;
      }
      failures.push({ steps, obstacle: attempt.obstacle });
      return undefined;
    };
    const shorten = (motion: Motion, full?: Engine): Found => {
      const enough = motion.angle.length - 1;
      const { steps: tooFew, obstacle } = failureBelow(enough);
      if (enough - tooFew > Math.max(PRECISION * enough, 1)) {
        // The guess is seldom far too long, and hopeless attempts are the dearest.
        const steps = Math.max(Math.ceil((tooFew + enough) / 2), Math.floor(0.88 * enough));
        return shorten(tryOut(steps, full) ?? motion, full);
      }
      const before = Math.floor((1 - DIP_WIDTH) * tooFew);
      const quicker = obstacle === "period" && before >= fewest && this.dips(tooFew, before) && tryOut(before, full);
      return quicker ? shorten(quicker, full) : { motion, obstacle };
    };

    let steps = leastSteps > bound.steps ? leastSteps : this.guess(bound.steps);
    let motion = tryOut(steps);
    while (!motion) {
      steps = Math.ceil(1.4 * steps);
      motion = tryOut(steps);
    }
    const found = shorten(motion);
    if (!this.full) return found;
    steps = found.motion.angle.length - 1;
    for (let growth = PRECISION; ; steps = Math.ceil(steps * (1 + growth)), growth *= 1.5) {
      const checked = tryOut(steps, this.full);
      if (checked) return shorten(checked, this.full);
    }
  }

  /** Where the quintic happens to leave little, the standard of stillness dips: a failure there rules out nothing quicker. */
  private dips(steps: number, before: number): boolean {
    const standard = (each: number): number => new Stillness(new Family(this.leg, each)).standard;
    try {
      return this.method === "optimal" && standard(before) > DIP_DEPTH * standard(steps);
    } catch (error) {
      if (error instanceof DivergenceError) return false;
      throw error;
    }
  }

  /** About the steps that the shortest move takes: a rigid arm's, and most of a period. */
  private guess(leastSteps: number): number {
    const { from, to, setting, period } = this.leg;
    const { maxTorque = Infinity } = setting.limits;
    const rigid = 2 * Math.sqrt((Math.abs(to - from) * massProperties(setting.model).inertia) / maxTorque);
    return Math.ceil(1.1 * Math.max(leastSteps, rigid / this.timeStep) + 0.8 * period);
  }

  /** A number of steps below which the method has no move, whatever the arm does. */
  private kinematicBound(): { steps: number; obstacle: Obstacle } {
    const { from, to, setting, vibration } = this.leg;
    const { maxSpeed = Infinity, maxAcceleration = Infinity } = setting.limits;
    const delay = this.method === "optimal" ? Math.PI / vibration.frequency : shaperDelay(this.method, vibration);
    const bounds: [number, Obstacle][] = [
      [delay + LEAST_STEPS * this.timeStep, "period"],
      [Math.abs(to - from) / maxSpeed, "maxSpeed"],
      [2 * Math.sqrt(Math.abs(to - from) / maxAcceleration), "maxAcceleration"],
    ];
    const [time, obstacle] = bounds.reduce((longest, each) => (each[0] > longest[0] ? each : longest));
    return { steps: Math.ceil(time / this.timeStep - 1e-6), obstacle };
  }

  private attempt(steps: number, { full, isAmple = false, near }: AttemptOptions): Attempt {
    const { leg, method, timeStep } = this;
    const bound = this.kinematicBound();
    if (steps < bound.steps) return bound;
    try {
      if (method === "optimal") return new Optimiser(leg, steps, isAmple).attempt(full, near);
      const motion = shapedMotion(method, leg.vibration, { from: leg.from, to: leg.to, steps, timeStep });
      const response = full ? leg.respondOn(full, motion.angle) : leg.respond(0, motion.angle);
      const obstacle = mostExceeded(leg.setting.limits, peaksOf(motion, response));
      return obstacle ? { obstacle } : { motion };
    } catch (error) {
      // A move that tears the model apart is far past the strain limit.
      if (error instanceof DivergenceError) return { obstacle: "maxStrain" };
      throw error;
    }
  }

  private describe(): string {
    return `The move from ${degrees(this.leg.from)} to ${degrees(this.leg.to)}`;
  }

  private explain(obstacle: Obstacle): string {
    const { limits, isStrainAssumed, tolerance } = this.leg.setting;
    const origin = obstacle === "maxStrain" && isStrainAssumed ? ", which applies unless you set another," : "";
    if (obstacle !== "period") return `${describeLimit(obstacle, limits)}${origin} binds`;
    const period = (2 * Math.PI) / this.leg.vibration.frequency;
    const own = `the arm's own period of ${period.toPrecision(3)} s${tolerance ? ` ± ${tidy(100 * tolerance)} %` : ""}`;
    return this.leg.period < COARSE_PERIOD
      ? `the timeStep of ${this.timeStep} s, coarse for ${own}, binds`
      : `${own} binds`;
  }

  private hopeless(obstacle: Obstacle): ImpossibleMoveError {
    const message = `${this.describe()} is not possible in ${LONGEST_MOVE} s or less: ${this.explain(obstacle)}.`;
    return new ImpossibleMoveError(message, obstacle);
  }
}

/** A figure without its rounding error. */
function tidy(value: number): number {
  return Number(value.toPrecision(12));
}
