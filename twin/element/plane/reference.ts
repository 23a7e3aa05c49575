import { pseudoInverse } from "ml-matrix";
import type { ElementOrder } from "../../mesh/mesh.ts";
import type { Facet, ReferenceElement, Shapes } from "../common/grid.ts";
import { confineToSimplex } from "../common/isoparametric.ts";
import { shapeAt, sideNodes } from "./lagrange.ts";
import { MASS_RULE, SIDE_RULE, STRESS_RULES } from "./quadrature.ts";

/** The Lagrange triangle, in the reference coordinates ξ₁ and ξ₂. */
export function referenceTriangle(order: ElementOrder): ReferenceElement {
  const shapesAt = ([xi, eta]: readonly number[]): Shapes => {
    const { value, dXi, dEta } = shapeAt(order, [1 - xi - eta, xi, eta]);
    return { value, slopes: [dXi, dEta] };
  };
  const onSide = (all: number[]): number[] => sideNodes(order, 0).map((local) => all[local]);
  const samples = SIDE_RULE.map(({ at, weight }) => {
    const { value, dXi } = shapeAt(order, at);
    return { weight, value: onSide(value), slopes: [onSide(dXi)] };
  });
  const atPoints = STRESS_RULES[order].map(({ at }) => shapeAt(order, at).value);
  return {
    centre: [1 / 3, 1 / 3],
    facets: [0, 1, 2].map(
      (side): Facet => ({ corners: [side, (side + 1) % 3], nodes: sideNodes(order, side), samples }),
    ),
    massRule: MASS_RULE.map(({ at, weight }) => ({ ...shapesAt(at.slice(1)), weight: weight / 2 })),
    fit: order === 1 ? [[1], [1], [1]] : pseudoInverse(atPoints).to2DArray(),
    shapesAt,
    confine: confineToSimplex,
  };
}
