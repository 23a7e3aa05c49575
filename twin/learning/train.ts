import * as tf from "@tensorflow/tfjs-core";
import { factsOf } from "../residual/facts.ts";
import { FEATURE_COUNT } from "../residual/features.ts";
import { OSCILLATOR_COUNT, RESIDUAL_FORMAT, RESIDUAL_VERSION, type Residual } from "../residual/format.ts";
import { type Batch, Loss } from "./loss.ts";
import type { TrainingSet } from "./training-set.ts";

const NEURONS = 12;
/** The steps in one update, and the fewest updates and epochs. */
const BATCH_STEPS = 2500;
const LEAST_UPDATES = 1200;
const LEAST_EPOCHS = 5;
const LEARNING_RATE = 0.03;
const WEIGHT_DECAY = 1e-3;
/** The least ω and ζ: no oscillator rings for ever. */
const LEAST_MODAL = [[0], [0.002]];
/** A correction may be this many times the largest error in the logs, since later moves may be harder. */
const HEADROOM = 2;

/** Of each pair of oscillators, the first starts as the arm's first mode, and the second as quick and well damped. */
const FAST_OSCILLATOR = { frequencyRatio: 4, dampingRatio: 0.7 };
/** The first magnifies a drive at its own frequency, so it gets less of one. */
const DRIVE_SHARES = [0.3, 1, 0.3, 1];
/** The mode's frequency is all but known, and the loss is sharp in it, so it moves in small steps. */
const MODAL_STEP_SCALES = [
  [0.1, 1, 0.1, 1],
  [2, 1, 2, 1],
];

/** `skip` goes from the inputs straight to the drives. `modal` sets each oscillator's ω and ζ. */
type Weights = Record<"hidden" | "hiddenBias" | "output" | "skip" | "skipBias" | "modal", tf.Variable>;

/** Fits a residual to the samples that are not held out. The same training set and seed give the same weights. */
export function train(trainingSet: TrainingSet, seed: number, onProgress?: (done: number) => void): Residual {
  const batches = splitIntoBatches(trainingSet);
  const updates = batches.length * Math.max(Math.ceil(LEAST_UPDATES / batches.length), LEAST_EPOCHS);
  const loss = new Loss(trainingSet);
  const weights = tf.tidy(() => startingWeights(seed));
  const optimiser = new CosineAnnealedAdam(LEARNING_RATE, 0.9, 0.99);
  try {
    for (let update = 0; update < updates; update++) {
      optimiser.anneal(update / updates);
      tf.tidy(() => {
        const named = Object.entries(gradients(weights, trainingSet, batches[update % batches.length], loss));
        optimiser.applyGradients(named.map(([key, tensor]) => ({ name: weights[key as keyof Weights].name, tensor })));
      });
      onProgress?.(update / updates);
    }
    return tf.tidy(() => toResidual(weights, trainingSet, loss.units));
  } finally {
    optimiser.dispose();
    tf.dispose(weights);
  }
}

class CosineAnnealedAdam extends tf.AdamOptimizer {
  /** Lowers the learning rate to nothing as `done` goes from 0 to 1. */
  anneal(done: number): void {
    this.learningRate = (LEARNING_RATE * (1 + Math.cos(Math.PI * done))) / 2;
  }
}

function splitIntoBatches({ steps, samples }: TrainingSet): Batch[] {
  const count = Math.ceil(steps.length / BATCH_STEPS);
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
    skip: zeros(FEATURE_COUNT, OSCILLATOR_COUNT),
    skipBias: zeros(OSCILLATOR_COUNT),
    modal: zeros(2, OSCILLATOR_COUNT),
  };
}

/** [2 × oscillators] each ω, then each ζ. They are learned as logarithms, so they stay positive. */
function modalParameters(weights: Weights, { mode }: TrainingSet): tf.Tensor {
  const { omega, dampingRatio } = mode;
  const frequencies = [omega, FAST_OSCILLATOR.frequencyRatio * omega];
  const ratios = [dampingRatio + 0.02, FAST_OSCILLATOR.dampingRatio];
  const start = [frequencies, ratios].map((pair) => [...pair, ...pair]);
  return tf.add(tf.mul(tf.exp(tf.mul(weights.modal, MODAL_STEP_SCALES)), start), LEAST_MODAL);
}

/** Backpropagation, written out: the gradients of tfjs-core's operations are not in the build that Node can load. */
function gradients(
  weights: Weights,
  trainingSet: TrainingSet,
  batch: Batch,
  loss: Loss,
): Record<keyof Weights, tf.Tensor> {
  const { hidden, hiddenBias, output, skip, skipBias } = weights;
  const rows = trainingSet.inputs.subarray(batch.from * FEATURE_COUNT, batch.to * FEATURE_COUNT);
  const inputs = tf.tensor2d(rows, [batch.to - batch.from, FEATURE_COUNT]);
  const neurons = tf.tanh(tf.add(tf.matMul(inputs, hidden), hiddenBias));
  const sums = tf.add(tf.add(tf.matMul(neurons, output), tf.matMul(inputs, skip)), skipBias);
  const modal = modalParameters(weights, trainingSet);
  const [frequencies, dampingRatios] = modal.arraySync() as number[][];
  const drives = tf.mul(sums, DRIVE_SHARES).dataSync();
  const { gradient } = loss.evaluate(batch, { drives, frequencies, dampingRatios });
  const modalGradient = tf.tensor([...gradient.frequencies, ...gradient.dampingRatios], modal.shape);

  const sumsGradient = tf.mul(tf.tensor(gradient.drives, sums.shape), DRIVE_SHARES);
  const neuronsGradient = tf.mul(tf.matMul(sumsGradient, tf.transpose(output)), tf.sub(1, tf.square(neurons)));
  const layerGradient = (matrix: tf.Tensor, input: tf.Tensor, outputGradient: tf.Tensor): tf.Tensor =>
    tf.add(tf.matMul(input, outputGradient, true), tf.mul(matrix, WEIGHT_DECAY));
  return {
    hidden: layerGradient(hidden, inputs, neuronsGradient),
    hiddenBias: tf.sum(neuronsGradient, 0),
    output: layerGradient(output, neurons, sumsGradient),
    skip: layerGradient(skip, inputs, sumsGradient),
    skipBias: tf.sum(sumsGradient, 0),
    modal: tf.mul(tf.mul(modalGradient, tf.sub(modal, LEAST_MODAL)), MODAL_STEP_SCALES),
  };
}

function toResidual(weights: Weights, trainingSet: TrainingSet, units: number[]): Residual {
  const rows = (matrix: tf.Tensor): number[][] => matrix.arraySync() as number[][];
  const inUnits = (matrix: tf.Tensor): tf.Tensor => tf.mul(tf.mul(matrix, DRIVE_SHARES), units);
  const [frequencies, dampingRatios] = rows(modalParameters(weights, trainingSet));
  const [hiddenBias, skipBias] = [weights.hiddenBias.dataSync(), inUnits(weights.skipBias).dataSync()];
  const drives = rows(inUnits(weights.output));
  const [position, velocity, torque] = trainingSet.peakErrors.map((error) => HEADROOM * error);
  const { omega } = trainingSet.mode;
  return {
    format: RESIDUAL_FORMAT,
    version: RESIDUAL_VERSION,
    model: factsOf(trainingSet.model),
    // A position says what the velocity is, but a velocity leaves the position open.
    limits: { displacement: position, velocity: velocity || position * omega, torque },
    inputs: trainingSet.scaling,
    neurons: rows(tf.transpose(weights.hidden)).map((row, j) => ({
      bias: hiddenBias[j],
      weights: row,
      drives: drives[j],
    })),
    oscillators: rows(tf.transpose(inUnits(weights.skip))).map((row, k) => ({
      bias: skipBias[k],
      weights: row,
      frequency: frequencies[k],
      dampingRatio: dampingRatios[k],
    })),
  };
}
