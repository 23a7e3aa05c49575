import type { SampleCounts } from "./counts.ts";
import { AngleEstimator } from "./estimator.ts";

/** A whole log's estimates: one row for each time step, ending the estimator's delay before the log does. */
export interface AngleEstimates {
  /** [rows] s of sensor time */
  readonly t: Float64Array;
  /** [rows] rad, unwrapped */
  readonly angle: Float64Array;
  /** The rows at which the pivot starts from rest: row 0, and the first after each jump. */
  readonly starts: readonly number[];
  readonly counts: SampleCounts;
}

/** The angles that the live twin would have stepped through, given these samples. */
export function estimateAngles(t: ArrayLike<number>, angle: ArrayLike<number>, timeStep: number): AngleEstimates {
  const times: number[] = [];
  const angles: number[] = [];
  const starts: number[] = [];
  const step = (time: number, estimate: number): void => {
    times.push(time);
    angles.push(estimate);
  };
  const start = (time: number, estimate: number): void => {
    starts.push(times.length);
    step(time, estimate);
  };
  const estimator = new AngleEstimator(timeStep, { start, step });
  for (let i = 0; i < t.length; i++) estimator.push(t[i], angle[i]);
  return { t: Float64Array.from(times), angle: Float64Array.from(angles), starts, counts: estimator.counts };
}
