/** HDF5 arrays whose first axis is the sample, written and read a block at a time. */
import { createReadStream, createWriteStream, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import type { Dataset, File } from 'h5wasm/node';
import { addressSpaceLimit, allocationError } from '../../shared/numerics/wasm/webassembly.js';
import { InputError, messageOf } from '../../shared/support/errors.js';
import { systemCause } from '../../shared/support/source.js';
import { makeFolder } from '../../shared/support/make-folder.js';
import { sizeOf } from './layout.js';

let h5: typeof import('h5wasm/node').default;
let library: Awaited<typeof h5.ready>;

/** Must come before any other use of this module. */
export async function loadHdf5(): Promise<void> {
  // Bundlers do not follow a name in a variable. The package does not work in a CommonJS bundle.
  const name = 'h5wasm/node';
  try {
    h5 = ((await import(name)) as { default: typeof h5 }).default;
    library = await h5.ready;
  } catch (cause) {
    // The package hides a refused memory behind an unrelated error.
    const isInstalled = Object(cause).code !== 'ERR_MODULE_NOT_FOUND';
    if (isInstalled && addressSpaceLimit() < Infinity) throw allocationError(cause);
    const problem = `datasets need the package h5wasm, which did not load (${messageOf(cause)})`;
    throw new InputError(`${problem}; run "npm install h5wasm"`, { cause });
  }
}

/** Numbers per block, unless one sample has more. */
const BLOCK_SIZE = 1 << 14;

const blockRows = (shape: readonly number[]): number =>
  Math.max(1, Math.floor(BLOCK_SIZE / (sizeOf(shape) || 1)));

/** Runs library calls. By itself the library prints its errors and carries on. */
function guarded<T>(file: string, failure: string, calls: () => T): T {
  library.activate_throwing_error_handler();
  try {
    return calls();
  } catch (cause) {
    const trace = messageOf(cause);
    const innermost = [...trace.matchAll(/ in \w+\(\): (.*)/g)].at(-1)?.[1] ?? trace;
    const reason = /error message = '([^']*)'/.exec(trace)?.[1] ?? innermost;
    throw new InputError(`${failure}: ${reason}`, { file, cause });
  }
}

/** h5wasm's codes. `'<f8'` would silently mean a single. */
const DTYPES = { float32: '<f', float64: '<d', uint8: '<B', int64: '<q', text: 'S' } as const;
export type ElementType = keyof typeof DTYPES;

/** Takes an array's samples one by one. For `text`, a sample is a position among the file's words. */
export type AppendSample = (values: ArrayLike<number>) => void;

export class Hdf5Writer {
  private readonly file: File;

  constructor(
    private readonly path: string,
    private readonly samples: number,
    private readonly words: readonly string[] = [],
  ) {
    makeFolder(dirname(path));
    this.file = this.writing(() => new h5.File(resolve(path), 'w'));
  }

  /** The array is complete once it has been given every sample. */
  addArray(name: string, type: ElementType, shape: readonly number[]): AppendSample {
    const { samples, file } = this;
    const [dtype, whole, size] = [DTYPES[type], [samples, ...shape], sizeOf(shape)];
    if (samples * size === 0) {
      this.writing(() => file.create_dataset({ name, dtype, shape: whole, data: [] }));
      return () => undefined;
    }
    // Blocks of even height, since the file stores the last one whole.
    const rows = Math.ceil(samples / Math.ceil(samples / blockRows(shape)));
    const dataset = this.writing(() => {
      const growing = { shape: [0, ...shape], maxshape: whole, chunks: [rows, ...shape] };
      const created = file.create_dataset({ name, dtype, data: [], ...growing });
      created.resize(whole);
      return created;
    });
    const block = new Float64Array(rows * size);
    let [first, next] = [0, 0];
    return (values) => {
      block.set(values, (next++ - first) * size);
      if (next - first < rows && next < samples) return;
      const filled = block.subarray(0, (next - first) * size);
      this.writing(() => {
        if (type === 'text') this.writeText(dataset, first, filled);
        else dataset.write_slice([[first, next]], type === 'int64' ? [...filled] : filled);
      });
      first = next;
    };
  }

  close(): void {
    this.writing(() => this.file.close());
  }

  /** h5wasm writes text only whole. The call beneath it takes a slice, as pointers to C strings. */
  private writeText(dataset: Dataset, first: number, positions: Float64Array): void {
    const strings = this.words.map((word) => Buffer.from(`${word}\0`));
    const pointers = new Uint32Array(positions.length);
    const text = Buffer.concat(strings);
    const base = library._malloc(pointers.byteLength + text.length);
    try {
      let address = base + pointers.byteLength;
      library.HEAPU8.set(text, address);
      const addresses = strings.map(({ length }) => (address += length) - length);
      positions.forEach((word, k) => (pointers[k] = addresses[word]));
      library.HEAPU8.set(new Uint8Array(pointers.buffer), base);
      const [count, offset] = [BigInt(positions.length), BigInt(first)];
      library.set_dataset_data(
        dataset.file_id,
        dataset.path,
        [count],
        [offset],
        [1n],
        BigInt(base),
      );
    } finally {
      library._free(base);
    }
  }

  private writing<T>(calls: () => T): T {
    return guarded(this.path, 'cannot be written', calls);
  }
}

/** `path`, or its compressed twin if only that exists. */
export function plainOrCompressed(path: string): string | undefined {
  return [path, `${path}.gz`].find((candidate) => existsSync(candidate));
}

export interface StoredArray {
  samples: number;
  /** Of one sample. */
  shape: number[];
  /** Fast when the samples are read in order. */
  numbers(sample: number): Float64Array;
  text(sample: number): string;
}

/** The library's classes of element: integer, float and bit field, which is how Julia stores flags. */
const NUMERIC_CLASSES = [0, 1, 4];
const TEXT_CLASS = 3;

export class Hdf5Reader {
  private constructor(
    readonly path: string,
    private readonly file: File,
    private readonly scratch?: string,
  ) {}

  /** A `.gz` file is unpacked into a temporary folder until `close`. */
  static async open(wanted: string): Promise<Hdf5Reader> {
    const path = plainOrCompressed(wanted);
    if (path === undefined) throw new InputError('cannot be read: no such file', { file: wanted });
    const scratch = path.endsWith('.gz') ? mkdtempSync(join(tmpdir(), 'tieline-')) : undefined;
    try {
      const plain = scratch === undefined ? resolve(path) : await unpack(path, scratch);
      const file = guarded(path, 'cannot be read as HDF5', () => new h5.File(plain, 'r'));
      return new Hdf5Reader(path, file, scratch);
    } catch (error) {
      if (scratch !== undefined) rmSync(scratch, { recursive: true });
      throw error;
    }
  }

  /** The paths of the arrays and groups. */
  names(): string[] {
    return this.reading(() => this.file.paths());
  }

  array(name: string): StoredArray {
    const dataset = this.names().includes(name) ? this.reading(() => this.file.get(name)) : null;
    if (!(dataset instanceof h5.Dataset)) throw this.error(`has no array "${name}"`);
    const { type, shape: whole } = this.reading(() => dataset.metadata);
    const [samples, ...shape] = whole ?? [];
    if (samples === undefined) throw this.error(`"${name}" must have a row for each sample`);
    const [rows, size] = [blockRows(shape), sizeOf(shape)];
    let block: { first: number; values: ArrayLike<unknown> } | undefined;
    const locate = (sample: number): [ArrayLike<unknown>, number] => {
      const first = sample - (sample % rows);
      if (block?.first !== first) {
        const values = this.reading(() => dataset.slice([[first, first + rows]]));
        block = { first, values: values as ArrayLike<unknown> };
      }
      return [block.values, (sample - first) * size];
    };
    return {
      samples,
      shape,
      numbers: (sample) => {
        if (!NUMERIC_CLASSES.includes(type)) throw this.error(`"${name}" must hold numbers`);
        const numbers = new Float64Array(size);
        if (size === 0) return numbers;
        const [values, offset] = locate(sample);
        for (let k = 0; k < size; k++) numbers[k] = Number(values[offset + k]);
        return numbers;
      },
      text: (sample) => {
        if (type !== TEXT_CLASS) throw this.error(`"${name}" must hold text`);
        const [values, offset] = locate(sample);
        return String(values[offset]);
      },
    };
  }

  /** The array, which must have that many samples, and of that shape if one is given. */
  expect(name: string, samples: number, shape?: readonly number[]): StoredArray {
    const array = this.array(name);
    const [found, wanted] = [
      [array.samples, ...array.shape],
      [samples, ...(shape ?? array.shape)],
    ].map((axes) => axes.join(' × '));
    if (found !== wanted)
      throw this.error(`"${name}" is ${found}, but must be ${wanted}, samples first`);
    return array;
  }

  error(problem: string): InputError {
    return new InputError(problem, { file: this.path });
  }

  close(): void {
    this.file.close();
    if (this.scratch !== undefined) rmSync(this.scratch, { recursive: true });
  }

  private reading<T>(calls: () => T): T {
    return guarded(this.path, 'cannot be read', calls);
  }
}

async function unpack(file: string, folder: string): Promise<string> {
  const plain = join(folder, 'unpacked.h5');
  try {
    await pipeline(createReadStream(file), createGunzip(), createWriteStream(plain));
  } catch (cause) {
    throw new InputError(`cannot be unpacked: ${systemCause(cause)}`, { file, cause });
  }
  return plain;
}

/** Opens files, and closes them all together. */
export class Hdf5Files {
  private readonly readers = new Map<string, Hdf5Reader>();

  async open(path: string): Promise<Hdf5Reader> {
    const reader = this.readers.get(path) ?? (await Hdf5Reader.open(path));
    this.readers.set(path, reader);
    return reader;
  }

  close(): void {
    for (const reader of this.readers.values()) reader.close();
    this.readers.clear();
  }
}
