// What a section of docs/validation.md is made with. Each file in sections/ has a `Section` as its default export.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Figure, renderFigure } from "../../bridge/plots/figure.ts";
import { ROOT } from "../support/files.ts";

export interface Section {
  readonly title: string;
  /** Files of ../shared. Without them, the section's text stays as it is. */
  readonly needs?: readonly string[];
  /** Measures, and gives paragraphs, tables and figures in Markdown. */
  write(): Promise<string[]> | string[];
}

export function table(headings: readonly string[], rows: readonly (readonly (string | number)[])[]) {
  return [headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** Saves docs/validation/NAME.svg, and gives the Markdown that shows it. */
export function figure(name: string, content: Figure) {
  mkdirSync(join(ROOT, "docs/validation"), { recursive: true });
  writeFileSync(join(ROOT, "docs/validation", `${name}.svg`), renderFigure(content));
  return `![${content.title}](validation/${name}.svg)`;
}

/** A number to so many significant digits, trailing zeros included, with a true minus sign. */
export function digits(value: number, count = 3) {
  const plain = value === 0 || Math.abs(value) >= 1e-4;
  const text = plain ? value.toPrecision(count) : value.toExponential(count - 1);
  return (text.includes("e+") ? String(Number(text)) : text).replaceAll("-", "−");
}

export const percent = (fraction: number, count = 2) => `${digits(100 * fraction, count)} %`;
