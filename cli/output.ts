/** What every command shares: printing, flag parsers and the interrupt signal. */
import { type Command, InvalidArgumentError, type Option } from 'commander';

export const EXIT = {
  success: 0,
  /** No solution, or violations found. */
  failure: 1,
  badInput: 2,
  communication: 3,
  interrupted: 130,
} as const;

/** Control characters but tab and newline, and the marks that reorder text on screen. */
const UNPRINTABLE = /(?![\t\n])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

const escapeCharacter = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Shows as `\u001b` each character that a terminal would obey. JSON stays valid and equal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, escapeCharacter);
}

/** A result, on standard output. */
export function print(text = ''): void {
  process.stdout.write(`${printable(text)}\n`);
}

/** One JSON object on standard output. NaN and infinities become null. */
export function printJson(value: object): void {
  print(JSON.stringify(value, null, 2));
}

let formatNote = (text: string): string => text;

/** Changes how every later note, warning and error is written. */
export function formatNotesWith(format: (text: string) => string): void {
  formatNote = format;
}

/** Progress, on standard error. */
export function note(text: string, format = formatNote): void {
  process.stderr.write(`${printable(format(text))}\n`);
}

export function warn(message: string): void {
  note(`warning: ${message}`);
}

/** As `warn`, and it also adds each message to `warnings`. */
export const warnInto =
  (warnings: string[]) =>
  (message: string): void => {
    warnings.push(message);
    warn(message);
  };

/** `value` with that many decimals, never as "-0.00"; a dash when there is none. */
export function fixed(value: number | undefined, decimals: number): string {
  if (value === undefined) return '-';
  const text = value.toFixed(decimals);
  return Number(text) === 0 ? (0).toFixed(decimals) : text;
}

export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

export type Cell = string | number;

const NUMERIC_CELL = /^(?:[-+]?(?:\d[\d,]*\.?\d*(?:e[-+]?\d+)?%?|Infinity)|NaN|-|)$/;

/** Aligned columns: numbers to the right, text to the left. An empty header prints no line. */
export function formatTable(header: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const toText = (cell: Cell): string => printable(String(cell)).replace(/[\t\n]/g, ' ');
  const body = rows.map((row) => row.map(toText));
  const lines = header.length > 0 ? [header.map(toText), ...body] : body;
  const widths: number[] = [];
  for (const line of lines) {
    line.forEach((cell, k) => (widths[k] = Math.max(widths[k] ?? 0, cell.length)));
  }
  const numeric = widths.map((_, k) => body.every((row) => NUMERIC_CELL.test(row[k] ?? '')));
  const pad = (cell: string, k: number): string =>
    numeric[k] ? cell.padStart(widths[k]) : cell.padEnd(widths[k]);
  return lines.map((line) => line.map(pad).join('  ').trimEnd()).join('\n');
}

let interruption: AbortController | undefined;

/**
 * Aborts at the first Ctrl-C or SIGTERM, after which the command should wind down and return; it
 * then exits with 130. A second signal ends the process at once. Call this only if the work yields
 * to the event loop: without it, Ctrl-C ends even a synchronous computation.
 */
export function interruptSignal(): AbortSignal {
  if (interruption === undefined) {
    const controller = (interruption = new AbortController());
    const interrupt = (): void => {
      if (controller.signal.aborted) process.exit(EXIT.interrupted);
      controller.abort();
    };
    process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  }
  return interruption.signal;
}

export function wasInterrupted(): boolean {
  return interruption?.signal.aborted ?? false;
}

/** Adds flags that `--help` lists under one heading. */
export function addGroup(command: Command, heading: string, options: Option[]): Command {
  for (const option of options) command.addOption(option.helpGroup(heading));
  return command;
}

type FlagParser<T> = (text: string) => T;

/** A parser for `.option()` of finite numbers that pass `accepts`, which `expected` describes. */
export function numberParser(
  expected: string,
  accepts: (value: number) => boolean,
): FlagParser<number> {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (Number.isFinite(value) && accepts(value)) return value;
    throw new InvalidArgumentError(`Expected ${expected}.`);
  };
}

export const finiteNumber = numberParser('a number', () => true);
export const positiveNumber = numberParser('a number above 0', (x) => x > 0);
export const nonNegativeNumber = numberParser('a number, 0 or more', (x) => x >= 0);
export const probability = numberParser('a number from 0 to 1', (x) => x >= 0 && x <= 1);
export const integer = numberParser('a whole number', Number.isSafeInteger);
export const positiveInteger = numberParser(
  'a whole number, 1 or more',
  (x) => Number.isSafeInteger(x) && x >= 1,
);

/** A parser of comma-separated values. */
export function listOf<T>(parseItem: FlagParser<T>): FlagParser<T[]> {
  return (text) => text.split(',').map((item) => parseItem(item.trim()));
}

/** A parser of `KEY=VALUE,KEY=VALUE`, each key once. */
export function pairsOf<K, V>(key: FlagParser<K>, value: FlagParser<V>): FlagParser<[K, V][]> {
  const pair = (text: string): [K, V] => {
    const parts = text.split('=');
    if (parts.length !== 2) throw new InvalidArgumentError('Expected pairs like 1=0.4,2=0.6.');
    return [key(parts[0]), value(parts[1])];
  };
  return (text) => {
    const pairs = listOf(pair)(text);
    if (new Map(pairs).size < pairs.length) throw new InvalidArgumentError('A key is repeated.');
    return pairs;
  };
}
