// `softarm replay`: a log's samples through the same lockstep that runs live.

import { type Command, Option } from "commander";
import { ENGINE_KINDS, type EngineKind } from "../../../twin/engine/engine.ts";
import { MOST_SUBSTEPS } from "../../../twin/engine/step-control.ts";
import { InputError } from "../../../twin/errors.ts";
import { Alarms } from "../../../twin/lockstep/alarms.ts";
import type { Lockstep, LockstepListener } from "../../../twin/lockstep/lockstep.ts";
import { requireLever } from "../../../twin/model/lever.ts";
import { UNOBSERVABLE } from "../../../twin/observer/observer.ts";
import { touchColumns, touchValues } from "../../../twin/observer/touch-columns.ts";
import { TimeErrorWatch } from "../../../twin/simulation/time-error.ts";
import { stateTable } from "../../files/csv.ts";
import { loadModel, modelFiles } from "../../files/model.ts";
import { note } from "../../files/notes.ts";
import { checkOutputs, type Output, writeOutput } from "../../files/output.ts";
import { type InputLog, type InputLogOptions, openInputs, type Provenance } from "../../files/recording.ts";
import { openWithSensorLog } from "../../files/sensor-log.ts";
import { createLockstep, loadSetup, provenanceOf, type Setup } from "../../files/setup.ts";
import { columnOption, outputOption, residualOption, sensorLogOption, unitOption } from "../options/files.ts";
import { fixedAngleOption, inputOption } from "../options/inputs.ts";
import { substepsOption } from "../options/twin.ts";
import { MODEL_HELP } from "../options/values.ts";
import { describeWait } from "../reports/wait.ts";

/** More divergences and alarms than this are only counted. */
const MOST_NOTES = 10;

export interface ReplayOptions extends InputLogOptions {
  readonly engine?: EngineKind;
  readonly maxSubsteps?: number;
  readonly sensorLog?: string;
  readonly residual?: string;
  readonly output?: string;
}

export function declare(command: Command): void {
  command
    .argument("<model>", MODEL_HELP)
    .argument(
      "<log>",
      "rows of t, angle and inputs, a sketch's saved lines, or a recording made by run --record; - is standard input",
    )
    .addOption(
      new Option("--engine <kind>", "what computes the motion (default: the recording's, or fe)").choices(ENGINE_KINDS),
    )
    .addOption(substepsOption(`the recording's, or ${MOST_SUBSTEPS}`))
    .addOption(residualOption())
    .option(
      "--observe",
      "correct the twin with the log's sensor columns, and add the touch force (always on for a recording)",
    )
    .addOption(sensorLogOption("; implies --observe"))
    .addOption(inputOption())
    .addOption(fixedAngleOption())
    .addOption(columnOption())
    .addOption(unitOption())
    .addOption(outputOption())
    .action(replay);
}

export async function replay(modelName: string, path: string, options: ReplayOptions): Promise<void> {
  checkOutputs([options.output], [path, options.sensorLog, options.residual, ...modelFiles(modelName)]);
  const toTerminal = options.output === undefined && process.stdout.isTTY;
  const model = loadModel(modelName);
  if (options.observe || options.sensorLog) requireLever(model, UNOBSERVABLE);
  const log = options.sensorLog
    ? await openWithSensorLog(path, options.sensorLog, model, options)
    : await openInputs(path, { ...options, model, progress: toTerminal ? undefined : "Replaying" });
  if (options.observe && !log.hasMeasurements) {
    note(`${path} has no column to observe. Name one, as in --column tip_uy=HEADING, or give --sensor-log.`);
  }
  const recordedEngine = ENGINE_KINDS.find((kind) => kind === log.provenance?.engine);
  const engine = options.engine ?? recordedEngine ?? "fe";
  // What one engine had time for says nothing of another.
  const recordedSubsteps = engine === recordedEngine ? Number(log.provenance?.substeps) || undefined : undefined;
  const maxSubsteps = options.maxSubsteps ?? recordedSubsteps;
  const setup = { ...loadSetup(model, engine, options.residual, note), maxSubsteps };
  const wait = describeWait(model, engine);
  if (wait) note(wait);
  if (log.provenance) compareProvenance(log.provenance, provenanceOf(setup));
  const feels = log.provenance && !options.observe ? log.holdsMeasurements === true : log.observes;
  await writeOutput(options.output, (output) => writeStates(setup, log, output, feels));
}

/** `feels` adds the columns of the force on the tip. */
async function writeStates(setup: Setup, log: InputLog, output: Output, feels: boolean): Promise<void> {
  let notes = 0;
  let t = NaN;
  let rows = "";
  const remark = (message: string): void => {
    if (++notes <= MOST_NOTES) note(Number.isNaN(t) ? message : `At ${t} s: ${message}`);
  };
  const table = stateTable(setup.model);
  const timeError = new TimeErrorWatch(setup.model);
  const alarms = new Alarms({}, setup.model.timeStep, ({ name, active, message }) => {
    // With no clock to keep up with, the error gets its warning at the end.
    if (active && name !== "accuracy") remark(message);
  });
  const listener: LockstepListener = {
    state(state): void {
      const touch = feels ? lockstep.observer?.touch : undefined;
      if (Number.isNaN(t)) rows += extended(table.header, touch ? touchColumns(setup.model) : []);
      rows += extended(table.format(state), touch ? touchValues(touch, setup.model) : []);
      t = state.t;
      alarms.check(lockstep);
      timeError.observe({ state, timeError: lockstep.engine.timeError, substeps: lockstep.engine.substeps });
    },
    diverged: remark,
  };
  const lockstep = createLockstep(setup, listener, log.observes);

  for await (const input of log.inputs) {
    lockstep.apply(input);
    if (rows) await output.write(rows);
    rows = "";
  }
  // The twin that made a recording never took the steps that still waited for an input.
  if (!log.provenance) lockstep.finish();
  if (rows) await output.write(rows);
  if (Number.isNaN(t)) throw new InputError(`No state could be computed from the log. ${summarise(lockstep)}`);
  const { maxSubsteps = MOST_SUBSTEPS } = setup;
  const advice = `The substeps were limited to ${maxSubsteps}: add --max-substeps ${MOST_SUBSTEPS}.`;
  for (const warning of timeError.warnings(maxSubsteps < MOST_SUBSTEPS ? advice : undefined)) note(warning);
  note(summarise(lockstep));
  for (const sentence of describeTouch(lockstep)) note(sentence);
}

function extended(line: string, cells: readonly (string | number)[]): string {
  return cells.length > 0 ? `${line.trimEnd()},${cells.join(",")}\n` : line;
}

/** What the sensors could see at the end, and any payload that they showed beside the model's. */
function describeTouch({ observer, engine }: Lockstep): string[] {
  const [sight, payload] = [observer?.touch.describe(), observer?.touch.weigh()];
  if (!sight?.sensors.length) return [];
  if (!payload || Math.abs(payload.estimate - engine.model.payload) < 3 * payload.sd) return [sight.message];
  const [estimate, sd] = [Number(payload.estimate.toPrecision(3)), Number(payload.sd.toPrecision(2))];
  return [sight.message, `If the last force is the weight of a payload, the whole payload is ${estimate} ± ${sd} kg.`];
}

function compareProvenance(recorded: Provenance, present: Provenance): void {
  const changed = Object.keys(present)
    .filter((name) => recorded[name] !== present[name])
    .map((name) => (name === "substeps" ? "limit on substeps" : name));
  if (changed.length > 0) note(`The recording was made with another ${changed.join(" and ")}, so states will differ.`);
}

function summarise({ estimator, counts }: Lockstep): string {
  const { samples, ...outcomes } = estimator.counts;
  const { steps, ...events } = counts;
  const odd = Object.entries({ ...outcomes, ...events })
    .filter(([, count]) => count > 0)
    .map(([name, count]) => `; ${name.replace("_", " ")} ${count}`);
  const delay = Number((estimator.delay * 1000).toFixed(1));
  return `Samples ${samples}; steps ${steps}${odd.join("")}. The estimator's delay is ${delay} ms.`;
}
