// Tells whether a tip sensor's numbers are in the unit that they are taken to be in.
import { ranked } from "../../twin/numerics/statistics.ts";
import { DEGREE, STANDARD_GRAVITY } from "../../twin/units.ts";
import { known, type Turning } from "./mounting-check.ts";
import type { Rest } from "./rest.ts";

/** By this factor an accelerometer at rest may read more or less than gravity: an ADXL345's bias is up to 0.25 g. */
const GRAVITY_FACTOR = 1.4;
/** m/s² in each, as --accel-unit spells it. The counts are those of the usual chips. */
const ACCELEROMETER_UNITS: readonly (readonly [string, number])[] = [
  ["m/s2", 1],
  ["g", STANDARD_GRAVITY],
  ["mg", STANDARD_GRAVITY / 1000],
  ["mm/s2", 1e-3],
  ...[256, 2048, 4096, 16_384].map((counts) => [`${counts}/g`, STANDARD_GRAVITY / counts] as const),
];
/** rad/s: twice the bias that a datasheet allows, and twenty times the usual noise */
const MOST_BIAS = 0.7;
const MOST_NOISE = 0.04;
/** A tip turns by at most so many times its pivot's turn, and by at least this share of the twin's. */
const MOST_RATIO = 3;
const LEAST_SHARE = 0.1;

/** `unit` is the m/s² that each of its numbers was taken for. With an axis missing, it may well read less than gravity. */
export function doubtAccelerometer({ mean }: Rest, unit = 1, expected?: Float64Array): string | undefined {
  const size = Math.hypot(...known(mean));
  const isWhole = mean.every(Number.isFinite);
  const wanted = isWhole || !expected ? STANDARD_GRAVITY : Math.hypot(...expected);
  const isSmall = isWhole
    ? size < wanted / GRAVITY_FACTOR
    : wanted > STANDARD_GRAVITY / 2 && expected && size < wanted / 5;
  if (size <= GRAVITY_FACTOR * STANDARD_GRAVITY && !isSmall) return undefined;
  const misfit = (trial: number): number => Math.abs(Math.log((size * trial) / unit / wanted));
  const [[name, likeliest]] = ranked(ACCELEROMETER_UNITS, ([, trial]) => misfit(trial));
  const advice =
    misfit(likeliest) < Math.log(1.25)
      ? `Give --accel-unit ${name}.`
      : "Check --accel-unit, and that its board does not subtract gravity.";
  return `The accelerometer reads ${Number(size.toPrecision(1))} m/s² at rest, where gravity gives ${wanted.toFixed(0)}. ${advice}`;
}

/** `unit` is the rad/s that was stated for its numbers. `twin` is how the twin's tip has turned meanwhile. */
export function doubtGyroscope(rest: Rest, turning: Turning, twin: Turning, unit?: number): string | undefined {
  const [ratio, twinRatio] = [turning, twin].map((each) => (each.ratio ? Math.hypot(...each.ratio) : NaN));
  const isNoisy = unit === undefined && rest.noise > MOST_NOISE && rest.noise > rest.spread / 2;
  const isBiased = Math.hypot(...known(rest.mean.subarray(0, 3))) > MOST_BIAS + rest.spread;
  if (ratio > MOST_RATIO || (Number.isNaN(ratio) && (isNoisy || isBiased))) {
    const finding = ratio > MOST_RATIO ? "turns many times as far as the pivot" : "reads too much at rest";
    const mayBeDegrees = unit === undefined && !(ratio * DEGREE > MOST_RATIO);
    const advice = mayBeDegrees ? "If it sends deg/s, give --gyro-unit deg/s." : "Check --gyro-unit.";
    return `The gyroscope ${finding}. ${advice} For raw counts, give their scale, such as --gyro-unit 131/dps.`;
  }
  if (!(twin.axis && ratio < LEAST_SHARE * twinRatio)) return undefined;
  return "The gyroscope hardly turns with the pivot. Check --gyro-unit, and that it sends the axis about which the pivot turns.";
}
