/** What a report is made of. */
import type { Markup } from '../plot/markup.js';

export type Cell = string | number | null | undefined;

/** The values behind a figure: shown on hovering, and downloaded as CSV. */
export interface Table {
  header: string[];
  rows: Cell[][];
}

/** A table with a row for each item, from each column's name and its cell. */
export function tableOf<T>(
  items: readonly T[],
  columns: Record<string, (item: T, k: number) => Cell>,
): Table {
  const cells = Object.values(columns);
  return {
    header: Object.keys(columns),
    rows: items.map((item, k) => cells.map((of) => of(item, k))),
  };
}

/** What convergence can be plotted against, with the label of each axis. */
export const PROGRESS_AXES = {
  iteration: 'Round',
  seconds: 'Time (s)',
  bytes: 'Bytes sent',
  virtual_time: 'Virtual time',
} as const;
export type ProgressAxis = keyof typeof PROGRESS_AXES;

export interface Figure {
  title: string;
  note?: string;
  /** Figures may share one, which the page then holds once. */
  table: Table;
  /** One chart, or one for each axis that the reader can choose; with none, only the note shows. */
  charts: { svg: Markup; against?: ProgressAxis }[];
  /** Of the page's width; a half by default. */
  span?: 'third' | 'whole';
}

export interface Section {
  title: string;
  figures?: Figure[];
  /** Shown as they are. */
  tables?: Table[];
}

export interface Page {
  title: string;
  subtitle: string;
  /** The headline figures. */
  facts: { label: string; value: string; alarming?: boolean }[];
  sections: Section[];
  footer: string;
}

export const isFigure = (value: unknown): value is number => Number.isFinite(value);

export function scientific(value: number | null | undefined): string {
  return isFigure(value) ? (value === 0 ? '0' : value.toExponential(1)) : '–';
}

/** With thousands set apart by commas. `toLocaleString` takes longer to load than a small solve. */
export function decimal(value: number | null | undefined, decimals = 0): string {
  if (!isFigure(value)) return '–';
  const text = (Number(value.toFixed(decimals)) + 0).toFixed(decimals);
  return text.replace(/\d+/, (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** Enough digits for a chart and a spreadsheet, at a third of the size. */
export function rounded(value: number | null | undefined): number | null {
  return isFigure(value) ? Number(value.toPrecision(7)) : null;
}
