// The built-in arm: the rectangle [0, length] × [−height/2, height/2], less a slot at x = 0 that holds the pivot.
import { checkMeshSize } from "./limits.ts";
import type { ElementOrder, Mesh, Vector } from "./mesh.ts";

/** All in m. With no slot, the face x = 0 is clamped. */
export interface Geometry {
  readonly length: number;
  readonly height: number;
  readonly slotLength?: number;
  readonly slotHeight?: number;
}

/** The coordinates at which the outline has corners. */
export function breakPoints({ length, height, slotLength, slotHeight }: Geometry): { x: number[]; y: number[] } {
  if (!slotLength || !slotHeight) return { x: [0, length], y: [-height / 2, height / 2] };
  return { x: [0, slotLength, length], y: [-height / 2, -slotHeight / 2, slotHeight / 2, height / 2] };
}

/** Equal cells, no larger than `size` either way, each cut by its rising diagonal. */
export function uniformMesh(geometry: Geometry, size: number, order: ElementOrder): Mesh {
  const { x, y } = breakPoints(geometry);
  const cells = (breaks: number[]): number[] =>
    breaks.slice(1).map((end, k) => Math.ceil(((end - breaks[k]) / size) * (1 - 1e-12)));
  const [across, up] = [cells(x), cells(y)];
  const sum = (counts: number[]): number => counts.reduce((total, count) => total + count);
  const inSlot = up.length > 1 ? across[0] * up[1] : 0;
  checkMeshSize(2 * (sum(across) * sum(up) - inSlot), order, `Give a larger mesh.size than ${size}.`);
  return gridMesh(geometry, subdivide(x, across), subdivide(y, up), () => true);
}

function subdivide(breaks: number[], counts: number[]): number[] {
  const starts = counts.flatMap((count, k) =>
    Array.from({ length: count }, (_, i) => breaks[k] + (breaks[k + 1] - breaks[k]) * (i / count)),
  );
  return [...starts, breaks[counts.length]];
}

/** Triangles on grid lines that include the break points. `rises` chooses a cell's diagonal, given its centre. */
export function gridMesh(geometry: Geometry, xs: number[], ys: number[], rises: (centre: Vector) => boolean): Mesh {
  const { slotLength = 0, slotHeight = 0 } = geometry;
  const inSlot = (i: number, j: number): boolean =>
    i >= 0 && xs[i] < slotLength && Math.abs(ys[j] + ys[j + 1]) < slotHeight;
  const isPivot = (i: number, j: number): boolean => (slotLength && slotHeight ? inSlot(i, j) : i < 0);

  const numbers = new Int32Array(xs.length * ys.length).fill(-1);
  const [vertices, triangles, clampEdges, tipEdges]: number[][] = [[], [], [], []];
  const vertex = (i: number, j: number): number => {
    const place = i * ys.length + j;
    if (numbers[place] < 0) numbers[place] = vertices.push(xs[i], ys[j]) / 2 - 1;
    return numbers[place];
  };
  for (let i = 0; i < xs.length - 1; i++) {
    for (let j = 0; j < ys.length - 1; j++) {
      if (inSlot(i, j)) continue;
      const [a, b, c, d] = [vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)];
      const rising = rises([(xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2]);
      triangles.push(...(rising ? [a, b, c, a, c, d] : [a, b, d, b, c, d]));
      if (isPivot(i, j - 1)) clampEdges.push(a, b);
      if (isPivot(i, j + 1)) clampEdges.push(c, d);
      if (isPivot(i - 1, j)) clampEdges.push(d, a);
      if (i === xs.length - 2) tipEdges.push(b, c);
    }
  }
  return {
    vertices: Float64Array.from(vertices),
    triangles: Int32Array.from(triangles),
    clampEdges: Int32Array.from(clampEdges),
    tipEdges: Int32Array.from(tipEdges),
  };
}
