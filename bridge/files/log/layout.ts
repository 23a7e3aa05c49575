// Finds, among a file's first lines, the delimiter, the header, and the column and unit of each quantity.
import { InputError } from "../../../twin/errors.ts";
import { commentIn, DELIMITERS, splitCells } from "./cells.ts";
import { bare, type LogOptions, matchHeading } from "./headings.ts";
import { readNumber, readTimestamp } from "./numbers.ts";
import { unitNames, unitSize } from "./units.ts";

export interface Column {
  readonly name: string;
  readonly index: number;
  /** the size in SI of the unit that the header or an option states, if either does */
  readonly size?: number;
}

export interface Layout {
  readonly delimiter: string;
  /** empty if the file has no header */
  readonly headings: readonly string[];
  /** the lines before the data */
  readonly skip: number;
  /** the cells in a row */
  readonly width: number;
  readonly columns: readonly Column[];
}

export interface Wanted<Name extends string = string> extends LogOptions {
  readonly required: readonly Name[];
  readonly optional?: readonly Name[];
}

interface Row {
  readonly delimiter: string;
  /** from 0 */
  readonly line: number;
  readonly cells: readonly string[];
}

const MOST_BLOCKS = 10;

export function findLayout(lines: readonly string[], wanted: Wanted): Layout {
  const names = [...wanted.required, ...(wanted.optional ?? [])];
  const stray = Object.keys({ ...wanted.column, ...wanted.unit }).find((name) => !names.includes(name));
  if (stray) throw new InputError(`--column and --unit take ${names.join(", ")}; "${stray}" is none of them.`);

  const { header, data } = findTable(lines, names, wanted);
  if (!header) {
    if (!data) throw new InputError("It has no rows of numbers.");
    const columns = headlessColumns(data, names, wanted);
    return { delimiter: data.delimiter, headings: [], skip: data.line, width: data.cells.length, columns };
  }
  const { delimiter, line, cells } = header;
  // Between spaces no cell can be empty, so nothing shows which of the words head no column.
  if (delimiter === " " && data && cells.length > data.cells.length) {
    throw new InputError(
      `Line ${line + 1}: there are ${cells.length} headings above ${data.cells.length} numbers. ` +
        "Write each heading as one word, or part the columns by commas or tabs.",
    );
  }
  const below = splitCells(lines[line + 1] ?? "", delimiter) ?? [];
  const isUnit = (cell: string): boolean => cell === "-" || names.some((name) => unitSize(name, cell));
  const hasUnitRow = !below.some(isNumeric) && below.some(isUnit);
  const columns = names.flatMap((name) => locate(name, header, hasUnitRow ? below : [], wanted));
  return { delimiter, headings: cells, skip: line + (hasUnitRow ? 2 : 1), width: cells.length, columns };
}

/** Remarks on optional quantities that were not found, although a heading such as "Motor angle" suggests them. */
export function nearMisses({ headings, columns }: Layout, { optional = [] }: Wanted): string[] {
  const unread = headings.filter((_, index) => !columns.some((column) => column.index === index));
  return optional.flatMap((name) => {
    const heading = unread.find((text) => bare(text).includes(bare(name)));
    if (heading === undefined || columns.some((column) => column.name === name)) return [];
    const number = headings.indexOf(heading) + 1;
    return `${JSON.stringify(heading)} is not read. If it holds ${name}, give --column ${name}=${number}.`;
  });
}

function isNumeric(cell: string): boolean {
  return readNumber(cell) !== undefined || readTimestamp(cell) !== undefined;
}

function splittings(text: string, line: number): Row[] {
  return DELIMITERS.map((delimiter) => ({ delimiter, line, cells: splitCells(text, delimiter) ?? [] }));
}

/** The first block of numbers with the required names above it, since a logger's settings may come before. */
function findTable(lines: readonly string[], names: string[], wanted: Wanted): { header?: Row; data?: Row } {
  const rows = lines.map(asData);
  const starts = rows.flatMap((row, line) => (row && !rows[line - 1] ? [row] : [])).slice(0, MOST_BLOCKS);
  if (starts.length === 0) return { header: findHeader(lines, names, wanted) };
  const tables = starts.map((data) => ({ data, header: findHeader(lines.slice(0, data.line), names, wanted, data) }));
  const { required } = wanted;
  return (
    tables.find(({ header }) => header && countNamed(required, header.cells, wanted) === required.length) ?? tables[0]
  );
}

/** The line's cells if two are numbers, unlike "Run 3 of 12". Commas, which may be decimal, are tried last. */
function asData(text: string, line: number): Row | undefined {
  if (commentIn(text) !== undefined) return undefined;
  const [commas, ...others] = splittings(text, line);
  return [...others, commas].find(({ cells, delimiter }) =>
    delimiter === " "
      ? cells.length > 1 && cells.every((cell) => isNumeric(cell) && !cell.endsWith(","))
      : cells.filter(isNumeric).length > 1,
  );
}

function countNamed(names: readonly string[], cells: readonly string[], wanted: Wanted): number {
  return names.filter((name) => cells.some((cell) => matchHeading(name, cell, wanted) !== undefined)).length;
}

/** The line that names the most quantities. It may be a comment, as NumPy writes it. */
function findHeader(lines: readonly string[], names: string[], wanted: Wanted, data?: Row): Row | undefined {
  const candidates = lines.flatMap((text, line) => {
    const comment = commentIn(text);
    // Spaces part the headings only if they part the numbers too: "time (ms)" is one heading.
    const rows = splittings(comment ?? text, line).filter((row) => row.delimiter !== " " || data?.delimiter === " ");
    return rows.flatMap((row) => {
      const cells = row.delimiter === " " ? joinUnits(row.cells, names, wanted) : row.cells;
      const fits = row.delimiter === data?.delimiter && cells.length === data.cells.length;
      const count = countNamed(names, cells, wanted);
      // Names count most; then having the data's shape, being no comment, and having several cells.
      const score = 8 * count + (fits ? 4 : 0) + (comment === undefined ? 2 : 0) + (cells.length > 1 ? 1 : 0);
      const plausible = comment === undefined ? cells.some(Boolean) && (fits || count > 0 || !data) : fits && count > 0;
      return plausible ? [{ ...row, cells, score }] : [];
    });
  });
  return candidates.toSorted((a, b) => b.score - a.score || b.line - a.line)[0];
}

/** Gives each unit back to its heading: `time (ms)`, `angle deg`. */
function joinUnits(words: readonly string[], names: string[], wanted: Wanted): string[] {
  const cells: string[] = [];
  for (const word of words) {
    const joined = `${cells.at(-1)} ${word}`;
    const isUnit = /^[([]/.test(word) || names.some((name) => matchHeading(name, joined, wanted) === word);
    if (isUnit && cells.length > 0) cells[cells.length - 1] = joined;
    else cells.push(word);
  }
  return cells;
}

function locate(name: string, { cells, line }: Row, unitRow: readonly string[], wanted: Wanted): Column[] {
  const numbered = columnNumber(name, cells.length, wanted);
  const found =
    numbered ?? cells.flatMap((cell, index) => (matchHeading(name, cell, wanted) === undefined ? [] : [index]));
  // Our own name outranks an alias, so that a log may hold both t and timestamp. T may be a temperature.
  const exact = found.filter((index) => bare(cells[index]) === bare(name) && cells[index] !== "T");
  const indices = exact.length > 0 ? exact : found;
  const list = (headings: readonly string[]): string => headings.map((cell) => JSON.stringify(cell)).join(", ");
  if (indices.length > 1) {
    const twins = list(indices.map((index) => cells[index]));
    throw new InputError(`Line ${line + 1}: ${twins} could each be ${name}. Choose with --column ${name}=NUMBER.`);
  }
  if (indices.length === 0) {
    if (!wanted.required.includes(name) && !wanted.column?.[name] && !wanted.unit?.[name]) return [];
    throw new InputError(
      `Line ${line + 1}: there is no column "${wanted.column?.[name] ?? name}" among ${list(cells).slice(0, 300)}. ` +
        `Say which holds ${name} with --column ${name}=HEADING.`,
    );
  }
  const [index] = indices;
  const own = { ...wanted, column: { [name]: cells[index] } };
  const stated = matchHeading(name, cells[index], numbered ? own : wanted) || unitRow[index];
  return [{ name, index, size: resolveUnit(name, wanted, stated, `Line ${line + 1}: ${list([cells[index]])}`) }];
}

function columnNumber(name: string, width: number, { column }: Wanted): [number] | undefined {
  if (!/^\d+$/.test(column?.[name] ?? "")) return undefined;
  const number = Number(column?.[name]);
  if (number >= 1 && number <= width) return [number - 1];
  throw new InputError(`--column ${name}=${number} is not one of its columns, 1 to ${width}.`);
}

function resolveUnit(name: string, wanted: Wanted, stated?: string, heading?: string): number | undefined {
  const option = wanted.unit?.[name];
  const unit = option ?? stated;
  if (!unit || unit === "-") return undefined;
  const size = unitSize(name, unit) ?? (option ? readNumber(option)?.value : undefined);
  if (size) return size;
  const subject = option ? `--unit ${name}=${option}` : heading;
  throw new InputError(
    `${subject} has the unit "${unit}", which is not one of ${name}'s (${unitNames(name)}). ` +
      `Give one of those, or the factor to SI, with --unit ${name}=UNIT.`,
  );
}

/** With no header, the columns are those that options number, or else the required ones if there are no others. */
function headlessColumns({ cells, line }: Row, names: string[], wanted: Wanted): Column[] {
  const inOrder = !wanted.column && cells.length === wanted.required.length;
  return names.flatMap((name, place) => {
    const required = wanted.required.includes(name);
    const [index] = columnNumber(name, cells.length, wanted) ?? (inOrder && required ? [place] : []);
    if (index !== undefined) return [{ name, index, size: resolveUnit(name, wanted) }];
    if (!required) return [];
    throw new InputError(
      `Line ${line + 1}: the numbers start with no header above them. ` +
        `Add one, such as ${names.slice(0, 2)}, or number the columns: --column ${name}=${place + 1}.`,
    );
  });
}
