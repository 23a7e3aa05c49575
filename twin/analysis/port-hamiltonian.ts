import { type Body, clampFacets, planeBodyOf, tipFacets } from "../element/body.ts";
import { gradientOf } from "../element/common/fields.ts";
import { surfaceMass, volumeMass } from "../element/common/mass.ts";
import { InputError } from "../errors.ts";
import type { Model } from "../model/model.ts";

/** A matrix as triplets, each place at most once: what SciPy's `coo_matrix` and MATLAB's `sparse` take. */
export interface SparseMatrix {
  readonly rowCount: number;
  readonly columnCount: number;
  /** counted from 0 */
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/**
 * The arm, discrete in space and continuous in time, without damping or stress guard:
 *
 *     M_v v̇ = −D(u) S + B λ + G_b f_b + G_τ τ_N      M_S Ṡ = D(u)ᵀ v      Bᵀ v = G_v v_D      u̇ = v
 *
 * u, v and f_b have x and y at each node; S has xx, yy and xy at each point; λ and v_D have x and y at each clamp
 * node, and τ_N at each tip node.
 */
export interface PortHamiltonianSystem {
  /** [nodes × 2] m, in the unloaded arm */
  readonly nodes: Float64Array;
  /** [points × 2] m, where the stress is known */
  readonly points: Float64Array;
  /** The numbers of the nodes on the clamp. */
  readonly clampNodes: Int32Array;
  /** The numbers of the nodes on the tip face. */
  readonly tipNodes: Int32Array;
  /** M_v, with the payload. Gravity's load is M_v times its acceleration at each node. */
  readonly velocityMass: SparseMatrix;
  /** M_S. For a hyperelastic law it is that of the unloaded arm, and holds at small strain. */
  readonly stressMass: SparseMatrix;
  /** D(u), for a displacement [nodes × 2] */
  coupling(displacement: Float64Array): SparseMatrix;
  /** B */
  readonly constraint: SparseMatrix;
  /** G_b */
  readonly bodyInput: SparseMatrix;
  /** G_τ */
  readonly tractionInput: SparseMatrix;
  /** G_v */
  readonly velocityInput: SparseMatrix;
}

type Entry = readonly [row: number, column: number, value: number];

/** The matrices of the arm as a port-Hamiltonian system, for control design. */
export function portHamiltonianSystem(model: Model): PortHamiltonianSystem {
  const body = planeBodyOf(model, "portHamiltonianSystem");
  const { grid } = body;
  const all = Int32Array.from(body.nodalMass.keys());
  const clampNodes = all.slice(grid.freeCount);
  const tipNodes = Int32Array.from(new Set(grid.tipEdges)).sort();
  const clampMass = surfaceMass(grid, clampFacets(body));
  return {
    nodes: grid.nodes.slice(),
    points: grid.points.slice(),
    clampNodes,
    tipNodes,
    velocityMass: nodalMatrix(body, body.mass, 1, all, all),
    stressMass: stressMass(body),
    coupling: (displacement) => coupling(body, displacement),
    constraint: nodalMatrix(body, clampMass, model.thickness, all, clampNodes),
    bodyInput: nodalMatrix(body, volumeMass(grid), model.thickness, all, all),
    tractionInput: nodalMatrix(body, surfaceMass(grid, tipFacets(body)), model.thickness, all, tipNodes),
    velocityInput: nodalMatrix(body, clampMass, model.thickness, clampNodes, clampNodes),
  };
}

function sparse(rowCount: number, columnCount: number, entries: Entry[]): SparseMatrix {
  const kept = entries.filter(([, , value]) => value !== 0);
  return {
    rowCount,
    columnCount,
    rows: Int32Array.from(kept, ([row]) => row),
    columns: Int32Array.from(kept, ([, column]) => column),
    values: Float64Array.from(kept, ([, , value]) => value),
  };
}

/** Some rows and columns of a symmetric matrix [pattern entries], for x and for y. */
function nodalMatrix(
  { grid }: Body,
  matrix: Float64Array,
  factor: number,
  rows: Int32Array,
  columns: Int32Array,
): SparseMatrix {
  const [rowOf, columnOf] = [rows, columns].map((nodes) => new Map(Array.from(nodes, (node, place) => [node, place])));
  const entries: Entry[] = [];
  const add = (a: number, b: number, value: number): void => {
    const [i, j] = [rowOf.get(a), columnOf.get(b)];
    if (i !== undefined && j !== undefined) entries.push([2 * i, 2 * j, value], [2 * i + 1, 2 * j + 1, value]);
  };
  for (let a = 0; a < grid.nodeCount; a++) {
    for (let entry = grid.pattern.rowStarts[a]; entry < grid.pattern.rowStarts[a + 1]; entry++) {
      const b = grid.pattern.columns[entry];
      add(a, b, factor * matrix[entry]);
      if (b !== a) add(b, a, factor * matrix[entry]);
    }
  }
  return sparse(2 * rows.length, 2 * columns.length, entries);
}

/** S:A:S = (xx + yy)²/4(Λ + μ) + (xx − yy)²/4μ + xy²/μ */
function stressMass({ volumes, regions, pointRegions }: Body): SparseMatrix {
  const entries = Array.from(volumes).flatMap((w, p): Entry[] => {
    const { lambda, mu } = regions[pointRegions[p]];
    const [mean, shear] = [1 / (4 * (lambda + mu)), 1 / (4 * mu)];
    return [
      [3 * p, 3 * p, w * (mean + shear)],
      [3 * p, 3 * p + 1, w * (mean - shear)],
      [3 * p + 1, 3 * p, w * (mean - shear)],
      [3 * p + 1, 3 * p + 1, w * (mean + shear)],
      [3 * p + 2, 3 * p + 2, w / mu],
    ];
  });
  return sparse(3 * volumes.length, 3 * volumes.length, entries);
}

/** v·D S = ∫ S : sym(Fᵀ Grad v) */
function coupling({ grid, volumes }: Body, displacement: Float64Array): SparseMatrix {
  const { nodesPerElement: n, pointsPerElement, elements, gradients, nodes } = grid;
  if (displacement.length !== nodes.length) {
    throw new InputError(`The displacement has ${displacement.length} values, and the nodes need ${nodes.length}.`);
  }
  const H = gradientOf(grid, displacement);
  const entries: Entry[] = [];
  for (const [p, w] of volumes.entries()) {
    for (let a = 0; a < n; a++) {
      const [gx, gy] = gradients.subarray(2 * (p * n + a));
      for (const axis of [0, 1]) {
        const row = 2 * elements[Math.floor(p / pointsPerElement) * n + a] + axis;
        const [Fx, Fy] = [1 - axis + H[4 * p + 2 * axis], axis + H[4 * p + 2 * axis + 1]];
        entries.push(
          [row, 3 * p, w * Fx * gx],
          [row, 3 * p + 1, w * Fy * gy],
          [row, 3 * p + 2, w * (Fx * gy + Fy * gx)],
        );
      }
    }
  }
  return sparse(nodes.length, 3 * volumes.length, entries);
}
