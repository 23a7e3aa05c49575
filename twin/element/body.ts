import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { entryOf, type Pattern } from "../solver/pattern.ts";
import { type Discretisation, discretise, elementNodes } from "./discretisation.ts";
import { shapeAt, sideNodes } from "./lagrange.ts";
import { mapPoint } from "./mapping.ts";
import { type Lame, lameConstants } from "./material.ts";
import { type Probe, probeAt } from "./probe.ts";
import { MASS_RULE, SIDE_RULE } from "./quadrature.ts";

/** A model on its finite elements: the constant vectors and matrices that every engine and analysis starts from. */
export interface Body extends Lame {
  readonly model: Model;
  readonly grid: Discretisation;
  /** [points] m³ */
  readonly volumes: Float64Array;
  /** [pattern entries] kg, M_v with the payload; the same for x and for y */
  readonly mass: Float64Array;
  /** [nodes] kg, its row sums */
  readonly nodalMass: Float64Array;
  /** [nodes × 2] N, gravity's load */
  readonly weight: Float64Array;
  /** [nodes × 2] m, from the pivot to each node of the unloaded arm */
  readonly levers: Float64Array;
  readonly tip: Probe;
  /** Each node's share of a force on the tip face. With no such face, the force acts at the tip point. */
  readonly tipFace: Probe;
}

const known = new WeakMap<Model, Body>();

export function bodyOf(model: Model): Body {
  const body = known.get(model) ?? build(model);
  known.set(model, body);
  return body;
}

function build(model: Model): Body {
  const grid = discretise(model);
  const tip = probeAt(grid, model.tip);
  const face = edgeMass(grid, grid.tipEdges);
  const faceLengths = rowSums(grid.pattern, face);
  const faceLength = faceLengths.reduce((sum, length) => sum + length, 0);
  const faceNodes = Int32Array.from(new Set(grid.tipEdges));

  const areaDensity = model.material.density * model.thickness;
  const lineDensity = faceLength > 0 ? model.payload / faceLength : 0;
  const mass = areaMass(grid).map((area, entry) => areaDensity * area + lineDensity * face[entry]);
  const nodalMass = rowSums(grid.pattern, mass);
  return {
    ...lameConstants(model.material),
    model,
    grid,
    volumes: grid.weights.map((area) => area * model.thickness),
    mass,
    nodalMass,
    weight: grid.nodes.map((_, i) => nodalMass[i >> 1] * model.gravity[i & 1]),
    levers: grid.nodes.map((coordinate, i) => coordinate - model.pivot[i & 1]),
    tip,
    tipFace:
      faceLength > 0
        ? { nodes: faceNodes, weights: Float64Array.from(faceNodes, (node) => faceLengths[node] / faceLength) }
        : tip,
  };
}

/** [pattern entries] m², ∫ φ_a φ_b over the arm */
export function areaMass(grid: Discretisation): Float64Array {
  const matrix = new Float64Array(grid.pattern.columns.length);
  const shapes = MASS_RULE.map(({ at }) => shapeAt(grid.order, at));
  const values = shapes.map(({ value }) => value);
  for (let e = 0; e < grid.elementCount; e++) {
    const nodes = elementNodes(grid, e);
    const areas = shapes.map((shape, q) => (MASS_RULE[q].weight * mapPoint(grid.nodes, nodes, shape).determinant) / 2);
    addProducts(matrix, grid.pattern, nodes, values, areas);
  }
  return matrix;
}

/** [pattern entries] m, ∫ φ_a φ_b along some edges */
export function edgeMass(grid: Discretisation, edges: Int32Array): Float64Array {
  const matrix = new Float64Array(grid.pattern.columns.length);
  const onSide = (all: number[]): number[] => sideNodes(grid.order, 0).map((local) => all[local]);
  const shapes = SIDE_RULE.map(({ at }) => shapeAt(grid.order, at)).map(({ value, dXi, dEta }) => ({
    value: onSide(value),
    dXi: onSide(dXi),
    dEta: onSide(dEta),
  }));
  const values = shapes.map(({ value }) => value);
  for (let i = 0; i < edges.length; i += grid.order + 1) {
    const nodes = edges.subarray(i, i + grid.order + 1);
    const points = shapes.map((shape) => mapPoint(grid.nodes, nodes, shape));
    const lengths = points.map(({ xXi, yXi }, q) => SIDE_RULE[q].weight * Math.hypot(xXi, yXi));
    addProducts(matrix, grid.pattern, nodes, values, lengths);
  }
  return matrix;
}

function addProducts(matrix: Float64Array, pattern: Pattern, nodes: Int32Array, phi: number[][], w: number[]): void {
  for (let a = 0; a < nodes.length; a++) {
    for (let b = 0; b <= a; b++) {
      let sum = 0;
      for (let q = 0; q < w.length; q++) sum += w[q] * phi[q][a] * phi[q][b];
      matrix[entryOf(pattern, nodes[a], nodes[b])] += sum;
    }
  }
}

/** [nodes × 2] a symmetric matrix of [pattern entries], times x and y of a field alike. */
export function multiply({ rowStarts, columns }: Pattern, matrix: Float64Array, field: Float64Array): Float64Array {
  const product = new Float64Array(field.length);
  for (let row = 0; row < field.length / 2; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      const [i, j] = [2 * row, 2 * columns[entry]];
      product[i] += matrix[entry] * field[j];
      product[i + 1] += matrix[entry] * field[j + 1];
      if (i === j) continue;
      product[j] += matrix[entry] * field[i];
      product[j + 1] += matrix[entry] * field[i + 1];
    }
  }
  return product;
}

function rowSums(pattern: Pattern, matrix: Float64Array): Float64Array {
  return multiply(pattern, matrix, new Float64Array(2 * pattern.nodeCount).fill(1)).filter((_, i) => i % 2 === 0);
}

/** [nodes × 2] N, the load of a body force in N/m³ that depends on the place in the unloaded arm. */
export function bodyLoad({ grid, model }: Body, force: (x: number, y: number) => Vector): Float64Array {
  const nodal = new Float64Array(grid.nodes.length);
  for (let i = 0; i < nodal.length; i += 2) nodal.set(force(grid.nodes[i], grid.nodes[i + 1]), i);
  return multiply(grid.pattern, areaMass(grid), nodal).map((load) => load * model.thickness);
}
