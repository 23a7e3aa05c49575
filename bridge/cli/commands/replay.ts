// `softarm replay`: a log's samples through the same lockstep that runs live.

import { type Command, Option } from "commander";
import { ENGINE_KINDS, type EngineKind } from "../../../twin/engine/engine.ts";
import { VALID_STRAIN } from "../../../twin/engine/state.ts";
import { InputError } from "../../../twin/errors.ts";
import { Alarms } from "../../../twin/lockstep/alarms.ts";
import type { Lockstep, LockstepListener } from "../../../twin/lockstep/lockstep.ts";
import { formatState, STATE_HEADER } from "../../files/csv.ts";
import { modelFiles } from "../../files/model.ts";
import { note } from "../../files/notes.ts";
import { checkOutputs, type Output, writeOutput } from "../../files/output.ts";
import { type InputLog, type InputLogOptions, openInputs, type Provenance } from "../../files/recording.ts";
import { createLockstep, loadSetup, provenanceOf, type Setup } from "../../files/setup.ts";
import { columnOption, outputOption, residualOption, unitOption } from "../options/files.ts";
import { MODEL_HELP } from "../options/values.ts";

/** More divergences and alarms than this are only counted. */
const MOST_NOTES = 10;

export interface ReplayOptions extends InputLogOptions {
  readonly engine?: EngineKind;
  readonly residual?: string;
  readonly output?: string;
}

export function declare(command: Command): void {
  command
    .argument("<model>", MODEL_HELP)
    .argument("<log>", "rows of t,angle, or a recording made by run --record; - is standard input")
    .addOption(new Option("--engine <kind>", "the mechanics (default: the recording's, or fe)").choices(ENGINE_KINDS))
    .addOption(residualOption())
    .option("--observe", "pull the twin towards the log's tip and torque columns, as a recording's always do")
    .addOption(columnOption())
    .addOption(unitOption())
    .addOption(outputOption())
    .action(replay);
}

export async function replay(modelName: string, path: string, options: ReplayOptions): Promise<void> {
  checkOutputs([options.output], [path, options.residual, ...modelFiles(modelName)]);
  const toTerminal = options.output === undefined && process.stdout.isTTY;
  const log = await openInputs(path, { ...options, progress: toTerminal ? undefined : "Replaying" });
  const recordedEngine = ENGINE_KINDS.find((kind) => kind === log.provenance?.engine);
  const setup = loadSetup(modelName, options.engine ?? recordedEngine ?? "fe", options.residual, note);
  if (log.provenance) compareProvenance(log.provenance, provenanceOf(setup));
  await writeOutput(options.output, (output) => writeStates(setup, log, output));
}

async function writeStates(setup: Setup, log: InputLog, output: Output): Promise<void> {
  let notes = 0;
  let t = NaN;
  let rows = "";
  const remark = (message: string): void => {
    if (++notes <= MOST_NOTES) note(Number.isNaN(t) ? message : `At ${t} s: ${message}`);
  };
  const alarms = new Alarms({ strain: VALID_STRAIN }, setup.model.timeStep, ({ active, message }) => {
    if (active) remark(message);
  });
  const listener: LockstepListener = {
    state(state): void {
      rows += (Number.isNaN(t) ? STATE_HEADER : "") + formatState(state);
      t = state.t;
      alarms.check(lockstep);
    },
    diverged: remark,
  };
  const lockstep = createLockstep(setup, listener, log.observes);

  for await (const input of log.inputs) {
    lockstep.apply(input);
    if (rows) await output.write(rows);
    rows = "";
  }
  if (Number.isNaN(t)) throw new InputError(`No state came of the log. ${summarise(lockstep)}`);
  note(summarise(lockstep));
}

function compareProvenance(recorded: Provenance, present: Provenance): void {
  const changed = Object.keys(present).filter((name) => recorded[name] !== present[name]);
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
