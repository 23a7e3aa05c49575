// Whatever an Arduino sketch prints, one sample a line. Nothing is ever written to it.
import type { DeviceOptions } from "../protocols.ts";
import type { Protocol, Reading, Session, Wire } from "../serial/protocol.ts";
import { type Splitter, splitLines } from "../serial/splitter.ts";
import { Layout } from "./layout.ts";
import { type LineField, parseFields } from "./line-fields.ts";

const ANGLE_LABELS = ["angle", "pos", "position", "theta", "phi"];
const TIME_LABELS = ["t", "time", "timestamp"];
const DEGREE = Math.PI / 180;
const PRINTED_ANGLE_UNITS: Record<string, number> = { rad: 1, deg: DEGREE, degrees: DEGREE, "°": DEGREE };
const PRINTED_TIME_UNITS: Record<string, number> = { s: 1, ms: 1e-3, us: 1e-6 };
/** Lines in a row that it takes to believe in a wrong unit. */
const QUORUM = 3;
/** Unreadable lines in a row that are more than boot messages. */
const CHATTER = 20;

export function linesProtocol(options: DeviceOptions): Protocol {
  return {
    title: "lines of a sketch",
    baud: 115_200,
    angleWraps: true,
    // micros() counts in 32 bits, and millis() wraps at a multiple of that, whatever unit either is printed in.
    clockWrap: 2 ** 32 * 1e-6,
    start: (wire: Wire): Session => new LinesSession(wire, options),
  };
}

class LinesSession implements Session {
  private readonly wire: Wire;
  private readonly options: DeviceOptions;
  private readonly splitter: Splitter;
  private lines = 0;
  private header: string[] = [];
  private readonly layout = new Layout();
  private lastTime = NaN;
  private largeAngles = 0;
  private unreadable = 0;
  /** The user's labels of several words. In other lines such words mark a boot message. */
  private readonly phrases: string[];

  constructor(wire: Wire, options: DeviceOptions) {
    this.wire = wire;
    const { angleColumn, timeColumn } = options;
    this.options = options;
    this.phrases = [angleColumn, timeColumn].flatMap((label) => (label?.includes(" ") ? label.toLowerCase() : []));
    this.splitter = splitLines((line) => this.read(line), wire.counters);
  }

  receive(bytes: Uint8Array): void {
    this.splitter.push(bytes);
  }

  private read(line: string): void {
    const text = this.phrases.reduce((text, phrase) => text.replace(phrase, oneWord(phrase)), line.toLowerCase());
    const fields = parseFields(text);
    if (!fields) this.noteHeader(text);
    this.unreadable = fields ? 0 : this.unreadable + 1;
    // At a wrong baud rate it would not be plain text.
    if (this.unreadable === CHATTER && /^[\t -~°]+$/.test(line)) {
      this.wire.explain(
        `Lines such as "${line.slice(0, 80)}" cannot be read. Print a bare number or angle:0.5236, or give a label ` +
          'of several words as --angle-column "raw angle".',
      );
    }
    // The port may have been opened in the middle of the first line.
    if (this.lines++ === 0) return;
    const reading = fields && this.interpret(fields);
    if (reading) this.wire.report(reading);
    else this.wire.counters.malformed++;
  }

  private noteHeader(line: string): void {
    const names = line
      .trim()
      .split(/[\s,;:]+/)
      .filter(Boolean);
    const wanted = labelsFor(this.options.angleColumn, ANGLE_LABELS);
    if (!this.layout.known && names.some((name) => wanted.includes(name))) this.header = names;
  }

  private interpret(printed: LineField[]): Reading | undefined {
    const { angleColumn, timeColumn, angleUnit = 1, timeUnit = 1 } = this.options;
    const headed = printed.length === this.header.length;
    const fields = headed
      ? printed.map((field, column) => ({ ...field, label: field.label ?? this.header[column] }))
      : printed;
    const bare = fields.length === 1 && !fields[0].label && !angleColumn;
    const angle = bare ? fields[0] : findField(fields, angleColumn, ANGLE_LABELS);
    const time = timeColumn === "none" ? undefined : findField(fields, timeColumn, TIME_LABELS);
    if (!angle || (!time && timeColumn && timeColumn !== "none")) {
      const columns = fields.map(({ label }, column) => label ?? column + 1).join(", ");
      const [what, flag] = angle ? ["time", "--time-column"] : ["angle", "--angle-column"];
      this.wire.explain(`The lines have the columns ${columns}. Say which is the ${what} with ${flag}.`);
      return undefined;
    }
    const reading = {
      angle: angle.value * (PRINTED_ANGLE_UNITS[angle.unit ?? ""] ?? angleUnit),
      time: time && time.value * (PRINTED_TIME_UNITS[time.unit ?? ""] ?? timeUnit),
    };
    if (!Number.isFinite(reading.angle) || !Number.isFinite(reading.time ?? 0)) {
      this.wire.explain("The sketch prints nan, inf or ovf where a number should be. Check its sensor.");
      return undefined;
    }
    if (!this.layout.admits(`${fields.length} ${angle.label} ${time?.label}`)) return undefined;
    this.questionUnits(reading, angle.unit !== undefined);
    return reading;
  }

  private questionUnits({ angle, time = NaN }: Reading, unitPrinted: boolean): void {
    const assumed = !unitPrinted && this.options.angleUnit === undefined;
    const large = assumed && Math.abs(angle) > 7 * Math.max(this.wire.gearRatio, 1);
    this.largeAngles = large ? this.largeAngles + 1 : 0;
    if (this.largeAngles === QUORUM) {
      this.wire.warn("The angles are over a turn if they are radians. Give --angle-unit: deg, or rad if they are.");
    }
    if (time - this.lastTime > 0.25) {
      this.wire.explain(
        "The lines' times lie over 0.25 s apart. If their unit is mistaken, give --time-unit ms or us; if not, " +
          "print more often.",
      );
    }
    this.lastTime = time;
  }
}

function labelsFor(column: string | undefined, usual: readonly string[]): readonly string[] {
  return column === undefined ? usual : [oneWord(column.toLowerCase())];
}

function oneWord(label: string): string {
  return label.replaceAll(" ", "_");
}

function findField(fields: LineField[], column: string | undefined, usual: readonly string[]): LineField | undefined {
  if (column !== undefined && /^\d+$/.test(column)) return fields[Number(column) - 1];
  return labelsFor(column, usual)
    .map((wanted) => fields.find(({ label }) => label === wanted))
    .find(Boolean);
}
