// Figures as self-contained SVG: a title over a grid of panels.
import { drawPanel, type Panel } from "./panel.ts";
import { element, escapeXml, INK, MUTED, text } from "./svg.ts";

export type { Panel } from "./panel.ts";
export type { Series } from "./series.ts";

export interface Figure {
  readonly title: string;
  /** One line under the title: the case, the result, or the data's credit. */
  readonly caption?: string;
  /** From the top down. Panels in an inner array stand side by side. */
  readonly panels: readonly (Panel | readonly Panel[])[];
}

const WIDTH = 900;
const PANEL_HEIGHT = 280;

export function renderFigure({ title, caption, panels }: Figure): string {
  const parts = [text(title, 24, 32, { "font-size": 18, "font-weight": 600 })];
  if (caption) parts.push(text(caption, 24, 52, { fill: MUTED }));
  let top = caption ? 70 : 50;
  for (const row of panels.map((entry) => [entry].flat())) {
    const [width, height] = [WIDTH / row.length, Math.max(...row.map((panel) => panel.height ?? PANEL_HEIGHT))];
    for (const [column, panel] of row.entries()) {
      parts.push(element("g", { transform: `translate(${column * width},${top})` }, drawPanel(panel, width, height)));
    }
    top += height;
  }
  const style = {
    fill: INK,
    "font-family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif",
    "font-size": 12,
    "stroke-linecap": "round",
    "stroke-linejoin": "round",
  };
  return element(
    "svg",
    { xmlns: "http://www.w3.org/2000/svg", width: WIDTH, height: top, viewBox: `0 0 ${WIDTH} ${top}`, ...style },
    element("title", {}, escapeXml(title)),
    element("rect", { width: WIDTH, height: top, fill: "#fff" }),
    ...parts,
  );
}
