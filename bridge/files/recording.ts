// A recording is a CSV log of angles, measurements and the samples of actuators, with the other inputs as comment lines in their places.

import { createWriteStream, openSync, type WriteStream } from "node:fs";
import { stat } from "node:fs/promises";
import { finished } from "node:stream/promises";
import { InputError } from "../../twin/errors.ts";
import { FixedPivotClock } from "../../twin/estimator/fixed-pivot.ts";
import type { Input } from "../../twin/lockstep/input.ts";
import type { Columned } from "../../twin/model/columns.ts";
import { CHANNELS, type Measurement } from "../../twin/observer/measurement.ts";
import { fileError, naming } from "./errors.ts";
import { columnName, InputColumns, type InputOptions } from "./input-columns.ts";
import { readLines } from "./lines.ts";
import type { LogOptions } from "./log/headings.ts";
import { openLog } from "./log.ts";
import { checkNewRecording } from "./output.ts";

/**
 * What is written, and the newest that can be read. An older softarm would skip a column that it does not know, and
 * replay wrongly, so a new column needs a new version. Version 2 added actuators and a load's z; 3, the other sensors and the payload.
 */
const VERSION = 3;
export const TITLE = "softarm recording";

/** What the twin was, by name: its `engine`, the most `substeps` that it took, and the fingerprints of its `model` and `residual`. */
export type Provenance = Readonly<Record<string, string | undefined>>;

export function formatHead(provenance: Provenance, { actuators = [] }: Columned): string {
  const facts = Object.entries(provenance).flatMap(([name, value]) => (value ? [`# ${name} ${value}\n`] : []));
  const columns = ["t", "angle", ...CHANNELS, ...actuators.map(({ name }) => name)];
  return `# ${TITLE} ${VERSION}\n${facts.join("")}${columns.join(",")}\n`;
}

/** From the comments above a log's header; undefined for a log that is no recording. */
export function parseHead(comments: readonly string[]): Provenance | undefined {
  const title = comments.find((comment) => comment.startsWith(TITLE));
  if (!title) return undefined;
  const version = title.slice(TITLE.length).trim();
  const number = Number.parseInt(version, 10);
  if (!(number >= 1 && number <= VERSION)) {
    throw new InputError(
      `It is a recording of version ${version}, and this softarm reads up to ${VERSION}. Upgrade it.`,
    );
  }
  const provenance: Provenance = Object.fromEntries(comments.map(words));
  if ("substeps" in provenance && !/^[1-9]\d{0,2}$/.test(provenance.substeps ?? "")) {
    throw new InputError('Its substeps must be a whole number from 1 to 999, such as "# substeps 4".');
  }
  return provenance;
}

const NO_MEASUREMENT = ",".repeat(CHANNELS.length);

/** One line. Every number reads back as the same double. */
export function formatInput(input: Input, { actuators = [] }: Columned): string {
  const noActuator = ",".repeat(actuators.length);
  switch (input.kind) {
    case "angle":
      return `${input.t},${input.angle}${NO_MEASUREMENT}${noActuator}\n`;
    case "measurement":
      return `${input.sample.t},,${CHANNELS.map((name) => input.sample[name]).join(",")}${noActuator}\n`;
    case "actuator":
      if (input.t === undefined) return `# input ${input.name} ${input.value}\n`;
      return `${input.t},${NO_MEASUREMENT},${actuators.map(({ name }) => (name === input.name ? input.value : "")).join(",")}\n`;
    case "load":
      return `# load ${input.x} ${input.y}${input.z ? ` ${input.z}` : ""}\n`;
    case "payload":
      return `# payload ${input.mass}\n`;
    case "restart":
      return "# restart\n";
  }
}

/** The input that a recording's comment stands for; undefined for a remark. */
export function parseEvent(comment: string, line: number): Input | undefined {
  const [name, ...values] = words(comment);
  if (name === "restart" && values.length === 0) return { kind: "restart" };
  if (name === "input") {
    const value = Number(values[1]);
    if (values.length === 2 && Number.isFinite(value)) return { kind: "actuator", name: values[0], value };
    throw new InputError(`Line ${line}: an input is a name and a number, such as "# input air 20000".`);
  }
  // A remark may well begin with this word.
  if (name === "payload" && values.length === 1) {
    const mass = Number(values[0]);
    if (mass >= 0 && mass < Infinity) return { kind: "payload", mass };
    throw new InputError(`Line ${line}: a payload is a mass in kg, 0 or more, such as "# payload 0.2".`);
  }
  if (name !== "load") return undefined;
  const [x, y, z = 0] = values.map(Number);
  if (values.length <= 3 && [x, y, z].every(Number.isFinite)) return { kind: "load", x, y, ...(z !== 0 && { z }) };
  throw new InputError(`Line ${line}: a load is two forces in N, or three on a solid, such as "# load 0 -5".`);
}

/** A spreadsheet pads every line with separators. */
function words(comment: string): string[] {
  return comment.replace(/[,;\s]+$/, "").split(/\s+/);
}

// A log, or a recording, as the inputs of a lockstep.

export interface InputLog {
  /** Present for a recording. */
  readonly provenance?: Provenance;
  /** Whether the inputs may hold measurements. */
  readonly observes: boolean;
  /** Whether it has a column for any. */
  readonly hasMeasurements: boolean;
  /** Whether any row has one. A pipe cannot be looked into beforehand, and counts as having none. */
  readonly holdsMeasurements?: boolean;
  /** Read them once. */
  readonly inputs: AsyncIterable<Input>;
}

export interface InputLogOptions extends LogOptions, InputOptions {
  /** Takes a plain log's tip, strain and torque columns as measurements. A recording's always are. */
  readonly observe?: boolean;
  /** Refuses a log that has no such column. */
  readonly needsMeasurements?: boolean;
  readonly progress?: string;
}

export async function openInputs(path: string, options: InputLogOptions): Promise<InputLog> {
  const events: Input[] = [];
  const inputColumns = new InputColumns(path, options);
  let holdsMeasurements = false;
  const log = await openLog<string>(path, {
    ...options,
    // A column that will not be used should not be a reason to refuse the log.
    ...inputColumns.request(options.observe || (await mayBeRecording(path)) ? CHANNELS : []),
    allowGaps: true,
    anyOf: options.needsMeasurements ? CHANNELS : undefined,
    createCheck: () => (row) => {
      holdsMeasurements ||= CHANNELS.some((name) => Number.isFinite(row[name]));
    },
    onComment(comment: string, line: number): void {
      const event = provenance && parseEvent(comment, line);
      if (event) events.push(event);
    },
  });
  const provenance = naming(path, () => parseHead(log.comments));
  const observes = provenance !== undefined || options.observe === true;
  inputColumns.checkColumns(log, provenance !== undefined);
  const { actuators, constants } = inputColumns;
  const { fixedAngle = 0 } = options;
  const fixedPivot = log.names.includes("angle") ? undefined : new FixedPivotClock();

  async function* inputs(): AsyncGenerator<Input> {
    for (const [k, { name }] of actuators.entries()) {
      if (!log.names.includes(columnName(actuators[k]))) yield { kind: "actuator", name, value: constants[k] };
    }
    for await (const row of inputColumns.observed(log.rows)) {
      if (events.length > 0) yield* events.splice(0);
      const given = actuators.filter((actuator) => !Number.isNaN(row[columnName(actuator)]));
      for (const each of given) yield { kind: "actuator", name: each.name, value: row[columnName(each)], t: row.t };
      // Only once the whole row is in, since these release the steps.
      for (const { name } of given) {
        for (const t of fixedPivot?.follow(name, row.t) ?? []) yield { kind: "angle", t, angle: fixedAngle };
      }
      if (!Number.isNaN(row.angle)) yield { kind: "angle", t: row.t, angle: row.angle };
      const sample = observes && measurementIn(row.t, (name) => row[name]);
      if (sample) yield { kind: "measurement", sample };
    }
    yield* events;
  }
  const hasMeasurements = CHANNELS.some((name) => log.names.includes(name));
  return { provenance, observes, hasMeasurements, holdsMeasurements, inputs: inputs() };
}

/** A pipe cannot be looked into beforehand. Whatever is wrong with a file is left to the log's reader to say. */
async function mayBeRecording(path: string): Promise<boolean> {
  try {
    if (path === "-" || !(await stat(path)).isFile()) return true;
    for await (const { lines } of readLines(path)) return lines.some((line) => line.includes(TITLE));
  } catch {}
  return false;
}

/** `read` gives NaN for what a row lacks. */
export function measurementIn(t: number, read: (name: (typeof CHANNELS)[number]) => number): Measurement | undefined {
  const measured = CHANNELS.filter((name) => !Number.isNaN(read(name))).map((name) => [name, read(name)]);
  return measured.length > 0 ? { t, ...Object.fromEntries(measured) } : undefined;
}

// Writes a twin's inputs to a file as they are used. It never holds the twin up, and never takes it down.

/** A process that is killed loses no more than this. */
const FLUSH_MS = 200;
/** bytes that may wait for a slow disk: ten minutes of samples */
const BACKLOG = 2 ** 24;

export class Recorder {
  /** Set once writing has failed. It then stops for good, since a recording with a hole would replay wrongly. */
  failure: string | undefined;
  private readonly path: string;
  private readonly model: Columned;
  private readonly file: WriteStream;
  private readonly timer: NodeJS.Timeout;
  /** It waits for the first input, so that a run that fails to start leaves an empty file, which may be used again. */
  private head: string;
  private pending = "";

  /** Refuses a file that holds something. */
  constructor(path: string, provenance: Provenance, model: Columned = {}) {
    this.path = path;
    this.model = model;
    this.head = formatHead(provenance, model);
    this.file = createWriteStream(path, { fd: openEmpty(path) });
    this.file.on("error", (error) => this.fail((fileError(error, "write", path) as Error).message));
    this.timer = setInterval(() => this.flush(), FLUSH_MS);
  }

  write(inputs: readonly Input[]): void {
    if (this.failure) return;
    for (const input of inputs) this.pending += formatInput(input, this.model);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.flush();
    // The listener above has the error.
    if (!this.failure) await finished(this.file.end()).catch(() => {});
  }

  private flush(): void {
    if (this.file.writableLength > BACKLOG) this.fail(`Cannot write ${this.path}: the disk is too slow.`);
    if (this.failure || !this.pending) return;
    this.file.write(this.head + this.pending);
    this.head = "";
    this.pending = "";
  }

  private fail(cause: string): void {
    this.failure ??= `${cause} The recording has ended; the twin goes on.`;
    this.file.destroy();
  }
}

function openEmpty(path: string): number {
  try {
    checkNewRecording(path);
    return openSync(path, "a");
  } catch (error) {
    throw fileError(error, "write", path);
  }
}
