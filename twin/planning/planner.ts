import { isDear } from "../engine/cost.ts";
import type { Engine, Physics } from "../engine/engine.ts";
import { MOST_SUBSTEPS } from "../engine/step-control.ts";
import { createEngine } from "../factory/engine.ts";
import { requireLever } from "../model/lever.ts";
import type { Model } from "../model/model.ts";
import { largest } from "../numerics/vectors.ts";
import { percent } from "../words.ts";
import { DurationSearch } from "./duration-search.ts";
import { Leg, stepsInPeriod } from "./leg.ts";
import { describeLimit, mostExceeded, peaksOf, RATE_LIMITS } from "./limits.ts";
import { type Motion, type Move, standStill } from "./motion.ts";
import { type Outcome, type Run, Schedule, type Stop } from "./outcome.ts";
import { problemOf } from "./problem.ts";
import {
  checkRequest,
  checkRequestedSteps,
  ImpossibleMoveError,
  type PlanMethod,
  type PlanRequest,
  type Waypoint,
} from "./request.ts";
import { RestStates, type RestVibration } from "./rest-states.ts";
import { bear, RestTable } from "./rest-table.ts";
import { shapedMotion } from "./shapers.ts";
import { Simulator } from "./simulator.ts";
import type { Trajectory } from "./trajectory.ts";

export type { Outcome };

export interface PlanOptions {
  /**
   * With `false`, the plan is not checked and corrected on the full model. Only the surrogate is used. That is the
   * default for a solid whose full model would take minutes.
   */
  readonly check?: boolean;
  /**
   * An engine of the same model, such as one with a learned residual, for the torque and the outcome. It is reset, and
   * so are the limits on its substeps.
   */
  readonly predictor?: Engine;
}

export interface Plan {
  readonly method: PlanMethod;
  readonly trajectory: Trajectory;
  /** s, from the first row to the last */
  readonly duration: number;
  /** The request's waypoints, with their times as planned. */
  readonly waypoints: readonly Required<Waypoint>[];
  readonly outcome: Outcome;
  /** The same for quintic moves in the same times. */
  readonly plain: Outcome;
  /** m/s, the outcome's residual if the arm's frequency is 2 % off, the worse way */
  readonly detunedResidual: number;
  /** The error in the frequency that it allows for: the request's, or else the model's. */
  readonly tolerance: number;
  /** For each move, the frequency (Hz) of the first mode about the rest shape at an angle (rad), usually halfway. */
  readonly modes: readonly { readonly frequency: number; readonly angle: number }[];
  /** The substeps of each time step in which the outcome was found. */
  readonly substeps: number;
}

/** The error in the frequency for which a plan reports what it would leave. */
export const REPORTED_ERROR = 0.02;
const WATCHED_PERIODS = 3;
/** Moves that pass a limit only when strung together are slowed by this share, and then by ever more. */
const SLOWING = 0.03;
const MOST_SLOWINGS = 8;
/** Where holding the arm still takes less than this share of each limit, the surrogate's statics will do. */
const FAR_FROM_LIMIT = 0.8;

/** Making one costs a good part of a plan. */
const fullModels = new WeakMap<Model, Physics>();

/** A rest-to-rest trajectory that leaves the arm still. Throws `ImpossibleMoveError` if the limits allow none. */
export function plan(model: Model, request: PlanRequest, options: PlanOptions = {}): Plan {
  checkRequest(request);
  checkRequestedSteps(request, model.timeStep);
  if ((request.method ?? "optimal") === "optimal") {
    const cure = "The methods zvd and quintic do not need it, and zvd cancels the arm's twist.";
    requireLever(model, "its speed does not show the vibration that an optimal plan must remove", cure);
  }
  try {
    return planMoves(model, request, options);
  } catch (error) {
    if (!(error instanceof ImpossibleMoveError && isOwedToModelsTolerance(model, request, options))) throw error;
    const advice =
      `The plan allows for the model's frequencyTolerance of ${percent(model.frequencyTolerance ?? 0)}. ` +
      "With a tolerance of 0 (--tolerance 0), the move is possible as asked.";
    throw new ImpossibleMoveError(`${error.message} ${advice}`, error.obstacle, error.shortestDuration);
  } finally {
    options.predictor?.limitSubsteps(1, MOST_SUBSTEPS);
  }
}

function isOwedToModelsTolerance(model: Model, request: PlanRequest, { check }: PlanOptions): boolean {
  if (!model.frequencyTolerance || request.tolerance !== undefined) return false;
  try {
    planMoves(model, { ...request, tolerance: 0 }, { check });
    return true;
  } catch (error) {
    if (error instanceof ImpossibleMoveError) return false;
    throw error;
  }
}

function planMoves(model: Model, request: PlanRequest, { check = !isDear(model), predictor }: PlanOptions): Plan {
  const { from = 0, via = [], method = "optimal", tipForce = [0, 0], inputs = [] } = request;
  const { timeStep } = model;
  const loads = { tipForce, inputs };
  const table = RestTable.of(model, loads);
  const full = check ? bear(fullModelOf(model), loads) : undefined;

  const waypoints = [...via, request];
  const angles = [from, ...waypoints.map(({ to }) => to)];
  const problem = problemOf(table, request, restsOver(angles, table, request, full));
  const { limits, tolerance, rest } = problem;
  const checker = full && new Simulator(full, problem.strainWeights);
  const hurries = !request.unhurried && RATE_LIMITS.some((limit) => request.limits?.[limit] !== undefined);
  const moveTo = ({ to, duration }: Waypoint, from: number, leastSteps = 0): Move => {
    if (to === from) return standStill(to, Math.max(Math.round((duration ?? 0) / timeStep), 1));
    const leg = new Leg(problem, from, to);
    const search = new DurationSearch(leg, method, checker);
    return duration ? search.within(duration) : search.shortest(Math.max(hurries ? 0 : leg.usualSteps, leastSteps));
  };

  const simulator =
    (!predictor && checker) || new Simulator(predictor ?? createEngine(model, "surrogate"), problem.strainWeights);
  bear(simulator.engine, loads);
  const tunings = waypoints.map(({ to }, i) => rest.tuningFor(angles[i], to));
  const after = WATCHED_PERIODS * stepsInPeriod(rest.slowestAt(request.to), timeStep);
  let moves = waypoints.map((waypoint, i) => moveTo(waypoint, angles[i]));
  for (let round = 0; ; round++) {
    const stops = waypoints.map(({ to, dwell = 0 }, i): Stop => {
      return { from: angles[i], to, steps: moves[i].angle.length - 1, dwellSteps: Math.round(dwell / timeStep) };
    });
    const schedule = new Schedule(problem, stops, after, Math.max(...moves.map(({ substeps }) => substeps)));
    const quintics = stops.map((stop, i) => shapedMotion("quintic", tunings[i], { ...stop, timeStep }));
    const isOneCheckedMove = simulator === checker && stops.length === 1 && method === "optimal";
    const run =
      (isOneCheckedMove && schedule.runOnFromCheck(simulator, moves[0], quintics[0])) || schedule.run(simulator, moves);
    // Each move was planned from rest, and meets what those before it have left.
    const exceeded = stops.length > 1 && mostExceeded(limits, peaksOf(run.motion, run.response));
    if (!exceeded) return { tolerance, ...assess(simulator, method, schedule, tunings, run, quintics) };
    if (round === MOST_SLOWINGS || waypoints.every(({ duration }) => duration)) {
      const cause = `Each move keeps the limits, but the vibration that they leave adds up past ${describeLimit(exceeded, limits)}`;
      const advice = `Give them more time${method === "optimal" ? "" : ", or use the optimal method"}.`;
      throw new ImpossibleMoveError(`${cause}. ${advice}`, exceeded);
    }
    const slower = stops.map(({ steps }) => Math.ceil(steps * (1 + SLOWING * 1.5 ** round)));
    moves = waypoints.map((waypoint, i) => (waypoint.duration ? moves[i] : moveTo(waypoint, angles[i], slower[i])));
  }
}

function fullModelOf(model: Model): Physics {
  const engine = fullModels.get(model) ?? createEngine(model, "fe");
  fullModels.set(model, engine);
  return engine;
}

/** The full model is asked only where its answer counts: for a shaper's tuning, and near a limit. */
function restsOver(angles: readonly number[], table: RestTable, request: PlanRequest, full?: Physics): RestStates {
  const { method = "optimal", limits = {} } = request;
  const measuredOn = (engine?: Physics): RestStates =>
    new RestStates((angle) => table.exactlyAt(angle), engine, angles);
  if (!full || method !== "optimal") return measuredOn(full);
  const rest = measuredOn();
  const peaks = { maxTorque: rest.peakTorque / FAR_FROM_LIMIT, maxStrain: largest(rest.peakStrains) / FAR_FROM_LIMIT };
  return mostExceeded(limits, peaks) ? measuredOn(full) : rest;
}

/** Sets a run beside the plain moves in the same times. */
function assess(
  simulator: Simulator,
  method: PlanMethod,
  schedule: Schedule,
  tunings: readonly RestVibration[],
  run: Run,
  quintics: readonly Motion[],
): Omit<Plan, "tolerance"> {
  const { timeStep } = simulator.engine.model;
  const { stops, substeps } = schedule;
  const { motion, response } = run;
  const outcome = schedule.outcomeOf(response);
  const plain =
    method === "quintic" ? outcome : schedule.plainOutcome(quintics, run.isBorneOut ? undefined : simulator);

  const rows = motion.angle.length;
  const torque = response.torque.slice(0, rows);
  // The last row holds for ever, so it takes the torque of the arm at rest.
  torque[rows - 1] = simulator.holdingTorque(motion.angle[rows - 1]);
  const seconds = (steps: number): number => steps / (1 / timeStep);
  return {
    method,
    trajectory: { timeStep, ...motion, torque },
    duration: seconds(rows - 1),
    waypoints: stops.map(({ to, steps, dwellSteps }) => ({ to, duration: seconds(steps), dwell: seconds(dwellSteps) })),
    outcome,
    plain,
    detunedResidual: schedule.detunedResidual(run, REPORTED_ERROR),
    modes: tunings.map(({ frequency, angle }) => ({ frequency: frequency / (2 * Math.PI), angle })),
    substeps,
  };
}
