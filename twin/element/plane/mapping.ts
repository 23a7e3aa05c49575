import type { Shape } from "./lagrange.ts";

/** A point of an element, and the derivatives of its position by ξ₁ and ξ₂. All in m. */
export interface MappedPoint {
  readonly x: number;
  readonly y: number;
  readonly xXi: number;
  readonly yXi: number;
  readonly xEta: number;
  readonly yEta: number;
  /** m², twice the area of a straight triangle */
  readonly determinant: number;
}

/** The isoparametric map X = Σ φ_a X_a over the nodes `numbers` of `nodes` [nodes × 2]. */
export function mapPoint(nodes: ArrayLike<number>, numbers: ArrayLike<number>, shape: Shape): MappedPoint {
  let [x, y, xXi, yXi, xEta, yEta] = [0, 0, 0, 0, 0, 0];
  for (let a = 0; a < shape.value.length; a++) {
    const X = nodes[2 * numbers[a]];
    const Y = nodes[2 * numbers[a] + 1];
    x += shape.value[a] * X;
    y += shape.value[a] * Y;
    xXi += shape.dXi[a] * X;
    yXi += shape.dXi[a] * Y;
    xEta += shape.dEta[a] * X;
    yEta += shape.dEta[a] * Y;
  }
  return { x, y, xXi, yXi, xEta, yEta, determinant: xXi * yEta - xEta * yXi };
}
