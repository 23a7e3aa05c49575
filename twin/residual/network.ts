import { clip } from "../numerics/vectors.ts";
import { FEATURE_COUNT } from "./features.ts";
import { DEFLECTION_PAIR, OSCILLATOR_COUNT, type Residual, TORQUE_PAIR } from "./format.ts";

/** Inputs are cut off here, in standard deviations of the training data. */
const INPUT_CLIP = 8;

/** Fills `inputs` [FEATURE_COUNT] from the features. Whatever those are, it is finite and bounded. */
export function normalise(features: Float64Array, scaling: Residual["inputs"], inputs: Float64Array): void {
  for (let i = 0; i < FEATURE_COUNT; i++) {
    const input = (features[i] - scaling.centres[i]) * scaling.gains[i];
    inputs[i] = Number.isNaN(input) ? 0 : clip(input, INPUT_CLIP);
  }
}

/** A class, since V8 would box the numbers of a plain object that has the same keys as the stored `limits`. */
class Correction {
  /** m and m/s, along the first mode */
  displacement = NaN;
  velocity = NaN;
  /** N·m */
  torque = NaN;
}

/**
 * One hidden layer that drives damped oscillators, ẍ + 2ζωẋ + ω²x = ω² drive. A force that the model lacks rings on
 * in the arm long after it acted: the oscillators are that memory, so the network need only learn the force.
 */
export class Network {
  /** Each part is within its limit. */
  readonly correction = new Correction();
  private readonly scaling: Residual["inputs"];
  private readonly limits: Residual["limits"];
  /** [(neurons + oscillators) × (1 + FEATURE_COUNT)] a bias, then weights */
  private readonly weights: Float64Array;
  /** [neurons × oscillators] */
  private readonly neuronDrives: Float64Array;
  /** [oscillators] ω and ζ */
  private readonly frequencies: Float64Array;
  private readonly dampingRatios: Float64Array;
  private readonly timeStep: number;
  private readonly inputs = new Float64Array(FEATURE_COUNT);
  private readonly sums: Float64Array;
  /** [oscillators] the end of `sums` */
  private readonly drives: Float64Array;
  /** [oscillators] x, and ẋ/ω */
  private readonly positions = new Float64Array(OSCILLATOR_COUNT);
  private readonly rates = new Float64Array(OSCILLATOR_COUNT);

  constructor({ inputs, limits, neurons, oscillators }: Residual, timeStep: number) {
    this.scaling = inputs;
    this.limits = limits;
    this.weights = Float64Array.from([...neurons, ...oscillators].flatMap(({ bias, weights }) => [bias, ...weights]));
    this.neuronDrives = Float64Array.from(neurons.flatMap(({ drives }) => drives));
    this.frequencies = Float64Array.from(oscillators, ({ frequency }) => frequency);
    this.dampingRatios = Float64Array.from(oscillators, ({ dampingRatio }) => dampingRatio);
    this.timeStep = timeStep;
    this.sums = new Float64Array(neurons.length + OSCILLATOR_COUNT);
    this.drives = this.sums.subarray(neurons.length);
  }

  /** Comes to rest under these features. */
  start(features: Float64Array): void {
    this.evaluate(features);
    this.positions.set(this.drives);
    this.rates.fill(0);
    this.report();
  }

  /** By the midpoint rule, which is stable at any frequency. twin/learning/loss.ts differentiates it. */
  step(features: Float64Array): void {
    const { positions: x, rates: v, drives } = this;
    this.evaluate(features);
    for (let k = 0; k < OSCILLATOR_COUNT; k++) {
      const a = (this.frequencies[k] * this.timeStep) / 2;
      const middle = (v[k] + a * (drives[k] - x[k])) / (1 + 2 * this.dampingRatios[k] * a + a * a);
      x[k] += 2 * a * middle;
      v[k] = 2 * middle - v[k];
    }
    this.report();
  }

  private evaluate(features: Float64Array): void {
    const { inputs, weights, sums, drives, neuronDrives } = this;
    normalise(features, this.scaling, inputs);
    for (let j = 0, at = 0; j < sums.length; j++) {
      let sum = weights[at++];
      for (let i = 0; i < FEATURE_COUNT; i++) sum += weights[at++] * inputs[i];
      sums[j] = sum;
    }
    for (let j = 0, at = 0; at < neuronDrives.length; j++) {
      const activation = Math.tanh(sums[j]);
      for (let k = 0; k < OSCILLATOR_COUNT; k++) drives[k] += neuronDrives[at++] * activation;
    }
  }

  private report(): void {
    const { correction, limits, positions: x, rates: v, frequencies } = this;
    const d = DEFLECTION_PAIR;
    correction.displacement = clip(x[d] + x[d + 1], limits.displacement);
    correction.velocity = clip(frequencies[d] * v[d] + frequencies[d + 1] * v[d + 1], limits.velocity);
    correction.torque = clip(x[TORQUE_PAIR] + x[TORQUE_PAIR + 1], limits.torque);
  }
}
