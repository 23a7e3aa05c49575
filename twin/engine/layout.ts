// Lays a body out in the kernels' memory. twin/kernels/assembly gives each variable's shape and unit.
import type { Body } from "../element/body.ts";
import { type Discretisation, elementNodes } from "../element/discretisation.ts";
import { strainGauges } from "../element/gauges.ts";
import type { Model } from "../model/model.ts";
import { BLOCK_BYTES, entryOf } from "../solver/pattern.ts";
import { NODE_BYTES, type SolverLayout, solverLayout } from "../solver/sparse.ts";

type NodalField = "displacement" | "predicted" | "velocity" | "momentum" | "drive" | "weight" | "loads" | "reaction";
type PairField = "gradients" | "volumes" | "gauges" | "deformation" | "stress" | "creepStress" | "tension";
type Table = "rowStarts" | "entryColumns" | "entryBlocks" | "pairNodes" | "pairBlocks";
type Count = "nodeCount" | "freeCount" | "blockCount" | "pairCount" | "nodesPerElement";

export type TimeConstants = Readonly<Record<"timeStep" | "retardationTime" | "creepRatio" | "creepTime", number>>;

export type StepLayout = SolverLayout &
  TimeConstants &
  Readonly<
    Record<NodalField | PairField | "tensionLimit" | "inertia" | "nodalTotals" | "elementTotals", Float64Array> &
      Record<Table, Int32Array> &
      Record<Count | "lambda" | "mu", number>
  >;

export function timeConstants({ timeStep, material: { retardationTime, creep } }: Model): TimeConstants {
  return {
    timeStep,
    retardationTime,
    creepRatio: creep?.stiffnessRatio ?? 0,
    creepTime: creep?.relaxationTime ?? Infinity,
  };
}

export function stepLayout(body: Body): StepLayout {
  const { grid, model, lambda, mu } = body;
  const { pattern, nodeCount, freeCount, nodesPerElement, pointsPerElement } = grid;
  const pairCount = Math.ceil(grid.elementCount / 2);
  const nodal = (): Float64Array => new Float64Array(2 * nodeCount);
  const paired = (each: number): Float64Array => new Float64Array(2 * pairCount * each);
  const sorted = sortElements(grid);
  return {
    ...solverLayout(pattern),
    ...timeConstants(model),
    nodeCount,
    freeCount,
    blockCount: pattern.blockCount,
    rowStarts: pattern.rowStarts,
    entryColumns: pattern.columns.map((node) => node * NODE_BYTES),
    entryBlocks: pattern.entryBlocks.map((block) => block * BLOCK_BYTES),
    inertia: body.mass,
    displacement: nodal(),
    predicted: nodal(),
    velocity: nodal(),
    momentum: nodal(),
    drive: nodal(),
    weight: body.weight,
    loads: nodal(),
    reaction: nodal(),
    nodalTotals: new Float64Array(3),

    pairCount,
    nodesPerElement,
    lambda,
    mu,
    pairNodes: Int32Array.from(toPairs(grid, sorted.nodes)),
    pairBlocks: Int32Array.from(toPairs(grid, sorted.blocks)),
    gradients: toPairs(grid, sorted.gradients),
    volumes: toPairs(grid, body.volumes),
    gauges: toPairs(grid, strainGauges(grid)),
    deformation: paired(4 * pointsPerElement),
    stress: paired(3 * pointsPerElement),
    creepStress: paired(3 * pointsPerElement),
    tension: paired(1),
    tensionLimit: paired(1),
    elementTotals: new Float64Array(4),
  };
}

/** Interleaves the values of each two elements. An odd one out is paired with zeros, which add nothing. */
export function toPairs({ elementCount }: Discretisation, values: ArrayLike<number>): Float64Array {
  const each = values.length / elementCount;
  const pairs = new Float64Array(2 * Math.ceil(elementCount / 2) * each);
  for (let e = 0; e < elementCount; e++) {
    for (let k = 0; k < each; k++) pairs[2 * ((e >> 1) * each + k) + (e & 1)] = values[e * each + k];
  }
  return pairs;
}

/** The inverse of `toPairs`. */
export function fromPairs({ elementCount }: Discretisation, pairs: Float64Array): Float64Array {
  const each = pairs.length / (2 * Math.ceil(elementCount / 2));
  const values = new Float64Array(elementCount * each);
  for (let e = 0; e < elementCount; e++) {
    for (let k = 0; k < each; k++) values[e * each + k] = pairs[2 * ((e >> 1) * each + k) + (e & 1)];
  }
  return values;
}

/** Each element's node offsets in rising order, with its block offsets and gradients to match. */
function sortElements(grid: Discretisation): Record<"nodes" | "blocks" | "gradients", number[]> {
  const { pattern, nodesPerElement: n, pointsPerElement } = grid;
  const [nodes, blocks, gradients]: number[][] = [[], [], []];
  for (let e = 0; e < grid.elementCount; e++) {
    const element = elementNodes(grid, e);
    const locals = [...element.keys()].sort((a, b) => element[a] - element[b]);
    for (const [rank, a] of locals.entries()) {
      nodes.push(element[a] * NODE_BYTES);
      for (const b of locals.slice(0, rank + 1)) {
        blocks.push(pattern.entryBlocks[entryOf(pattern, element[a], element[b])] * BLOCK_BYTES);
      }
    }
    for (let p = e * pointsPerElement; p < (e + 1) * pointsPerElement; p++) {
      for (const a of locals) gradients.push(grid.gradients[2 * (p * n + a)], grid.gradients[2 * (p * n + a) + 1]);
    }
  }
  return { nodes, blocks, gradients };
}
