import * as tf from "@tensorflow/tfjs-core";
import { FEATURE_COUNT } from "../residual/features.ts";
import { factsOf, OSCILLATOR_COUNT, RESIDUAL_FORMAT, RESIDUAL_VERSION, type Residual } from "../residual/format.ts";
import type { Lessons } from "./lessons.ts";
import { Loss, type Piece } from "./loss.ts";

const NEURONS = 12;
/** The steps in one update, and the fewest updates and passes over the lessons. */
const PIECE_STEPS = 2500;
const LEAST_UPDATES = 1200;
const LEAST_PASSES = 5;
const LEARNING_RATE = 0.03;
const WEIGHT_DECAY = 1e-3;
/** The least ω and ζ: no oscillator rings for ever. */
const LEAST_TUNING = [[0], [0.002]];
/** A correction may be this many times the largest error in the logs, since later moves may be harder. */
const HEADROOM = 2;

/** Of each pair of oscillators, the first starts as the arm's first mode, and the second as quick and well damped. */
const QUICK = { pace: 4, dampingRatio: 0.7 };
/** The first magnifies a drive at its own frequency, so it gets less of one. */
const DRIVE_SHARES = [0.3, 1, 0.3, 1];
/** The mode's frequency is all but known, and the loss is sharp in it, so it moves in small steps. */
const TUNING_STEPS = [
  [0.1, 1, 0.1, 1],
  [2, 1, 2, 1],
];

type Weights = Record<"hidden" | "hiddenBias" | "output" | "direct" | "directBias" | "tuning", tf.Variable>;

/** Fits a residual to the samples that are not held out. The same lessons and seed give the same weights. */
export function train(lessons: Lessons, seed: number, onProgress?: (done: number) => void): Residual {
  const pieces = cut(lessons);
  const updates = pieces.length * Math.max(Math.ceil(LEAST_UPDATES / pieces.length), LEAST_PASSES);
  const loss = new Loss(lessons);
  const weights = tf.tidy(() => startingWeights(seed));
  const optimiser = new SettlingAdam(LEARNING_RATE, 0.9, 0.99);
  try {
    for (let update = 0; update < updates; update++) {
      optimiser.settle(update / updates);
      tf.tidy(() => {
        const slopes = Object.entries(gradients(weights, lessons, pieces[update % pieces.length], loss));
        optimiser.applyGradients(slopes.map(([key, tensor]) => ({ name: weights[key as keyof Weights].name, tensor })));
      });
      onProgress?.(update / updates);
    }
    return tf.tidy(() => describe(weights, lessons, loss.units));
  } finally {
    optimiser.dispose();
    tf.dispose(weights);
  }
}

class SettlingAdam extends tf.AdamOptimizer {
  /** Lowers the learning rate to nothing as `done` goes from 0 to 1. */
  settle(done: number): void {
    this.learningRate = (LEARNING_RATE * (1 + Math.cos(Math.PI * done))) / 2;
  }
}

function cut({ steps, samples }: Lessons): Piece[] {
  const count = Math.ceil(steps.length / PIECE_STEPS);
  let sample = 0;
  return Array.from({ length: count }, (_, i) => {
    const [from, to] = [i, i + 1].map((edge) => Math.round((edge * steps.length) / count));
    const firstSample = sample;
    while (samples[sample]?.step < to) sample++;
    return { from, to, firstSample, endSample: sample };
  });
}

/** The outputs start at zero, which is the physics alone. */
function startingWeights(seed: number): Weights {
  const zeros = (...shape: number[]): tf.Variable => tf.variable(tf.zeros(shape));
  return {
    hidden: tf.variable(tf.randomNormal([FEATURE_COUNT, NEURONS], 0, 1 / Math.sqrt(FEATURE_COUNT), "float32", seed)),
    hiddenBias: zeros(NEURONS),
    output: zeros(NEURONS, OSCILLATOR_COUNT),
    direct: zeros(FEATURE_COUNT, OSCILLATOR_COUNT),
    directBias: zeros(OSCILLATOR_COUNT),
    tuning: zeros(2, OSCILLATOR_COUNT),
  };
}

/** [2 × oscillators] each ω, then each ζ. They are learned as logarithms, so they stay positive. */
function tuningOf(weights: Weights, { bending }: Lessons): tf.Tensor {
  const { frequency, dampingRatio } = bending;
  const frequencies = [frequency, QUICK.pace * frequency];
  const ratios = [dampingRatio + 0.02, QUICK.dampingRatio];
  const start = [frequencies, ratios].map((pair) => [...pair, ...pair]);
  return tf.add(tf.mul(tf.exp(tf.mul(weights.tuning, TUNING_STEPS)), start), LEAST_TUNING);
}

/** Backpropagation, written out: the gradients of tfjs-core's operations are not in the build that Node can load. */
function gradients(weights: Weights, lessons: Lessons, piece: Piece, loss: Loss): Record<keyof Weights, tf.Tensor> {
  const { hidden, hiddenBias, output, direct, directBias } = weights;
  const rows = lessons.inputs.subarray(piece.from * FEATURE_COUNT, piece.to * FEATURE_COUNT);
  const inputs = tf.tensor2d(rows, [piece.to - piece.from, FEATURE_COUNT]);
  const neurons = tf.tanh(tf.add(tf.matMul(inputs, hidden), hiddenBias));
  const sums = tf.add(tf.add(tf.matMul(neurons, output), tf.matMul(inputs, direct)), directBias);
  const tuning = tuningOf(weights, lessons);
  const { byDrives, byTuning } = loss.evaluate(piece, tf.mul(sums, DRIVE_SHARES).dataSync(), tuning.dataSync());

  const bySums = tf.mul(tf.tensor(byDrives, sums.shape), DRIVE_SHARES);
  const byNeurons = tf.mul(tf.matMul(bySums, tf.transpose(output)), tf.sub(1, tf.square(neurons)));
  const ofLayer = (matrix: tf.Tensor, input: tf.Tensor, byOutput: tf.Tensor): tf.Tensor =>
    tf.add(tf.matMul(input, byOutput, true), tf.mul(matrix, WEIGHT_DECAY));
  return {
    hidden: ofLayer(hidden, inputs, byNeurons),
    hiddenBias: tf.sum(byNeurons, 0),
    output: ofLayer(output, neurons, bySums),
    direct: ofLayer(direct, inputs, bySums),
    directBias: tf.sum(bySums, 0),
    tuning: tf.mul(tf.mul(tf.tensor(byTuning, tuning.shape), tf.sub(tuning, LEAST_TUNING)), TUNING_STEPS),
  };
}

function describe(weights: Weights, lessons: Lessons, units: number[]): Residual {
  const rows = (matrix: tf.Tensor): number[][] => matrix.arraySync() as number[][];
  const inUnits = (matrix: tf.Tensor): tf.Tensor => tf.mul(tf.mul(matrix, DRIVE_SHARES), units);
  const [frequencies, dampingRatios] = rows(tuningOf(weights, lessons));
  const [hiddenBias, directBias] = [weights.hiddenBias.dataSync(), inUnits(weights.directBias).dataSync()];
  const drives = rows(inUnits(weights.output));
  const [position, velocity, torque] = lessons.peakErrors.map((error) => HEADROOM * error);
  const { frequency } = lessons.bending;
  return {
    format: RESIDUAL_FORMAT,
    version: RESIDUAL_VERSION,
    model: factsOf(lessons.model),
    // A position says what the velocity is, but a velocity leaves the position open.
    limits: { displacement: position, velocity: velocity || position * frequency, torque },
    inputs: lessons.scaling,
    neurons: rows(tf.transpose(weights.hidden)).map((row, j) => ({
      bias: hiddenBias[j],
      weights: row,
      drives: drives[j],
    })),
    oscillators: rows(tf.transpose(inUnits(weights.direct))).map((row, k) => ({
      bias: directBias[k],
      weights: row,
      frequency: frequencies[k],
      dampingRatio: dampingRatios[k],
    })),
  };
}
