import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { addScaled, rotated } from "../numerics/vectors.ts";
import { entryOf, type Pattern } from "../solver/pattern.ts";
import { type Discretisation, discretise, elementNodes } from "./discretisation.ts";
import { shapeAt, sideNodes } from "./lagrange.ts";
import { mapPoint } from "./mapping.ts";
import { Pairing } from "./pairing.ts";
import { type Probe, probeAt } from "./probe.ts";
import { MASS_RULE, SIDE_RULE } from "./quadrature.ts";
import { type Region, regionsOf } from "./regions.ts";

/** Where power enters the arm. Each port has an input, its power conjugate, and a line in the ledger. */
export interface Ports {
  /** Its input is the angle, and its conjugate the torque. It holds the nodes from `firstNode` on, at these `levers`. */
  readonly pivot: { readonly firstNode: number; readonly levers: Float64Array };
  /**
   * Its input is a force, of which each node takes its share, and its conjugate the face's mean velocity. With no tip
   * face, the force acts at the tip point.
   */
  readonly tipFace: Probe;
}

/** Where the motion is read. */
export interface Probes {
  readonly tip: Probe;
}

/** A model compiled onto its finite elements: the description that every engine and analysis reads. */
export interface Body {
  readonly model: Model;
  readonly grid: Discretisation;
  readonly regions: readonly Region[];
  readonly ports: Ports;
  readonly probes: Probes;
  /** [points] the number of each one's region */
  readonly pointRegions: Int32Array;
  readonly pairing: Pairing;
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

  const regions = regionsOf(model);
  const pointRegions = new Int32Array(grid.weights.length);
  const mass = face.map((length) => (faceLength > 0 ? (model.payload / faceLength) * length : 0));
  for (const [r, { elements, material }] of regions.entries()) {
    for (const e of elements) pointRegions.fill(r, e * grid.pointsPerElement, (e + 1) * grid.pointsPerElement);
    addScaled(mass, material.density * model.thickness, areaMass(grid, elements));
  }
  const nodalMass = rowSums(grid.pattern, mass);
  const levers = grid.nodes.map((coordinate, i) => coordinate - model.pivot[i & 1]);
  const faceShares = Float64Array.from(faceNodes, (node) => faceLengths[node] / faceLength);
  return {
    model,
    grid,
    regions,
    ports: {
      pivot: { firstNode: grid.freeCount, levers: levers.slice(2 * grid.freeCount) },
      tipFace: faceLength > 0 ? { nodes: faceNodes, weights: faceShares } : tip,
    },
    probes: { tip },
    pointRegions,
    pairing: new Pairing(regions),
    volumes: grid.weights.map((area) => area * model.thickness),
    mass,
    nodalMass,
    weight: grid.nodes.map((_, i) => nodalMass[i >> 1] * model.gravity[i & 1]),
    levers,
  };
}

/** [pattern entries] m², ∫ φ_a φ_b over the arm, or over some of its elements */
export function areaMass(
  grid: Discretisation,
  elements: Iterable<number> = Array(grid.elementCount).keys(),
): Float64Array {
  const matrix = new Float64Array(grid.pattern.columns.length);
  const shapes = MASS_RULE.map(({ at }) => shapeAt(grid.order, at));
  const values = shapes.map(({ value }) => value);
  for (const e of elements) {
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

/** [nodes × 2] N, the weight and a tip force as the pivot's frame sees them at an angle. */
export function restLoad({ weight, ports }: Body, angle: number, tipForce: Vector = [0, 0]): Float64Array {
  const load = weight.slice();
  for (const [a, node] of ports.tipFace.nodes.entries()) {
    for (const axis of [0, 1]) load[2 * node + axis] += ports.tipFace.weights[a] * tipForce[axis];
  }
  return rotated(load, -angle);
}

/** [nodes × 2] N, the load of a body force in N/m³ that depends on the place in the unloaded arm. */
export function bodyLoad({ grid, model }: Body, force: (x: number, y: number) => Vector): Float64Array {
  const nodal = new Float64Array(grid.nodes.length);
  for (let i = 0; i < nodal.length; i += 2) nodal.set(force(grid.nodes[i], grid.nodes[i + 1]), i);
  return multiply(grid.pattern, areaMass(grid), nodal).map((load) => load * model.thickness);
}
