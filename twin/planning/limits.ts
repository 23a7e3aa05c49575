import { largest } from "../numerics/vectors.ts";
import type { Motion, Response } from "./motion.ts";
import type { Limits } from "./trajectory.ts";

/** A limit on a magnitude. */
export type RateLimit = Exclude<keyof Limits, "minAngle" | "maxAngle">;

/** What can prevent a faster move: a limit, or the arm's natural period. */
export type Obstacle = keyof Limits | "period";

export const RATE_LIMITS = ["maxSpeed", "maxAcceleration", "maxTorque", "maxStrain"] as const satisfies RateLimit[];

/** rad */
const ANGLE_ROUNDING = 1e-6;

const WORDS: Readonly<Record<keyof Limits, readonly [name: string, unit: string]>> = {
  minAngle: ["lower angle", " rad"],
  maxAngle: ["upper angle", " rad"],
  maxSpeed: ["speed", " rad/s"],
  maxAcceleration: ["acceleration", " rad/s²"],
  maxTorque: ["torque", " N·m"],
  maxStrain: ["strain", ""],
};

/** A limited quantity with its unit, such as "2.5 rad/s". */
export function describeValue(limit: keyof Limits, value: number): string {
  return `${Number(value.toPrecision(4))}${WORDS[limit][1]}`;
}

/** Such as "the speed limit of 2 rad/s". */
export function describeLimit(limit: keyof Limits, limits: Limits): string {
  return `the ${WORDS[limit][0]} limit of ${describeValue(limit, limits[limit] ?? NaN)}`;
}

/** The largest magnitude of each limited quantity. */
export function peaksOf(motion: Motion, response: Response): Record<RateLimit, number> {
  return {
    maxSpeed: largest(motion.velocity),
    maxAcceleration: largest(motion.acceleration),
    maxTorque: largest(response.torque),
    maxStrain: largest(response.strain),
  };
}

/** The limit that some angle passes by more than rounding, if any. */
export function angleLimitPassed(
  angle: Float64Array,
  { minAngle = -Infinity, maxAngle = Infinity }: Limits,
): "minAngle" | "maxAngle" | undefined {
  if (angle.some((each) => each < minAngle - ANGLE_ROUNDING)) return "minAngle";
  return angle.some((each) => each > maxAngle + ANGLE_ROUNDING) ? "maxAngle" : undefined;
}

/** The limit that is passed by the largest factor, if any is. */
export function mostExceeded(limits: Limits, peaks: Partial<Record<RateLimit, number>>): RateLimit | undefined {
  const use = (limit: RateLimit): number => (peaks[limit] ?? 0) / (limits[limit] ?? Infinity);
  return RATE_LIMITS.filter((limit) => use(limit) > 1).sort((a, b) => use(b) - use(a))[0];
}
