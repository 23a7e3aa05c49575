import { CsvError, parse } from "csv-parse/sync";

/** A space stands for any run of white space. */
export const DELIMITERS = [",", ";", "\t", "|", " "] as const;

/** The trimmed cells of a row, or nothing if a quoted cell runs on into the next line. */
export function splitCells(row: string, delimiter: string): string[] | undefined {
  const spaced = delimiter === " ";
  // Nearly every row of a long log has no quotes, and needs no parser.
  if (!row.includes('"')) return (spaced ? row.trim().split(/\s+/) : row.split(delimiter)).map((cell) => cell.trim());
  try {
    const text = spaced ? row.trim().replace(/\s+/g, " ") : row;
    const [cells = []] = parse(text, { delimiter, relax_quotes: true, ltrim: !spaced, record_delimiter: "\0" });
    return cells.map((cell) => cell.trim());
  } catch (error) {
    if (error instanceof CsvError) return undefined;
    throw error;
  }
}

/** The text of a `#` line, less the quotes and empty cells that a spreadsheet adds. */
export function commentIn(line: string): string | undefined {
  if (!/^\s*"?#(?![A-Z/0]+[!?]|N\/A)/.test(line)) return undefined;
  const bare = line.replace(/[\s,;]+$/, "").trimStart();
  const unquoted = bare.startsWith('"') ? bare.replace(/^"|"$/g, "").replaceAll('""', '"') : bare;
  return unquoted.slice(1).trim();
}
