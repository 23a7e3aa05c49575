/** What happened to the samples. The names are those of the counters in `status`. */
export class SampleCounts {
  /** all that were given */
  samples = 0;
  /** dropped: their time had been seen */
  repeated = 0;
  /** used: out of order, but the output had not yet passed their time */
  reordered = 0;
  /** dropped: the output had passed their time */
  late = 0;
  /** dropped: the samples that followed did not confirm their angle or their time */
  outliers = 0;
  /** never came, and were interpolated */
  missing = 0;
  /** gaps too long to interpolate */
  gaps = 0;
  /** lasting jumps of the angle, each followed by a start from rest */
  jumps = 0;
  clock_restarts = 0;
}
