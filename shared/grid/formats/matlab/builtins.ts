import { RADIANS_PER_DEGREE } from '../../network/units.js';
import { type Binary, broadcast, mapElements, real, testElements } from './operators.js';
import { asMatrix, asNumber, isArray, MatlabError, rowVector, scalar, truth } from './values.js';
import { transpose, zeros, type Matrix, type Value } from './values.js';

export interface Builtin {
  /** The fewest and the most arguments. */
  arity: [number, number];
  call(args: Value[]): Value;
}

const CONSTANTS = { pi: Math.PI, Inf: Infinity, inf: Infinity, NaN, nan: NaN, eps: Number.EPSILON };

const ELEMENTWISE: Record<string, (x: number) => number> = {
  sqrt: Math.sqrt,
  abs: Math.abs,
  sign: Math.sign,
  exp: Math.exp,
  log: Math.log,
  log10: Math.log10,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sind: (x) => Math.sin(x * RADIANS_PER_DEGREE),
  cosd: (x) => Math.cos(x * RADIANS_PER_DEGREE),
  tand: (x) => Math.tan(x * RADIANS_PER_DEGREE),
  asind: (x) => Math.asin(x) / RADIANS_PER_DEGREE,
  acosd: (x) => Math.acos(x) / RADIANS_PER_DEGREE,
  atand: (x) => Math.atan(x) / RADIANS_PER_DEGREE,
  deg2rad: (x) => x * RADIANS_PER_DEGREE,
  rad2deg: (x) => x / RADIANS_PER_DEGREE,
  floor: Math.floor,
  ceil: Math.ceil,
  fix: Math.trunc,
  round: (x) => Math.sign(x) * Math.round(Math.abs(x)),
  double: (x) => x,
};

const TESTS: Record<string, (x: number) => boolean> = {
  isinf: (x) => Math.abs(x) === Infinity,
  isnan: Number.isNaN,
  isfinite: Number.isFinite,
  logical: (x) => x !== 0,
};

function sizeOf(value: Value): [number, number] {
  if (typeof value === 'string') return [Math.min(1, value.length), value.length];
  return isArray(value) ? [value.rows, value.columns] : [1, 1];
}

/** The size given as `n`, `m, n` or `[m n]`. */
function shapeOf(args: Value[]): [number, number] {
  const sizes = args.length === 1 ? asMatrix(args[0]).data : Float64Array.from(args, asNumber);
  if (sizes.length < 1 || sizes.length > 2 || !sizes.every((n) => Number.isInteger(n) && n >= 0)) {
    throw new MatlabError('a size must be one or two whole numbers');
  }
  return [sizes[0], sizes[sizes.length - 1]];
}

/** Folds each column, or all of a row vector. */
function foldColumns(value: Value, start: number, f: Binary): Matrix {
  const { rows, columns, data } = asMatrix(value);
  const result = zeros(1, rows === 1 || rows + columns === 0 ? 1 : columns);
  result.data.fill(start);
  data.forEach((x, k) => (result.data[k % result.columns] = f(result.data[k % result.columns], x)));
  return result;
}

/** MATLAB's `min` and `max` pass over NaN. */
function extreme(choose: Binary): Builtin {
  const f = (a: number, b: number): number =>
    Number.isNaN(a) ? b : Number.isNaN(b) ? a : choose(a, b);
  return {
    arity: [1, 2],
    call: (args) =>
      args.length === 1
        ? foldColumns(args[0], NaN, f)
        : broadcast(asMatrix(args[0]), asMatrix(args[1]), f),
  };
}

function find(value: Value): Matrix {
  const matrix = asMatrix(value);
  const numbered = transpose(matrix).data.map((x, k) => (x === 0 ? 0 : k + 1));
  const found = rowVector(numbered.filter((number) => number > 0));
  return matrix.rows === 1 ? found : transpose(found);
}

function repmat([value, ...counts]: Value[]): Matrix {
  const { rows, columns, data } = asMatrix(value);
  const [down, across] = shapeOf(counts);
  const result = zeros(rows * down, columns * across);
  const tiled = (k: number): number =>
    data[(Math.floor(k / result.columns) % rows) * columns + (k % columns)];
  return { ...result, data: result.data.map((_, k) => tiled(k)) };
}

function size(args: Value[]): Matrix {
  if (args.length === 1) return rowVector(sizeOf(args[0]));
  return scalar(sizeOf(args[0])[asNumber(args[1]) - 1] ?? 1);
}

const constant = (value: () => Value): Builtin => ({ arity: [0, 0], call: value });
const unary = (f: (value: Value) => Value): Builtin => ({ arity: [1, 1], call: ([x]) => f(x) });
const logicalFold = (start: number, f: Binary): Builtin =>
  unary((x) => testElements(foldColumns(x, start, f), Boolean));
const fromTable = <T>(table: Record<string, T>, make: (entry: T) => Builtin): [string, Builtin][] =>
  Object.entries(table).map(([name, entry]) => [name, make(entry)]);

/** The functions that a case file may call. None touches anything outside its arguments. */
export const BUILTINS = new Map<string, Builtin>([
  ...fromTable(CONSTANTS, (value) => constant(() => scalar(value))),
  ...fromTable(ELEMENTWISE, (f) => unary((m) => mapElements(asMatrix(m), (x) => real(f(x), x)))),
  ...fromTable(TESTS, (test) => unary((m) => testElements(asMatrix(m), test))),
  ['true', constant(() => truth(true))],
  ['false', constant(() => truth(false))],
  ['struct', constant(() => ({ kind: 'struct', fields: new Map() }))],
  ['zeros', { arity: [1, 2], call: (args) => zeros(...shapeOf(args)) }],
  ['ones', { arity: [1, 2], call: (args) => mapElements(zeros(...shapeOf(args)), () => 1) }],
  ['repmat', { arity: [2, 3], call: repmat }],
  ['size', { arity: [1, 2], call: size }],
  ['numel', unary((x) => scalar(sizeOf(x)[0] * sizeOf(x)[1]))],
  ['length', unary((x) => scalar(sizeOf(x).includes(0) ? 0 : Math.max(...sizeOf(x))))],
  ['isempty', unary((x) => truth(sizeOf(x).includes(0)))],
  ['find', unary(find)],
  ['sum', unary((x) => foldColumns(x, 0, (a, b) => a + b))],
  ['any', logicalFold(0, (a, b) => a || b)],
  ['all', logicalFold(1, (a, b) => a && b)],
  ['min', extreme(Math.min)],
  ['max', extreme(Math.max)],
]);
