// The picture of the arm: a dial about the pivot, the stressed body, the rigid arm's outline and the tip's trail.
import type { GeometryMessage, ShapeMessage } from "../../../bridge/messages/outputs.ts";
import { outlineOf } from "../../../twin/mesh/outline.ts";
import { DEGREE, fixed, roundUp, significant } from "../page/format.ts";
import { BANDS, fillContours } from "./contours.ts";
import { COLOURS, type Pixel, type Surface, strokeLine, writeLabel } from "./surface.ts";

/** s */
const TRAIL_TIME = 2;
const MAX_TRAIL_POINTS = 200;
/** The dial's radius, over the arm's reach. */
const DIAL = 1.06;
/** The scale of stress follows this quantile of the nodes: the clamp's corners are singular, and would flatten it. */
const STRESS_QUANTILE = 0.85;
/** Frames over which that is averaged, and the factor by which it must move before the scale follows. */
const STRESS_MEMORY = 200;
const STRESS_SLACK = 1.5;
const PADDING = 30;

/** m, from the pivot */
type Place = readonly [x: number, y: number];
type Camera = (place: Place) => Pixel;

export interface Scene {
  /** Takes the next frame. False if it is not of this mesh. */
  show(shape: ShapeMessage): boolean;
  /** Pa, the top of the colour scale */
  stressScale(): number;
  /** m, from the rigid arm's tip to the real one */
  deflection(): number;
  /** `magnification` multiplies the deflection from the rigid arm; `target` is an angle to mark on the dial. */
  draw(surface: Surface, magnification: number, target?: number): void;
}

function turn([x, y]: Place, angle: number): Place {
  return [x * Math.cos(angle) - y * Math.sin(angle), x * Math.sin(angle) + y * Math.cos(angle)];
}

/** Where a point that rests at `rest` is drawn, given its displacement. */
function deform(rest: Place, ux: number, uy: number, angle: number, magnification: number): Place {
  const [x, y] = turn(rest, angle);
  return [x + magnification * (rest[0] + ux - x), y + magnification * (rest[1] + uy - y)];
}

export function createScene({ nodes, triangles, pivot, tip }: GeometryMessage): Scene {
  const rest = Array.from(
    { length: nodes.length / 2 },
    (_, n): Place => [nodes[2 * n] - pivot[0], nodes[2 * n + 1] - pivot[1]],
  );
  const restTip: Place = [tip[0] - pivot[0], tip[1] - pivot[1]];
  const outline = outlineOf(Int32Array.from(triangles)).map((loop) => loop.map((node) => rest[node]));
  const reach = rest.reduce((most, place) => Math.max(most, Math.hypot(...place)), 0);
  const onDial = (angle: number, radius: number): Place =>
    turn([radius * reach, 0], angle + Math.atan2(restTip[1], restTip[0]));
  const tipAt = (frame: Omit<ShapeMessage, "displacement" | "stress">, magnification: number): Place =>
    deform(restTip, frame.tip_ux, frame.tip_uy, frame.angle, magnification);

  // The view holds every angle that the arm has been at, so it never swims about.
  const box = { left: 0, right: 0, bottom: 0, top: 0 };
  const include = (angle: number): void => {
    for (const [x, y] of [...outline.flat().map((place) => turn(place, angle)), onDial(angle, DIAL)]) {
      [box.left, box.right] = [Math.min(box.left, x), Math.max(box.right, x)];
      [box.bottom, box.top] = [Math.min(box.bottom, y), Math.max(box.top, y)];
    }
  };
  for (const degrees of [-5, 0, 55]) include(degrees * DEGREE);

  let shape: ShapeMessage | undefined;
  let trail: Omit<ShapeMessage, "displacement" | "stress">[] = [];
  let [frames, usualStress, stressScale] = [0, 0, 0];

  const show = (next: ShapeMessage): boolean => {
    const { displacement, stress, ...frame } = next;
    if (displacement.length !== nodes.length || stress.length !== rest.length) return false;
    const high = Float32Array.from(stress).sort()[Math.floor(STRESS_QUANTILE * stress.length)];
    usualStress += (Math.max(high, 1) - usualStress) / Math.min(++frames, STRESS_MEMORY);
    if (Math.abs(Math.log(usualStress / stressScale)) > Math.log(STRESS_SLACK))
      stressScale = Number(usualStress.toPrecision(1));
    trail = [...trail.filter(({ t }) => t < frame.t && t > frame.t - TRAIL_TIME), frame].slice(-MAX_TRAIL_POINTS);
    shape = next;
    include(frame.angle);
    return true;
  };

  const drawBody = (
    context: CanvasRenderingContext2D,
    camera: Camera,
    frame: ShapeMessage,
    magnification: number,
  ): void => {
    const { displacement: u, angle } = frame;
    const pixels = new Float32Array(nodes.length);
    for (let n = 0; n < rest.length; n++) {
      pixels.set(camera(deform(rest[n], u[2 * n], u[2 * n + 1], angle, magnification)), 2 * n);
    }
    const bandsPerPascal = BANDS.length / stressScale;
    fillContours(
      context,
      triangles,
      pixels,
      frame.stress.map((stress) => stress * bandsPerPascal),
    );
    for (const loop of outline) {
      strokeLine(
        context,
        loop.map((place) => camera(turn(place, angle))),
        `${COLOURS.text}b0`,
        1,
        [5, 4],
      );
    }
  };

  const draw = (surface: Surface, magnification: number, target?: number): void => {
    const { context, width, height } = surface;
    const scale = Math.min(
      (width - 2 * PADDING) / (box.right - box.left),
      (height - 2 * PADDING) / (box.top - box.bottom),
    );
    const camera: Camera = ([x, y]) => [
      width / 2 + scale * (x - (box.left + box.right) / 2),
      height / 2 - scale * (y - (box.bottom + box.top) / 2),
    ];
    if (!(scale > 0)) return;
    const dial = (angle: number, radius: number): Pixel => camera(onDial(angle, radius));
    drawDial(surface, dial, target);
    drawRuler(surface, scale);
    if (!shape) return;
    drawBody(context, camera, shape, magnification);
    drawTrail(
      context,
      trail.map((frame) => camera(tipAt(frame, magnification))),
    );
    drawPivot(context, camera([0, 0]), dial(shape.angle, 0.05));
  };

  const deflection = (): number => {
    if (!shape) return NaN;
    const [real, rigid] = [tipAt(shape, 1), tipAt(shape, 0)];
    return Math.hypot(real[0] - rigid[0], real[1] - rigid[1]);
  };
  return { show, stressScale: () => stressScale, deflection, draw };
}

function drawDial(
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

function drawRuler({ context }: Surface, pixelsPerMetre: number): void {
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

function drawTrail(context: CanvasRenderingContext2D, pixels: readonly Pixel[]): void {
  for (let index = 1; index < pixels.length; index++) {
    context.globalAlpha = index / pixels.length;
    strokeLine(context, [pixels[index - 1], pixels[index]], COLOURS.amber, 2.5);
  }
  context.globalAlpha = 1;
  drawDisc(context, pixels[pixels.length - 1], 4.5, COLOURS.amber, COLOURS.card);
}

/** A hub with a key that turns with it. */
function drawPivot(context: CanvasRenderingContext2D, centre: Pixel, key: Pixel): void {
  drawDisc(context, centre, Math.hypot(key[0] - centre[0], key[1] - centre[1]), "#283446", COLOURS.rigid);
  strokeLine(context, [centre, key], COLOURS.text, 2);
  drawDisc(context, centre, 3, COLOURS.text, COLOURS.text);
}
