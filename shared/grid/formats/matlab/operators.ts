import { asMatrix, is, MatlabError, zeros } from './values.js';
import type { Cell, Matrix, Value } from './values.js';

export type Binary = (a: number, b: number) => number;

/** MATLAB would go on in complex numbers, which no case holds. */
export function real(result: number, ...inputs: number[]): number {
  if (Number.isNaN(result) && inputs.every(Number.isFinite)) {
    throw new MatlabError('the result is not a real number');
  }
  return result;
}

const ARITHMETIC: Record<string, Binary | undefined> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '^': (a, b) => real(a ** b, a, b),
};

const LOGICAL: Record<string, (a: number, b: number) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '~=': (a, b) => a !== b,
  '!=': (a, b) => a !== b,
  '&': (a, b) => a !== 0 && b !== 0,
  '|': (a, b) => a !== 0 || b !== 0,
};

export function mapElements(matrix: Matrix, f: (x: number) => number): Matrix {
  const { rows, columns, lines } = matrix;
  return { kind: 'matrix', rows, columns, lines, data: matrix.data.map((x) => f(x)) };
}

export function testElements(matrix: Matrix, test: (x: number) => boolean): Matrix {
  return { ...mapElements(matrix, (x) => Number(test(x))), logical: true };
}

/** Element by element; a single row or column is repeated to match the other operand. */
export function broadcast(a: Matrix, b: Matrix, f: Binary): Matrix {
  const extent = (m: number, n: number): number => {
    if (m === n || m === 1 || n === 1) return m === 1 ? n : m;
    throw new MatlabError(`sizes ${a.rows}×${a.columns} and ${b.rows}×${b.columns} do not agree`);
  };
  const at = (m: Matrix, row: number, column: number): number =>
    m.data[(m.rows === 1 ? 0 : row) * m.columns + (m.columns === 1 ? 0 : column)];
  const result = zeros(extent(a.rows, b.rows), extent(a.columns, b.columns));
  for (let k = 0; k < result.data.length; k++) {
    const row = Math.floor(k / result.columns);
    const column = k % result.columns;
    result.data[k] = f(at(a, row, column), at(b, row, column));
  }
  return result;
}

export function applyBinary(operator: string, a: Matrix, b: Matrix): Matrix {
  const [aIsScalar, bIsScalar] = [a.data.length === 1, b.data.length === 1];
  if (operator === '*' && !aIsScalar && !bIsScalar && a.columns === 1 && b.rows === 1) {
    return applyBinary('.*', a, b);
  }
  if (
    (operator === '*' && !aIsScalar && !bIsScalar) ||
    (operator === '/' && !bIsScalar) ||
    (operator === '^' && !(aIsScalar && bIsScalar))
  ) {
    throw new MatlabError(
      `matrix algebra is not supported; ".${operator}" works element by element`,
    );
  }
  const arithmetic = ARITHMETIC[operator.replace('.', '')];
  if (arithmetic) return broadcast(a, b, arithmetic);
  return { ...broadcast(a, b, (x, y) => Number(LOGICAL[operator](x, y))), logical: true };
}

/** `first:step:last`. */
export function range(first: number, step: number, last: number): Matrix {
  // The allowance keeps the end point of ranges such as 0:0.1:0.3.
  const steps = step === 0 ? -1 : Math.floor((last - first) / step + 1e-10);
  if (Number.isNaN(steps)) throw new MatlabError('a range needs finite numbers');
  const result = zeros(1, Math.max(0, steps + 1));
  return { ...result, data: result.data.map((_, k) => first + k * step) };
}

/** A new array of the same kind as `model`, of zeros or of empty cells. */
export function blankLike(model: Matrix | Cell, rows: number, columns: number): Matrix | Cell {
  const blank = zeros(rows, columns);
  if (model.kind === 'matrix') return { ...blank, logical: model.logical };
  return { ...blank, kind: 'cell', data: new Array<Value>(rows * columns).fill(zeros(0, 0)) };
}

export function cellOf(value: Value): Cell {
  return { kind: 'cell', rows: 1, columns: 1, data: [value] };
}

/** `[a, b]` or `[a; b]`. Texts join into one text, or stack into a column of texts. */
export function concatenate(values: Value[], direction: 'across' | 'down'): Value {
  const parts = values.filter((value) => !(is(value, 'matrix') && value.data.length === 0));
  if (parts.length <= 1) return parts[0] ?? zeros(0, 0);
  const across = direction === 'across';
  const allText = parts.every((part) => typeof part === 'string');
  if (allText && across) return parts.join('');

  const arrays: (Matrix | Cell)[] =
    allText || parts.some((part) => is(part, 'cell'))
      ? parts.map((part) => (is(part, 'cell') ? part : cellOf(part)))
      : parts.map(asMatrix);
  const [grows, fixed] = across ? (['columns', 'rows'] as const) : (['rows', 'columns'] as const);
  const filled = arrays.filter((array) => array.data.length > 0);
  const shared = filled[0]?.[fixed] ?? 0;
  const misfit = filled.find((array) => array[fixed] !== shared);
  if (misfit) throw new MatlabError(`cannot join ${shared} ${fixed} to ${misfit[fixed]}`);

  const total = filled.reduce((sum, array) => sum + array[grows], 0);
  const model = arrays.find((array) => !(array.kind === 'matrix' && array.logical)) ?? arrays[0];
  const result = across ? blankLike(model, shared, total) : blankLike(model, total, shared);
  let offset = 0;
  for (const { data, columns } of filled) {
    for (let k = 0; k < data.length; k++) {
      result.data[offset + Math.floor(k / columns) * result.columns + (k % columns)] = data[k];
    }
    offset += across ? columns : data.length;
  }
  return { ...result, lines: filled[0]?.lines };
}
