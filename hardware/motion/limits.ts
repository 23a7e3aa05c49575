import { TURN } from "../../twin/numerics/unwrap.ts";
import type { Limits, Trajectory } from "../../twin/planning/trajectory.ts";
import { degrees } from "../../twin/words.ts";
import { Refusal } from "./refusal.ts";

/** A plan that touches a limit may pass it by its optimiser's tolerance. */
const SLACK = 1.005;
/** The share of a device's speed and torque that a plan may use. */
const USABLE = 0.8;
/** rad */
const ANGLE_SLACK = 1e-6;
/** rad/s: slower than this at its ends, a trajectory is at rest */
const REST_SPEED = 0.05;

/** The tighter of each pair of limits. */
export function tightest(first: Limits, second: Limits): Limits {
  const limits: Record<string, number> = {};
  for (const [name, value] of [...Object.entries(first), ...Object.entries(second)]) {
    if (value !== undefined) limits[name] = (name === "minAngle" ? Math.max : Math.min)(value, limits[name] ?? value);
  }
  return limits;
}

/** A device's limits, less what its own rotor and its feedback need. */
export function withHeadroom(limits: Limits): Limits {
  const { maxSpeed, maxTorque } = limits;
  return { ...limits, maxSpeed: maxSpeed && USABLE * maxSpeed, maxTorque: maxTorque && USABLE * maxTorque };
}

export function largestMagnitude(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/** Refuses a trajectory that is malformed, does not start and end at rest, or passes a limit. */
export function checkTrajectory(trajectory: Trajectory, limits: Limits): void {
  const { timeStep, angle, velocity, acceleration, torque } = trajectory;
  const whole = (column: Float64Array): boolean => column.length === angle.length && column.every(Number.isFinite);
  if (!(timeStep > 0 && angle.length > 0 && [angle, velocity, acceleration, torque].every(whole))) {
    throw new Refusal("limits", "The trajectory is empty, or holds a value that is not a number.");
  }
  // The motor follows the angles, so their own differences count, whatever the velocity column claims.
  const slope = angle.map((value, row) => (value - angle[Math.max(row - 1, 0)]) / timeStep);
  const peakAcceleration = largestMagnitude(acceleration);
  const tolerance = REST_SPEED + peakAcceleration * timeStep;
  const jump = slope.findIndex((value, row) => Math.abs(value - velocity[row]) > tolerance);
  if (Math.max(Math.abs(velocity[0]), Math.abs(velocity[angle.length - 1])) > tolerance) {
    throw new Refusal("limits", "The trajectory does not start and end at rest.");
  }
  if (jump >= 0) {
    throw new Refusal("limits", `The trajectory's angle jumps at ${Number((jump * timeStep).toFixed(4))} s.`);
  }
  checkRange(angle, limits);
  checkPeak("speed", "rad/s", Math.max(largestMagnitude(velocity), largestMagnitude(slope)), limits.maxSpeed);
  checkPeak("acceleration", "rad/s²", peakAcceleration, limits.maxAcceleration);
  checkPeak("torque", "N·m", largestMagnitude(torque), limits.maxTorque);
}

/** An arm that is found outside its range may come back, by the shorter way, but go no further out. */
function checkRange(angle: Float64Array, { minAngle = -Infinity, maxAngle = Infinity }: Limits): void {
  const lowest = angle.reduce((least, value) => Math.min(least, value));
  const highest = angle.reduce((most, value) => Math.max(most, value));
  const outside = Math.max(minAngle - angle[0], angle[0] - maxAngle);
  if (outside > Math.max((TURN - (maxAngle - minAngle)) / 2, Math.PI / 2) && maxAngle - minAngle < TURN) {
    const advice = "If its sensor has wrapped, zero the arm.";
    throw new Refusal(
      "limits",
      `From ${degrees(angle[0])}, the move would go the long way round to its limits. ${advice}`,
    );
  }
  if (lowest < Math.min(minAngle, angle[0]) - ANGLE_SLACK) {
    throw new Refusal("limits", `The move reaches ${degrees(lowest)}, below the limit of ${degrees(minAngle)}.`);
  }
  if (highest > Math.max(maxAngle, angle[0]) + ANGLE_SLACK) {
    throw new Refusal("limits", `The move reaches ${degrees(highest)}, above the limit of ${degrees(maxAngle)}.`);
  }
}

function checkPeak(name: string, unit: string, peak: number, limit = Infinity): void {
  if (peak <= limit * SLACK) return;
  const [reached, allowed] = [peak, limit].map((value) => `${Number(value.toPrecision(4))} ${unit}`);
  throw new Refusal("limits", `The move's ${name} reaches ${reached}, above the limit of ${allowed}.`);
}
