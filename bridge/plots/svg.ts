export const INK = "#1f2933";
export const MUTED = "#66727f";
export const GRID = "#e6eaee";

/** Okabe and Ito's colours, which stay apart for colour-blind readers. Series take them in this order. */
export const COLOURS = {
  blue: "#0072b2",
  orange: "#d55e00",
  green: "#009e73",
  purple: "#cc79a7",
  yellow: "#e69f00",
  sky: "#56b4e9",
  grey: "#8a949e",
  black: INK,
} as const;

export type Attributes = Readonly<Record<string, string | number | undefined>>;

export function escapeXml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`).replace(/\p{Cc}/gu, " ");
}

/** An element around markup. Numbers are rounded to a hundredth of a pixel. */
export function element(name: string, attributes: Attributes, ...children: string[]): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${typeof value === "number" ? Number(value.toFixed(2)) : escapeXml(value)}"`,
  );
  return `<${name}${written.join("")}${children.length > 0 ? `>${children.join("")}</${name}>` : "/>"}\n`;
}

export function text(content: string, x: number, y: number, attributes: Attributes = {}): string {
  return element("text", { x, y, ...attributes }, escapeXml(content));
}

/** px, roughly, in the figure's 12 px type */
export function textWidth(content: string): number {
  return 6.6 * content.length;
}
