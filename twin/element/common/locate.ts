import { boxOf, elementNodes, type Grid } from "./grid.ts";
import { blend, inverseMap } from "./isoparametric.ts";

/** The place in the unloaded arm that is at a point, or about the nearest to it. */
export interface Location {
  readonly element: number;
  /** reference coordinates */
  readonly at: readonly number[];
  /** m, from there to the point; 0 for a point of the arm */
  readonly gap: number;
  /** m, the element's longest extent */
  readonly size: number;
}

const MOST_ITERATIONS = 12;
/** Of an element's size: a gap below this is rounding. */
const ROUNDING = 1e-10;
/** Likewise, a gap that another iteration would hardly close. */
const CONVERGED = 1e-14;
/** Of an element's size: how far a curved one may bulge beyond its nodes. */
const BULGE = 0.1;

/** For each grid, [elements × (low, high, size)] m. */
const known = new WeakMap<Grid, Float64Array>();

function boxesOf(grid: Grid): Float64Array {
  const { dimension: d, elementCount } = grid;
  const boxes = known.get(grid) ?? new Float64Array(elementCount * (2 * d + 1));
  if (known.has(grid)) return boxes;
  for (let e = 0; e < elementCount; e++) {
    const places = [...elementNodes(grid, e)].flatMap((node) => [...grid.nodes.subarray(d * node, d * (node + 1))]);
    const { low, high, extent } = boxOf(places, d);
    const margin = BULGE * extent;
    boxes.set([...low.map((x) => x - margin), ...high.map((x) => x + margin), extent], e * (2 * d + 1));
  }
  known.set(grid, boxes);
  return boxes;
}

/** The element `likely` is tried first. */
export function locate(grid: Grid, point: readonly number[], likely = 0): Location {
  const { dimension: d, elementCount } = grid;
  const boxes = boxesOf(grid);
  const within = (element: number): Location => locateIn(grid, element, boxes[element * (2 * d + 1) + 2 * d], point);
  let best = within(likely);
  if (best.gap === 0) return best;
  const near: { element: number; distance: number }[] = [];
  for (let element = 0, at = 0; element < elementCount; element++, at += 2 * d + 1) {
    let square = 0;
    for (let i = 0; i < d; i++) square += Math.max(boxes[at + i] - point[i], point[i] - boxes[at + d + i], 0) ** 2;
    if (square < best.gap ** 2 && element !== likely) near.push({ element, distance: Math.sqrt(square) });
  }
  for (const { element, distance } of near.sort((a, b) => a.distance - b.distance)) {
    if (distance >= best.gap) break;
    const found = within(element);
    if (found.gap < best.gap) best = found;
  }
  return best;
}

/** Newton's method, kept within the element. */
function locateIn(grid: Grid, element: number, size: number, point: readonly number[]): Location {
  const nodes = elementNodes(grid, element);
  let best: Location = { element, at: grid.element.centre, gap: Infinity, size };
  for (let iteration = 0, at = best.at; iteration < MOST_ITERATIONS; iteration++) {
    const shapes = grid.element.shapesAt(at);
    const miss = blend(grid, nodes, shapes.value).map((x, i) => point[i] - x);
    const gap = Math.hypot(...miss);
    const gained = gap < 0.99 * best.gap;
    if (gap < best.gap) best = { element, at, gap, size };
    const { determinant, inverse } = inverseMap(grid, nodes, shapes);
    if (!gained || !(determinant > 0) || gap < CONVERGED * size) break;
    at = grid.element.confine(at.map((xi, axis) => miss.reduce((sum, x, i) => sum + inverse[axis][i] * x, xi)));
  }
  return best.gap < ROUNDING * size ? { ...best, gap: 0 } : best;
}
