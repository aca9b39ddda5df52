import { maxOf } from '../../../support/collections.js';
import { blankLike } from './operators.js';
import { MatlabError, transpose, zeros, type Cell, type Matrix } from './values.js';

type Indexable = Matrix | Cell;

/** `undefined` stands for a lone colon. */
export type Subscript = Matrix | undefined;

/** The positions, from 0, that a subscript picks along a dimension of the given extent. */
function positions(subscript: Subscript, extent: number, mayGrow = false): Float64Array {
  if (subscript === undefined) return zeros(1, extent).data.map((_, k) => k);
  const { data } = subscript.rows > 1 && subscript.columns > 1 ? transpose(subscript) : subscript;
  const numbers = subscript.logical
    ? data.map((flag, k) => flag * (k + 1)).filter((number) => number > 0)
    : data;
  return numbers.map((number) => {
    if (!Number.isInteger(number) || number < 1) {
      throw new MatlabError(`a subscript must be a positive whole number, not ${number}`);
    }
    if (number > extent && !mayGrow) {
      throw new MatlabError(`subscript ${number} is beyond the size of ${extent}`);
    }
    return number - 1;
  });
}

/** Where MATLAB's single subscript, which counts down the columns, lies in `data`. */
function offsetOf({ rows, columns }: Indexable, position: number): number {
  return (position % rows) * columns + Math.floor(position / rows);
}

function checkCount(subscripts: Subscript[]): void {
  if (subscripts.length !== 1 && subscripts.length !== 2) {
    throw new MatlabError(`expected one or two subscripts, found ${subscripts.length}`);
  }
}

function pick(array: Indexable, rows: Float64Array, columns: Float64Array): Indexable {
  const result = blankLike(array, rows.length, columns.length);
  let k = 0;
  for (const row of rows) {
    for (const column of columns) result.data[k++] = array.data[row * array.columns + column];
  }
  const { lines } = array;
  return { ...result, lines: lines && Array.from(rows, (row) => lines[row]) };
}

/** `array(subscripts)`. */
export function select(array: Indexable, subscripts: Subscript[]): Indexable {
  checkCount(subscripts);
  const [first, second] = subscripts;
  if (subscripts.length === 2) {
    return pick(array, positions(first, array.rows), positions(second, array.columns));
  }
  const picked = positions(first, array.data.length);
  let rows = picked.length;
  if (first !== undefined) {
    const isVector = (m: Indexable): boolean => (m.rows === 1) !== (m.columns === 1);
    const shape = isVector(array) && isVector(first) ? array : first;
    if (shape.rows === 1) rows = 1;
    else if (shape === first && !first.logical) rows = first.rows;
  }
  const result = blankLike(array, rows, rows === 0 ? 1 : picked.length / rows);
  picked.forEach((position, k) => {
    result.data[offsetOf(result, k)] = array.data[offsetOf(array, position)];
  });
  return result;
}

/** The array itself if it is large enough, or else a padded copy. */
function grown(array: Indexable, rows: number, columns: number): Indexable {
  if (rows <= array.rows && columns <= array.columns) return array;
  const result = blankLike(array, Math.max(rows, array.rows), Math.max(columns, array.columns));
  for (let k = 0; k < array.data.length; k++) {
    result.data[Math.floor(k / array.columns) * result.columns + (k % array.columns)] =
      array.data[k];
  }
  return { ...result, lines: array.lines, columnNames: array.columnNames };
}

const reach = (picked: Float64Array): number => maxOf(picked, (position) => position + 1, 0);

/**
 * `array(subscripts) = source`, both of one kind. It overwrites `array` unless that must grow.
 * `charge` is told how many elements are about to be written.
 */
export function store(
  array: Indexable,
  subscripts: Subscript[],
  source: Indexable,
  charge: (elements: number) => void,
): Indexable {
  checkCount(subscripts);
  const count = source.data.length;
  const misfit = (target: string): MatlabError =>
    new MatlabError(`cannot put ${source.rows}×${source.columns} values into ${target} places`);

  if (subscripts.length === 1) {
    const picked = positions(
      subscripts[0],
      array.data.length,
      Math.min(array.rows, array.columns) < 2,
    );
    if (count !== 1 && count !== picked.length) throw misfit(`${picked.length}`);
    charge(picked.length);
    let result = array;
    if (reach(picked) > array.data.length) {
      result = array.rows > 1 ? grown(array, reach(picked), 1) : grown(array, 1, reach(picked));
    }
    picked.forEach((position, k) => {
      result.data[offsetOf(result, position)] = source.data[count === 1 ? 0 : offsetOf(source, k)];
    });
    return result;
  }

  const shape = array.rows + array.columns === 0 ? source : array;
  const rows = positions(subscripts[0], shape.rows, true);
  const columns = positions(subscripts[1], shape.columns, true);
  const bothVectors =
    Math.min(rows.length, columns.length) <= 1 && Math.min(source.rows, source.columns) <= 1;
  const fits =
    count === rows.length * columns.length && (bothVectors || source.rows === rows.length);
  if (count !== 1 && !fits) throw misfit(`${rows.length}×${columns.length}`);
  charge(rows.length * columns.length);
  const result = grown(array, reach(rows), reach(columns));
  let k = 0;
  for (const row of rows) {
    for (const column of columns) {
      result.data[row * result.columns + column] = source.data[count === 1 ? 0 : k++];
    }
  }
  return result;
}

/** `array(subscripts) = []`. */
export function remove(array: Indexable, subscripts: Subscript[]): Indexable {
  checkCount(subscripts);
  const all = (extent: number): Float64Array => positions(undefined, extent);
  const others = (subscript: Subscript, extent: number): Float64Array => {
    const dropped = new Set(positions(subscript, extent));
    return all(extent).filter((position) => !dropped.has(position));
  };
  const [first, second] = subscripts;
  const single = subscripts.length === 1;
  if (single ? array.columns === 1 : second === undefined) {
    const kept = pick(array, others(first, array.rows), all(array.columns));
    return { ...kept, columnNames: array.columnNames };
  }
  if (single ? array.rows === 1 : first === undefined) {
    return pick(array, all(array.rows), others(single ? first : second, array.columns));
  }
  throw new MatlabError('only whole rows or whole columns can be deleted');
}
