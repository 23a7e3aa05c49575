import { InputError } from "../errors.ts";
import type { Vector } from "../mesh/mesh.ts";
import { MOST_FREQUENCY_TOLERANCE } from "../model/schema.ts";
import { checkStepCount } from "../step-limit.ts";
import { describeLimit, describeValue, type Obstacle, RATE_LIMITS } from "./limits.ts";
import type { Limits } from "./trajectory.ts";

export const PLAN_METHODS = ["optimal", "quintic", "zv", "zvd", "ei"] as const;
export type PlanMethod = (typeof PLAN_METHODS)[number];

/** s, the longest that a move or a dwell may take */
export const LONGEST_MOVE = 120;
/** Planning takes a few kB for each step. */
const MOST_STEPS = 1e6;

/** An angle at which the arm comes to rest. */
export interface Waypoint {
  /** rad */
  readonly to: number;
  /** s, for the move there. Without it, the shortest within the limits. */
  readonly duration?: number;
  /** s, to wait there */
  readonly dwell?: number;
}

export interface PlanRequest extends Waypoint {
  /** rad, where the arm starts, at rest; 0 by default */
  readonly from?: number;
  /** Stops on the way. */
  readonly via?: readonly Waypoint[];
  /** `optimal` by default; `quintic` is the plain move, and the others are input shapers. */
  readonly method?: PlanMethod;
  /** The error in the natural frequency that an optimal plan allows for, such as 0.1; by default, the model's. */
  readonly tolerance?: number;
  readonly limits?: Limits;
  /** @internal The limits on rates are a device's, and not the user's: they may slow a move, but do not make it hurry. */
  readonly unhurried?: boolean;
  /** N, in the fixed frame: a constant force on the tip */
  readonly tipForce?: Vector;
  /** [model.actuators] the tendons' and the chambers' inputs, which stay as they are; 0 by default */
  readonly inputs?: readonly number[];
}

/** No move meets the request. */
export class ImpossibleMoveError extends InputError {
  /** The limit that prevents the move, or `period` if the move is too short for the arm's natural period. */
  readonly obstacle: Obstacle;
  /** s, the shortest time that works, if any does */
  readonly shortestDuration?: number;

  constructor(message: string, obstacle: Obstacle, shortestDuration?: number) {
    super(message);
    this.obstacle = obstacle;
    this.shortestDuration = shortestDuration;
  }
}

export function checkRequest(request: PlanRequest): void {
  const { from = 0, via = [], method = "optimal", tolerance = 0, limits = {} } = request;
  demand(PLAN_METHODS.includes(method), "method", method, `one of ${PLAN_METHODS.join(", ")}`);
  demand(
    tolerance >= 0 && tolerance <= MOST_FREQUENCY_TOLERANCE,
    "tolerance",
    tolerance,
    `from 0 to ${MOST_FREQUENCY_TOLERANCE} (50 %)`,
  );
  demand(tolerance === 0 || method === "optimal", "method", method, "optimal, for a tolerance to apply");
  for (const limit of RATE_LIMITS) demand((limits[limit] ?? 1) > 0, limit, limits[limit], "above zero");
  demand((limits.maxStrain ?? 0) <= 1, "maxStrain", limits.maxStrain, "a fraction, such as 0.05 for 5 %");
  checkAngle("from", from, limits);
  for (const { to, duration = 1, dwell = 0 } of [...via, request]) {
    checkAngle("to", to, limits);
    demand(duration > 0 && duration <= LONGEST_MOVE, "duration", duration, `above 0 and at most ${LONGEST_MOVE} s`);
    demand(dwell >= 0 && dwell <= LONGEST_MOVE, "dwell", dwell, `from 0 to ${LONGEST_MOVE} s`);
  }
}

export function checkSteps(steps: number, timeStep: number): void {
  const advice = "Give the model a longer timeStep: the engine divides it as it needs.";
  checkStepCount("The plan takes", steps, timeStep, MOST_STEPS, advice);
}

/** Refuses a request whose own times are too many steps. It costs nothing, so it may come before all other work. */
export function checkRequestedSteps(request: PlanRequest, timeStep: number): void {
  const times = [...(request.via ?? []), request].map(({ duration = 0, dwell = 0 }) => duration + dwell);
  checkSteps(times.reduce((sum, time) => sum + time) / timeStep, timeStep);
}

function checkAngle(name: string, angle: number, limits: Limits): void {
  demand(Number.isFinite(angle), name, angle, "an angle in rad");
  const { minAngle = -Infinity, maxAngle = Infinity } = limits;
  if (angle >= minAngle && angle <= maxAngle) return;
  const limit = angle > maxAngle ? "maxAngle" : "minAngle";
  const message = `A move ${name} ${describeValue(limit, angle)} is past ${describeLimit(limit, limits)}, whatever its duration.`;
  throw new ImpossibleMoveError(message, limit);
}

function demand(condition: boolean, name: string, value: unknown, allowed: string): void {
  if (!condition) throw new InputError(`The plan's ${name} is ${value}; it must be ${allowed}.`);
}
