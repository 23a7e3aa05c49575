// Starts a move from the arm as it moves or swings. It chooses a moment a little ahead, has the move planned from the
// state that the twin will then have, and joins it there. If the plan comes too late, it chooses a later moment.
import type { MotionController, Move } from "../../../hardware/motion/controller.ts";
import { Refusal } from "../../../hardware/motion/refusal.ts";
import { distance } from "../../../twin/mesh/geometry.ts";
import type { Model } from "../../../twin/model/model.ts";
import { approachTo, type Present } from "../../../twin/planning/moving-start.ts";
import type { Trajectory } from "../../../twin/planning/trajectory.ts";
import type { PlanMessage } from "../../mqtt/messages/commands.ts";
import type { Planner, PlanRequest } from "../planning/request.ts";

const ATTEMPTS = 5;
/** s that planning is expected to take at first; and at most after the first plan, which may have started a thread */
const FIRST_GUESS = 0.03;
const SECOND_GUESS = 0.15;
/** The join lies this many times the expected time ahead, and so many seconds more. */
const MARGIN = { factor: 1.5, seconds: 0.01 };
/** s. A twin that is further behind its motor cannot tell how the arm will move. */
const MOST_BEHIND = 2;
/** rad at the pivot, and times the quintic's vibration: a swing that is less than either is not worth a plan of its own */
const LEAST_SWING = { angle: 0.002, ofQuintic: 0.1 };

export type PlannedMove = Move & { readonly plan: PlanMessage };

export interface Attempts {
  /** Ends them at once, with its reason. */
  readonly signal: AbortSignal;
  /** Throws if the move is no longer wanted: before a join, and before another attempt. */
  check(stage: "join" | "retry"): void;
}

export class Joiner {
  /** Asks the twin. */
  present: () => Promise<Present | undefined> = async () => undefined;
  private readonly controller: MotionController;
  private readonly planner: Planner;
  /** s of sensor time, from the choice of a moment until its plan is there */
  private expected?: number;

  constructor(controller: MotionController, planner: Planner) {
    this.controller = controller;
    this.planner = planner;
  }

  /** Resolves once the move has been joined. If it rejects, whatever was under way goes on. */
  async start(model: Model, request: PlanRequest, attempts: Attempts): Promise<PlannedMove> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.attempt(model, request, attempts);
      } catch (error) {
        if (!(error instanceof Refusal && error.code === "late")) throw error;
        if (attempt === ATTEMPTS)
          throw new Refusal("late", `${ATTEMPTS} plans in a row came too late for their start. Is this computer busy?`);
        attempts.check("retry");
      }
    }
  }

  /** Whether the arm, with its pivot at rest, swings enough to spoil a plan that was made for a still one. */
  async isSwinging(model: Model, plan: PlanMessage, signal: AbortSignal): Promise<boolean> {
    const present = await unlessAborted(this.present(), signal);
    return present !== undefined && this.hasSwung(model, plan, present);
  }

  /** Whether it did in its last period, or since the pivot stopped. */
  private hasSwung(model: Model, { frequency, plain_residual }: PlanMessage, present: Present): boolean {
    if (!present.state || !frequency) return false;
    const { t, tipSpeeds, noise } = present;
    const setpointAt = this.controller.setpoints();
    let swing = 0;
    for (let back = 0; back < Math.min(1 / frequency / model.timeStep, tipSpeeds.length); back++) {
      if (setpointAt(t - back * model.timeStep) !== setpointAt(Infinity)) break;
      swing = Math.max(swing, tipSpeeds[tipSpeeds.length - 1 - back]);
    }
    const omega = 2 * Math.PI * frequency;
    // The encoder's noise rings an undamped model by about this much in its first seconds.
    const ofNoise = 3 * omega * noise;
    const least = Math.max(LEAST_SWING.angle, ofNoise) * omega * distance(model.pivot, model.tip);
    return swing > Math.max(least, LEAST_SWING.ofQuintic * plain_residual);
  }

  private async attempt(model: Model, request: PlanRequest, { signal, check }: Attempts): Promise<PlannedMove> {
    const { controller } = this;
    const present = await unlessAborted(this.present(), signal);
    const refusal = controller.refusal(true);
    if (refusal) throw refusal;
    const began = controller.earliestStart;
    if (!present || !(Math.abs(began - present.t) <= MOST_BEHIND)) {
      throw new Refusal(
        "stale",
        "The twin has no present state to plan from: it has not started, or is far behind its motor.",
      );
    }
    const earliest = began + MARGIN.factor * (this.expected ?? FIRST_GUESS) + MARGIN.seconds;
    const approach = approachTo(earliest, present, controller.setpoints(), model.timeStep);
    const junction = controller.junction(approach.t);
    const { angle, velocity, acceleration } = junction;
    const start = { angle, velocity, acceleration, present, ...approach };
    const { plan, holdingTorque } = await unlessAborted(this.planner.replan(model, { ...request, start }), signal);
    check("join");
    try {
      // A plan for a still arm suits any moment, so it neither waits nor comes too late.
      const isTimeless = hasStood(approach.setpoints, plan) && !this.hasSwung(model, plan, present);
      if (
        isTimeless &&
        ["idle", "holding"].includes(controller.state) &&
        !(await this.isSwinging(model, plan, signal))
      ) {
        check("join");
        return { plan, ...(await controller.execute(trajectoryOf(plan))) };
      }
      return { plan, ...(await controller.join(trajectoryOf(plan), junction, holdingTorque)) };
    } finally {
      this.learn(controller.earliestStart - began);
    }
  }

  /** A longer time is expected again at once, and forgotten within a few plans. */
  private learn(took: number): void {
    const { expected } = this;
    if (!(took >= 0)) return;
    if (expected === undefined) this.expected = Math.min(took, SECOND_GUESS);
    else this.expected = Math.max(took, Math.min(0.75 * expected, 3 * took));
  }
}

/** Whether the pivot was to stay at a plan's start through all the past that the twin knows, and up to the join. */
function hasStood(setpoints: Float64Array, { from }: PlanMessage): boolean {
  return setpoints.every((angle) => angle === from);
}

export function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

export function trajectoryOf(plan: PlanMessage): Trajectory {
  const [angle, velocity, acceleration, torque] = [plan.angle, plan.velocity, plan.acceleration, plan.torque].map(
    (column) => Float64Array.from(column),
  );
  return { timeStep: plan.time_step, angle, velocity, acceleration, torque };
}
