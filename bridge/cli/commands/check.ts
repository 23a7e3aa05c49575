import type { Command } from "commander";
import { refinedFrequencies, steppingError } from "../../../twin/accuracy/discretisation.ts";
import { massProperties } from "../../../twin/analysis/inertia.ts";
import { naturalFrequencies } from "../../../twin/analysis/modes.ts";
import { discretise } from "../../../twin/element/discretisation.ts";
import type { Engine } from "../../../twin/engine/engine.ts";
import { VALID_STRAIN } from "../../../twin/engine/state.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import type { Model } from "../../../twin/model/model.ts";
import { STRAIN_LIMIT } from "../../../twin/simulation/validity.ts";
import { percent } from "../../../twin/words.ts";
import { loadModel, modelFiles } from "../../files/model.ts";
import { checkOutputs, writeOutput } from "../../files/output.ts";
import { outputOption } from "../options/files.ts";
import { MODEL_HELP } from "../options/values.ts";
import { alignColumns } from "../reports/table.ts";
import { dampingRatio, modesUpTo, type ReportOptions } from "./modes.ts";

const MODE_COUNT = 3;
/** Of a frequency. Beyond it, the twin is out of phase by a tenth of a swing within ten swings. */
const TOLERABLE_ERROR = 0.01;
/** Of the time step. The estimator, MQTT and catching up after a stall need the rest. */
const REAL_TIME_SHARE = 0.7;
const TIMING = { milliseconds: 500, fewestSteps: 5, mostSteps: 2000 };

/** In SI units; errors are fractions. */
interface Report {
  readonly triangles: number;
  readonly order: number;
  readonly unknowns: number;
  readonly mass: number;
  readonly inertia: number;
  readonly sag: number;
  readonly holdingTorque: number;
  readonly peakStrain: number;
  readonly frequencies: number[];
  /** null for a mesh too large to refine */
  readonly frequencyErrors: number[] | null;
  readonly dampingRatio: number;
  readonly timeStep: number;
  /** of the first frequency, by the time step and the stress guard at rest */
  readonly timeStepError: number;
  readonly stepTime: number;
  readonly realTime: boolean;
}

export function declare(command: Command): void {
  command
    .argument("<model>", MODEL_HELP)
    .option("--json", "write the report as JSON, in SI units")
    .addOption(outputOption())
    .action(check);
}

export async function check(modelName: string, { json, output }: ReportOptions): Promise<void> {
  const model = loadModel(modelName);
  checkOutputs([output], modelFiles(modelName));
  const report = examine(model);
  const warnings = [...warningsOn(report)];
  const text = [describe(report), ...warnings.map((warning) => `Warning: ${warning}\n`)].join("\n");
  await writeOutput(output, json ? `${JSON.stringify({ ...report, warnings }, null, 2)}\n` : text);
}

function examine(model: Model): Report {
  const { mass, inertia } = massProperties(model);
  const engine = createEngine(model, "fe");
  const { tip_uy, torque, peak_strain } = engine.state;
  const stepTime = timeSteps(engine);
  const frequencies = naturalFrequencies(model, modesUpTo(MODE_COUNT, model));
  const refined = refinedFrequencies(model, frequencies.length);
  return {
    triangles: model.mesh.triangles.length / 3,
    order: model.order,
    unknowns: 2 * discretise(model).freeCount,
    mass,
    inertia,
    sag: -tip_uy,
    holdingTorque: torque,
    peakStrain: peak_strain,
    frequencies,
    frequencyErrors: refined?.map((better, k) => frequencies[k] / better - 1) ?? null,
    dampingRatio: dampingRatio(model, frequencies[0]),
    timeStep: model.timeStep,
    timeStepError: steppingError(model, frequencies[0]),
    stepTime,
    realTime: stepTime <= REAL_TIME_SHARE * model.timeStep,
  };
}

/** s, the median. A step does the same work whether or not the pivot moves. */
function timeSteps(engine: Engine): number {
  const times: number[] = [];
  const end = performance.now() + TIMING.milliseconds;
  while (times.length < TIMING.fewestSteps || (times.length < TIMING.mostSteps && performance.now() < end)) {
    const start = performance.now();
    engine.step(0);
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[times.length >> 1] / 1000;
}

function describe(report: Report): string {
  const { frequencies, frequencyErrors, stepTime, timeStep } = report;
  const figure = (value: number, unit: string, digits = 4): string => `${Number(value.toPrecision(digits))} ${unit}`;
  const modes = frequencies.map((frequency, k) => [
    `Frequency ${k + 1}`,
    figure(frequency, "Hz"),
    frequencyErrors
      ? `discretisation error about ${percent(Math.abs(frequencyErrors[k]), 2)}`
      : "the mesh is too large for its error to be estimated",
  ]);
  const budget = `a step takes ${figure(1000 * stepTime, "ms", 2)} of its ${figure(1000 * timeStep, "ms")} on this machine`;
  return alignColumns([
    ["Mesh", `${report.triangles} triangles`, `of order ${report.order}, with ${report.unknowns} unknowns`],
    ["Mass", figure(report.mass, "kg"), "with any payload"],
    ["Inertia", figure(report.inertia, "kg·m²"), "about the pivot"],
    ["Sag", figure(1000 * report.sag, "mm"), "of the tip, at rest at angle 0"],
    ["Holding torque", figure(report.holdingTorque, "N·m"), "likewise"],
    ["Peak strain", percent(report.peakStrain), `likewise; the material holds up to ${percent(VALID_STRAIN)}`],
    ...modes,
    ["Damping ratio", percent(report.dampingRatio), "of the first mode"],
    ["Real time", report.realTime ? "yes" : "no", budget],
  ]);
}

function* warningsOn({ peakStrain, frequencyErrors, timeStepError, realTime }: Report): Generator<string> {
  if (peakStrain > VALID_STRAIN) yield `At rest the strain is already past ${STRAIN_LIMIT}.`;
  if (frequencyErrors?.some((error) => error > TOLERABLE_ERROR)) {
    yield "The mesh makes the arm too stiff. Raise mesh.order or refine the mesh; with a geometry, leave out mesh.";
  }
  if (timeStepError > TOLERABLE_ERROR) {
    yield `With its stress guard, the time step slows the first mode by ${percent(timeStepError, 2)}. Shorten timeStep.`;
  }
  if (!realTime) yield "It is too slow to run live here. Use --engine surrogate, a coarser mesh or a longer timeStep.";
}
