// A tendon that slides without friction. Its length is Σ |y| over short pieces, where y = Σ g_a x_a is a piece's vector.
import { InputError } from "../../errors.ts";
import { describePoint, distance } from "../../mesh/geometry.ts";
import type { Tendon } from "../../model/model.ts";
import { gaussRule } from "../../numerics/gauss.ts";
import { cross } from "../../numerics/vectors.ts";
import { boxOf, elementNodes, type Grid } from "../common/grid.ts";
import { derivativesAlong, inverseMap } from "../common/isoparametric.ts";
import { locate } from "../common/locate.ts";
import { probeAt } from "../common/probe.ts";
import { PairList, type Stroke } from "./stroke.ts";

type Point = readonly number[];

/** A short part of a tendon, in one element. */
export interface Piece {
  /** The number of its straight part of the path. */
  readonly leg: number;
  /** m, from the clamp along the path */
  readonly distance: number;
  /** rising */
  readonly nodes: Int32Array;
  /** [nodes] g */
  readonly weights: Float64Array;
}

/** Of the arm's size: how far a path may stray outside, as it does between a round surface and its cells. */
const SLACK = 1e-3;
const SAMPLES_ALONG = 100;
const BISECTIONS = 12;
/**
 * A force on one line would tear a fine mesh, so the tendon is a bundle of fibres. Its radius is the first of these
 * shares of the arm's mean thickness that fits inside.
 */
const BUNDLE_RADII = [0.25, 0.18, 0.12, 0.07, 0.03];

/** Throws if the path does not run inside the arm, from the clamp. */
export function tendonPieces(grid: Grid, { name, path, radius: stated }: Tendon): Piece[] {
  const { extent } = boxOf(grid.nodes, grid.dimension);
  const refuse = (fault: string): InputError => new InputError(`The tendon ${JSON.stringify(name)} ${fault}`);
  const stray = strayPoint(grid, path, SLACK * extent);
  if (stray) throw refuse(`leaves the arm at ${describePoint(stray)} m. Its whole path must lie inside, in m.`);
  const { nodes, weights } = probeAt(grid, path[0]);
  if (nodes.some((node, a) => node < grid.freeCount && Math.abs(weights[a]) > 0.02)) {
    throw refuse(
      `starts at ${describePoint(path[0])} m, off the clamp. The first point of its path must be on the clamp.`,
    );
  }
  const radius = stated ?? bundleRadius(grid, path);
  return piecesOf(grid, radius > 0 ? bundleOf(path, radius) : [path]);
}

/** m; 0 if no bundle fits. */
export function bundleRadius(grid: Grid, path: readonly Point[]): number {
  const { extent } = boxOf(grid.nodes, grid.dimension);
  const thickness = (grid.weights.reduce((sum, w) => sum + w) / extent) ** (1 / (grid.dimension - 1));
  const fits = (radius: number): boolean =>
    bundleOf(path, radius).every((fibre) => !strayPoint(grid, fibre, 0.15 * radius));
  return BUNDLE_RADII.map((share) => share * thickness).find(fits) ?? 0;
}

const between = (from: Point, to: Point, share: number): number[] => from.map((x, i) => x + share * (to[i] - x));
const unit = (vector: Point): number[] => vector.map((x) => x / Math.hypot(...vector));

/** Evenly spaced shares of one leg of a path, with both its ends. */
function sharesOf(path: readonly Point[]): number[] {
  const count = Math.ceil(SAMPLES_ALONG / (path.length - 1)) + 1;
  return Array.from({ length: count + 1 }, (_, k) => k / count);
}

function strayPoint(grid: Grid, path: readonly Point[], slack: number): Point | undefined {
  let likely = 0;
  return path
    .slice(1)
    .flatMap((to, leg) => sharesOf(path).map((share) => between(path[leg], to, share)))
    .find((point) => {
      const { element, gap } = locate(grid, point, likely);
      likely = element;
      return gap > slack;
    });
}

/** Paths beside this one, evenly round it. Their frame is carried along without twist. */
function bundleOf(path: readonly Point[], radius: number): Point[][] {
  const d = path[0].length;
  let across: Point | undefined;
  const frames = path.map((_, k) => {
    const [from, to] = [path[Math.max(k - 1, 0)], path[Math.min(k + 1, path.length - 1)]];
    const along = unit([0, 1, 2].map((i) => (to[i] ?? 0) - (from[i] ?? 0)));
    const up = across ? cross(along, across) : Math.abs(along[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0];
    across = unit(cross(up, along));
    return [across, cross(along, across)];
  });
  const angles = d === 2 ? [0, Math.PI] : [0, 1, 2, 3, 4, 5].map((k) => (k * Math.PI) / 3);
  const beside = angles.map((angle) =>
    path.map((point, k) =>
      point.map((x, i) => x + radius * (Math.cos(angle) * frames[k][0][i] + Math.sin(angle) * frames[k][1][i])),
    ),
  );
  return [[...path], ...beside];
}

/** Gauss points in each element that a fibre crosses. The fibres' points of one rank in one element make one piece. */
function piecesOf(grid: Grid, fibres: readonly (readonly Point[])[]): Piece[] {
  const rule = gaussRule(grid.pointsPerElement > 6 ? 3 : 2);
  const pieces = new Map<string, { leg: number; distance: number; element: number; weights: number[] }>();
  for (const fibre of fibres) {
    for (let leg = 0, start = 0; leg + 1 < fibre.length; start += distance(fibre[leg], fibre[++leg])) {
      const [from, to] = [fibre[leg], fibre[leg + 1]];
      const cuts = crossings(grid, from, to, sharesOf(fibre));
      for (let k = 0, likely = 0; k + 1 < cuts.length; k++) {
        for (const [rank, { at, weight }] of rule.entries()) {
          const share = cuts[k] + at * (cuts[k + 1] - cuts[k]);
          const { element, at: place } = locate(grid, between(from, to, share), likely);
          const shapes = grid.element.shapesAt(place);
          const vector = to.map((x, i) => ((x - from[i]) * weight * (cuts[k + 1] - cuts[k])) / fibres.length);
          const own = derivativesAlong(shapes, inverseMap(grid, elementNodes(grid, element), shapes).inverse, vector);
          const key = `${leg} ${element} ${rank}`;
          const weights = pieces.get(key)?.weights.map((sum, a) => sum + own[a]) ?? own;
          pieces.set(key, { leg, distance: start + share * distance(from, to), element, weights });
          likely = element;
        }
      }
    }
  }
  return [...pieces.values()].map(({ leg, distance, element, weights }) => {
    const nodes = elementNodes(grid, element);
    const locals = [...nodes.keys()].sort((a, b) => nodes[a] - nodes[b]);
    return {
      leg,
      distance,
      nodes: Int32Array.from(locals, (a) => nodes[a]),
      weights: Float64Array.from(locals, (a) => weights[a]),
    };
  });
}

/** The shares of a leg at which it passes from one element to the next, with 0 and 1. */
function crossings(grid: Grid, from: Point, to: Point, shares: number[]): number[] {
  const elementAt = (share: number, likely: number): number => locate(grid, between(from, to, share), likely).element;
  const cuts = [0];
  let element = elementAt(1e-6, 0);
  for (let k = 1; k < shares.length; k++) {
    const end = Math.min(shares[k], 1 - 1e-6);
    for (let low = shares[k - 1]; elementAt(end, element) !== element && low < end; ) {
      let high = end;
      for (let halving = 0; halving < BISECTIONS; halving++) {
        if (elementAt((low + high) / 2, element) === element) low = (low + high) / 2;
        else high = (low + high) / 2;
      }
      cuts.push((low + high) / 2);
      element = elementAt(high, element);
      low = high;
    }
  }
  return [...cuts, 1];
}

/** The length drawn in, as a function of the nodes' places. */
export class TendonStroke implements Stroke {
  readonly blockSize: number;
  readonly pairs: Int32Array;
  readonly value = new Float64Array(1);
  readonly gradient: Float64Array;
  readonly hessian: Float64Array;
  private readonly pieces: readonly Piece[];
  /** The pair of each (a, b ≤ a) of each piece, in turn. */
  private readonly piecePairs: Int32Array;
  /** m */
  private readonly restLength: number = 0;
  /** [d + 1] y and |y|; [d × d] the Hessian of |y| */
  private readonly y: Float64Array;
  private readonly curvature: Float64Array;

  constructor({ dimension: d, nodes }: Grid, pieces: readonly Piece[]) {
    const list = new PairList();
    const numbers = pieces.flatMap((piece) =>
      [...piece.nodes].flatMap((row, a, all) => all.slice(0, a + 1).map((column) => list.numberOf(row, column))),
    );
    this.blockSize = d;
    this.pieces = pieces;
    this.piecePairs = Int32Array.from(numbers);
    this.pairs = list.pairs;
    this.gradient = new Float64Array(nodes.length);
    this.hessian = new Float64Array((d * d * this.pairs.length) / 2);
    this.y = new Float64Array(d + 1);
    this.curvature = new Float64Array(d * d);
    this.measure(nodes);
    this.restLength = -this.value[0];
  }

  measure(x: Float64Array): void {
    this.value[0] = this.restLength;
    for (let k = 0; k < this.pieces.length; k++) {
      this.findVector(this.pieces[k], x);
      this.value[0] -= this.y[this.blockSize];
    }
  }

  differentiate(x: Float64Array): void {
    const { blockSize: d, gradient, hessian, y, curvature, piecePairs } = this;
    gradient.fill(0);
    hessian.fill(0);
    for (let k = 0, pair = 0; k < this.pieces.length; k++) {
      const { nodes, weights: g } = this.pieces[k];
      this.findVector(this.pieces[k], x);
      for (let i = 0; i < d; i++) {
        for (let j = 0; j < d; j++) curvature[d * i + j] = ((i === j ? 1 : 0) - (y[i] * y[j]) / (y[d] * y[d])) / y[d];
      }
      for (let a = 0; a < nodes.length; a++) {
        for (let i = 0; i < d; i++) gradient[d * nodes[a] + i] -= (g[a] * y[i]) / y[d];
        for (let b = 0; b <= a; b++) {
          const product = g[a] * g[b];
          for (let c = 0, at = d * d * piecePairs[pair++]; c < d * d; c++) hessian[at + c] -= product * curvature[c];
        }
      }
    }
  }

  private findVector({ nodes, weights }: Piece, x: Float64Array): void {
    const { blockSize: d, y } = this;
    let square = 0;
    for (let i = 0; i < d; i++) {
      let sum = 0;
      for (let a = 1; a < nodes.length; a++) sum += weights[a] * (x[d * nodes[a] + i] - x[d * nodes[0] + i]);
      y[i] = sum;
      square += sum * sum;
    }
    y[d] = Math.sqrt(square);
  }
}
