/** What the pivot does in a simulation. */
export interface Motion {
  /** s */
  readonly startTime: number;
  /** rad */
  readonly startAngle: number;
  /** Infinity where a table's end decides it */
  readonly stepCount: number;
  /** rad, at the end of each step */
  readonly angles: Iterable<number> | AsyncIterable<number>;
}
