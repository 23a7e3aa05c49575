// Tables of numbers as people save them: logs, angle tables, recordings and plans. Values come out in SI units.
import { statSync } from "node:fs";
import { InputError } from "../../twin/errors.ts";
import { fileError, inFile } from "./errors.ts";
import { type Lines, readLines } from "./lines.ts";
import { commentIn } from "./log/cells.ts";
import { findLayout, type Layout, nearMisses, type Wanted } from "./log/layout.ts";
import { type Row, RowParser } from "./log/rows.ts";
import { UnitChecks } from "./log/unit-checks.ts";
import { note } from "./notes.ts";
import { startProgress } from "./progress.ts";

export type { Row };

/** Lines in which the header is sought. */
const HEAD_LINES = 200;

export interface LogRequest<Name extends string> extends Wanted<Name> {
  /** Lets a required column other than `t` have empty or `nan` cells, as the optional ones may. They come as NaN. */
  readonly allowGaps?: boolean;
  /** The label of a progress bar, which shows while `rows` is read. */
  readonly progress?: string;
  /** Gets each `#` line below the header, without its `#`, in its place among the rows. */
  readonly onComment?: (text: string, line: number) => void;
  /** Gets remarks for the user, which otherwise go to standard error. */
  readonly onNote?: (message: string) => void;
}

export interface Log<Name extends string> {
  /** The requested columns that the file has. The others are NaN in every row. */
  readonly names: readonly Name[];
  /** The `#` lines above the header, without their `#`. */
  readonly comments: readonly string[];
  /** In the file's order, whatever their times; there is at least one. Read them once. */
  readonly rows: AsyncIterable<Row<Name>>;
}

/**
 * Opens a table for streaming; "-" is standard input. A file is checked to its end first, so that a bad line or a
 * doubtful unit is refused before any work is done on it. A pipe can only be checked as it goes by.
 */
export async function openLog<Name extends string>(path: string, request: LogRequest<Name>): Promise<Log<Name>> {
  const size = fileSize(path);
  if (size > 0) {
    const silent = { onComment: undefined, onNote: () => {}, progress: request.progress && "Checking" };
    for await (const _ of (await open(path, size, { ...request, ...silent })).rows);
  }
  return open(path, size, request);
}

/** Reads a whole table into one array for each column that it has, and one of line numbers. */
export async function readLog<Required extends string, Optional extends string = never>(
  path: string,
  request: LogRequest<Required | Optional> & { required: readonly Required[]; optional?: readonly Optional[] },
): Promise<{
  columns: Record<Required | "line", number[]> & Partial<Record<Optional, number[]>>;
  comments: readonly string[];
}> {
  const { names, comments, rows } = await open<Required | Optional>(path, fileSize(path), request);
  const entries = [...names, "line" as const].map((name) => [name, [] as number[]] as const);
  for await (const row of rows) for (const [name, values] of entries) values.push(row[name]);
  return { columns: Object.fromEntries(entries) as Record<Required | Optional | "line", number[]>, comments };
}

/** 0 for a pipe. */
function fileSize(path: string): number {
  try {
    const stats = path === "-" ? undefined : statSync(path);
    return stats?.isFile() ? stats.size : 0;
  } catch (error) {
    throw fileError(error, "read", path);
  }
}

async function open<Name extends string>(path: string, size: number, request: LogRequest<Name>): Promise<Log<Name>> {
  const explain = (error: unknown): unknown => fileError(inFile(error, path), "read", path);
  const source = readLines(path);
  try {
    const head = (await source.next()).value as Lines;
    const firstLines = [...head.lines, head.rest ?? ""].slice(0, HEAD_LINES);
    const layout = findLayout(firstLines, request);
    const comments = firstLines.slice(0, layout.skip).flatMap((line) => commentIn(line) ?? []);
    const onNote = (message: string): void => (request.onNote ?? note)(`${path}: ${message}`);
    const reader = new Reader(layout, comments, { ...request, onNote });

    async function* rows(): AsyncGenerator<Row<Name>> {
      const progress = startProgress(request.progress, size);
      try {
        let before = 0;
        for (let batch: Lines | undefined = head; batch; batch = (await source.next()).value ?? undefined) {
          const [first, bytesInLine] = [reader.line, (batch.bytes - before) / (batch.lines.length + 1)];
          for (const row of reader.read(batch)) {
            yield row;
            progress.update(before + (row.line - first) * bytesInLine);
          }
          before = batch.bytes;
        }
      } catch (error) {
        throw explain(error);
      } finally {
        progress.stop();
        await source.return();
      }
    }
    return { names: layout.columns.map(({ name }) => name as Name), comments, rows: rows() };
  } catch (error) {
    await source.return();
    throw explain(error);
  }
}

/** Sorts lines into comments and rows, and keeps count. */
class Reader {
  line = 0;
  private rowCount = 0;
  private readonly skip: number;
  private readonly request: LogRequest<string> & { onNote: (message: string) => void };
  private readonly parser: RowParser;
  private readonly unitChecks: UnitChecks;
  /** The recorder ends every line, so a last line with no end was cut, however whole it looks. */
  private readonly isRecording: boolean;

  constructor(layout: Layout, comments: string[], request: Reader["request"]) {
    const { required, optional = [], allowGaps, onNote } = request;
    const ours = comments.filter((comment) => comment.startsWith("softarm"));
    this.skip = layout.skip;
    this.request = request;
    this.parser = new RowParser(layout, [...required, ...optional], allowGaps ? ["t"] : required, ours.length > 0);
    this.unitChecks = new UnitChecks(ours.length > 0 ? [] : layout.columns, onNote);
    this.isRecording = ours.some((comment) => comment.includes("recording"));
    if (layout.headings.length === 0 && !request.column)
      onNote(`It has no header; its columns are taken as ${required}.`);
    for (const remark of nearMisses(layout, request)) onNote(remark);
  }

  *read({ lines, rest }: Lines): Generator<Row<string>> {
    const cut = rest?.trim() && (this.isRecording || (commentIn(rest) === undefined && this.parser.isCutShort(rest)));
    for (const text of rest && !cut ? [...lines, rest] : lines) {
      const row = ++this.line > this.skip ? this.take(text) : undefined;
      if (row) yield row;
    }
    if (rest === undefined) return;
    this.parser.finish(this.line);
    if (this.rowCount === 0) throw new InputError("It has no rows of numbers.");
    if (cut) this.request.onNote(`Line ${this.line + 1} is incomplete, as when a logger is killed, and is left out.`);
    this.unitChecks.finish(this.line);
  }

  private take(text: string): Row<string> | undefined {
    const comment = this.parser.withinQuotes ? undefined : commentIn(text);
    if (comment !== undefined) {
      this.request.onComment?.(comment, this.line);
      return undefined;
    }
    const row = this.parser.parse(text, this.line);
    if (!row) return undefined;
    this.unitChecks.check(row, this.line);
    this.rowCount++;
    return row;
  }
}
