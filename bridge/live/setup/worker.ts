// The thread in which the set-up page's arms are meshed, examined, reduced and fitted.

import { writeFileSync } from "node:fs";
import { massProperties } from "../../../twin/analysis/inertia.ts";
import { type CalibrationOptions, calibrate } from "../../../twin/calibration/calibrate.ts";
import { designSweep, pinnedForSweep, type SweepRequest } from "../../../twin/calibration/excitation.ts";
import { fittedDescription } from "../../../twin/calibration/fitted-description.ts";
import type { Measurements } from "../../../twin/calibration/measurements.ts";
import { InputError } from "../../../twin/errors.ts";
import type { Model } from "../../../twin/model/model.ts";
import type { ModelFile } from "../../../twin/model/schema.ts";
import { slipsOfModel } from "../../../twin/model/slips.ts";
import { pinReduction } from "../../../twin/reduction/cache.ts";
import { formatRow } from "../../files/csv.ts";
import { fileError } from "../../files/errors.ts";
import { type MeasurementOptions, readMeasurements } from "../../files/measurements.ts";
import { modelOf } from "../../files/model.ts";
import { divertNotes, note } from "../../files/notes.ts";
import { divertProgress, withProgress } from "../../files/progress.ts";
import { knownHomeAngle, knownSurrogateError, prepareSurrogate } from "../../files/surrogate.ts";
import { decodeText, readBytes } from "../../files/text.ts";
import { runnerForLog } from "../../threads/runner.ts";
import { UPLOAD_MEGABYTES } from "../dashboard/launch.ts";
import { postNews, serveTasks } from "../runtime/task-thread.ts";
import { isReducible } from "../solver/pace.ts";
import { reportOn } from "./fit-report.ts";
import { previewOf } from "./preview.ts";

export type News = { readonly stage: string; readonly share?: number } | { readonly note: string };

/** The two entities, with their short names, by which a STEP file makes OpenCASCADE read another. */
const EXTERNAL_REFERENCE = /APPLIED_DOCUMENT_REFERENCE|WITH_ASSOCIATED_DOCUMENTS|\b(?:APDCRF|PDWAD)\b/i;

const begin = (stage: string, share?: number): void => postNews({ stage, share } satisfies News);

/** As a rule, the arm that is used is the one that was previewed last. */
let last: { key: string; model: Model } | undefined;

function build(description: ModelFile): Model {
  const key = JSON.stringify(description);
  if (last?.key === key) return last.model;
  begin("Meshing the arm");
  const file = description.mesh?.file;
  if (file) refuseExternalReferences(file);
  last = { key, model: modelOf(description) };
  return last.model;
}

function refuseExternalReferences(path: string): void {
  // The mesher's own reader ignores line breaks, even within a word.
  if (!EXTERNAL_REFERENCE.test(decodeText(readBytes(path, UPLOAD_MEGABYTES)).replaceAll("\n", ""))) return;
  throw new InputError(
    `${path} refers to other files. Export the arm alone, as one STEP file with no external references.`,
  );
}

const tasks = {
  preview(description: ModelFile, angle?: number) {
    // The notes on its mesh come only from building it.
    last = undefined;
    const model = build(description);
    for (const slip of slipsOfModel(description, model)) note(slip);
    begin("Finding its sag and its frequencies");
    return previewOf(model, angle);
  },

  /** Leaves in the disk cache all that is slow about starting a twin. */
  prepare(description: ModelFile) {
    const model = build(description);
    begin("Building the surrogate");
    if (isReducible(model, knownHomeAngle(model)) && model.solid) knownSurrogateError(model);
    return model;
  },

  sweep(model: Model, request: SweepRequest) {
    prepareSurrogate(pinnedForSweep(model));
    begin("Designing the sweep");
    return { ...designSweep(model, request), mass: massProperties(model).mass };
  },

  writeLog(path: string, { t, ...columns }: Measurements) {
    const series = Object.values(columns) as ArrayLike<number>[];
    const rows = Array.from(t, (time, row) =>
      formatRow(
        time,
        series.map((values) => values[row]),
      ),
    );
    try {
      writeFileSync(path, `t,${Object.keys(columns)}\n${rows.join("").replaceAll("NaN", "")}`, { flag: "wx" });
    } catch (error) {
      throw fileError(error, "write", path);
    }
  },

  async fit(description: ModelFile, model: Model, path: string, options: MeasurementOptions & CalibrationOptions) {
    const log = await readMeasurements(path, { ...options, model });
    prepareSurrogate(pinReduction(model));
    begin("Fitting", 0);
    const calibration = withProgress("Fitting", (onProgress) =>
      calibrate(model, log, { ...options, withUnfitted: true, onProgress, runner: runnerForLog(model) }),
    );
    const fitted = fittedDescription(description, calibration);
    const report = reportOn(calibration, model);
    if (fitted === description) throw new InputError(`Nothing could be fitted. ${report.warnings.join(" ")}`);
    return { description: fitted, report };
  },
};
export type SetupTasks = typeof tasks;

divertNotes((message) => postNews({ note: message } satisfies News));
divertProgress(begin);
serveTasks(tasks);
