import { InputError } from '../../../support/errors.js';
import { quote } from '../../network/warnings.js';
import { singleLine } from '../../../support/encoding.js';
import type { Layout } from './layouts.js';

/** One line of a RAW file, cut into fields. */
export interface Line {
  file?: string;
  line: number;
  /** An omitted field is empty. A quoted one keeps its opening quote, as a mark. */
  fields: string[];
  /** What follows the `/`. */
  comment: string;
}

const FORTRAN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
const BLANKS = /\s*/y;
const BARE_FIELD = /[^\s,/]*/y;

export function numberIn(field: string): number {
  if (!FORTRAN_NUMBER.test(field)) return NaN;
  const value = Number(field);
  return (Number.isNaN(value) ? Number(field.replace(/d/i, 'e')) : value) + 0;
}

export function isQuoted(field: string): boolean {
  return field[0] === "'" || field[0] === '"';
}

/** A comma or blanks separate fields, and a `/` outside quotes starts a comment. */
export function splitLine(text: string, line: number, file?: string): Line {
  const skip = (pattern: RegExp, from: number): number => {
    pattern.lastIndex = from;
    pattern.test(text);
    return pattern.lastIndex;
  };
  const fields: string[] = [];
  let k = skip(BLANKS, 0);
  while (k < text.length && text[k] !== '/') {
    const start = k;
    if (isQuoted(text[k])) {
      const mark = text[k];
      k = closingQuote(text, k);
      if (k < 0) throw new InputError(`a text is never closed by ${mark}`, { file, line });
      fields.push(mark + text.slice(start + 1, k++).replaceAll(mark + mark, mark));
    } else {
      k = skip(BARE_FIELD, k);
      fields.push(text.slice(start, k));
    }
    k = skip(BLANKS, k);
    if (text[k] === ',') k = skip(BLANKS, k + 1);
  }
  return { file, line, fields, comment: text.slice(k + 1) };
}

/** A quote that is doubled, or that no separator follows, as in 'O'HARE', is part of the text. */
function closingQuote(text: string, opening: number): number {
  const mark = text[opening];
  for (let k = text.indexOf(mark, opening + 1); k >= 0; k = text.indexOf(mark, k + 1)) {
    if (text[k + 1] === mark) k++;
    else if (/^[\s,/]?$/.test(text.charAt(k + 1))) return k;
  }
  return -1;
}

/** A line with the meaning of its fields. */
export class RawRecord {
  constructor(
    readonly source: Line,
    private readonly layout: Layout,
    /** For messages, such as "generator record (revision 33)". */
    private readonly kind: string,
  ) {}

  get line(): number {
    return this.source.line;
  }

  fail(problem: string): never {
    throw new InputError(`${this.kind}: ${problem}`, this.source);
  }

  /** Whether the line has a value for the field. */
  has(name: string): boolean {
    return this.field(name) !== '';
  }

  /** `fallback` serves where the layout gives no default, or lacks the field in this revision. */
  number(name: string, fallback?: number): number {
    const field = this.field(name);
    if (field === '') {
      const value = this.layout.get(name)?.fallback ?? fallback;
      return typeof value === 'number' ? value : this.fail(`${name.toUpperCase()} is missing`);
    }
    const value = numberIn(field);
    if (Number.isFinite(value)) return value;
    const found = isQuoted(field) ? `the text ${quote(field.slice(1))}` : quote(field);
    return this.fail(`${name.toUpperCase()} must be a number, not ${found}`);
  }

  /** A field that takes one of a few values. */
  code(name: string, allowed: readonly number[], fallback?: number): number {
    const value = this.number(name, fallback);
    if (allowed.includes(value)) return value;
    return this.fail(`${name.toUpperCase()} must be ${allowed.join(' or ')}, not ${value}`);
  }

  inService(name: string): boolean {
    return this.code(name, [0, 1], 1) === 1;
  }

  /** A bus number. A minus sign only marks the metered end. */
  bus(name: string): number {
    return Math.abs(this.number(name));
  }

  text(name: string): string {
    const field = this.field(name);
    const text = singleLine(isQuoted(field) ? field.slice(1) : field).trim();
    return text || String(this.layout.get(name)?.fallback ?? '');
  }

  /** The carried fields that differ from their defaults. */
  carried(): Record<string, number | string> {
    const extra: Record<string, number | string> = {};
    for (const { name, position, fallback, carried } of this.layout.values()) {
      if (position >= this.source.fields.length) break;
      if (!carried || !this.has(name)) continue;
      const number = typeof fallback === 'number' ? numberIn(this.field(name)) : NaN;
      const value = Number.isFinite(number) ? number : this.text(name);
      if (value !== fallback) extra[name] = value;
    }
    return extra;
  }

  private field(name: string): string {
    return this.source.fields[this.layout.get(name)?.position ?? Infinity] ?? '';
  }
}
