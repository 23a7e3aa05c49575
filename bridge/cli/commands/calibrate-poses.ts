// `softarm calibrate`, for a table of poses.

import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../../../twin/errors.ts";
import type { Model } from "../../../twin/model/model.ts";
import type { ModelFile } from "../../../twin/model/schema.ts";
import { calibratePoses, isKeepable, KEEPABLE, type PoseCalibrationOptions } from "../../../twin/poses/calibrate.ts";
import { withPoseValues } from "../../../twin/poses/fitted-description.ts";
import { naming } from "../../files/errors.ts";
import type { LogOptions } from "../../files/log/headings.ts";
import { formatDescription } from "../../files/model.ts";
import { note } from "../../files/notes.ts";
import { writeOutput } from "../../files/output.ts";
import { holdsPoses, readPoses } from "../../files/poses.ts";
import { withProgress } from "../../files/progress.ts";
import { renderFigure } from "../../plots/figure.ts";
import { posesFigure } from "../../plots/poses.ts";
import { onSpareCores } from "../../threads/runner.ts";
import { describePoses } from "../reports/poses.ts";

export interface PoseFlags extends LogOptions, Omit<PoseCalibrationOptions, "onProgress" | "fit" | "runner"> {
  readonly poses?: boolean;
  readonly fit?: readonly string[];
  readonly output?: string;
  readonly plot?: string;
}

const FOR_LOGS = { since: "--since", until: "--until", sensorLog: "--sensor-log" };

export function addPoseOptions(command: Command): void {
  command
    .optionsGroup("For poses at rest:")
    .option(
      "--poses",
      "read each row as a pose: inputs, and markers as NAME_x or NAME_ux (default: if the file has no time)",
    )
    .option(
      "--keep <values>",
      `do not fit these values: ${KEEPABLE.join(", ")}, or a part such as position.x`,
      parseKept,
    )
    .option("--refit", "cross-validate with a full fit for each pose that is left out (default: if that is quick)")
    .option("--no-refit", "cross-validate with a linear estimate, which is quicker");
}

function parseKept(text: string, earlier: string[] = []): string[] {
  const names = text.split(",").map((name) => name.trim().toLowerCase());
  if (names.every(isKeepable)) return [...earlier, ...names];
  throw new InvalidArgumentError(`Give ${KEEPABLE.join(", ")} or a part such as position.x, with commas between.`);
}

export async function meansPoses(
  path: string,
  model: Model,
  flags: PoseFlags & { sensorLog?: string },
): Promise<boolean> {
  if (flags.poses || (!flags.sensorLog && (await holdsPoses(path, model, flags)))) return true;
  if (flags.keep === undefined && flags.refit === undefined && !flags.fit?.includes("tendons")) return false;
  throw new InputError(`--keep, --refit and --fit tendons are for poses. If each row of ${path} is one, add --poses.`);
}

export async function calibrateFromPoses(
  modelName: string,
  { description, model }: { description: ModelFile; model: Model },
  path: string,
  flags: PoseFlags & { start?: string },
): Promise<void> {
  const { keep, material, refit, output, plot } = flags;
  const stray = Object.entries(FOR_LOGS).find(([key]) => flags[key as keyof PoseFlags] !== undefined)?.[1];
  if (stray || flags.start === "unloaded") {
    throw new InputError(`${stray ?? "--start"} is for logs, and ${path} is taken as poses at rest.`);
  }
  const fit = flags.fit as PoseCalibrationOptions["fit"];
  const poses = await readPoses(path, model, flags);
  const calibration = naming(path, () =>
    withProgress("Fitting", (onProgress) =>
      calibratePoses(model, poses, { keep, fit, material, refit, onProgress, runner: onSpareCores }),
    ),
  );
  const fitted = withPoseValues(description, calibration);
  await writeOutput(output, formatDescription(fitted, output === "-" ? undefined : output, modelName));
  if (plot) await writeOutput(plot, renderFigure(posesFigure(calibration)));
  process.stderr.write(describePoses(calibration, model));
  for (const remark of calibration.notes) note(remark);
}
