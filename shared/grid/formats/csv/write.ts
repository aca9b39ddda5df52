export type CsvCell = string | number | boolean | null | undefined;

/** A spreadsheet runs a cell that starts like this as a formula. A leading `'` prevents that. */
const FORMULA_START = /^'*(?:\s*[=+\-@]|[\t\r])/;

/** One line of a CSV file, with its line end. Text stays text when a spreadsheet opens it. */
export function csvRow(cells: readonly CsvCell[]): string {
  return `${cells.map(csvCell).join(',')}\n`;
}

function csvCell(cell: CsvCell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = FORMULA_START.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]|^[\s#]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The text that `csvRow` was given, without the `'` that it put before a formula. */
export function withoutFormulaGuard(text: string): string {
  return text.startsWith("'") && FORMULA_START.test(text) ? text.slice(1) : text;
}
