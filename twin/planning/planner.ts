import type { Engine } from "../engine/engine.ts";
import { VALID_STRAIN } from "../engine/state.ts";
import { createEngine } from "../factory/engine.ts";
import { uniformMode, type Vibration, vibrationOf } from "../material/relaxation.ts";
import type { Model } from "../model/model.ts";
import { largest } from "../numerics/vectors.ts";
import { DurationSearch } from "./duration-search.ts";
import { Leg, type Problem, type StaticPeaks } from "./leg.ts";
import { describeLimit, describeValue, mostExceeded, peaksOf, RATE_LIMITS } from "./limits.ts";
import { joinMotions, type Motion, type Response, respond, speedsOf, standStill } from "./motion.ts";
import { checkRequest, ImpossibleMoveError, type PlanMethod, type PlanRequest, type Waypoint } from "./request.ts";
import { shapedMotion } from "./shapers.ts";
import type { Limits, Trajectory } from "./trajectory.ts";

export interface PlanOptions {
  /** With `false`, the plan is not checked and corrected on the full model: the surrogate's word is taken. */
  readonly check?: boolean;
  /** An engine of the same model, such as one with a learned residual, for the torque and the outcome. It is reset. */
  readonly predictor?: Engine;
}

/** What a motion does to the arm. */
export interface Outcome {
  /** [rows] m/s; it runs on for three periods after the last row of the trajectory */
  readonly tipSpeed: Float64Array;
  /** m/s, the peak tip speed while the pivot stands at a waypoint or at the end */
  readonly residual: number;
  /** N·m */
  readonly peakTorque: number;
  readonly peakStrain: number;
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
}

/** Where neither a time nor a limit is given, a move takes this many periods, and this many seconds at least. */
const DEFAULT_PERIODS = 4;
const DEFAULT_SECONDS = 0.25;
const WATCHED_PERIODS = 3;
/** Moves that pass a limit only when strung together are slowed by this share, and then by ever more. */
const SLOWING = 0.03;
const MOST_SLOWINGS = 8;
/** rad between the angles at which the arm is hung, so that its peak torque is missed by 0.1 % at most */
const STATIC_INTERVAL = Math.PI / 36;

/** A rest-to-rest trajectory that leaves the arm still. Throws `ImpossibleMoveError` if the limits allow none. */
export function plan(model: Model, request: PlanRequest, { check = true, predictor }: PlanOptions = {}): Plan {
  checkRequest(request);
  const { from = 0, via = [], method = "optimal", tolerance = 0, tipForce = [0, 0] } = request;
  const surrogate = createEngine(model, "surrogate");
  const full = check ? createEngine(model, "fe") : undefined;
  for (const engine of [surrogate, full, predictor]) engine?.tipForce.set(tipForce);

  const stops = [...via, request];
  const angles = [from, ...stops.map(({ to }) => to)];
  const staticPeaks = staticPeaksAlong(surrogate, full ?? surrogate, angles);
  const limits = effectiveLimits(request.limits ?? {}, staticPeaks);
  const isStrainAssumed = request.limits?.maxStrain === undefined;
  const problem: Problem = { model, tolerance, tipForce, limits, isStrainAssumed, staticPeaks };
  const hasRateLimit = RATE_LIMITS.some((limit) => request.limits?.[limit] !== undefined);
  const moveTo = ({ to, duration }: Waypoint, from: number, leastSteps = 0): Motion => {
    if (to === from) return standStill(to, Math.max(Math.round((duration ?? 0) / model.timeStep), 1));
    const leg = new Leg(problem, from, to);
    const search = new DurationSearch(leg, method, full);
    const defaultSteps = Math.max(DEFAULT_PERIODS * leg.period, Math.round(DEFAULT_SECONDS / model.timeStep));
    return duration ? search.within(duration) : search.shortest(Math.max(hasRateLimit ? 0 : defaultSteps, leastSteps));
  };

  const engine = predictor ?? full ?? surrogate;
  const vibration = vibrationOf(uniformMode(model.material, surrogate.firstMode.omega));
  let moves = stops.map((stop, i) => moveTo(stop, angles[i]));
  for (let round = 0; ; round++) {
    const schedule = stops.map(({ to, dwell = 0 }, i): Stop => {
      return { from: angles[i], to, steps: moves[i].angle.length - 1, dwellSteps: Math.round(dwell / model.timeStep) };
    });
    const run = runThrough(engine, vibration, schedule, moves);
    // Each move was planned from rest, and meets what those before it have left.
    const exceeded = stops.length > 1 && mostExceeded(limits, peaksOf(run.motion, run.response));
    if (!exceeded) return assess(engine, vibration, method, schedule, run);
    if (round === MOST_SLOWINGS || stops.every(({ duration }) => duration)) {
      const cause = `Each move keeps the limits, but the vibration that they leave adds up past ${describeLimit(exceeded, limits)}`;
      const advice = `Give them more time${method === "optimal" ? "" : ", or use the optimal method"}.`;
      throw new ImpossibleMoveError(`${cause}. ${advice}`, exceeded);
    }
    const slower = schedule.map(({ steps }) => Math.ceil(steps * (1 + SLOWING * 1.5 ** round)));
    moves = stops.map((stop, i) => (stop.duration ? moves[i] : moveTo(stop, angles[i], slower[i])));
  }
}

/** A waypoint with its times in steps. */
interface Stop {
  readonly from: number;
  readonly to: number;
  readonly steps: number;
  readonly dwellSteps: number;
}

/** The surrogate finds the worst angles, and `reference` measures there. */
function staticPeaksAlong(surrogate: Engine, reference: Engine, angles: number[]): StaticPeaks {
  const lowest = Math.min(...angles);
  const highest = Math.min(Math.max(...angles), lowest + 2 * Math.PI);
  const first = Math.floor(lowest / STATIC_INTERVAL);
  const samples = Array.from({ length: Math.ceil(highest / STATIC_INTERVAL) - first + 1 }, (_, k) => {
    surrogate.reset(Math.min(Math.max((first + k) * STATIC_INTERVAL, lowest), highest));
    return { ...surrogate.state };
  });
  const peakOf = (name: "torque" | "peak_strain"): number => {
    reference.reset(samples.reduce((most, each) => (Math.abs(each[name]) > Math.abs(most[name]) ? each : most)).angle);
    return Math.abs(reference.state[name]);
  };
  return { maxTorque: peakOf("torque"), maxStrain: peakOf("peak_strain") };
}

/**
 * Refuses limits that the arm breaks by merely hanging somewhere on its way: it could not be stopped there. Without a
 * strain limit, the model's own range is one.
 */
function effectiveLimits(limits: Limits, peaks: StaticPeaks): Limits {
  const limit = mostExceeded(limits, peaks);
  if (limit === "maxTorque" || limit === "maxStrain") {
    const needed = `Holding the arm still on its way takes ${describeValue(limit, peaks[limit])}`;
    throw new ImpossibleMoveError(`${needed}, past ${describeLimit(limit, limits)}. No time is long enough.`, limit);
  }
  return { ...limits, maxStrain: limits.maxStrain ?? Math.max(VALID_STRAIN, 2 * peaks.maxStrain) };
}

interface Run {
  readonly motion: Motion;
  readonly response: Response;
}

/** The moves with their dwells, and some periods after the last. */
function runThrough(engine: Engine, vibration: Vibration, schedule: Stop[], moves: Motion[]): Run {
  const after = Math.ceil((WATCHED_PERIODS * 2 * Math.PI) / vibration.frequency / engine.model.timeStep);
  const motion = joinMotions(schedule.flatMap(({ to, dwellSteps }, i) => [moves[i], standStill(to, dwellSteps)]));
  engine.reset(schedule[0].from);
  return { motion, response: respond(engine, motion.angle, after) };
}

/** Sets a run beside the plain moves in the same times. */
function assess(engine: Engine, vibration: Vibration, method: PlanMethod, schedule: Stop[], run: Run): Plan {
  const { timeStep } = engine.model;
  const { motion, response } = run;
  const quintics = schedule.map((stop) => shapedMotion("quintic", vibration, { ...stop, timeStep }));
  const plain = runThrough(engine, vibration, schedule, quintics).response;

  const rows = motion.angle.length;
  const torque = response.torque.slice(0, rows);
  // The last row holds for ever, so it takes the torque of the arm at rest.
  engine.reset(motion.angle[rows - 1]);
  torque[rows - 1] = engine.state.torque;
  const seconds = (steps: number): number => steps / (1 / timeStep);
  return {
    method,
    trajectory: { timeStep, ...motion, torque },
    duration: seconds(rows - 1),
    waypoints: schedule.map(({ to, steps, dwellSteps }) => ({
      to,
      duration: seconds(steps),
      dwell: seconds(dwellSteps),
    })),
    outcome: outcomeOf(response, schedule),
    plain: outcomeOf(plain, schedule),
  };
}

function outcomeOf({ tipVelocity, torque, strain }: Response, schedule: Stop[]): Outcome {
  const tipSpeed = speedsOf(tipVelocity);
  let [row, residual] = [0, 0];
  for (const { steps, dwellSteps } of schedule) {
    residual = Math.max(residual, largest(tipSpeed.subarray(row + steps, row + steps + dwellSteps + 1)));
    row += steps + dwellSteps;
  }
  residual = Math.max(residual, largest(tipSpeed.subarray(row)));
  return { tipSpeed, residual, peakTorque: largest(torque), peakStrain: largest(strain) };
}
