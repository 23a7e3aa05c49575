// The thread in which a running twin designs a sweep and fits its model.

import { type CalibrationOptions, calibrate } from "../../twin/calibration/calibrate.ts";
import { designSweep, pinnedForSweep, type SweepRequest } from "../../twin/calibration/excitation.ts";
import type { Measurements } from "../../twin/calibration/measurements.ts";
import type { Model } from "../../twin/model/model.ts";
import { pinReduction } from "../../twin/reduction/cache.ts";
import { prepareSurrogate } from "../files/surrogate.ts";
import { runnerForLog } from "../threads/runner.ts";
import { serveTasks } from "./runtime/task-thread.ts";

const tasks = {
  sweep(model: Model, request: SweepRequest) {
    prepareSurrogate(pinnedForSweep(model));
    return designSweep(model, request).trajectory;
  },
  fit(model: Model, log: Measurements, options: CalibrationOptions) {
    prepareSurrogate(pinReduction(model));
    return calibrate(model, log, { ...options, runner: runnerForLog(model) });
  },
};
export type CalibrationTasks = typeof tasks;

serveTasks(tasks);
