import { scaleLinear, scaleLog } from "d3-scale";

export interface Axis {
  /** with its unit, such as "Time (s)" */
  readonly label: string;
  readonly log?: boolean;
  /** By default, what holds all the data. */
  readonly range?: readonly [number, number];
}

export interface Scale {
  /** px of a value */
  readonly place: (value: number) => number;
  readonly ticks: readonly { readonly value: number; readonly label: string }[];
}

export type Interval = readonly [number, number];

/** The interval that an axis must show. It is never empty. */
export function dataRange(axis: Axis, series: readonly ArrayLike<number>[]): Interval {
  if (axis.range) return axis.range;
  let [low, high] = [Infinity, -Infinity];
  for (const values of series) {
    for (let i = 0; i < values.length; i++) {
      if (!Number.isFinite(values[i]) || (axis.log && values[i] <= 0)) continue;
      low = Math.min(low, values[i]);
      high = Math.max(high, values[i]);
    }
  }
  if (low > high) return [1, 10];
  // Rounding error alone must not look like a signal.
  if (high - low > 1e-11 * Math.abs(high)) return [low, high];
  return axis.log ? [low / 2, high * 2] : [low - (Math.abs(low) / 100 || 1), high + (Math.abs(high) / 100 || 1)];
}

/** Maps `range` to `pixels`, with a tick about every `spacing` px. With `pad`, the data keep clear of the edges. */
export function createScale(axis: Axis, range: Interval, pixels: Interval, spacing: number, pad: boolean): Scale {
  const count = Math.max(2, Math.round(Math.abs(pixels[1] - pixels[0]) / spacing));
  if (axis.log) return logScale(axis.range ?? [range[0] / 1.25, range[1] * 1.25], pixels, count);
  const margin = pad && !axis.range ? 0.06 * (range[1] - range[0]) : 0;
  const scale = scaleLinear([range[0] === 0 ? 0 : range[0] - margin, range[1] + margin], pixels);
  const format = Math.abs(range[1] - range[0]) < 1e-4 ? scale.tickFormat(count, "~g") : scale.tickFormat(count, "f");
  return { place: scale, ticks: scale.ticks(count).map((value) => ({ value, label: format(value) })) };
}

function logScale(range: Interval, pixels: Interval, count: number): Scale {
  const scale = scaleLog(range, pixels);
  const decades = Math.log10(range[1] / range[0]);
  const digits = decades < 0.7 ? "123456789" : decades < 2.5 ? "125" : "1";
  const values = scale.ticks(Math.max(count, 10)).filter((value) => digits.includes(value.toExponential()[0]));
  const stride = digits === "1" ? Math.ceil(values.length / (count + 2)) : 1;
  const label = (value: number): string =>
    range[0] > 1e-5 && range[1] < 1e6 ? String(Number(value.toPrecision(3))) : value.toExponential(0).replace("-", "−");
  return {
    place: scale,
    ticks: values.filter((_, i) => i % stride === 0).map((value) => ({ value, label: label(value) })),
  };
}
