import type { MotionController } from "../../hardware/motion/controller.ts";
import { checkTrajectory } from "../../hardware/motion/limits.ts";
import { Refusal } from "../../hardware/motion/refusal.ts";
import type { Model } from "../../twin/model/model.ts";
import { RATE_LIMITS } from "../../twin/planning/limits.ts";
import { plan } from "../../twin/planning/planner.ts";
import type { PlanRequest } from "../../twin/planning/request.ts";
import type { Limits, Trajectory } from "../../twin/planning/trajectory.ts";

export type MoveRequest = Partial<Pick<PlanRequest, "to" | "duration" | "method" | "tolerance">>;

/** Plans from where the motor is. A device's own limits may slow a move, but only the user's make it hurry. */
export function planMove(model: Model, request: MoveRequest & Limits, controller: MotionController): Trajectory {
  const { startAngle: from, limits } = controller;
  const { to = from, duration, method, tolerance } = request;
  const within = (limits: Limits): Trajectory =>
    plan(model, { from, to, duration, method, tolerance, limits }).trajectory;
  if (duration !== undefined || RATE_LIMITS.some((limit) => request[limit] !== undefined)) return within(limits);

  const unhurried = within({ minAngle: limits.minAngle, maxAngle: limits.maxAngle });
  try {
    checkTrajectory(unhurried, limits);
    return unhurried;
  } catch (error) {
    if (error instanceof Refusal) return within(limits);
    throw error;
  }
}
