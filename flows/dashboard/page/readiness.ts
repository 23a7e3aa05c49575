// A plan is for an arm at rest. The simulated one is brought to rest first; a real one moves at the click, or never.
import type { OnlineStatus } from "../../../bridge/mqtt/messages/status.ts";
import type { History } from "./history.ts";
import { peakBetween } from "./residual.ts";
import { LEAST_TRAVEL } from "./trial.ts";

/** s after a move, the longest that its swing is waited for */
export const LONGEST_WAIT = 5;
/** s in which a swing shows its peak */
const PEAK_WINDOW = 0.4;
/** Of the tip's peak speed in that move. A smaller swing spoils no comparison. */
const SETTLED_SHARE = 0.004;

export function isSimulated(status: OnlineStatus | undefined): boolean {
  return status?.source === "simulated" && status.motion.allowed;
}

/** rad, where the first move starts if the simulated motor has moved by itself, as in the demo. Otherwise undefined. */
export function homeOf(status: OnlineStatus | undefined): number | undefined {
  if (!status || !isSimulated(status)) return undefined;
  const { motion, limits } = status;
  if (motion.target !== undefined || motion.state === "idle") return undefined;
  return Math.min(Math.max(0, limits.min_angle ?? 0), limits.max_angle ?? Infinity);
}

export function hasSettled(history: History): boolean {
  const now = history.now();
  const angles = history.points("angle").flatMap(([t, angle]) => (t > now - LONGEST_WAIT ? [angle] : []));
  const peak = (span: number): number => peakBetween(history.points("tip_speed"), now - span, now);
  return (
    Math.max(...angles) - Math.min(...angles) < LEAST_TRAVEL || peak(PEAK_WINDOW) < SETTLED_SHARE * peak(LONGEST_WAIT)
  );
}
