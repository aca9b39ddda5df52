/** Mismatch, dual residual and gap, against rounds, time or bytes. */
import type { LogLine } from '../../coordinator/run-directory/stored.js';
import { sumOf } from '../../shared/support/collections.js';
import { lineChart, type Series } from '../plot/line-chart.js';
import { COLOURS, strokeOf } from '../plot/style.js';
import { PROGRESS_AXES, rounded, type Figure, type ProgressAxis, type Table } from './figure.js';

/** Columns of equal length by name, with NaN for no value. `<name>_low` and `_high` make a band. */
export type Columns = Record<string, number[] | undefined> & { iteration: number[] };

export interface Curve {
  label: string;
  columns: Columns;
}

const MEASURES = [
  { name: 'mismatch', title: 'Mismatch', label: 'Mismatch (p.u.)' },
  { name: 'dual_residual', title: 'Dual residual', label: 'Dual residual' },
  { name: 'gap', title: 'Gap to the centralized cost', label: 'Relative gap' },
] as const;

export const MEASURED: readonly string[] = MEASURES.map((measure) => measure.name);

/** What the agents take the mismatch to be, over an imperfect channel. */
const SEEN = 'seen_mismatch';

/** Beyond this many rows in all, a page keeps every second, third, ... round. */
export const MAX_ROWS = 20_000;

/** The log's figures, with the bytes added up. */
export function columnsOf(log: readonly LogLine[]): Columns {
  let sent = 0;
  const columns: Columns = {
    iteration: log.map((line) => line.iteration),
    bytes: log.map((line) => (sent += line.bytes)),
  };
  for (const name of ['seconds', 'virtual_time', 'objective', ...MEASURED, SEEN]) {
    if (log.some((line) => typeof line[name] === 'number'))
      columns[name] = log.map((line) => line[name] ?? NaN);
  }
  return columns;
}

export function convergenceFigures(
  whole: readonly Curve[],
  { tolerance, maxRows = MAX_ROWS }: { tolerance?: number; maxRows?: number } = {},
): Figure[] {
  const stride = Math.ceil(sumOf(whole, ({ columns }) => columns.iteration.length) / maxRows);
  const curves = whole.map(({ label, columns }) => ({ label, columns: everyNth(columns, stride) }));
  const table = tabulate(curves);
  const axes = (Object.keys(PROGRESS_AXES) as ProgressAxis[]).filter((axis) =>
    table.header.includes(axis),
  );
  return MEASURES.map(({ name, title, label }): Figure => {
    if (!curves.some(({ columns }) => columns[name]?.some((value) => value > 0))) {
      return { title, note: whyEmpty(table, name), table, charts: [], span: 'third' };
    }
    const charts = axes.map((against) => ({
      against,
      svg: lineChart({
        title,
        x: {
          label: PROGRESS_AXES[against],
          zero: true,
          tight: true,
          whole: against === 'iteration',
        },
        y: { label, log: true },
        series: seriesOf(curves, table, against, name),
        level:
          name === 'mismatch' && tolerance ? { value: tolerance, label: 'tolerance' } : undefined,
        size: { width: 400, height: 290 },
      }),
    }));
    return {
      title,
      note: stride > 1 ? `One round in ${stride} is shown.` : undefined,
      table,
      charts,
      span: 'third',
    };
  });
}

function whyEmpty({ header, rows }: Table, name: string): string {
  if (rows.length === 0) return 'No round has finished.';
  if (header.includes(name)) return 'It is 0 throughout.';
  return name === 'gap'
    ? 'There is no centralized cost; --compare computes it.'
    : 'It is not finite.';
}

function everyNth(columns: Columns, stride: number): Columns {
  const last = columns.iteration.length - 1;
  const thin = (values: number[] = []): number[] =>
    values.filter((_, k) => k % stride === 0 || k === last);
  return Object.fromEntries(
    Object.entries(columns).map(([name, values]) => [name, thin(values)]),
  ) as Columns;
}

function tabulate(curves: readonly Curve[]): Table {
  const names = [...new Set(curves.flatMap(({ columns }) => Object.keys(columns)))];
  const labelled = curves.length > 1;
  const exact = (name: string, value: number | undefined): number | null =>
    name === 'bytes' || name === 'objective' ? (value ?? null) : rounded(value);
  const rows = curves.flatMap(({ label, columns }) =>
    columns.iteration.map((_, k) => [
      ...(labelled ? [label] : []),
      ...names.map((name) => exact(name, columns[name]?.[k])),
    ]),
  );
  return { header: [...(labelled ? ['series'] : []), ...names], rows };
}

function seriesOf(
  curves: readonly Curve[],
  table: Table,
  against: ProgressAxis,
  name: string,
): Series[] {
  let next = 0;
  return curves.flatMap(({ label, columns }, k): Series[] => {
    const first = next;
    next += columns.iteration.length;
    const [x, y, low, high] = [against, name, `${name}_low`, `${name}_high`].map(
      (key) => columns[key],
    );
    if (x === undefined || y === undefined) return [];
    const rowsOf = (column: string): Series['rows'] => ({
      first,
      x: table.header.indexOf(against),
      y: table.header.indexOf(column),
    });
    const own = { ...strokeOf(k), x, y, rows: rowsOf(name), band: low && high && { low, high } };
    if (curves.length > 1) return [{ ...own, label }];
    const seen = name === 'mismatch' ? columns[SEEN] : undefined;
    if (seen === undefined) return [own];
    return [
      { x, y: seen, rows: rowsOf(SEEN), label: 'as the agents see it', colour: COLOURS.orange },
      { ...own, label: 'true' },
    ];
  });
}
