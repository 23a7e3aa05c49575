// The move of least jerk that leaves the arm still and keeps the limits: Gauss-Newton on the nonlinear surrogate.
import { addScaled, combine, largest, scaled } from "../analysis/vectors.ts";
import type { Engine } from "../engine/engine.ts";
import { DivergenceError } from "../errors.ts";
import type { Attempt, Leg } from "./leg.ts";
import { mostExceeded, type Obstacle, peaksOf, type RateLimit } from "./limits.ts";
import { type Motion, type Response, speedsOf } from "./motion.ts";
import { type Band, cost, minimise, type Penalty } from "./penalties.ts";
import { endAtRest } from "./shapers.ts";
import { type Affine, Spline } from "./spline.ts";

const MOST_SPANS = 17;
const JERK_SAMPLES = 68;
/** ∫ s‴² dz of the quintic. */
const QUINTIC_JERK = 720;

/** Residual vibration over the quintic's: what costs as much as the quintic's jerk, and what counts as still. */
const STILL = { aim: 3e-4, most: 3e-3 };
/** The same for an arm whose frequency is off by the tolerance. */
const STILL_DETUNED = { aim: 3e-3, most: 3e-2 };
/** Of the tip's peak speed. A quintic that leaves less than this sets no stricter standard. */
const NEGLIGIBLE = 1e-5;

/** Each limit is approached to within this share, which covers the penalty's give and the surrogate's error. */
const MARGINS: Readonly<Record<RateLimit, number>> = {
  maxSpeed: 0.001,
  maxAcceleration: 0.001,
  maxTorque: 0.005,
  maxStrain: 0.01,
};
/** Passing a limit by this share costs 1 at each sample. */
const GIVE = 1e-4;

const MOST_ITERATIONS = 12;
const MOST_CORRECTIONS = 3;
const DIFFERENCE_STEP = 1e-6;

/** A move, what each arm does with it, and its cost. */
interface Trial {
  readonly points: Float64Array;
  readonly motion: Motion;
  readonly responses: Response[];
  /** For each term. */
  readonly costs: number[];
  readonly cost: number;
}

/** One part of the cost. Where it is not affine in the control points, its slopes come from finite differences. */
interface Term extends Band {
  readonly obstacle?: Obstacle;
  readonly slopes?: readonly Float64Array[];
  samples(trial: Pick<Trial, "points" | "responses">): Float64Array;
}

export class Optimiser {
  private readonly leg: Leg;
  private readonly steps: number;
  private readonly spline: Spline;
  /** The angle, the velocity and the acceleration. */
  private readonly derivatives: Affine[];
  private readonly terms: Term[];
  /** m/s, the quintic's residual vibration */
  private readonly standard: number;
  /** What a check on the full model has found the surrogate to miss. It changes little as the move is adjusted. */
  private defect?: Response;
  private slopes: (readonly Float64Array[])[] = [];

  constructor(leg: Leg, steps: number) {
    this.leg = leg;
    this.steps = steps;
    this.spline = new Spline(Math.max(Math.min(Math.floor(steps / 3), MOST_SPANS), 2));
    this.derivatives = [0, 1, 2].map((order) => {
      const { offset, slopes } = this.spline.sample(order, steps);
      const size = (leg.to - leg.from) / (steps * leg.setting.model.timeStep) ** order;
      const start = order === 0 ? leg.from : 0;
      return { offset: offset.map((s) => start + size * s), slopes: slopes.map((slope) => scaled(slope, size)) };
    });
    const plain = leg.respond(0, valuesOf(this.derivatives[0], this.spline.quintic));
    this.standard = Math.max(this.residual(plain), NEGLIGIBLE * largest(plain.tipVelocity));
    this.terms = [this.jerkTerm(), ...this.stillnessTerms(), ...this.angleTerms(), ...this.limitTerms()];
  }

  /** Optimises on the surrogate; then, given the full model, corrects the move for what the surrogate missed. */
  attempt(full?: Engine): Attempt {
    let trial = this.descend(this.try(this.spline.quintic));
    if (!this.isStill(trial) || this.exceeded(trial)) return { obstacle: this.obstacle(trial) };
    if (!full) return { motion: trial.motion };

    let best: Trial | undefined;
    for (let round = 0; ; round++) {
      trial = this.check(trial, full);
      if (!this.exceeded(trial) && !(best && best.cost < trial.cost)) best = trial;
      const isDone = best && this.residual(best.responses[0]) <= 3 * STILL.aim * this.standard;
      if (isDone || round === MOST_CORRECTIONS) return best ?? { obstacle: this.obstacle(trial) };
      trial = this.descend(trial);
    }
  }

  /** Slopes are dear, so they are kept for as long as the steps that they give keep their promise. */
  private descend(start: Trial): Trial {
    let trial = start;
    let isFresh = false;
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      if (this.slopes.length === 0) [this.slopes, isFresh] = [this.linearise(trial), true];
      const from = trial;
      const penalties = this.terms.map((term, t): Penalty => {
        return { low: term.low, high: term.high, unit: term.unit, values: term.samples(from), slopes: this.slopes[t] };
      });
      const change = minimise(penalties);
      const promised = penalties.reduce((sum, p) => sum + cost(valuesOf({ offset: p.values, ...p }, change), p), 0);
      if (trial.cost - promised < 0.05 * trial.cost) break;

      let next = this.tryIfSound(addScaled(from.points.slice(), 1, change));
      for (let length = 0.5; isFresh && !(next && next.cost < from.cost) && length > 0.05; length /= 2) {
        next = this.tryIfSound(addScaled(from.points.slice(), length, change));
      }
      if (next && next.cost < from.cost) trial = next;
      else if (isFresh) break;
      if (from.cost - trial.cost < 0.8 * (from.cost - promised)) this.slopes = [];
      isFresh = false;
    }
    return trial;
  }

  private linearise(trial: Trial): (readonly Float64Array[])[] {
    const nudged = Array.from(trial.points, (_, k) => {
      const angle = addScaled(
        valuesOf(this.derivatives[0], trial.points),
        DIFFERENCE_STEP,
        this.derivatives[0].slopes[k],
      );
      return { points: trial.points, responses: this.respond(angle) };
    });
    return this.terms.map((term) => {
      const samples = term.samples(trial);
      return (
        term.slopes ??
        nudged.map((each) => scaled(addScaled(term.samples(each).slice(), -1, samples), 1 / DIFFERENCE_STEP))
      );
    });
  }

  private try(free: Float64Array): Trial {
    const { low, high } = this.pointBand();
    const points = free.map((point) => Math.min(Math.max(point, low), high));
    const [angle, velocity, acceleration] = this.derivatives.map((derivative) => valuesOf(derivative, points));
    const responses = this.respond(angle);
    const costs = this.terms.map((term) => cost(term.samples({ points, responses }), term));
    const motion = endAtRest(this.leg.to, { angle, velocity, acceleration });
    return { points, motion, responses, costs, cost: costs.reduce((sum, each) => sum + each, 1) };
  }

  private tryIfSound(points: Float64Array): Trial | undefined {
    try {
      return this.try(points);
    } catch (error) {
      if (error instanceof DivergenceError) return undefined;
      throw error;
    }
  }

  private respond(angle: Float64Array): Response[] {
    const responses = this.leg.arms.map((_, arm) => this.leg.respond(arm, angle));
    if (this.defect) addResponse(responses[0], 1, this.defect);
    return responses;
  }

  /** The same trial, with the full model's response in the place of the surrogate's. */
  private check({ points, motion }: Trial, full: Engine): Trial {
    this.defect = this.leg.respondOn(full, motion.angle);
    addResponse(this.defect, -1, this.leg.respond(0, motion.angle));
    return this.try(points);
  }

  /** m/s, the peak tip speed after the move */
  private residual({ tipVelocity }: Response): number {
    return largest(speedsOf(tipVelocity.subarray(2 * this.steps)));
  }

  private isStill({ responses }: Trial): boolean {
    return responses.every((each, arm) => this.residual(each) <= (arm ? STILL_DETUNED : STILL).most * this.standard);
  }

  private exceeded({ motion, responses }: Trial): RateLimit | undefined {
    return responses.map((each) => mostExceeded(this.leg.setting.limits, peaksOf(motion, each))).find(Boolean);
  }

  /** The limit that pushes back hardest. */
  private obstacle({ costs }: Trial): Obstacle {
    const pressure = costs.map((each, t) => (this.terms[t].obstacle ? each : 0));
    const most = largest(pressure);
    return (most > 0 && this.terms[pressure.indexOf(most)].obstacle) || "period";
  }

  /** The jerk beyond the quintic's: as that is the least, the two parts' squares add. */
  private jerkTerm(): Term {
    const { slopes } = this.spline.sample(3, JERK_SAMPLES);
    const jerk = { slopes, offset: scaled(combine(slopes, this.spline.quintic), -1) };
    const unit = Math.sqrt(QUINTIC_JERK * JERK_SAMPLES);
    return { low: 0, high: 0, unit, slopes, samples: ({ points }) => valuesOf(jerk, points) };
  }

  private stillnessTerms(): Term[] {
    return this.leg.arms.map((_, arm) => ({
      low: 0,
      high: 0,
      unit: (arm ? STILL_DETUNED : STILL).aim * this.standard * Math.sqrt(this.leg.period),
      samples: ({ responses }) => responses[arm].tipVelocity.subarray(2 * this.steps),
    }));
  }

  /** A spline stays between its control points, so the angle's limits go on those. */
  private pointBand(): Band {
    const { from, to, setting } = this.leg;
    const ends = [setting.limits.minAngle ?? -Infinity, setting.limits.maxAngle ?? Infinity];
    const shares = ends.map((angle) => (angle - from) / (to - from));
    return { low: Math.min(...shares), high: Math.max(...shares), unit: NaN };
  }

  private angleTerms(): Term[] {
    const { low, high } = this.pointBand();
    const slopes = Array.from(this.spline.quintic, (_, k) => this.spline.quintic.map((_, j) => Number(j === k)));
    const [behind, beyond]: Obstacle[] =
      this.leg.to > this.leg.from ? ["minAngle", "maxAngle"] : ["maxAngle", "minAngle"];
    const shared = { unit: GIVE / 100, slopes, samples: ({ points }: Pick<Trial, "points">) => points };
    return [
      { ...shared, obstacle: behind, low, high: Infinity },
      { ...shared, obstacle: beyond, low: -Infinity, high },
    ];
  }

  private limitTerms(): Term[] {
    const term = (limit: RateLimit, samples: Term["samples"], slopes?: Term["slopes"]): Term[] => {
      const most = this.leg.setting.limits[limit];
      if (most === undefined) return [];
      const high = most * (1 - MARGINS[limit]);
      return [{ obstacle: limit, low: -high, high, unit: GIVE * most, samples, slopes }];
    };
    const [, velocity, acceleration] = this.derivatives;
    return [
      ...term("maxSpeed", ({ points }) => valuesOf(velocity, points), velocity.slopes),
      ...term("maxAcceleration", ({ points }) => valuesOf(acceleration, points), acceleration.slopes),
      ...this.leg.arms.flatMap((_, arm) => [
        ...term("maxTorque", ({ responses }) => responses[arm].torque),
        ...term("maxStrain", ({ responses }) => responses[arm].strain),
      ]),
    ];
  }
}

function valuesOf(
  { offset, slopes }: { offset: Float64Array; slopes: readonly Float64Array[] },
  x: Float64Array,
): Float64Array {
  return addScaled(combine(slopes, x), 1, offset);
}

function addResponse(target: Response, factor: number, other: Response): void {
  for (const name of ["torque", "strain", "tipVelocity"] as const) addScaled(target[name], factor, other[name]);
}
