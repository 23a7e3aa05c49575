// A recording as frames for a screen. It has a solver of its own, and knows of no motor and no broker.
import { ENGINE_KINDS } from "../../../twin/engine/engine.ts";
import { InputError } from "../../../twin/errors.ts";
import { openInputs, type Provenance } from "../../files/recording.ts";
import { provenanceOf } from "../../files/setup.ts";
import { ArmSolver } from "./arm-solver.ts";
import type { FromSolver, SolverSettings } from "./protocol.ts";

/** s of sensor time */
const FRAME_PERIOD = 1 / 30;

/** Gives lines of JSON: `{geometry}`, then `{states, shape}` for each frame, with a `{note}` where there is one. */
export async function* playBack(path: string, running: SolverSettings): AsyncGenerator<string> {
  const log = await openInputs(path, { model: running.model });
  const { settings, note } = settingsFor(log.provenance, running);
  let lines: string[] = [];
  let states: string[] = [];
  const hear = (message: FromSolver): void => {
    if (message.kind === "opened") lines.push(`{"geometry":${message.geometry}}\n`);
    if (message.kind === "diverged") lines.push(noteLine(message.message));
    if (message.kind === "states") states.push(...message.states);
  };
  const solver = new ArmSolver(settings, hear);
  if (note) lines.push(noteLine(note));
  const stepsPerFrame = Math.max(Math.floor(FRAME_PERIOD / settings.model.timeStep), 1);
  let frames = 0;
  const takeFrame = (): void => {
    lines.push(`{"states":[${states.join()}],"shape":${solver.shape()}}\n`);
    states = [];
    frames++;
  };
  for await (const input of log.inputs) {
    solver.consume([input]);
    if (states.length >= stepsPerFrame) takeFrame();
    if (lines.length === 0) continue;
    yield* lines;
    lines = [];
  }
  if (states.length > 0) takeFrame();
  if (frames === 0) throw new InputError("This file has too few angles to be played back.");
  yield* lines;
}

const noteLine = (note: string): string => `${JSON.stringify({ note })}\n`;

/** As `replay` does, it takes the recording's engine, if the recording is of this arm. */
function settingsFor(
  recorded: Provenance | undefined,
  running: SolverSettings,
): { settings: SolverSettings; note?: string } {
  const settings = { ...running, stateRate: undefined, shapeRate: 0, lookAhead: 0 };
  if (!recorded) return { settings };
  const present = provenanceOf(running);
  if (recorded.model !== present.model || recorded.residual !== present.residual) {
    return { settings, note: "It was recorded with another model. This is how the present one would have moved." };
  }
  const engine = ENGINE_KINDS.find((kind) => kind === recorded.engine) ?? running.engine;
  return { settings: { ...settings, engine, maxSubsteps: Number(recorded.substeps) || running.maxSubsteps } };
}
