/** MAT-files of level 5, which MATLAB calls v6 and, when compressed, v7. */
import { inflateSync } from 'node:zlib';
import { InputError } from '../../../support/errors.js';
import { decodeText } from '../../../support/encoding.js';
import { LIMITS, overLimit, TOO_DEEP } from '../../../support/limits.js';
import { inflateFault } from '../../../support/source.js';
import { transpose, zeros, type Struct, type Value } from './values.js';

const HEADER_BYTES = 128;
const [MATRIX, COMPRESSED, UTF8] = [14, 15, 16];
const [CELL, STRUCT, CHAR, FIRST_NUMERIC, LAST_NUMERIC] = [1, 2, 4, 6, 15];
const COMPLEX_FLAG = 0x800;

type Getter = (view: DataView, offset: number, littleEndian: boolean) => number;

/** By data type: the size in bytes and how to read one. 17 and 18 are UTF-16 and UTF-32. */
const NUMBER_TYPES: Record<number, [number, Getter] | undefined> = {
  1: [1, (view, at) => view.getInt8(at)],
  2: [1, (view, at) => view.getUint8(at)],
  3: [2, (view, at, little) => view.getInt16(at, little)],
  4: [2, (view, at, little) => view.getUint16(at, little)],
  5: [4, (view, at, little) => view.getInt32(at, little)],
  6: [4, (view, at, little) => view.getUint32(at, little)],
  7: [4, (view, at, little) => view.getFloat32(at, little)],
  9: [8, (view, at, little) => view.getFloat64(at, little)],
  12: [8, (view, at, little) => Number(view.getBigInt64(at, little))],
  13: [8, (view, at, little) => Number(view.getBigUint64(at, little))],
  17: [2, (view, at, little) => view.getUint16(at, little)],
  18: [4, (view, at, little) => view.getUint32(at, little)],
};

interface DataElement {
  type: number;
  bytes: Buffer;
}

/** The variables of a MAT-file. */
export function readMatFile(bytes: Buffer, file?: string): Struct {
  const remedy = "save it again with save('case.mat', 'mpc', '-v7')";
  if (bytes.toString('latin1', 0, 10) === 'MATLAB 7.3') {
    throw new InputError(`MAT-files of version 7.3 are not supported; ${remedy}`, { file });
  }
  const order = bytes.toString('latin1', HEADER_BYTES - 2, HEADER_BYTES);
  if (order !== 'IM' && order !== 'MI') {
    throw new InputError(`not a MAT-file of version 6 or 7; ${remedy}`, { file });
  }
  return new MatReader(order === 'IM', file).variables(bytes);
}

class MatReader {
  /** Where the variable being read starts in the file. */
  private offset = HEADER_BYTES;
  private inflated = 0;
  private arrays = 0;
  private numbers = 0;

  constructor(
    private readonly littleEndian: boolean,
    private readonly file?: string,
  ) {}

  variables(bytes: Buffer): Struct {
    const fields = new Map<string, Value>();
    while (this.offset < bytes.length) {
      const [stored, end] = this.element(bytes, this.offset);
      const element =
        stored.type === COMPRESSED ? this.element(this.inflate(stored), 0)[0] : stored;
      fields.set(...this.array(element, 0));
      this.offset = end;
    }
    return { kind: 'struct', fields };
  }

  private fail(problem: string): never {
    throw new InputError(`the variable at byte ${this.offset}: ${problem}`, { file: this.file });
  }

  private damaged(): never {
    this.fail('the MAT-file is damaged or cut short');
  }

  private inflate({ bytes }: DataElement): Buffer {
    try {
      const maxOutputLength = Math.max(1, LIMITS.bytes - this.inflated);
      const content = inflateSync(bytes, { maxOutputLength });
      this.inflated += content.length;
      return content;
    } catch (error) {
      return this.fail(inflateFault(error));
    }
  }

  /** The element at `at`, and where the next one starts. */
  private element(bytes: Buffer, at: number): [DataElement, number] {
    if (at + 8 > bytes.length) this.damaged();
    const word = (k: number): number =>
      this.littleEndian ? bytes.readUInt32LE(k) : bytes.readUInt32BE(k);
    // Up to four bytes of data share their tag's eight bytes.
    const shortSize = word(at) >>> 16;
    const type = word(at) & 0xffff;
    const [start, size] = shortSize > 0 ? [at + 4, shortSize] : [at + 8, word(at + 4)];
    if (shortSize > 4 || start + size > bytes.length) this.damaged();
    const length = start + size - at;
    const padded = type === COMPRESSED ? length : 8 * Math.ceil(length / 8);
    return [{ type, bytes: bytes.subarray(start, start + size) }, at + padded];
  }

  private values({ type, bytes }: DataElement): Float64Array {
    const [size, get] = NUMBER_TYPES[type] ?? this.damaged();
    const count = Math.floor(bytes.length / size);
    this.numbers += count;
    if (this.numbers > LIMITS.values) this.fail(overLimit('values', 'numbers'));
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    return new Float64Array(count).map((_, k) => get(view, k * size, this.littleEndian));
  }

  private array({ type, bytes }: DataElement, depth: number): [name: string, value: Value] {
    if (type !== MATRIX) this.damaged();
    if (depth > LIMITS.nesting) this.fail(TOO_DEEP);
    if (++this.arrays > LIMITS.records) this.fail(overLimit('records', 'arrays'));
    if (bytes.length === 0) return ['', zeros(0, 0)];
    let at = 0;
    const next = (): DataElement => {
      const [element, end] = this.element(bytes, at);
      at = end;
      return element;
    };

    const flags = this.values(next())[0];
    const arrayClass = flags & 0xff;
    if (arrayClass > LAST_NUMERIC) return ['', { kind: 'opaque' }];
    const shape = this.values(next());
    const name = next().bytes.toString('latin1');
    const [rows, columns] = shape;
    if (![rows, columns].every((n) => Number.isInteger(n) && n >= 0)) this.damaged();
    const count = rows * columns;
    const isNumeric = arrayClass >= FIRST_NUMERIC && (flags & COMPLEX_FLAG) === 0;

    if (shape.length > 2) return [name, { kind: 'opaque' }];
    if (arrayClass === STRUCT && count === 1) return [name, this.struct(next, depth)];
    if (!isNumeric && arrayClass !== CHAR && arrayClass !== CELL) return [name, { kind: 'opaque' }];
    if (count === 0) return [name, arrayClass === CHAR ? '' : zeros(0, 0)];
    if (count > bytes.length) this.damaged();
    if (arrayClass === CHAR) return [name, this.text(next(), rows)];

    // The file runs down the columns, so it holds the transpose row by row.
    const flipped = { rows: columns, columns: rows };
    if (arrayClass === CELL) {
      const data: Value[] = [];
      while (data.length < count) data.push(this.array(next(), depth + 1)[1]);
      return [name, transpose({ kind: 'cell', ...flipped, data })];
    }
    const data = this.values(next());
    if (data.length !== count) this.damaged();
    return [name, transpose({ kind: 'matrix', ...flipped, data })];
  }

  private struct(next: () => DataElement, depth: number): Struct {
    const [width] = this.values(next());
    const names = next().bytes;
    if (names.length > 0 && !(Number.isInteger(width) && width > 0)) this.damaged();
    const fields = new Map<string, Value>();
    for (let at = 0; at < names.length; at += width) {
      const [name] = names.toString('latin1', at, at + width).split('\0', 1);
      fields.set(name, this.array(next(), depth + 1)[1]);
    }
    return { kind: 'struct', fields };
  }

  /** One row is a text; several are a column of texts. */
  private text(element: DataElement, rows: number): Value {
    if (element.bytes.length > LIMITS.values) this.fail(overLimit('values', 'characters'));
    const inBytes = element.type === UTF8 || NUMBER_TYPES[element.type]?.[0] === 1;
    const characters = inBytes
      ? decodeText(element.bytes)
      : Array.from(this.values(element), (code) => String.fromCharCode(code)).join('');
    if (rows === 1) return characters;
    if ((this.arrays += rows) > LIMITS.records) this.fail(overLimit('records', 'arrays'));
    const data = new Array<string>(rows).fill('');
    for (let k = 0; k < characters.length; k++) data[k % rows] += characters[k];
    return { kind: 'cell', rows, columns: 1, data };
  }
}
