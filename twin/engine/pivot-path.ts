// The places in a path's memory. All are in rad: a slope is the turn in a whole step at that speed.
const START = 0;
const END = 1;
const START_SLOPE = 2;
const END_SLOPE = 3;
/** Over the step in hand, and over the two before. */
const TURN = 4;
const LAST_TURN = 5;
const EARLIER_TURN = 6;

/**
 * The pivot's angle within a step, from the angles so far: a cubic Hermite curve. The slope at each step's end is the
 * third-order backward difference, and the next step starts with it, so the speed has no jumps.
 */
export class PivotPath {
  readonly memory = new Float64Array(7);
  /** rad, where `moveTo` last went. A field and not a result, because returning a double allocates it. */
  angle = NaN;

  /** Rests at the angle that `target` holds. */
  start(target: { readonly nextAngle: number }): void {
    this.memory.fill(0);
    this.memory[END] = target.nextAngle;
  }

  /** Adds a step that ends at the angle that `target` holds. */
  extend(target: { readonly nextAngle: number }): void {
    const { memory: m } = this;
    m[START] = m[END];
    m[END] = target.nextAngle;
    m[EARLIER_TURN] = m[LAST_TURN];
    m[LAST_TURN] = m[TURN];
    m[TURN] = m[END] - m[START];
    m[START_SLOPE] = m[END_SLOPE];
    m[END_SLOPE] = (11 * m[TURN] - 7 * m[LAST_TURN] + 2 * m[EARLIER_TURN]) / 6;
  }

  /** Sets `angle` to that after `done` of the step's `count` equal parts. */
  moveTo(done: number, count: number): void {
    const { memory: m } = this;
    const z = done / count;
    const bulge = z * (1 - z) * ((1 - z) * (m[START_SLOPE] - m[TURN]) - z * (m[END_SLOPE] - m[TURN]));
    this.angle = done === count ? m[END] : m[START] + z * m[TURN] + bulge;
  }
}
