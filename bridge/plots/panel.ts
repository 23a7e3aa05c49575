import { type Axis, createScale, dataRange, type Interval, type Scale } from "./axis.ts";
import { drawSeries, type Series } from "./series.ts";
import { element, GRID, MUTED, text, textWidth } from "./svg.ts";

export interface Panel {
  readonly title?: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** Upright lines, such as at the end of a move. */
  readonly marks?: readonly { readonly x: number; readonly label: string }[];
  /** Gives both axes one scale, for drawings of shapes. */
  readonly equalScales?: boolean;
  /** px; 280 by default */
  readonly height?: number;
}

/** px: the plot's area within the panel */
interface Frame {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

const LEFT = 72;
const LINE_HEIGHT = 18;

/** Draws a panel with its top left corner at the origin. */
export function drawPanel(panel: Panel, width: number, height: number): string {
  const right = width - 24;
  const titleHeight = panel.title ? 24 : 4;
  const legend = drawLegend(panel.series, titleHeight, right);
  const frame = { left: LEFT, right, top: titleHeight + legend.height + 6, bottom: height - 50 };
  const [across, up] = createScales(panel, frame);
  // A nested svg clips what overflows it, and needs no id that could clash in a page of several figures.
  const box = {
    x: frame.left - 4,
    y: frame.top - 4,
    width: right - frame.left + 8,
    height: frame.bottom - frame.top + 8,
  };
  const curves = panel.series.map((series, index) => drawSeries(series, index, across.place, up.place));
  return [
    panel.title ? text(panel.title, LEFT, 15, { "font-size": 14, "font-weight": 600 }) : "",
    legend.markup,
    drawAxes(panel, frame, across, up),
    element("svg", { ...box, viewBox: Object.values(box).join(" ") }, drawMarks(panel, frame, across), ...curves),
  ].join("");
}

function createScales({ x, y, series, equalScales }: Panel, { left, right, top, bottom }: Frame): [Scale, Scale] {
  let xRange = dataRange(
    x,
    series.map((one) => one.x),
  );
  let yRange = dataRange(
    y,
    series.map((one) => one.y),
  );
  if (equalScales) {
    const perPixel =
      1.08 * Math.max((xRange[1] - xRange[0]) / (right - left), (yRange[1] - yRange[0]) / (bottom - top));
    const widen = ([low, high]: Interval, pixels: number): Interval => [
      (low + high - perPixel * pixels) / 2,
      (low + high + perPixel * pixels) / 2,
    ];
    [xRange, yRange] = [widen(xRange, right - left), widen(yRange, bottom - top)];
  }
  return [createScale(x, xRange, [left, right], 85, false), createScale(y, yRange, [bottom, top], 45, !equalScales)];
}

function drawAxes({ x, y }: Panel, { left, right, top, bottom }: Frame, across: Scale, up: Scale): string {
  const rules = [
    ...across.ticks.map(({ value }) => `M${across.place(value).toFixed(1)},${top}V${bottom}`),
    ...up.ticks.map(({ value }) => `M${left},${up.place(value).toFixed(1)}H${right}`),
  ];
  const below = across.ticks.map(({ value, label }) => text(label, across.place(value), bottom + 17));
  const beside = up.ticks.map(({ value, label }) => text(label, left - 7, up.place(value) + 4));
  return [
    element("path", { d: rules.join(""), stroke: GRID }),
    element("path", { d: `M${left},${top}V${bottom}H${right}`, stroke: MUTED, fill: "none" }),
    element("g", { fill: MUTED, "font-size": 11, "text-anchor": "middle" }, ...below),
    element("g", { fill: MUTED, "font-size": 11, "text-anchor": "end" }, ...beside),
    text(x.label, (left + right) / 2, bottom + 35, { "text-anchor": "middle" }),
    text(y.label, -(top + bottom) / 2, 20, { "text-anchor": "middle", transform: "rotate(-90)" }),
  ].join("");
}

function drawMarks({ marks = [] }: Panel, { left, right, top, bottom }: Frame, across: Scale): string {
  const drawn = marks.map(({ x, label }) => {
    const at = across.place(x);
    const side = at + textWidth(label) > right && at - textWidth(label) > left ? -1 : 1;
    const rule = element("line", { x1: at, x2: at, y1: top, y2: bottom, stroke: MUTED, "stroke-dasharray": "2 4" });
    return rule + text(label, at + 5 * side, top + 12, { fill: MUTED, "text-anchor": side < 0 ? "end" : undefined });
  });
  return drawn.join("");
}

/** Rows of keys above the plot, where they can hide no data. */
function drawLegend(all: readonly Series[], top: number, right: number): { markup: string; height: number } {
  let [x, rows, markup] = [Infinity, 0, ""];
  for (const [index, series] of all.entries()) {
    if (!series.label) continue;
    if (x + 28 + textWidth(series.label) > right) [x, rows] = [LEFT, rows + 1];
    const y = top + (rows - 0.5) * LINE_HEIGHT;
    const key =
      series.style === "shape"
        ? { x: [x, x + 22, x + 22, x, x], y: [y - 4, y - 4, y + 4, y + 4, y - 4] }
        : { x: series.style === "dots" ? [x + 11] : [x + 2, x + 20], y: [y, y] };
    markup += drawSeries({ ...series, ...key }, index, Number, Number) + text(series.label, x + 28, y + 4);
    x += 44 + textWidth(series.label);
  }
  return { markup, height: rows * LINE_HEIGHT };
}
