// `softarm calibrate`

import { type Command, InvalidArgumentError, Option } from "commander";
import { warningsOn } from "../../../twin/calibration/advice.ts";
import {
  type Calibration,
  type CalibrationOptions,
  calibrate,
  FIT_EXTRAS,
} from "../../../twin/calibration/calibrate.ts";
import { fittedDescription } from "../../../twin/calibration/fitted-description.ts";
import type { Measurements } from "../../../twin/calibration/measurements.ts";
import { InputError } from "../../../twin/errors.ts";
import type { Model } from "../../../twin/model/model.ts";
import { materialNamed } from "../../../twin/model/named-material.ts";
import { pinReduction } from "../../../twin/reduction/cache.ts";
import { naming } from "../../files/errors.ts";
import { columnsToFit, type MeasurementOptions, readMeasurements } from "../../files/measurements.ts";
import { formatDescription, loadDescribedModel, modelFiles } from "../../files/model.ts";
import { note } from "../../files/notes.ts";
import { checkOutputs, writeOutput } from "../../files/output.ts";
import { startProgress } from "../../files/progress.ts";
import { motorOptions, readSensorLog } from "../../files/sensor-log.ts";
import { prepareSurrogate } from "../../files/surrogate.ts";
import { fitFigure } from "../../plots/calibration.ts";
import { renderFigure } from "../../plots/figure.ts";
import { runnerForLog } from "../../threads/runner.ts";
import { columnOption, outputOption, plotOption, sensorLogOption, unitOption } from "../options/files.ts";
import { MODEL_HELP, parseSeconds } from "../options/values.ts";
import { describeCalibration } from "../reports/calibration.ts";
import { addPoseOptions, calibrateFromPoses, meansPoses, type PoseFlags } from "./calibrate-poses.ts";

export interface CalibrateFlags
  extends MeasurementOptions,
    Omit<PoseFlags, "fit">,
    Pick<CalibrationOptions, "start" | "fit"> {
  readonly sensorLog?: string;
}

export function declare(command: Command): void {
  command
    .argument("<model>", MODEL_HELP)
    .argument(
      "<log>",
      "a CSV file with t, the angle (if the pivot moves) and a measurement: the tip's motion, an accelerometer, a gyroscope, the strain at the root, the torque or the motor's current; or a table of poses at rest",
    )
    .argument("[sensor-log]", "the same as --sensor-log")
    .addOption(
      new Option(
        "--start <shape>",
        "static: the arm starts at rest, swinging or plucked; unloaded: it is held straight and released",
      )
        .choices(["static", "unloaded"])
        .default("static"),
    )
    .option(
      "--fit <values>",
      "more values to fit, with commas: creep or spectrum, payload, zero, delay; for poses: tendons",
      parseExtras,
    )
    .option("--material <name>", "which entry of the model's materials to fit (default: its main material)")
    .option("--since <time>", "leave out the rows before this time of the log", parseSeconds)
    .option("--until <time>", "leave out the rows after this time of the log", parseSeconds)
    .addOption(sensorLogOption())
    .addOption(outputOption())
    .addOption(plotOption("the log beside the fitted model", "calibration.svg"))
    .addOption(columnOption())
    .addOption(unitOption())
    .action((model, log, sensorLog, flags) => calibrateFile(model, log, { sensorLog, ...flags }));
  addPoseOptions(command);
}

function parseExtras(text: string, earlier: string[] = []): string[] {
  const names = text.split(",").map((name) => name.trim().toLowerCase());
  if (names.every((name) => [...FIT_EXTRAS, "tendons"].some((known) => known === name))) return [...earlier, ...names];
  throw new InvalidArgumentError(
    "Give creep, spectrum, payload or zero for the arm, or delay for its sensors, with commas between. Stiffness and damping are always fitted. Poses take tendons.",
  );
}

export async function calibrateFile(modelName: string, logPath: string, flags: CalibrateFlags): Promise<void> {
  const { output, plot, sensorLog: sensorPath } = flags;
  const { description, model } = loadDescribedModel(modelName);
  naming(modelName, () => materialNamed(model, flags.material));
  checkOutputs([output, plot], [...modelFiles(modelName), logPath, sensorPath]);
  if (await meansPoses(logPath, model, flags))
    return calibrateFromPoses(modelName, { description, model }, logPath, flags);
  const measurements = await readMeasurements(
    logPath,
    { ...(sensorPath ? motorOptions(flags) : flags), model },
    !sensorPath,
  );
  if (sensorPath && !measurements.angle) {
    throw new InputError(
      `${logPath} has no angle. Give the motor's log first, and name its column with --column angle=HEADING.`,
    );
  }
  const sensorLog = sensorPath ? await readSensorLog(sensorPath, flags, columnsToFit(model)) : undefined;
  const subject = sensorPath ? `${logPath} and ${sensorPath}` : logPath;
  const calibration = naming(subject, () => withProgress(model, measurements, { ...flags, sensorLog }));

  const fitted = fittedDescription(description, calibration);
  await writeOutput(output, formatDescription(fitted, output === "-" ? undefined : output, modelName));
  if (plot) await writeOutput(plot, renderFigure(fitFigure(calibration)));
  process.stderr.write(describeCalibration(calibration, model));
  for (const warning of warningsOn(calibration)) note(warning);
}

function withProgress(
  model: Model,
  measurements: Measurements,
  { start, fit, material, sensorLog }: CalibrationOptions,
): Calibration {
  const progress = startProgress("Fitting", 1);
  try {
    prepareSurrogate(pinReduction(model), note);
    const options = { start, fit, material, sensorLog, onProgress: progress.update };
    return calibrate(model, measurements, { ...options, runner: runnerForLog(model) });
  } finally {
    progress.stop();
  }
}
