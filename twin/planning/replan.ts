// A move to rest from an arm that moves or swings. It must be ready within moments, so it is made on the surrogate
// alone, and its time is ample and not the shortest.
import { DivergenceError, InputError } from "../errors.ts";
import { requireLever } from "../model/lever.ts";
import type { Model } from "../model/model.ts";
import { SurrogateEngine } from "../reduction/surrogate.ts";
import { ResidualEngine } from "../residual/engine.ts";
import type { Residual } from "../residual/format.ts";
import { degrees } from "../words.ts";
import { Leg } from "./leg.ts";
import { angleLimitPassed, describeLimit, mostExceeded, type Obstacle, peaksOf } from "./limits.ts";
import { type Move, type Response, respond } from "./motion.ts";
import { type MotorRequest, widened } from "./motor-move.ts";
import type { MovingStart } from "./moving-start.ts";
import { Optimiser } from "./optimiser.ts";
import { Schedule } from "./outcome.ts";
import type { Plan } from "./planner.ts";
import { checkHolding, problemOf } from "./problem.ts";
import { checkRequest, checkSteps, ImpossibleMoveError, LONGEST_MOVE, type PlanRequest } from "./request.ts";
import { RestStates } from "./rest-states.ts";
import { bear, RestTable } from "./rest-table.ts";
import { firstSubsteps } from "./substeps.ts";

/** Loads that differ by less than this share have the same rest shapes: a measured input is never quite the same. */
const LOAD_SLACK = 0.01;
/** A time that does not work is multiplied by this, so many times at most. */
const SLOWING = 1.25;
const MOST_SLOWINGS = 8;
const LEAST_STEPS = 6;
/** A smooth move takes about so many times as long as one that is always at a limit. */
const SMOOTHNESS = { optimal: 1.15, quintic: 1.3 };

export type ReplanRequest = Omit<MotorRequest, "from" | "via" | "dwell"> & { readonly start: MovingStart };

export interface Replan extends Omit<Plan, "detunedResidual" | "waypoints"> {
  /** N·m, what would hold the arm still at the first row's angle */
  readonly holdingTorque: number;
}

/** A move with what it does to the model's arm, and what the quintic does in the same time. */
type Attempt =
  { readonly motion: Move; readonly response: Response; readonly plain: Response } | { readonly obstacle: Obstacle };

/** Whether a move of this kind can start from a moving arm. The shapers and the stops on a way count on one at rest. */
export function canStartInMotion({ method = "optimal", via = [] }: Pick<PlanRequest, "method" | "via">): boolean {
  return (method === "optimal" || method === "quintic") && via.length === 0;
}

/** Its first row is the start's motion. Throws `ImpossibleMoveError` if it finds none that keeps the limits. */
export function replan(model: Model, given: ReplanRequest, residual?: Residual): Replan {
  const { start, to, method = "optimal", tipForce = [0, 0], inputs = [] } = given;
  const request = { ...given, from: start.angle, limits: widened(given.limits, start.angle) };
  checkRequest(request);
  if (!canStartInMotion(request))
    throw new InputError("While the arm moves, a new move must be optimal or quintic, with no waypoints.");
  if (method === "optimal")
    requireLever(model, "its speed does not show the vibration that an optimal plan must remove");
  const table = RestTable.of(model, { tipForce, inputs }, LOAD_SLACK);
  const restsOver = (angles: readonly number[]): RestStates =>
    new RestStates((angle) => table.near(angle), undefined, angles);
  const leg = new Leg(problemOf(table, request, restsOver([start.angle, to])), start, to);
  const { motion, ...responses } = search(leg, request);
  // It may swing out beyond both its ends, and must be able to stop there too.
  const { angle, velocity, acceleration, substeps } = motion;
  checkHolding(request.limits, restsOver([Math.min, Math.max].map((most) => angle.reduce((a, b) => most(a, b)))));

  const steps = angle.length - 1;
  const response = residual ? predict(leg, motion, residual) : responses.response;
  const schedule = new Schedule(leg.problem, [{ from: leg.from, to, steps, dwellSteps: 0 }], leg.watched, substeps);
  const torque = response.torque.slice(0, steps + 1);
  torque[steps] = table.near(to).torque;
  return {
    method,
    trajectory: { timeStep: model.timeStep, angle, velocity, acceleration, torque },
    duration: steps / (1 / model.timeStep),
    outcome: schedule.outcomeOf(response),
    plain: schedule.outcomeOf(responses.plain),
    tolerance: leg.problem.tolerance,
    modes: [{ frequency: leg.vibration.frequency / (2 * Math.PI), angle: leg.vibration.angle }],
    substeps,
    holdingTorque: table.near(leg.from).torque,
  };
}

function search(leg: Leg, { duration, method, unhurried }: ReplanRequest): Exclude<Attempt, { obstacle: Obstacle }> {
  const { timeStep } = leg.problem.model;
  const kind = method === "quintic" ? "quintic" : "optimal";
  const attemptIn = (steps: number): Attempt => {
    checkSteps(steps + leg.watched, timeStep);
    try {
      return kind === "optimal" ? optimalMove(leg, steps) : plainMove(leg, steps);
    } catch (error) {
      // A move that tears the model apart is far past the strain limit.
      if (error instanceof DivergenceError) return { obstacle: "maxStrain" };
      throw error;
    }
  };
  const asked = duration === undefined ? undefined : Math.floor(duration / timeStep + 1e-6);
  const first =
    asked === undefined ? undefined : asked < LEAST_STEPS ? { obstacle: "period" as const } : attemptIn(asked);
  if (first && "motion" in first) return first;

  const atLimits = (SMOOTHNESS[kind] * rigidTime(leg)) / timeStep + leg.period;
  let steps = Math.ceil(
    Math.max(unhurried && !first ? leg.usualSteps : 0, leg.ampleSteps, atLimits, SLOWING * (asked ?? 0)),
  );
  let obstacle: Obstacle = first?.obstacle ?? "maxSpeed";
  for (let round = 0; round <= MOST_SLOWINGS && steps * timeStep <= LONGEST_MOVE; round++) {
    const attempt = attemptIn(steps);
    if ("motion" in attempt && !first) return attempt;
    if ("motion" in attempt) {
      const works = Number((steps * timeStep).toPrecision(12));
      throw new ImpossibleMoveError(
        `${describe(leg, obstacle, ` in ${duration} s`)} It is possible in ${works} s.`,
        obstacle,
      );
    }
    if (!first) obstacle = attempt.obstacle;
    steps = Math.ceil(SLOWING * steps);
  }
  throw new ImpossibleMoveError(describe(leg, obstacle, ""), obstacle);
}

function optimalMove(leg: Leg, steps: number): Attempt {
  const optimiser = new Optimiser(leg, steps, {});
  const attempt = optimiser.optimise();
  if ("obstacle" in attempt) return attempt;
  return { motion: attempt.motion, response: attempt.response as Response, plain: optimiser.vibration.plain[0] };
}

function plainMove(leg: Leg, steps: number): Attempt {
  const { limits } = leg.problem;
  const motion = { ...leg.plainMotion(steps), substeps: firstSubsteps(leg, steps) };
  const response = leg.arms[0].respond(motion.angle, leg.watched, motion.substeps);
  const obstacle = angleLimitPassed(motion.angle, limits) ?? mostExceeded(limits, peaksOf(motion, response));
  return obstacle ? { obstacle } : { motion, response, plain: response };
}

/** s, the least in which a rigid arm could come to rest at the end, within its limits. */
function rigidTime({ first, to, problem }: Leg): number {
  const { maxSpeed = Infinity, maxAcceleration = Infinity, maxTorque = Infinity } = problem.limits;
  const inertia = problem.rest.modesAt(to).all.reduce((sum, { coupling }) => sum + coupling ** 2, 0);
  // Gravity hinders one half of a move as much as it helps the other.
  const forTorque = (maxTorque - problem.staticPeaks.maxTorque ** 2 / maxTorque) / inertia;
  const a = Math.min(maxAcceleration, forTorque);
  if (a === Infinity) return Math.abs(to - first.angle) / maxSpeed;
  // It is a part of a move from rest, or follows a stop.
  const { velocity: v } = first;
  const afterStop = to - first.angle - (v * Math.abs(v)) / (2 * a);
  const isOnItsWay = afterStop * v > 0;
  const way = Math.abs(afterStop) + (isOnItsWay ? (v * v) / a : 0);
  const top = Math.min(Math.sqrt(way * a), maxSpeed);
  return (top && way / top + top / a) + ((isOnItsWay ? -1 : 1) * Math.abs(v)) / a;
}

/** The response with a learned residual on the tip and the torque. */
function predict({ problem, arms, watched }: Leg, { angle, substeps }: Move, residual: Residual): Response {
  const engine = bear(new ResidualEngine(new SurrogateEngine(problem.model), residual), problem);
  const [{ start, offset }] = arms;
  engine.resume(start);
  return respond(
    engine,
    angle.map((each) => each + offset),
    watched,
    substeps,
    problem.strainWeights,
  );
}

function describe({ first, to, problem }: Leg, obstacle: Obstacle, time: string): string {
  const cause = obstacle === "period" ? "the arm's own period" : describeLimit(obstacle, problem.limits);
  const from = `${degrees(first.angle)} at ${Number(first.velocity.toPrecision(3))} rad/s`;
  return `The move from ${from} to ${degrees(to)} is not possible${time}: ${cause} prevents it.`;
}
