// `softarm calibrate`
import { type Command, InvalidArgumentError, Option } from "commander";
import {
  type Calibration,
  type CalibrationOptions,
  calibrate,
  FIT_EXTRAS,
} from "../../../twin/calibration/calibrate.ts";
import type { Measurements } from "../../../twin/calibration/measurements.ts";
import { plainMaterial } from "../../../twin/model/materials.ts";
import type { Model } from "../../../twin/model/model.ts";
import type { ModelFile } from "../../../twin/model/schema.ts";
import { naming } from "../../files/errors.ts";
import { type MeasurementOptions, readMeasurements } from "../../files/measurements.ts";
import { formatDescription, loadDescription, loadModel, modelFiles } from "../../files/model.ts";
import { note } from "../../files/notes.ts";
import { checkOutputs, writeOutput } from "../../files/output.ts";
import { startProgress } from "../../files/progress.ts";
import { prepareSurrogate } from "../../files/surrogate.ts";
import { fitFigure } from "../../plots/calibration.ts";
import { renderFigure } from "../../plots/figure.ts";
import { columnOption, outputOption, plotOption, unitOption } from "../options/files.ts";
import { MODEL_HELP, parseSeconds } from "../options/values.ts";
import { describeCalibration, warningsOn } from "../reports/calibration.ts";

export interface CalibrateFlags extends MeasurementOptions, Pick<CalibrationOptions, "start" | "fit"> {
  readonly output?: string;
  readonly plot?: string;
}

export function declare(command: Command): void {
  command
    .argument("<model>", MODEL_HELP)
    .argument("<log>", "CSV: t, the angle unless the pivot is still, and the tip's motion, an accelerometer or torque")
    .addOption(
      new Option("--start <shape>", "hanging (at rest, swinging or plucked), or held straight and let go")
        .choices(["static", "unloaded"])
        .default("static"),
    )
    .option("--fit <values>", "also fit any of creep, payload and zero, such as creep,payload", parseExtras)
    .option("--since <time>", "leave out the rows before this time of the log", parseSeconds)
    .option("--until <time>", "leave out the rows after this time of the log", parseSeconds)
    .addOption(outputOption())
    .addOption(plotOption("the log beside the fitted model", "calibration.svg"))
    .addOption(columnOption())
    .addOption(unitOption())
    .action(calibrateFile);
}

function parseExtras(text: string, earlier: string[] = []): string[] {
  const names = text.split(",").map((name) => name.trim().toLowerCase());
  if (names.every((name) => FIT_EXTRAS.some((known) => known === name))) return [...earlier, ...names];
  throw new InvalidArgumentError("Give creep, payload or zero, with commas between. Stiffness and damping always are.");
}

export async function calibrateFile(modelName: string, logPath: string, flags: CalibrateFlags): Promise<void> {
  const { output, plot } = flags;
  const [description, model] = [loadDescription(modelName), loadModel(modelName)];
  checkOutputs([output, plot], [...modelFiles(modelName), logPath]);
  const measurements = await readMeasurements(logPath, flags);
  const calibration = naming(logPath, () => withProgress(model, measurements, flags));

  const fitted = withFittedValues(description, calibration);
  await writeOutput(output, formatDescription(fitted, output === "-" ? undefined : output));
  if (plot) await writeOutput(plot, renderFigure(fitFigure(calibration)));
  process.stderr.write(describeCalibration(calibration, model));
  for (const warning of warningsOn(calibration)) note(warning);
}

function withProgress(model: Model, measurements: Measurements, { start, fit }: CalibrateFlags): Calibration {
  const progress = startProgress("Fitting", 1);
  try {
    prepareSurrogate(model);
    return calibrate(model, measurements, { start, fit, onProgress: progress.update });
  } finally {
    progress.stop();
  }
}

/** The user's own keys, with the values that the log determined in place of theirs. */
function withFittedValues(description: ModelFile, { model, values }: Calibration): ModelFile {
  const [youngsModulus, retardationTime, stiffnessRatio, relaxationTime, payload] = [
    values.youngsModulus,
    values.retardationTime,
    values.stiffnessRatio,
    values.relaxationTime,
    values.payload,
  ].map((estimate) => (estimate?.deviation === undefined ? undefined : Number(estimate.value.toPrecision(6))));
  const own = model.material.creep;
  const creep = own && {
    stiffnessRatio: stiffnessRatio ?? own.stiffnessRatio,
    relaxationTime: relaxationTime ?? own.relaxationTime,
  };
  const material = {
    ...(youngsModulus === undefined ? description.material : { ...plainMaterial(description.material), youngsModulus }),
    // A ratio belongs to one payload, and a retardation time to the rubber.
    ...(retardationTime !== undefined && { retardationTime, dampingRatio: undefined }),
    creep,
  };
  return { ...description, material, payload: payload ?? description.payload };
}
