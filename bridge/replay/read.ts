// A log, or a recording, as the inputs of a lockstep.
import type { LogOptions } from "../cli/file-options.ts";
import { naming } from "../files/errors.ts";
import { openLog, type Row } from "../files/log.ts";
import type { Input } from "../lockstep/input.ts";
import { MEASURED, type MeasurementSample } from "../messages/inputs.ts";
import { type Provenance, parseEvent, parseHead } from "./format.ts";

type Name = "t" | "angle" | (typeof MEASURED)[number];

export interface InputLog {
  /** Present for a recording. */
  readonly provenance?: Provenance;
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
    optional: MEASURED,
    allowGaps: true,
    onComment(comment: string, line: number): void {
      const event = provenance && parseEvent(comment, line);
      if (event) events.push(event);
    },
  });
  const provenance = naming(path, () => parseHead(log.comments));
  const observe = provenance !== undefined || options.observe;

  async function* inputs(): AsyncGenerator<Input> {
    for await (const row of log.rows) {
      if (events.length > 0) yield* events.splice(0);
      if (!Number.isNaN(row.angle)) yield { kind: "angle", t: row.t, angle: row.angle };
      const sample = observe && measurementIn(row);
      if (sample) yield { kind: "measurement", sample };
    }
  }
  return { provenance, inputs: inputs() };
}

function measurementIn(row: Row<Name>): MeasurementSample | undefined {
  const measured = MEASURED.filter((name) => !Number.isNaN(row[name])).map((name) => [name, row[name]]);
  return measured.length > 0 ? { t: row.t, ...Object.fromEntries(measured) } : undefined;
}
