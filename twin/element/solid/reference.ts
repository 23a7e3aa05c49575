// The solid elements. Each is a table: its nodes, its polynomials, its stress points and the degree of its pressure.
import { inverse, pseudoInverse } from "ml-matrix";
import { CELLS, type CellShape } from "../../mesh/solid/mesh.ts";
import type { Facet, ReferenceElement, Shapes } from "../common/grid.ts";
import { confineToSimplex } from "../common/isoparametric.ts";
import {
  cubeRule,
  inPairs,
  type Rule,
  SLENDER_CUBE,
  simplexRule,
  TETRAHEDRON_DEGREE_2,
  TETRAHEDRON_DEGREE_5,
} from "./rules.ts";

type Coordinates = readonly number[];

export interface SolidElement extends ReferenceElement {
  /** Each node lies at the mean of these corners, of which some may repeat. The corners themselves come first. */
  readonly nodeCorners: readonly (readonly number[])[];
  /** [nodes][3] reference coordinates */
  readonly places: readonly Coordinates[];
  readonly stressRule: Rule;
  /** [polynomials][points] those that a cell's pressure is made of */
  readonly pressures: readonly (readonly number[])[];
}

interface Table {
  readonly nodeCorners: readonly (readonly number[])[];
  /** Whether the monomial with these powers is one of the element's. */
  holds(powers: number[]): boolean;
  readonly stressRule: Rule;
  readonly pressureDegree: number;
}

const total = (values: Coordinates): number => values.reduce((sum, value) => sum + value, 0);
const ALL_POWERS = Array.from({ length: 64 }, (_, k) => [k & 3, (k >> 2) & 3, k >> 4]);
const upToDegree = (degree: number): number[][] => ALL_POWERS.filter((powers) => total(powers) <= degree);

function cubicNodes(shape: CellShape): (readonly number[])[] {
  const { quadraticNodes, faces } = CELLS[shape];
  const onEdges = quadraticNodes
    .filter(({ length }) => length === 2)
    .flatMap(([a, b]) => [
      [a, a, b],
      [a, b, b],
    ]);
  return [
    ...quadraticNodes.filter(({ length }) => length === 1),
    ...onEdges,
    ...faces.filter(({ length }) => length === 3),
  ];
}

const TABLES: Record<CellShape, Record<2 | 3, Table>> = {
  tetrahedron: {
    2: {
      nodeCorners: CELLS.tetrahedron.quadraticNodes,
      holds: (powers) => total(powers) <= 2,
      stressRule: TETRAHEDRON_DEGREE_2,
      pressureDegree: 0,
    },
    3: {
      nodeCorners: cubicNodes("tetrahedron"),
      holds: (powers) => total(powers) <= 3,
      stressRule: TETRAHEDRON_DEGREE_5,
      pressureDegree: 1,
    },
  },
  hexahedron: {
    2: {
      nodeCorners: CELLS.hexahedron.quadraticNodes,
      holds: (powers) => Math.max(...powers) <= 2,
      stressRule: inPairs(cubeRule([3, 3, 3])),
      pressureDegree: 1,
    },
    // The serendipity element: cubic, with nodes on its edges alone.
    3: {
      nodeCorners: cubicNodes("hexahedron"),
      holds: (powers) => total(powers.filter((power) => power > 1)) <= 3,
      stressRule: SLENDER_CUBE,
      pressureDegree: 1,
    },
  },
};

const known = new Map<Table, SolidElement>();

export function solidElement(shape: CellShape, order: 2 | 3): SolidElement {
  const table = TABLES[shape][order];
  const element = known.get(table) ?? build(shape, order, table);
  known.set(table, element);
  return element;
}

function build(
  shape: CellShape,
  order: number,
  { nodeCorners, holds, stressRule, pressureDegree }: Table,
): SolidElement {
  const isSimplex = shape === "tetrahedron";
  const places = nodeCorners.map((corners) => meanOf(corners.map((corner) => CELLS[shape].corners[corner])));
  const shapesAt = lagrangeBasis(places, ALL_POWERS.filter(holds));
  const massRule = isSimplex ? (order === 2 ? TETRAHEDRON_DEGREE_5 : simplexRule(3, 5)) : cubeRule([4, 4, 4]);
  const faceRule = isSimplex ? simplexRule(2, order + 2) : cubeRule([order + 2, order + 2]);
  const trends = upToDegree(stressRule.length > 4 ? 2 : 1);
  const trendsAt = (at: Coordinates): number[] => trends.map((powers) => monomial(powers, at));
  const trendFit = pseudoInverse(stressRule.map(({ at }) => trendsAt(at)))
    .transpose()
    .to2DArray();
  return {
    nodeCorners,
    places,
    stressRule,
    pressures: upToDegree(pressureDegree).map((powers) => stressRule.map(({ at }) => monomial(powers, at))),
    centre: meanOf(CELLS[shape].corners),
    facets: CELLS[shape].faces.map((corners) => facetOf(corners, nodeCorners, places, faceRule, shapesAt)),
    massRule: massRule.map(({ at, weight }) => ({ ...shapesAt(at), weight })),
    fit: places.map(trendsAt).map((values) => trendFit.map((row) => total(row.map((x, k) => x * values[k])))),
    shapesAt,
    confine: isSimplex ? confineToSimplex : (at) => at.map((xi) => Math.min(Math.max(xi, -1), 1)),
  };
}

export function meanOf(points: readonly Coordinates[]): number[] {
  return points[0].map((_, axis) => total(points.map((point) => point[axis])) / points.length);
}

function monomial([i, j, k]: Coordinates, [x, y, z]: Coordinates): number {
  return x ** i * y ** j * z ** k;
}

/** The polynomials that are 1 at one place and 0 at the others. */
function lagrangeBasis(places: readonly Coordinates[], monomials: number[][]): (at: Coordinates) => Shapes {
  const count = places.length;
  /** [nodes × monomials] */
  const coefficients = Float64Array.from(
    inverse(monomials.map((powers) => places.map((at) => monomial(powers, at)))).to1DArray(),
  );
  /** [monomials × 4] each one's value and its three slopes */
  const terms = new Float64Array(4 * count);
  // Placing a tendon calls this a hundred thousand times.
  return (at) => {
    const [X, Y, Z] = at.map((x) => Float64Array.of(1, x, x * x, x * x * x, 0, 1, 2 * x, 3 * x * x));
    for (let m = 0; m < count; m++) {
      const [i, j, k] = monomials[m];
      terms[4 * m] = X[i] * Y[j] * Z[k];
      terms[4 * m + 1] = X[4 + i] * Y[j] * Z[k];
      terms[4 * m + 2] = X[i] * Y[4 + j] * Z[k];
      terms[4 * m + 3] = X[i] * Y[j] * Z[4 + k];
    }
    const [value, ...slopes]: number[][] = [[], [], [], []];
    for (let a = 0; a < count; a++) {
      let sum = 0;
      let alongX = 0;
      let alongY = 0;
      let alongZ = 0;
      for (let m = 0; m < count; m++) {
        const coefficient = coefficients[a * count + m];
        sum += coefficient * terms[4 * m];
        alongX += coefficient * terms[4 * m + 1];
        alongY += coefficient * terms[4 * m + 2];
        alongZ += coefficient * terms[4 * m + 3];
      }
      value.push(sum);
      slopes[0].push(alongX);
      slopes[1].push(alongY);
      slopes[2].push(alongZ);
    }
    return { value, slopes };
  };
}

function facetOf(
  corners: readonly number[],
  nodeCorners: Table["nodeCorners"],
  places: readonly Coordinates[],
  rule: Rule,
  shapesAt: (at: Coordinates) => Shapes,
): Facet {
  const nodes = [...nodeCorners.keys()].filter((a) => nodeCorners[a].every((corner) => corners.includes(corner)));
  const [first, second, last] = [0, 1, corners.length - 1].map((k) => places[corners[k]]);
  const isSquare = corners.length === 4;
  const origin = isSquare ? meanOf([second, last]) : first;
  const axes = [second, last].map((end) => end.map((x, i) => (x - first[i]) / (isSquare ? 2 : 1)));
  const samples = rule.map(({ at: [s, t], weight }) => {
    const { value, slopes } = shapesAt(origin.map((x, i) => x + s * axes[0][i] + t * axes[1][i]));
    const along = (axis: number[]): number[] => nodes.map((a) => total(axis.map((x, i) => x * slopes[i][a])));
    return { weight, value: nodes.map((a) => value[a]), slopes: axes.map(along) };
  });
  return { corners, nodes, samples };
}
