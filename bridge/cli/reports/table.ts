/** Rows of cells as lines of text, in columns that line up. A row's last cell may run on past its column. */
export function alignColumns(rows: readonly (readonly string[])[], gap = "   "): string {
  const width = (column: number): number =>
    Math.max(...rows.map((row) => (column + 1 < row.length ? row[column].length : 0)));
  const line = (row: readonly string[]): string => row.map((cell, column) => cell.padEnd(width(column))).join(gap);
  return rows.map((row) => `${line(row).trimEnd()}\n`).join("");
}
