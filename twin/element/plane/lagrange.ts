import type { ElementOrder } from "../../mesh/mesh.ts";
import type { Barycentric } from "./quadrature.ts";

/** The shape functions of a triangle at one point. Its area coordinates are ξ₀, ξ₁ and ξ₂. */
export interface Shape {
  /** [nodes] */
  readonly value: number[];
  /** [nodes] ∂/∂ξ₁ */
  readonly dXi: number[];
  /** [nodes] ∂/∂ξ₂ */
  readonly dEta: number[];
}

/**
 * Each node's area coordinates times the order. The nodes stand as in Gmsh and VTK: the corners, then along the sides
 * 0-1, 1-2 and 2-0, then inside.
 */
export function nodeLattice(order: ElementOrder): Barycentric[] {
  const lattice: Barycentric[] = [
    [order, 0, 0],
    [0, order, 0],
    [0, 0, order],
  ];
  for (let k = 1; k < order; k++) lattice.push([order - k, k, 0]);
  for (let k = 1; k < order; k++) lattice.push([0, order - k, k]);
  for (let k = 1; k < order; k++) lattice.push([k, 0, order - k]);
  if (order === 3) lattice.push([1, 1, 1]);
  return lattice;
}

/** The local nodes along side 0, 1 or 2, from its first corner to its second. */
export function sideNodes(order: ElementOrder, side: number): number[] {
  const inner = Array.from({ length: order - 1 }, (_, k) => 3 + side * (order - 1) + k);
  return [side, ...inner, (side + 1) % 3];
}

/** The Lagrange basis: the node (i, j, k) has the function R_i(ξ₀) R_j(ξ₁) R_k(ξ₂). */
export function shapeAt(order: ElementOrder, at: Barycentric): Shape {
  const shape: Shape = { value: [], dXi: [], dEta: [] };
  for (const node of nodeLattice(order)) {
    const [[R0, d0], [R1, d1], [R2, d2]] = node.map((index, i) => silvester(order, index, at[i]));
    shape.value.push(R0 * R1 * R2);
    shape.dXi.push((R0 * d1 - d0 * R1) * R2);
    shape.dEta.push((R0 * d2 - d0 * R2) * R1);
  }
  return shape;
}

/** R_n(ξ) = Π_{m<n} (pξ − m)/(m + 1), and its derivative. */
function silvester(p: number, n: number, xi: number): [value: number, slope: number] {
  let value = 1;
  let slope = 0;
  for (let m = 0; m < n; m++) {
    slope = (slope * (p * xi - m) + value * p) / (m + 1);
    value = (value * (p * xi - m)) / (m + 1);
  }
  return [value, slope];
}
