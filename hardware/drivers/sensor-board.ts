// A sensor on a serial port of its own. It prints lines as a sketch does, and nothing is ever written to it.
import { InputError } from "../../twin/errors.ts";
import { SENSOR_KINDS } from "../../twin/sensors/channels.ts";
import { sizeOfUnit } from "../../twin/units.ts";
import { type Clock, Silence, systemClock } from "../clock/clock.ts";
import type { SensorFormat } from "../sensors/intake.ts";
import type { UntimedSample } from "../sensors/timing.ts";
import type { Port, PortOpener } from "../serial/port.ts";
import { splitLines } from "../serial/splitter.ts";
import { findField, type Heading, type LineSample, parseHeader, parseLine, TIME_LABELS } from "./line-fields.ts";
import { SensorFields } from "./sensor-fields.ts";

const USUAL_BAUD = 115_200;
/** s: between looks at the port, without a sample before the user is told, and before the port is opened afresh */
const TICK = 0.02;
const EXPLAIN_AFTER = 2.5;
const REOPEN_AFTER = { spoke: 3, mute: 15 };
/** s between tries to open a port that has gone */
const RETRY = 0.25;

export interface SensorPort {
  /** The serial port of a sensor that has one to itself. */
  readonly sensorPort?: string;
  /** 115200 by default */
  readonly sensorBaud?: number;
  /** Labels for its bare numbers, such as "millis,ax,ay,az". */
  readonly sensorColumns?: string;
}

export interface SensorBoardOptions extends SensorPort, SensorFormat {
  readonly sensorPort: string;
  readonly clock?: Clock;
  readonly openPort: PortOpener;
}

export class SensorBoard {
  /** Gets the samples that arrive together, in SI units, in the chip's axes and on its clock. */
  onSamples?: (samples: readonly UntimedSample[]) => void;
  /** Why no samples come. */
  problem?: string;
  private readonly options: SensorBoardOptions;
  private readonly fields: SensorFields;
  private readonly silence: Silence;
  private header: readonly Heading[];
  private port?: Port;
  private opening?: Promise<void>;
  private stopTicking?: () => void;
  /** what this opening of the port has brought */
  private heard: { samples: boolean; line?: string } = { samples: false };

  /** Rejects with an `InputError`. Once open, it finds its way back after any loss of the port. */
  static async open(options: SensorBoardOptions): Promise<SensorBoard> {
    const board = new SensorBoard(options);
    await board.connect();
    board.stopTicking = (options.clock ?? systemClock).every(TICK, () => board.tick());
    return board;
  }

  private constructor(options: SensorBoardOptions) {
    this.options = options;
    // A current belongs to a motor, whose gearing is not known here.
    const kinds = SENSOR_KINDS.filter((kind) => kind !== "current");
    this.fields = new SensorFields(kinds, options);
    this.silence = new Silence(options.clock ?? systemClock);
    this.header = parseHeader(options.sensorColumns ?? "");
    if (options.sensorColumns !== undefined && !this.namesSensor(this.header)) {
      throw new InputError("--sensor-columns names no sensor. Give a label for each number, such as millis,ax,ay,az.");
    }
  }

  async close(): Promise<void> {
    this.stopTicking?.();
    this.onSamples = undefined;
    await this.opening;
    await this.port?.close();
  }

  private namesSensor(headings: readonly Heading[]): boolean {
    return headings.some(({ label }) => this.fields.knows(label));
  }

  private async connect(): Promise<void> {
    const { sensorPort, sensorBaud = USUAL_BAUD, openPort } = this.options;
    const samples: UntimedSample[] = [];
    let lines = 0;
    const splitter = splitLines((line) => samples.push(...this.read(line, lines++ === 0)), { malformed: 0 });
    this.heard = { samples: false };
    this.port = await openPort(sensorPort, sensorBaud, {
      data: (bytes: Uint8Array): void => {
        splitter.push(bytes);
        if (samples.length === 0) return;
        this.silence.end();
        this.heard.samples = true;
        this.problem = undefined;
        const arrived = samples.splice(0);
        this.onSamples?.(arrived);
      },
      failed: (): void => this.disconnect(`The sensor's port ${sensorPort} has gone. Plug it in again.`),
    });
    this.silence.end();
  }

  /** The port may have been opened in the middle of the first line. */
  private read(line: string, isFirst: boolean): UntimedSample[] {
    const printed = parseLine(line);
    if (!printed && this.options.sensorColumns === undefined) {
      const headings = parseHeader(line);
      if (this.namesSensor(headings) && !this.heard.samples) this.header = headings;
    }
    this.heard.line = line;
    return isFirst ? [] : (printed ?? []).flatMap((sample) => this.interpret(sample) ?? []);
  }

  private interpret(printed: LineSample): UntimedSample | undefined {
    const header = printed.length === this.header.length ? this.header : [];
    const fields = printed.map((field, column) =>
      field.label ? field : { ...field, label: header[column]?.label, unit: field.unit ?? header[column]?.unit },
    );
    const values = this.fields.read(fields);
    const time = findField(fields, undefined, TIME_LABELS);
    if (!values || !time || time.text !== undefined) return values;
    const t = time.value * (sizeOfUnit("time", time.unit ?? "") ?? this.options.sensorTimeUnit ?? 1);
    return Number.isFinite(t) ? { t, ...values } : undefined;
  }

  private tick(): void {
    const silence = this.silence.tick();
    if (this.opening) return;
    if (!this.port) {
      if (silence > RETRY) this.whileOpening(() => this.connect());
    } else if (silence > REOPEN_AFTER[this.heard.samples ? "spoke" : "mute"]) this.disconnect(this.diagnose());
    else if (silence > EXPLAIN_AFTER) this.problem = this.diagnose();
  }

  private disconnect(problem: string): void {
    const { port } = this;
    this.port = undefined;
    this.problem = problem;
    this.whileOpening(async () => port?.close());
  }

  private whileOpening(work: () => Promise<void>): void {
    this.silence.end();
    this.opening = work()
      .catch((error: Error) => {
        this.problem = error.message;
      })
      .finally(() => {
        this.opening = undefined;
      });
  }

  private diagnose(): string {
    const { sensorPort: path, sensorBaud = USUAL_BAUD } = this.options;
    const { samples, line } = this.heard;
    const baud = `that it runs at ${sensorBaud} baud (--sensor-baud)`;
    if (samples) return `The sensor on ${path} has stopped sending.`;
    if (line === undefined) return `No line comes from the sensor on ${path}. Check its power, and ${baud}.`;
    if (!/^[\t -~°]+$/.test(line)) return `What comes from the sensor on ${path} is not text. Check ${baud}.`;
    return `The lines on ${path} name no sensor. Print them as ax:0.1 ay:9.8 az:0.2, or label bare numbers with --sensor-columns, such as millis,ax,ay,az.`;
  }
}
