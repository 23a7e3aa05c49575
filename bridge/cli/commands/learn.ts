// `softarm learn`: trains a residual, judges it on the samples that were held out, and keeps it only if it is better.
import { statSync } from "node:fs";
import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../../../twin/errors.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { errorsOf, QUANTITIES, rmsErrors } from "../../../twin/learning/errors.ts";
import { train } from "../../../twin/learning/train.ts";
import { prepareTrainingSet, type TrainingSet } from "../../../twin/learning/training-set.ts";
import { requireLever } from "../../../twin/model/lever.ts";
import type { Model } from "../../../twin/model/model.ts";
import { withResidual } from "../../../twin/residual/engine.ts";
import { UNLEARNABLE } from "../../../twin/residual/features.ts";
import { checkResidual, type Residual } from "../../../twin/residual/format.ts";
import { type HistoryOptions, readHistory } from "../../files/history.ts";
import { loadModel, modelFiles } from "../../files/model.ts";
import { note } from "../../files/notes.ts";
import { checkOutputs, writeOutput } from "../../files/output.ts";
import { withProgress } from "../../files/progress.ts";
import { formatResidual, loadResidual } from "../../files/residual.ts";
import { prepareSurrogate } from "../../files/surrogate.ts";
import { startBackend } from "../../files/tensorflow.ts";
import { columnOption, outputOption, sensorLogOption, unitOption } from "../options/files.ts";
import { MODEL_HELP, parseNumber } from "../options/values.ts";

/** A change of the error by less than this share may be luck. */
const MARGIN = 0.05;

export interface LearnOptions extends HistoryOptions {
  readonly output?: string;
  readonly seed: number;
}

export function declare(command: Command): void {
  command
    .argument("<model>", MODEL_HELP)
    .argument(
      "<logs...>",
      "rows of t, angle and the tip's motion or deflection, the root's strain or the torque; or recordings",
    )
    .option("--seed <number>", "the random seed for the initial weights", parseSeed, 1)
    .addOption(sensorLogOption("; one for each log").argParser((path, earlier: string[] = []) => [...earlier, path]))
    .addOption(columnOption())
    .addOption(unitOption())
    .addOption(outputOption())
    .action(learn);
}

/** TensorFlow.js takes a seed of 0 to mean a random one. */
function parseSeed(text: string): number {
  const seed = parseNumber(text);
  if (Number.isSafeInteger(seed) && seed >= 1) return seed;
  throw new InvalidArgumentError("Give a whole number from 1 up.");
}

export async function learn(modelName: string, paths: string[], options: LearnOptions): Promise<void> {
  const { output } = options;
  const model = loadModel(modelName);
  checkOutputs([output], [...paths, ...(options.sensorLog ?? []), ...modelFiles(modelName)]);
  requireLever(model, UNLEARNABLE);
  prepareSurrogate(model, note);
  const earlier = output === undefined ? undefined : residualAt(output, model);
  const trainingSet = prepareTrainingSet(model, await readHistory(paths, model, options));
  note(describeTrainingSet(trainingSet, await startBackend()));
  const residual = checkResidual(
    withProgress("Training", (update) => train(trainingSet, options.seed, update)),
    model,
  );

  const [physics, learned] = [heldOutErrors(trainingSet), heldOutErrors(trainingSet, residual)];
  const kept = earlier && heldOutErrors(trainingSet, earlier);
  console.error(formatErrors({ "Physics alone": physics, "With the residual": learned, "Existing file": kept }));
  const ratios = ratiosOf(learned, physics);
  if (!(Math.min(...ratios) < 1 - MARGIN && Math.max(...ratios) < 1 + MARGIN)) {
    throw new InputError(
      "The residual is no better than the physics alone, so nothing was written. " +
        "Either the model already explains all that the sensors measure, or the logs need more moves, of different kinds.",
    );
  }
  if (kept && !improves(ratiosOf(learned, kept)))
    note(`The new residual is no better than ${output}, so that file is kept.`);
  else await writeOutput(output, formatResidual(residual));
}

/** What `path` holds now. A file that cannot be compared with the new residual is never replaced by it. */
function residualAt(path: string, model: Model): Residual | undefined {
  const stats = path === "-" ? undefined : statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size === 0) return undefined;
  try {
    return loadResidual(path, model);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`Will not replace ${path}. Remove it, or choose another name.\n  ${error.message}`);
  }
}

/** [quantities] RMS, through the very engine that users will run. */
function heldOutErrors(trainingSet: TrainingSet, residual?: Residual): number[] {
  const errors = errorsOf(withResidual(createEngine(trainingSet.model, "surrogate"), residual), trainingSet);
  return rmsErrors(errors, trainingSet.samples, (i) => trainingSet.samples[i].heldOut);
}

/** Of the quantities that were measured. */
function ratiosOf(errors: number[], others: number[]): number[] {
  return errors.flatMap((error, i) => (Number.isNaN(others[i]) ? [] : [error === others[i] ? 1 : error / others[i]]));
}

function improves(ratios: number[]): boolean {
  return ratios.reduce((product, ratio) => product * ratio) < 1 && Math.max(...ratios) < 1 + MARGIN;
}

function describeTrainingSet({ steps, samples, outlierCount, model }: TrainingSet, backend: string): string {
  const heldOut = samples.filter((sample) => sample.heldOut).length;
  return (
    `Training on ${samples.length - heldOut} values from ${(steps.length * model.timeStep).toFixed(1)} s, with the ` +
    `${backend} backend; ${heldOut} more are held out${outlierCount > 0 ? `, and ${outlierCount} left out as outliers` : ""}.`
  );
}

function formatErrors(columns: Record<string, number[] | undefined>): string {
  const given = Object.entries(columns).flatMap(([heading, errors]) => (errors ? [{ heading, errors }] : []));
  const line = (label: string, cells: string[]): string =>
    label.padEnd(24) + cells.map((cell) => cell.padStart(20)).join("");
  const rows = QUANTITIES.flatMap(({ name, unit, factor }, i) => {
    const cells = given.map(({ errors }) => String(Number((factor * errors[i]).toPrecision(3))));
    return Number.isNaN(given[0].errors[i]) ? [] : [line(`${name} (${unit})`, cells)];
  });
  const headings = given.map(({ heading }) => heading);
  return [line("Held-out RMS error", headings), ...rows].join("\n");
}
