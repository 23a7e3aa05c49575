// A log, or a recording, as the inputs of a lockstep.
import { stat } from "node:fs/promises";
import { CHANNELS, type Measurement } from "../../twin/observer/measurement.ts";
import type { LogOptions } from "../cli/file-options.ts";
import { naming } from "../files/errors.ts";
import { readLines } from "../files/log/lines.ts";
import { openLog, type Row } from "../files/log.ts";
import type { Input } from "../lockstep/input.ts";
import { type Provenance, parseEvent, parseHead, TITLE } from "./format.ts";

type Name = "t" | "angle" | (typeof CHANNELS)[number];

export interface InputLog {
  /** Present for a recording. */
  readonly provenance?: Provenance;
  /** Whether the inputs may hold measurements. */
  readonly observes: boolean;
  /** Read them once. */
  readonly inputs: AsyncIterable<Input>;
}

export interface InputLogOptions extends LogOptions {
  /** Takes a plain log's tip and torque columns as measurements. A recording's always are. */
  readonly observe?: boolean;
  readonly progress?: string;
}

export async function openInputs(path: string, options: InputLogOptions): Promise<InputLog> {
  const events: Input[] = [];
  const log = await openLog<Name>(path, {
    ...options,
    required: ["t", "angle"],
    // A column that will not be used should not be a reason to refuse the log.
    optional: options.observe || (await mayBeRecording(path)) ? CHANNELS : [],
    allowGaps: true,
    onComment(comment: string, line: number): void {
      const event = provenance && parseEvent(comment, line);
      if (event) events.push(event);
    },
  });
  const provenance = naming(path, () => parseHead(log.comments));
  const observes = provenance !== undefined || options.observe === true;

  async function* inputs(): AsyncGenerator<Input> {
    for await (const row of log.rows) {
      if (events.length > 0) yield* events.splice(0);
      if (!Number.isNaN(row.angle)) yield { kind: "angle", t: row.t, angle: row.angle };
      const sample = observes && measurementIn(row);
      if (sample) yield { kind: "measurement", sample };
    }
  }
  return { provenance, observes, inputs: inputs() };
}

/** A pipe cannot be looked into beforehand. Whatever is wrong with a file is left to the log's reader to say. */
async function mayBeRecording(path: string): Promise<boolean> {
  try {
    if (path === "-" || !(await stat(path)).isFile()) return true;
    for await (const { lines } of readLines(path)) return lines.some((line) => line.includes(TITLE));
  } catch {}
  return false;
}

function measurementIn(row: Row<Name>): Measurement | undefined {
  const measured = CHANNELS.filter((name) => !Number.isNaN(row[name])).map((name) => [name, row[name]]);
  return measured.length > 0 ? { t: row.t, ...Object.fromEntries(measured) } : undefined;
}
