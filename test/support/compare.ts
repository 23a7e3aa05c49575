type Series = ArrayLike<number>;

export const peak = (series: Series) => Array.from(series).reduce((most, x) => Math.max(most, Math.abs(x)), 0);

export const rms = (series: Series) => Math.sqrt(Array.from(series).reduce((sum, x) => sum + x * x, 0) / series.length);

export function difference(actual: Series, expected: Series) {
  if (actual.length !== expected.length) throw new Error(`${actual.length} values against ${expected.length}`);
  return Array.from(actual, (x, i) => x - expected[i]);
}

/** The largest difference, over the peak of `expected`. */
export const peakError = (actual: Series, expected: Series) => peak(difference(actual, expected)) / peak(expected);

/** The RMS difference, over the RMS of `expected`. */
export const rmsError = (actual: Series, expected: Series) => rms(difference(actual, expected)) / rms(expected);

/** The relative RMS error of the tip's velocity vector, between two tables of states. */
export function tipVelocityError(actual: Record<string, number[]>, expected: Record<string, number[]>) {
  return rmsError([...actual.tip_vx, ...actual.tip_vy], [...expected.tip_vx, ...expected.tip_vy]);
}
