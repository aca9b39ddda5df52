import { InputError, messageOf, type Warn } from '../../../support/errors.js';
import { decodeText, normalizeText, singleLine } from '../../../support/encoding.js';
import { LIMITS, overLimit } from '../../../support/limits.js';
import { readBytes, sourceName } from '../../../support/source.js';
import { withoutFormulaGuard } from './write.js';

export interface CsvRow {
  cells: string[];
  line: number;
}

/** A table whose data rows start with a number. */
export interface CsvTable {
  file: string;
  /** The last row before the data, if it has several cells, in lower-case letters and digits. */
  header?: CsvRow;
  rows: CsvRow[];
  /** The number in a cell, or NaN if there is none or if its thousands separator could be a decimal mark. */
  numberIn(cell: string): number;
}

/** Rows that may come before the data: titles, notes and the header. */
const MAX_LEADING_ROWS = 5;
const DELIMITERS = ['\t', ';', ',', '|'];
/** A line that starts with `#`, unless that is a spreadsheet's error such as `#DIV/0!`. */
const COMMENT_LINE = /^#(?![A-Z/0]+[!?]|N\/A).*/gm;
/** 1,200 and 1.200 may each be just over one, or over a thousand. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/**
 * Reads a CSV file as spreadsheets and scripts write it: any common encoding and delimiter, with or
 * without titles and a header. `isHeader` recognizes a header, after which every row is data.
 */
export async function readCsv(
  path: string,
  isHeader: (names: string[]) => boolean,
  warn?: Warn,
): Promise<CsvTable> {
  const file = sourceName(path);
  const text = normalizeText(decodeText(await readBytes(path), { file, warn })).replace(
    COMMENT_LINE,
    '',
  );
  const declared = /^"?sep=(.)"?\n/i.exec(text);
  const delimiter = declared?.[1] ?? guessDelimiter(text);
  const all = await splitRows(
    declared ? text.slice(declared[0].length - 1) : text,
    delimiter,
    file,
  );
  const numberIn = numberReader(all, delimiter);

  const namesOf = (row: CsvRow): string[] =>
    row.cells.map((cell) => cell.toLowerCase().replace(/[^\p{L}\d]/gu, ''));
  const leading = all.slice(0, MAX_LEADING_ROWS + 1);
  const firstNumber = leading.findIndex(({ cells }) =>
    cells.some((cell) => DECIMAL.test(cell.replace(',', '.'))),
  );
  const named = leading.findIndex((row) => row.cells.length > 1 && isHeader(namesOf(row)));
  const start =
    named >= 0 && (firstNumber < 0 || named < firstNumber) ? named + 1 : Math.max(0, firstNumber);
  const above = all[start - 1] as CsvRow | undefined;
  const header = above && above.cells.length > 1 ? { ...above, cells: namesOf(above) } : undefined;
  if (start === all.length) throw new InputError('holds no rows of data', { file });
  return { file, header, rows: all.slice(start), numberIn };
}

/** Reads either decimal mark. Where a cell alone leaves doubt, the rest of the file decides. */
function numberReader(rows: CsvRow[], delimiter: string): CsvTable['numberIn'] {
  const uses = (mark: string): boolean =>
    rows.some(({ cells }) =>
      cells.some(
        (c) => c.includes(mark) && !AMBIGUOUS.test(c) && DECIMAL.test(c.replace(',', '.')),
      ),
    );
  const [comma, point] = [uses(','), uses('.')];
  const certain = comma ? !point && ',' : (point || delimiter !== ';') && '.';
  return (cell) => {
    if (AMBIGUOUS.test(cell) && !(certain && cell.includes(certain))) return NaN;
    const plain = cell.replace(',', '.');
    return DECIMAL.test(plain) ? Number(plain) : NaN;
  };
}

/** The first delimiter that most rows with digits hold. Commas come late: they may be decimal. */
function guessDelimiter(text: string): string {
  const lines = text
    .slice(0, 2 ** 16)
    .split('\n')
    .map((line) => line.replace(/"[^"]*"/g, '0').trim())
    .filter((line) => /\d/.test(line));
  if (lines.length === 0) return ',';
  const share = (delimiter: string): number =>
    lines.filter((line) => line.includes(delimiter)).length / lines.length;
  const padsAnother = (delimiter: string): boolean =>
    delimiter === '\t' && Math.max(share(',\t'), share(';\t')) >= 0.5;
  return DELIMITERS.find((d) => share(d) >= 0.5 && !padsAnother(d)) ?? ' ';
}

/** The rows that hold anything, without the empty cells at their ends. */
async function splitRows(text: string, delimiter: string, file: string): Promise<CsvRow[]> {
  checkSize(text, file);
  const { parse } = await import('csv-parse/sync');
  const rows: CsvRow[] = [];
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      max_record_size: LIMITS.lineLength,
      skip_empty_lines: true,
      relax_column_count: true,
      relax_quotes: true,
      trim: delimiter.trim() !== '',
      on_record: (record: string[], { lines }) => {
        const all = record.map((cell) => withoutFormulaGuard(singleLine(cell).trim()));
        const cells = delimiter === ' ' ? all.filter((cell) => cell !== '') : all;
        while (cells.at(-1) === '') cells.pop();
        if (cells.length > 0) rows.push({ cells, line: lines });
        return null;
      },
    });
  } catch (cause) {
    const { lines: line } = cause as { lines?: number };
    const problem = singleLine(messageOf(cause)).slice(0, 200);
    throw new InputError(`not valid CSV: ${problem}`, { file, line, cause });
  }
  return rows;
}

function checkSize(text: string, file: string): void {
  for (let start = 0, line = 1; start < text.length; line++) {
    const next = text.indexOf('\n', start) + 1 || text.length;
    if (line > LIMITS.records) throw new InputError(overLimit('records', 'lines'), { file, line });
    if (next - start > LIMITS.lineLength) {
      throw new InputError(overLimit('lineLength', 'characters in a line'), { file, line });
    }
    start = next;
  }
}
