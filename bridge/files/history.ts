import { appendLog, type History } from "../../twin/learning/history.ts";
import type { LogOptions } from "./log/headings.ts";
import { openInputs } from "./recording.ts";

/** Logs or recordings, one after the other, to learn from. */
export async function readHistory(
  paths: readonly string[],
  timeStep: number,
  { column, unit }: LogOptions,
): Promise<History> {
  const history: History = { steps: [], samples: [] };
  for (const path of paths) {
    const { inputs } = await openInputs(path, { column, unit, observe: true, progress: "Reading" });
    await appendLog(history, path, inputs, timeStep);
  }
  return history;
}
