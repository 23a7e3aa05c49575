import { type Command, InvalidArgumentError, Option } from "commander";
import { MODEL_HELP, parseAngle, parseSeconds, positive } from "../arguments.ts";
import { columnOption, outputOption, plotOption, unitOption } from "../file-options.ts";
import { addLimitOptions } from "../motor-options.ts";

const EXTRAS = ["creep", "payload", "zero"];

export function declareCalibrationCommands(program: Command): void {
  program
    .command("calibrate")
    .description("fit the arm's stiffness and damping to a log, and write the fitted model file")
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
    .action(async (model, log, options) =>
      (await import("../../calibration/calibrate.ts")).calibrateFile(model, log, options),
    );

  const excite = program
    .command("excite")
    .description("write a safe sweep through the first mode, for making a log to calibrate from")
    .argument("<model>", MODEL_HELP)
    .option("--from <angle>", "where the sweep starts and ends (default: 0deg)", parseAngle)
    .option(
      "--duration <time>",
      "of the sweep, and of the pause after it (default: 12 periods)",
      positive(parseSeconds),
    )
    .addOption(outputOption())
    .action(async (model, options) => (await import("../../calibration/excite.ts")).excite(model, options));
  addLimitOptions(excite);
}

function parseExtras(text: string, earlier: string[] = []): string[] {
  const names = text.split(",").map((name) => name.trim().toLowerCase());
  if (names.every((name) => EXTRAS.includes(name))) return [...earlier, ...names];
  throw new InvalidArgumentError("Give creep, payload or zero, with commas between. Stiffness and damping always are.");
}
