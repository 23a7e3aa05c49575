import { expect, test } from "vitest";
import { renderFigure, type Series } from "../../../bridge/plots/figure.ts";

const draw = (series: Series, title = "Title", log = false) =>
  renderFigure({ title, panels: [{ x: { label: "x" }, y: { label: "y", log }, series: [series] }] });

/** The pixels of the one curve, in runs between gaps. */
function curve(svg: string) {
  const [, path] = /<path d="([^"]*)"[^>]*stroke="#0072b2"/.exec(svg) ?? [];
  const runs = path.split("M").slice(1);
  return runs.map((run) => run.split("L").map((point) => point.split(",").map(Number.parseFloat)));
}

test("a user's text stays text", () => {
  const svg = draw({ x: [0, 1], y: [0, 1], label: '<script>"&' }, "</title><a>");
  expect(svg).not.toMatch(/<script|<a>/);
  expect(svg).toContain("&#60;script&#62;&#34;&#38;");
});

test("a long series is thinned, and keeps a spike of one sample", () => {
  const x = Array.from({ length: 200_000 }, (_, k) => k);
  const [points] = curve(draw({ x, y: x.map((k) => (k === 123_457 ? 1 : 0)) }));
  expect(points.length).toBeLessThan(4000);
  expect(points.filter(([, top]) => top < points[0][1] - 100)).toHaveLength(1);
});

test("NaN leaves a gap", () => {
  expect(curve(draw({ x: [0, 1, 2, 3, 4], y: [0, 1, NaN, 1, 0] })).map((run) => run.length)).toEqual([2, 2]);
});

test.for([[[]], [[5]], [[0, 0]], [[NaN, Infinity]]])("the values %j still give a valid figure", ([y]) => {
  for (const log of [false, true]) expect(draw({ x: y.map((_, k) => k), y }, "", log)).not.toMatch(/NaN|Infinity/);
});
