// Fits a hyperelastic law to a uniaxial pull test, by linear least squares on the engineering stress.
import { Matrix, solve } from "ml-matrix";
import { InputError } from "../errors.ts";
import { percent } from "../words.ts";
import { type Elasticity, elasticityOf, LEAST_CONSTANT } from "./constants.ts";
import type { RivlinSeries } from "./law.ts";
import { LAWS, lawOf } from "./laws.ts";
import { LEAST_STABLE_STRAIN } from "./stability.ts";

const CONSTANTS = {
  "neo-hookean": ["c10"],
  yeoh: ["c10", "c20", "c30"],
  "mooney-rivlin": ["c10", "c01"],
} as const;

export type RubberLaw = keyof typeof CONSTANTS;
export const RUBBER_LAWS = Object.keys(CONSTANTS) as RubberLaw[];

/** In the order of the test. */
export interface PullTest {
  /** The change of length over the length at rest. */
  readonly strain: readonly number[];
  /** Pa, the force over the cross-section at rest */
  readonly stress: readonly number[];
}

export interface PullTestFit {
  /** Pa */
  readonly constants: RivlinSeries;
  /** With the modulus of a specimen that keeps its volume. */
  readonly elasticity: Elasticity;
  /** How many points were fitted, and the largest strain among them. */
  readonly count: number;
  readonly reach: number;
  /** The RMS residual over the RMS stress. */
  readonly misfit: number;
  /** The Green strain at which the law gives way, if it does within its usual range. */
  readonly unstableFrom?: number;
}

const POINTS_A_CONSTANT = 3;
/** No rubber stretches so far, so such a strain is in per cent. */
const MOST_STRAIN = 15;

/** Fits the first pull, up to the engineering strain `maxStrain`: what follows a break or a turn back is left out. */
export function fitPullTest(test: PullTest, law: RubberLaw, maxStrain: number): PullTestFit {
  const rows = firstPull(test).filter((row) => test.strain[row] <= maxStrain);
  const [strain, stress] = [test.strain, test.stress].map((column) => rows.map((row) => column[row]));
  const names = CONSTANTS[law];
  const distinct = new Set(strain.filter((value) => value > 0)).size;
  if (distinct < POINTS_A_CONSTANT * names.length) {
    throw new InputError(
      `A ${LAWS[law].title} fit needs ${POINTS_A_CONSTANT * names.length} points at which the stress rises with the ` +
        `strain, up to ${percent(maxStrain)}, and there are ${distinct}. Tension must be positive.`,
    );
  }
  const design = new Matrix(strain.map((value) => names.map((name) => unitStresses(1 + value)[name])));
  const solution = solve(design, Matrix.columnVector(stress));
  const constants = { c10: 0, ...Object.fromEntries(names.map((name, k) => [name, solution.get(k, 0)])) };
  const elasticity = checked(elasticityOf(constants, 0.5, law));
  const { validStrain } = lawOf(elasticity);
  return {
    constants,
    elasticity,
    count: rows.length,
    reach: strain.reduce((most, value) => Math.max(most, value)),
    misfit: design.mmul(solution).sub(Matrix.columnVector(stress)).norm() / Matrix.columnVector(stress).norm(),
    ...(validStrain < LAWS[law].validStrain && { unstableFrom: validStrain }),
  };
}

/** The engineering stress per unit of each constant, at the stretch r: 2 (r − r⁻²)(∂W/∂x + ∂W/∂y / r), x = r² + 2/r − 3. */
function unitStresses(stretch: number): Required<RivlinSeries> {
  const [c10, x] = [2 * (stretch - stretch ** -2), stretch ** 2 + 2 / stretch - 3];
  return { c10, c20: 2 * x * c10, c30: 3 * x * x * c10, c01: c10 / stretch };
}

/** The rows in tension, up to the highest stress before the strain first falls back by a tenth of its range. */
function firstPull({ strain, stress }: PullTest): number[] {
  const longest = strain.reduce((most, value) => Math.max(most, value), 0);
  if (longest > MOST_STRAIN) {
    throw new InputError(`The strain reaches ${longest}, which looks like per cent. If so, give --unit strain=%.`);
  }
  let [reached, peak] = [0, 0];
  for (let row = 0; row < strain.length && strain[row] >= reached - longest / 10; row++) {
    reached = Math.max(reached, strain[row]);
    if (stress[row] > stress[peak]) peak = row;
  }
  return [...strain.keys()].filter((row) => row <= peak && strain[row] >= 0);
}

function checked(elasticity: Elasticity): Elasticity {
  const { youngsModulus } = elasticity;
  if (!(youngsModulus > 0 && lawOf(elasticity).validStrain >= LEAST_STABLE_STRAIN)) {
    throw new InputError(
      "The best fit of this law is not stable even at small strain. Try another law, or another range.",
    );
  }
  if (youngsModulus < 6 * LEAST_CONSTANT) {
    throw new InputError(
      `The modulus comes out as ${Number(youngsModulus.toPrecision(3))} Pa. ` +
        "Give the columns' units, such as --unit stress=MPa or --unit strain=%.",
    );
  }
  return elasticity;
}
