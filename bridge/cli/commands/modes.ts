import { type Command, InvalidArgumentError } from "commander";
import { naturalFrequencies } from "../../../twin/analysis/modes.ts";
import { discretise } from "../../../twin/element/discretisation.ts";
import { dynamicModulus } from "../../../twin/material/relaxation.ts";
import type { Model } from "../../../twin/model/model.ts";
import { percent } from "../../../twin/words.ts";
import { loadModel, modelFiles } from "../../files/model.ts";
import { writeOutput } from "../../files/output.ts";
import { outputOption } from "../options/files.ts";
import { MODEL_HELP, parseNumber } from "../options/values.ts";
import { alignColumns } from "../reports/table.ts";

const USUAL_COUNT = 6;

export interface ReportOptions {
  readonly json?: boolean;
  readonly output?: string;
}

const MOST_MODES = 50;

export function declare(command: Command): void {
  command
    .argument("<model>", MODEL_HELP)
    .option("--count <number>", "how many (default: 6)", parseModeCount)
    .option("--json", 'write {"frequencies": [Hz, ...]} instead of a table')
    .addOption(outputOption())
    .action(listModes);
}

function parseModeCount(text: string): number {
  const count = parseNumber(text);
  if (Number.isInteger(count) && count >= 1 && count <= MOST_MODES) return count;
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MOST_MODES}.`);
}

export async function listModes(
  modelName: string,
  options: ReportOptions & { readonly count?: number },
): Promise<void> {
  const model = loadModel(modelName);
  const frequencies = naturalFrequencies(model, options.count ?? modesUpTo(USUAL_COUNT, model));
  const rows = frequencies.map((frequency, k) => [
    String(k + 1),
    `${frequency.toPrecision(5)} Hz`,
    `${(1000 / frequency).toPrecision(5)} ms`,
    percent(dampingRatio(model, frequency)),
  ]);
  const table = alignColumns([["Mode", "Frequency", "Period", "Damping ratio"], ...rows]);
  await writeOutput(
    options.output,
    options.json ? `${JSON.stringify({ frequencies })}\n` : table,
    modelFiles(modelName),
  );
}

/** A mesh of a few triangles may have fewer modes than that. */
export function modesUpTo(count: number, model: Model): number {
  return Math.min(count, 2 * discretise(model).freeCount);
}

/** Half the loss factor: ηω/2 without creep. */
export function dampingRatio({ material }: Model, frequency: number): number {
  const omega = 2 * Math.PI * frequency;
  const { storage, loss } = dynamicModulus(material, omega);
  return (material.retardationTime * omega + loss) / (2 * storage);
}
