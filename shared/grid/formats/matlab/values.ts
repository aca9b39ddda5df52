import { LIMITS, overLimit } from '../../../support/limits.js';

/** The MATLAB values that a case file needs. */
export type Value = Matrix | string | Cell | Struct | Opaque;

interface Tabular {
  rows: number;
  columns: number;
  /** The line of the file on which each row was written. */
  lines?: readonly number[];
  /** From a `%column_names%` comment. */
  columnNames?: string[];
}

export interface Matrix extends Tabular {
  kind: 'matrix';
  /** Row by row, unlike MATLAB's own order. */
  data: Float64Array;
  /** Made by a comparison: as a subscript, it is a mask. */
  logical?: boolean;
}

export interface Cell extends Tabular {
  kind: 'cell';
  /** Row by row. */
  data: Value[];
}

export interface Struct {
  kind: 'struct';
  fields: Map<string, Value>;
}

/** Something in a MAT-file that no case needs, such as an object or a function handle. */
export interface Opaque {
  kind: 'opaque';
}

/** A fault in a statement. The interpreter adds the file and line. */
export class MatlabError extends Error {}

export function zeros(rows: number, columns: number): Matrix {
  if (Math.max(rows, columns, rows * columns) > LIMITS.values) {
    throw new MatlabError(`a ${rows}×${columns} array has ${overLimit('values', 'values')}`);
  }
  return { kind: 'matrix', rows, columns, data: new Float64Array(rows * columns) };
}

export function rowVector(values: ArrayLike<number>): Matrix {
  return { kind: 'matrix', rows: 1, columns: values.length, data: Float64Array.from(values) };
}

export function scalar(value: number): Matrix {
  return rowVector([value]);
}

export function truth(flag: boolean): Matrix {
  return { ...scalar(Number(flag)), logical: true };
}

export function is<K extends Exclude<Value, string>['kind']>(
  value: Value | undefined,
  kind: K,
): value is Extract<Value, { kind: K }> {
  return typeof value === 'object' && value.kind === kind;
}

export function isArray(value: Value | undefined): value is Matrix | Cell {
  return is(value, 'matrix') || is(value, 'cell');
}

export function isScalar(value: Value | undefined): value is Matrix & { rows: 1; columns: 1 } {
  return is(value, 'matrix') && value.data.length === 1;
}

export function asMatrix(value: Value): Matrix {
  if (is(value, 'matrix')) return value;
  const found = typeof value === 'string' ? 'text' : `a ${value.kind}`;
  throw new MatlabError(`expected numbers, found ${found}`);
}

export function asNumber(value: Value): number {
  const { data } = asMatrix(value);
  if (data.length !== 1) throw new MatlabError(`expected one number, found ${data.length}`);
  return data[0];
}

export function transpose<T extends Matrix | Cell>(array: T): T {
  const { rows, columns } = array;
  const data = array.data.slice();
  for (let k = 0; k < data.length; k++) {
    data[(k % columns) * rows + Math.floor(k / columns)] = array.data[k];
  }
  return { ...array, rows: columns, columns: rows, data, lines: undefined };
}
