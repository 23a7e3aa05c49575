// A line chart against time. The dashboard's own chart rebuilds itself for each message, which costs far more.
import type { Point } from "../../nodes/decimation.ts";
import { decimalsFor, fixed, roundUp } from "../page/format.ts";
import { COLOURS, type Pixel, type Surface, strokeLine, writeLabel } from "./surface.ts";

const MARGIN = { left: 40, right: 12, top: 8, bottom: 20 };

export interface Line {
  readonly points: readonly Point[];
  readonly colour: string;
  readonly dashed?: boolean;
}

export interface Chart {
  readonly lines: readonly Line[];
  /** s: the time axis runs from `start` to `end`, and is labelled from `origin` */
  readonly start: number;
  readonly end: number;
  readonly origin: number;
  /** The value axis spans at least this, so that noise at rest does not fill it. */
  readonly leastSpan: number;
  /** s: the chart is shaded from here on, under this caption */
  readonly shade?: { readonly from: number; readonly caption: string };
}

interface Axis {
  readonly low: number;
  readonly high: number;
  readonly step: number;
}

function fitAxis({ lines, leastSpan }: Chart, divisions: number): Axis {
  let [low, high] = [Infinity, -Infinity];
  for (const { points } of lines) {
    for (const [, value] of points) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) [low, high] = [0, 0];
  const padding = Math.max(leastSpan - (high - low), 0) / 2;
  low = low >= 0 ? Math.max(low - padding, 0) : low - padding;
  high = Math.max(high, low + leastSpan);
  const step = roundUp((high - low) / divisions);
  // A line that only just passes a tick does not earn a whole division more.
  const [lowTick, highTick] = [Math.floor(low / step + 0.2) * step, Math.ceil(high / step - 0.2) * step];
  return { low: Math.min(low, lowTick), high: Math.max(high, highTick), step };
}

function ticks({ low, high, step }: Axis): [value: number, label: string][] {
  const first = Math.ceil(low / step - 1e-6);
  return Array.from({ length: Math.floor(high / step + 1e-6) - first + 1 }, (_, index) => {
    const value = (first + index) * step;
    return [value, fixed(value, decimalsFor(step, 1))];
  });
}

export function drawChart({ context, width, height }: Surface, chart: Chart): void {
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const { start, end, origin, shade } = chart;
  const values = fitAxis(chart, 4);
  const times = {
    low: start - origin,
    high: end - origin,
    step: roundUp(((end - start) * 45) / Math.max(right - left, 45)),
  };
  const x = (t: number): number => left + ((t - start) / (end - start)) * (right - left);
  const y = (value: number): number => bottom - ((value - values.low) / (values.high - values.low)) * (bottom - top);

  if (shade) {
    context.fillStyle = "#ffffff09";
    context.fillRect(x(shade.from), top, right - x(shade.from), bottom - top);
    writeLabel(context, shade.caption, [right - 6, top + 11], "right");
  }
  for (const [value, label] of ticks(values)) {
    context.fillStyle = value === 0 ? COLOURS.axis : COLOURS.grid;
    context.fillRect(left, Math.round(y(value)), right - left, 1);
    writeLabel(context, label, [left - 6, y(value)], "right");
  }
  for (const [t, label] of ticks(times)) writeLabel(context, `${label} s`, [x(origin + t), bottom + 13], "center");
  for (const { points, colour, dashed } of chart.lines) {
    const pixels = points.filter(([t]) => t >= start && t <= end).map(([t, value]): Pixel => [x(t), y(value)]);
    strokeLine(context, pixels, colour, dashed ? 1.25 : 1.5, dashed ? [4, 3] : []);
  }
}
