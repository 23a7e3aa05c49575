import type { Actuator } from "../../model/model.ts";
import type { Stroke } from "./stroke.ts";

const MOST_SWEEPS = 200;

/** A matrix in blocks, and where the block of two nodes starts in it. */
export type BlockPlace = (row: number, column: number) => number;

/**
 * The tendons' tensions and the chambers' pressures f, in one linear solve: of a step, or of Newton's method. Each adds
 * the load f g + f̄ H δ, where g and H are its stroke's derivatives, f̄ is the force of the last solve, and δ the motion.
 * Most forces are given. A wound tendon's is k (input − stroke), or 0 if it is slack. No method allocates.
 */
export class Actuation {
  readonly strokes: readonly Stroke[];
  /** [actuators] N or Pa, f; and f̄ */
  readonly forces: Float64Array;
  readonly lastForces: Float64Array;
  /** The numbers of the tendons whose input is the length wound in. */
  readonly wound: readonly number[];
  /** [wound][coordinates] the caller fills in each one's motion under a unit tension, before `tighten`. */
  readonly responses: readonly Float64Array[];
  /** [wound] N, what `tighten` has added to each */
  readonly changes: Float64Array;
  /** [wound] m/N, 1/k; m, the stretch; and [wound × wound] m/N, by how much a tension shortens each path */
  private readonly compliances: Float64Array;
  private readonly stretches: Float64Array;
  private readonly flexibility: Float64Array;
  /** For each stroke, [pairs] where its blocks lie in the matrix. */
  private readonly places: readonly Int32Array[];

  constructor(actuators: readonly Actuator[], strokes: readonly Stroke[], placeOf: BlockPlace) {
    const stiffnesses = actuators.map((actuator) => (actuator.kind === "tendon" && actuator.stiffness) || 0);
    this.strokes = strokes;
    this.forces = new Float64Array(strokes.length);
    this.lastForces = this.forces.slice();
    this.wound = [...stiffnesses.keys()].filter((k) => stiffnesses[k] > 0);
    this.responses = this.wound.map((k) => strokes[k].gradient.slice());
    this.compliances = Float64Array.from(this.wound, (k) => 1 / stiffnesses[k]);
    this.changes = this.compliances.slice();
    this.stretches = this.compliances.slice();
    this.flexibility = new Float64Array(this.wound.length ** 2);
    this.places = strokes.map(({ pairs }) =>
      new Int32Array(pairs.length / 2).map((_, k) => placeOf(pairs[2 * k], pairs[2 * k + 1])),
    );
  }

  measure(x: Float64Array): void {
    for (let k = 0; k < this.strokes.length; k++) this.strokes[k].measure(x);
  }

  /** Takes the derivatives at x, and subtracts lead × f̄ H from the matrix. `lead` [1] takes the unknown to the motion. */
  linearise(x: Float64Array, matrix: Float64Array, lead: Float64Array): void {
    for (let k = 0; k < this.strokes.length; k++) {
      const { hessian, blockSize } = this.strokes[k];
      const places = this.places[k];
      const factor = lead[0] * this.lastForces[k];
      this.strokes[k].differentiate(x, factor !== 0);
      if (factor === 0) continue;
      for (let pair = 0, at = 0; pair < places.length; pair++) {
        for (let to = places[pair], end = to + blockSize * blockSize; to < end; to++)
          matrix[to] -= factor * hessian[at++];
      }
    }
  }

  /** Takes the forces that are given. A wound tendon's first guess is its last tension. */
  demand(inputs: Float64Array): void {
    this.forces.set(inputs);
    for (let w = 0; w < this.wound.length; w++) this.forces[this.wound[w]] = this.lastForces[this.wound[w]];
  }

  /** Adds Σ f g. */
  addLoad(load: Float64Array): void {
    for (let k = 0; k < this.strokes.length; k++) {
      const { gradient } = this.strokes[k];
      for (let i = 0; i < load.length; i++) load[i] += this.forces[k] * gradient[i];
    }
  }

  /**
   * Finds the wound tendons' tensions, given the `solution` under their first guesses. The motion from where the strokes
   * were measured is lead × solution. It is a small complementarity problem, for Gauss and Seidel's method.
   */
  tighten(inputs: Float64Array, solution: Float64Array, lead: Float64Array): void {
    const { wound, forces, changes, stretches, flexibility, compliances } = this;
    const count = wound.length;
    for (let w = 0; w < count; w++) {
      const { gradient, value } = this.strokes[wound[w]];
      for (let v = 0; v <= count; v++) {
        const motion = v < count ? this.responses[v] : solution;
        let drawn = 0;
        for (let i = 0; i < gradient.length; i++) drawn += lead[0] * gradient[i] * motion[i];
        if (v < count) flexibility[w * count + v] = drawn;
        else stretches[w] = inputs[wound[w]] - value[0] - drawn;
      }
    }
    changes.fill(0);
    for (let sweep = 0, isSettled = false; sweep < MOST_SWEEPS && !isSettled; sweep++) {
      isSettled = true;
      for (let w = 0; w < count; w++) {
        const tension = forces[wound[w]];
        const change = Math.max(
          (stretches[w] - compliances[w] * tension) / (compliances[w] + flexibility[w * (count + 1)]),
          -tension,
        );
        forces[wound[w]] += change;
        changes[w] += change;
        for (let v = 0; v < count; v++) stretches[v] -= flexibility[v * count + w] * change;
        if (Math.abs(change) > 1e-13 * tension) isSettled = false;
      }
    }
  }

  /** Fills `product` [1] with Σ f̄ aᵀ H (a − b). */
  curvatureBetween(a: Float64Array, b: Float64Array, product: Float64Array): void {
    product[0] = 0;
    for (let k = 0; k < this.strokes.length; k++) {
      if (this.lastForces[k] === 0) continue;
      const { hessian, pairs, blockSize: d } = this.strokes[k];
      let sum = 0;
      for (let pair = 0, at = 0; pair < pairs.length; pair += 2) {
        const mirrored = pairs[pair] === pairs[pair + 1] ? 0 : 1;
        for (let j = d * pairs[pair + 1], column = 0; column < d; column++, j++) {
          for (let i = d * pairs[pair], row = 0; row < d; row++, i++) {
            sum += hessian[at++] * (a[i] * (a[j] - b[j]) + mirrored * a[j] * (a[i] - b[i]));
          }
        }
      }
      product[0] += this.lastForces[k] * sum;
    }
  }
}
