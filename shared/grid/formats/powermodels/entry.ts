import { InputError } from '../../../support/errors.js';
import { quote } from '../../network/warnings.js';
import { RADIANS_PER_DEGREE } from '../../network/units.js';
import { tidy } from '../conventions.js';
import { JsonObject, type Json } from './json.js';

export interface FileContext {
  file?: string;
  perUnit: boolean;
  /** MW for one of the file's units of power. */
  powerUnit: number;
}

/** One component of a PowerModels table. It converts units, and gives each key once. */
export class Entry {
  readonly id: number;

  constructor(
    private readonly table: string,
    private readonly key: string,
    readonly object: JsonObject,
    private readonly context: FileContext,
  ) {
    this.take('source_id');
    this.id = this.number('index', /^\d+$/.test(key) ? Number(key) : undefined);
  }

  /** The entries of a table, by index. */
  static all(root: JsonObject, table: string, context: FileContext): Entry[] {
    const value = root.get(table) ?? [];
    const items = Array.isArray(value)
      ? value.map((item, k) => [`${k + 1}`, item] as const)
      : value;
    const refuse = (problem: string): never => {
      const { line } = value instanceof JsonObject ? value : root;
      throw new InputError(`"${table}" ${problem}`, { file: context.file, line });
    };
    if (typeof items !== 'object') return refuse('must be an object of components');
    return Array.from<readonly [string, Json], Entry>(items, ([key, item]) =>
      item instanceof JsonObject
        ? new Entry(table, key, item, context)
        : refuse(`has a ${quote(key)} that is not an object`),
    ).sort((a, b) => a.id - b.id);
  }

  fail(problem: string): never {
    const where = { file: this.context.file, line: this.object.line };
    throw new InputError(`${this.table} ${quote(this.key)}: ${problem}`, where);
  }

  take(key: string): Json | undefined {
    const value = this.object.get(key);
    this.object.delete(key);
    return value;
  }

  /** `fallback` stands for a missing key and for `null`. */
  number(key: string, fallback?: number): number {
    const value = this.take(key) ?? fallback ?? this.fail(`"${key}" is missing`);
    if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
    if (typeof value === 'string' && /^[+-]?inf(inity)?$/i.test(value)) {
      return value.startsWith('-') ? -Infinity : Infinity;
    }
    return this.fail(`"${key}" must be a number`);
  }

  /** MW, MVAr or MVA. */
  power(key: string, fallback?: number): number {
    return tidy(this.number(key, fallback) * this.context.powerUnit);
  }

  /** Degrees. */
  angle(key: string, fallback: number): number {
    const value = this.number(key, fallback);
    // The two roundings of a conversion each way can reach the fifteenth digit.
    return this.context.perUnit ? Number((value / RADIANS_PER_DEGREE).toPrecision(14)) : value;
  }

  inService(key: string): boolean {
    const status = this.number(key, 1);
    return Number.isNaN(status) ? this.fail(`"${key}" is NaN`) : status > 0;
  }

  /** The keys that nothing has asked for yet. */
  rest(): string[] {
    return [...this.object.keys()];
  }
}
