/**
 * What an actuator works on, as a function of coordinates: the length that a tendon has drawn in, or the volume that a
 * chamber has gained. The coordinates come in blocks: a node's place, or all of a surrogate's together.
 */
export interface Stroke {
  readonly blockSize: number;
  /** [pairs × 2] the blocks, a row's and then a column's that is not beyond it, that have second derivatives */
  readonly pairs: Int32Array;
  /** [1] m or m³, 0 in the unloaded arm */
  readonly value: Float64Array;
  /** [coordinates] */
  readonly gradient: Float64Array;
  /** [pairs × blockSize × blockSize], column by column */
  readonly hessian: Float64Array;
  /** Fills `value`. Neither of these allocates. */
  measure(x: Float64Array): void;
  /** Fills `gradient`, and `hessian` unless that is not wanted. */
  differentiate(x: Float64Array, withHessian?: boolean): void;
}

/** Numbers the pairs of nodes as they are met. */
export class PairList {
  private readonly numbers = new Map<number, number>();
  private readonly listed: number[] = [];

  get pairs(): Int32Array {
    return Int32Array.from(this.listed);
  }

  numberOf(row: number, column: number): number {
    const key = (row * (row + 1)) / 2 + column;
    const number = this.numbers.get(key) ?? this.listed.push(row, column) / 2 - 1;
    this.numbers.set(key, number);
    return number;
  }
}
