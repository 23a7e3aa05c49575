// A canvas that is sharp at any size, and is drawn only when it has changed and can be seen.
import { vue } from "../page/host.ts";

export const COLOURS = {
  grid: "#222c3a",
  axis: "#3a475a",
  label: "#8c9bb0",
  text: "#e6edf5",
  card: "#131a24",
  teal: "#3dd6c3",
  amber: "#f5b04c",
  blue: "#6cb2ff",
  violet: "#b79cff",
  rose: "#ff8fa3",
  rigid: "#93a1b5",
} as const;

/** Sizes are in CSS pixels. */
export interface Surface {
  readonly context: CanvasRenderingContext2D;
  readonly width: number;
  readonly height: number;
}

/** Gives a function that asks for `draw` at the next frame. `find` gives the canvas once the widget is mounted. */
export function useSurface(find: () => unknown, draw: (surface: Surface) => void): () => void {
  let frame = 0;
  let visible = true;
  const size = { width: 0, height: 0 };

  const paint = (): void => {
    frame = 0;
    const canvas = find() as HTMLCanvasElement | null;
    const context = canvas?.getContext("2d");
    if (!canvas || !context || size.width === 0) return;
    const ratio = Math.min(window.devicePixelRatio, 2);
    const [width, height] = [Math.round(size.width * ratio), Math.round(size.height * ratio)];
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, size.width, size.height);
    context.font = '11px -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif';
    context.lineJoin = "round";
    context.textBaseline = "middle";
    draw({ context, ...size });
  };
  const request = (): void => {
    if (visible && !frame) frame = requestAnimationFrame(paint);
  };

  const resizing = new ResizeObserver(([{ contentRect }]) => {
    Object.assign(size, { width: contentRect.width, height: contentRect.height });
    request();
  });
  const scrolling = new IntersectionObserver((entries) => {
    visible = entries[entries.length - 1].isIntersecting;
    request();
  });
  vue.onMounted(() => {
    for (const observer of [resizing, scrolling]) observer.observe(find() as Element);
  });
  vue.onUnmounted(() => {
    for (const observer of [resizing, scrolling]) observer.disconnect();
    cancelAnimationFrame(frame);
  });
  return request;
}

export type Pixel = readonly [x: number, y: number];

export function strokeLine(
  context: CanvasRenderingContext2D,
  pixels: readonly Pixel[],
  colour: string,
  width = 1,
  dash: number[] = [],
): void {
  context.beginPath();
  for (const [x, y] of pixels) context.lineTo(x, y);
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.setLineDash(dash);
  context.stroke();
  context.setLineDash([]);
}

export function writeLabel(
  context: CanvasRenderingContext2D,
  text: string,
  [x, y]: Pixel,
  align: CanvasTextAlign,
): void {
  context.fillStyle = COLOURS.label;
  context.textAlign = align;
  context.fillText(text, x, y);
}
