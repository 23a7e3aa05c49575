// Tells whether a tip sensor lies as the user says, from gravity and from the way in which the pivot turns it.
import { ranked } from "../../twin/numerics/statistics.ts";
import { addScaled, scaled } from "../../twin/numerics/vectors.ts";
import { type Axes, formatAxes, inArmAxes, MOUNTINGS } from "./axes.ts";
import { STILL } from "./rest.ts";

/** Between two unit vectors: 44°, about half way to the next mounting. */
const TOLERANCE = 0.75;
/** rad by which the pivot must turn, and the tip for each rad of it, to show an axis */
const LEAST_TURN = 0.1;

/** How a sensor turns with the pivot. Any arm's tip turns the same way, however far it droops. */
export class Turning {
  /** [3] Σ Δφ Δψ, and Σ Δφ², over the pivot's turns Δφ and the sensor's Δψ */
  private readonly products = new Float64Array(3);
  private squares = 0;
  /** Short turns add up, since a false contact may stop every move early. */
  private pending = { pivot: 0, sensor: new Float64Array(3) };

  /** [3] rad about its own axes for each rad of the pivot, once the pivot has turned. */
  get ratio(): Float64Array | undefined {
    return this.squares > 0 ? scaled(this.products, 1 / this.squares) : undefined;
  }

  /** rad, by which the pivot has turned, as the root of the sum of squares */
  get travel(): number {
    return Math.sqrt(this.squares);
  }

  /** [3] the pivot's axis in the sensor's own, once that has turned enough to tell. */
  get axis(): Float64Array | undefined {
    const size = Math.hypot(...this.products);
    return size > LEAST_TURN * this.travel ? scaled(this.products, 1 / size) : undefined;
  }

  /** Both in rad, from one rest to the next. */
  add(pivotTurn: number, sensorTurn: Float64Array): void {
    const { pending } = this;
    if (Math.abs(pivotTurn) < STILL) return;
    pending.pivot += pivotTurn;
    addScaled(pending.sensor, 1, known(sensorTurn));
    if (Math.abs(pending.pivot) < LEAST_TURN) return;
    addScaled(this.products, pending.pivot, pending.sensor);
    this.squares += pending.pivot ** 2;
    this.pending = { pivot: 0, sensor: new Float64Array(3) };
  }
}

/** What an accelerometer reads at rest, in its own axes, beside what the twin expects in the arm's. Both in g. */
export interface Gravity {
  readonly read: Float64Array;
  readonly expected: Float64Array;
}

/** With 0 for an axis that is not sent. */
export function known(vector: Float64Array): Float64Array {
  return vector.map((part) => part || 0);
}

/** Whether the axes that are sent read gravity as expected. */
export function agrees(axes: Axes, { read, expected }: Gravity): boolean {
  return Math.hypot(...known(inArmAxes(axes, read).map((part, k) => part - expected[k]))) < TOLERANCE;
}

/** `pivotAxes` are from each `Turning` that has one. Gives the sentence for the user, if the mounting is wrong. */
export function doubtMounting(
  axes: Axes,
  gravity: Gravity | undefined,
  pivotAxes: readonly Float64Array[],
): string | undefined {
  const distance = (trial: Axes, own: Float64Array, arms: ArrayLike<number>): number =>
    Math.hypot(...inArmAxes(trial, known(own)).map((part, k) => part - arms[k]));
  const turnErrors = (trial: Axes): number[] => pivotAxes.map((axis) => distance(trial, axis, [0, 0, 1]));
  const turnsWrongly = turnErrors(axes).some((error) => error > TOLERANCE);
  if (!turnsWrongly && (!gravity || agrees(axes, gravity))) return undefined;

  const changes = (trial: Axes): number =>
    trial.filter(({ axis, sign }, k) => axis !== axes[k].axis || sign !== axes[k].sign).length;
  const error = (trial: Axes): number =>
    Math.hypot(...turnErrors(trial), gravity ? distance(trial, gravity.read, gravity.expected) : 0);
  // Of those that fit alike, the one that is nearest to the user's.
  const [best] = ranked(MOUNTINGS, (trial) => error(trial) + 0.05 * changes(trial));
  const finding = turnsWrongly
    ? "The tip's sensor does not turn about the pivot's axis as the pivot does"
    : "The accelerometer measures gravity in a different direction than the twin expects";
  const fits = error(best) < TOLERANCE && changes(best) > 0;
  const advice = fits
    ? `If --zero and --direction are right, give --sensor-axes ${formatAxes(best)}.`
    : "Check --sensor-axes, --zero and --direction.";
  const isGuess = fits && (!gravity || pivotAxes.length === 0);
  const caution = gravity ? " Turn the pivot by 20° or more to confirm this." : " Only its z is certain.";
  return `${finding}. ${advice}${isGuess ? caution : ""}`;
}
