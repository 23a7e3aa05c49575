// Measures the vibration that a move left, from the twin's own states.
import type { PlanMessage } from "../../../bridge/mqtt/messages/commands.ts";
import type { Point } from "../../nodes/decimation.ts";

/** s after the move's end before the tip's speed counts as vibration: a motor runs a little behind its setpoints. */
export const SETTLING_TIME = 0.05;
/** s, the resolution of the search for a move's start */
const SEARCH_STEP = 0.004;
/** The RMS miss, as a share of the travel, past which the angles are not those of the plan. */
const MAX_MISFIT = 0.1;

type Move = Pick<PlanMessage, "angle" | "time_step" | "duration" | "from" | "to">;

/**
 * The sensor time at which `move` began, between `earliest` and `latest`: where its angles best fit the measured ones.
 * Undefined if they fit nowhere, as when the move was cut short.
 */
export function findStart(move: Move, angles: readonly Point[], earliest: number, latest: number): number | undefined {
  let best: number | undefined;
  let leastMisfit = MAX_MISFIT * Math.abs(move.to - move.from);
  for (let start = earliest; start <= latest; start += SEARCH_STEP) {
    let squares = 0;
    let count = 0;
    for (const [t, angle] of angles) {
      if (t < start) continue;
      squares += (angle - (move.angle[Math.round((t - start) / move.time_step)] ?? move.to)) ** 2;
      count += t <= start + move.duration ? 1 : 0;
    }
    const misfit = Math.sqrt(squares / count);
    if (misfit < leastMisfit) [best, leastMisfit] = [start, misfit];
  }
  return best;
}

export function peakBetween(points: readonly Point[], from: number, to: number): number {
  return points.reduce((peak, [t, value]) => (t >= from && t <= to ? Math.max(peak, value) : peak), 0);
}
