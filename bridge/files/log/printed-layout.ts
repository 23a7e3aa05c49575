// Finds each quantity among the lines that a sketch has printed, as a terminal saves them.
import {
  findField,
  type Heading,
  type LineSample,
  parseHeader,
  parseLine,
} from "../../../hardware/drivers/line-fields.ts";
import { InputError } from "../../../twin/errors.ts";
import { ranked } from "../../../twin/numerics/statistics.ts";
import { columnNumber, columnOf, describeMissing, periodOf } from "./columns.ts";
import { type Layout, namesOf, type Reading, type Wanted } from "./form.ts";
import { bare, fallbacksOf, titlesOf } from "./headings.ts";
import { PrintedParser, type Source, shapeOf } from "./printed-rows.ts";
import { type StampedLine, type StampForm, splitStamp } from "./stamps.ts";
import { HEAD_LINES } from "./table-layout.ts";
import { isTime } from "./times.ts";

/** Commas within cells that something else parts. */
const DECIMAL_COMMAS = /\d,\d+ *[;\t]|[;\t] *-?\d+,\d/;

export function asPrintedLines(head: readonly string[], wanted: Wanted, stamp?: StampForm): Reading {
  const lines = head.map((line) => splitStamp(line, stamp));
  // Bare numbers side by side are a table's, unless a stamp stands before them.
  const isOwn = (sample: LineSample): boolean =>
    stamp !== undefined || sample.length === 1 || sample.some(({ label, unit }) => label ?? unit);
  return {
    claimed: lines.slice(0, HEAD_LINES).filter(({ text }) => !DECIMAL_COMMAS.test(text) && parseLine(text)?.some(isOwn))
      .length,
    layOut: () => layOut(lines, wanted, stamp),
  };
}

function layOut(lines: readonly StampedLine[], wanted: Wanted, stamp?: StampForm): Layout {
  const samples = lines.flatMap(({ text }) => parseLine(text) ?? []);
  const shapes = new Map<string, LineSample[]>();
  for (const sample of samples) shapes.get(shapeOf(sample))?.push(sample) ?? shapes.set(shapeOf(sample), [sample]);
  const [usual] = ranked([...shapes.values()], ({ length }) => -length);
  if (!usual) throw new InputError("It has no rows of numbers, and no lines such as t:0.01 angle:0.52.");

  const remarks: string[] = [];
  const header = findHeader(lines, usual, wanted, remarks);
  const placed = usual[0].map((field, index) => ({
    ...field,
    label: field.label ?? header[index]?.label,
    unit: field.unit ?? header[index]?.unit,
  }));
  // What comes only once is a boot message, or the tail of a line.
  const others = [...shapes.values()]
    .filter(({ length }) => length > 1 || usual.length === 1)
    .flatMap(([first]) => first);
  const labelled = others.filter(
    ({ label }, k) => label && !findField([...placed, ...others.slice(0, k)], undefined, [label]),
  );
  const fields = [...placed, ...labelled];
  const headings = fields.map(({ label }, index) => label ?? String(index + 1));

  const sources = namesOf(wanted).flatMap((name): Source[] => {
    const index = indexOf(name, fields, placed.length, wanted);
    if (index >= 0) {
      const { unit, text } = fields[index];
      const column =
        text && isTime(text) ? { name, index, size: 1 } : columnOf(name, index, wanted, unit, `"${headings[index]}"`);
      const isPlaced =
        index < placed.length && (!usual[0][index].label || columnNumber(name, placed.length, wanted) !== undefined);
      return [
        { ...column, label: isPlaced ? undefined : fields[index].label, unit: wanted.unit?.[name] ? undefined : unit },
      ];
    }
    const isAsked = wanted.column?.[name] !== undefined && wanted.column[name] !== "none";
    const isTimed = name === "t" && (stamp !== undefined || periodOf(wanted, false) !== undefined);
    if (!isAsked && (isTimed || !(wanted.required.includes(name) || wanted.unit?.[name]))) return [];
    throw new InputError(`In its lines there is ${describeMissing(name, headings, wanted)}`);
  });
  const lacksTime = wanted.required.includes("t") && !sources.some(({ name }) => name === "t");
  const period = lacksTime ? periodOf(wanted, false) : undefined;
  const isStampTimed = lacksTime && period === undefined;
  if (isStampTimed)
    remarks.push("Its lines hold no time, so the terminal's timestamps are used, smoothed to an even rate.");
  return {
    headings,
    columns: isStampTimed ? [{ name: "t", index: -1, size: 1 }, ...sources] : sources,
    skip: 0,
    period,
    remarks,
    createParser: () => new PrintedParser({ sources, shape: shapeOf(usual[0]), stamp, isStampTimed }, wanted),
  };
}

/** The headings of bare numbers: from a line of words that names a quantity, or else by their order. */
function findHeader(
  lines: readonly StampedLine[],
  usual: readonly LineSample[],
  wanted: Wanted,
  remarks: string[],
): Heading[] {
  const { length } = usual[0];
  const isStamped = lines.some(({ stamp }) => stamp);
  if (usual[0].every(({ label }) => label)) return [];
  const headers = lines.flatMap(({ stamp, text }) => {
    if (parseLine(text) || /(?:^|\s)[\d.-]+(?:\s|$)/.test(text)) return [];
    const header = parseHeader(text);
    // A header that the logger wrote has no stamp, and a heading for the stamps.
    const headsStamps =
      isStamped && !stamp && header.length === length + 1 && byLabel("t", header, { required: [] }) === 0;
    return [headsStamps ? header.slice(1) : header];
  });
  const named = (header: Heading[]): number =>
    namesOf(wanted).filter((name) => byLabel(name, header, wanted) >= 0).length;
  const fitting = headers.filter(
    (header) => header.length <= length && named(header) > (header.length < length ? 1 : 0),
  );
  if (fitting.length > 0) return ranked(fitting, (header) => -named(header))[0];
  if (headers.some((header) => named(header) > 1) || wanted.column?.angle || usual[0].some(({ label }) => label))
    return [];
  if (length === 1) return [{ label: "angle" }];
  const rises = usual.every(([{ value }], k) => k === 0 || value > usual[k - 1][0].value);
  if (length > 2 || !rises || wanted.column) return [];
  remarks.push("It has no header; its columns are taken as t,angle.");
  return [{ label: "t" }, { label: "angle" }];
}

/** −1 if it is not there. Only the first `placed` fields have numbers. */
function indexOf(name: string, fields: readonly Heading[], placed: number, wanted: Wanted): number {
  return columnNumber(name, placed, wanted) ?? byLabel(name, fields, wanted);
}

function byLabel(name: string, fields: readonly Heading[], { column }: Wanted): number {
  const chosen = column?.[name];
  if (chosen !== undefined) return fields.indexOf(findField(fields, chosen, []) as Heading);
  const indices = [...titlesOf(name), ...fallbacksOf(name)].map((title) =>
    fields.findIndex(({ label = "" }) => bare(label) === bare(title)),
  );
  return indices.find((index) => index >= 0) ?? -1;
}
