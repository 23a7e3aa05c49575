// Which turn an arm is on. An absolute sensor starts within one turn, so 270° may be an arm that hangs at −90°. A move
// from there to 0 would go over the top.
import { TURN, unwrap } from "../../twin/numerics/unwrap.ts";
import type { Limits } from "../../twin/planning/trajectory.ts";
import { degrees } from "../../twin/words.ts";

/** rad: where no limit says otherwise, an arm is expected between hanging and upright */
const USUAL_REACH = Math.PI / 2;
/** rad by which one turn must be nearer than another to where the arm is expected */
const CLEAR_MARGIN = Math.PI / 2;
/** rad by which an arm may rest outside its limits */
const LIMIT_MARGIN = Math.PI / 18;

export interface Turn {
  /** rad, the likeliest angle of the pivot */
  readonly angle: number;
  /** Why the motor must not be moved from there. */
  readonly doubt?: string;
  /** What to check, although it may be moved. */
  readonly warning?: string;
}

/** Chooses among the angles (rad) that the sensor cannot tell from the one that it `read`: those a `period` apart. */
export function chooseFirstTurn(read: number, period: number, limits: Limits): Turn {
  const [low, high] = expectedRange(limits);
  const distance = (angle: number): number => Math.max(low - angle, angle - high, 0);
  const central = unwrap(read, (low + high) / 2, period);
  const nearestLevel = unwrap(read, Math.min(Math.max(0, low), high), period);
  const likeliest = distance(nearestLevel) <= distance(central) ? nearestLevel : central;
  if (period < TURN) {
    // Behind gears the turns lie too close to choose from. The reading is believed if it is within reach.
    if (likeliest !== read && distance(read) > LIMIT_MARGIN) return doubtful(read, likeliest);
    const other = [read - period, read + period].find((angle) => distance(angle) === 0);
    if (other === undefined) return { angle: read };
    const warning =
      `Behind gears, an absolute sensor cannot tell ${degrees(read)} from ${degrees(other)}. ` +
      "Check the angle against the arm before you move it.";
    return { angle: read, warning };
  }
  if (likeliest === read) return { angle: read };
  const limited = limits.minAngle !== undefined && limits.maxAngle !== undefined;
  const rival = Math.min(distance(likeliest - period), distance(likeliest + period));
  const margin = limited && distance(likeliest) === 0 ? LIMIT_MARGIN : CLEAR_MARGIN;
  return rival - distance(likeliest) >= margin ? { angle: likeliest } : doubtful(read, likeliest);
}

/** As `chooseFirstTurn`, for an arm that was `last` seen at an angle, and may since have fallen. */
export function chooseTurnAgain(read: number, last: number, limits: Limits): Turn {
  const [low, high] = expectedRange(limits);
  const angle = unwrap(read, last);
  const plausible =
    Math.abs(angle - last) <= CLEAR_MARGIN || (angle >= low - LIMIT_MARGIN && angle <= high + LIMIT_MARGIN);
  return plausible ? { angle } : doubtful(angle, angle - Math.sign(angle - last) * TURN);
}

function expectedRange({ minAngle, maxAngle }: Limits): [low: number, high: number] {
  return [minAngle ?? Math.min(-USUAL_REACH, maxAngle ?? 0), maxAngle ?? Math.max(USUAL_REACH, minAngle ?? 0)];
}

function doubtful(angle: number, other: number): Turn {
  const doubt =
    `The sensor cannot tell whether the arm is at ${degrees(angle)} or at ${degrees(other)}, so a move might go the ` +
    "long way round. Start with --min-angle and --max-angle that hold only the true one, or zero the arm.";
  return { angle, doubt };
}
