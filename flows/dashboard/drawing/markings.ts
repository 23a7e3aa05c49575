// What is drawn about the arm.
import { DEGREE, fixed, roundUp, significant } from "../page/format.ts";
import { COLOURS, type Pixel, type Surface, strokeLine, writeLabel } from "./surface.ts";

/** The dial's radius, over the arm's reach. */
export const DIAL = 1.06;

export function drawDial(
  { context, width, height }: Surface,
  dial: (angle: number, radius: number) => Pixel,
  target?: number,
): void {
  const [centre, rim] = [dial(0, 0), dial(0, 1)];
  const labelRadius = DIAL + 18 / Math.hypot(rim[0] - centre[0], rim[1] - centre[1]);
  for (let degrees = -175; degrees <= 180; degrees += 5) {
    const angle = degrees * DEGREE;
    const major = degrees % 15 === 0;
    const [x, y] = dial(angle, labelRadius);
    if (x < 12 || x > width - 12 || y < 8 || y > height - 8) continue;
    strokeLine(
      context,
      [dial(angle, DIAL - (major ? 0.03 : 0.015)), dial(angle, DIAL)],
      major ? COLOURS.label : COLOURS.axis,
    );
    if (!major) continue;
    strokeLine(context, [dial(angle, 0), dial(angle, DIAL - 0.03)], COLOURS.grid);
    writeLabel(context, `${fixed(degrees, 0)}°`, [x, y], "center");
  }
  if (target !== undefined)
    strokeLine(context, [dial(target, DIAL - 0.045), dial(target, DIAL + 0.01)], COLOURS.teal, 3);
}

export function drawRuler({ context }: Surface, pixelsPerMetre: number): void {
  const length = roundUp(40 / pixelsPerMetre);
  const end = 1 + length * pixelsPerMetre;
  context.fillStyle = COLOURS.label;
  context.fillRect(1, 26, end - 1, 1);
  for (const x of [1, end]) context.fillRect(x, 22, 1, 5);
  writeLabel(context, `${significant(length * 1000, 1)} mm`, [1, 12], "left");
}

function drawDisc(context: CanvasRenderingContext2D, [x, y]: Pixel, radius: number, fill: string, rim: string): void {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fillStyle = fill;
  context.fill();
  context.strokeStyle = rim;
  context.lineWidth = 1.5;
  context.stroke();
}

export function drawTrail(context: CanvasRenderingContext2D, arcs: readonly Pixel[][]): void {
  arcs.forEach((arc, index) => {
    context.globalAlpha = (index + 1) / arcs.length;
    strokeLine(context, arc, COLOURS.amber, 2.5);
  });
  drawDisc(context, arcs.flat().at(-1) as Pixel, 4.5, COLOURS.amber, COLOURS.card);
}

/** A hub with a key that turns with it. */
export function drawPivot(context: CanvasRenderingContext2D, centre: Pixel, key: Pixel): void {
  drawDisc(context, centre, Math.hypot(key[0] - centre[0], key[1] - centre[1]), "#283446", COLOURS.rigid);
  strokeLine(context, [centre, key], COLOURS.text, 2);
  drawDisc(context, centre, 3, COLOURS.text, COLOURS.text);
}
