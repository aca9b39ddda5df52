/** Places arrays and records in the memory of the kernel in `assembly/`. */
import { allocate } from '../wasm/slab.js';
import { FIELDS, type Kernel, type Records } from './generated/kernel.js';

type NumberArray = Float64Array | Int32Array | Uint8Array;

/** A record's arrays as JavaScript sees them, and the address by which the kernel knows it. */
export type Placed<Name extends keyof Records> = Records[Name] & { readonly address: number };

/** A record of figures, which the kernel writes. */
export interface Figures<Name extends keyof Records> {
  readonly address: number;
  read(): Records[Name];
}

/** Room for an array's length, which also keeps arrays aligned. */
const HEADER_BYTES = 16;

/** Without a buffer, an arena only adds up what it is asked for. */
export class Arena {
  constructor(
    public end: number,
    private readonly buffer?: ArrayBuffer,
  ) {}

  reals(length: number): Float64Array {
    return this.array(Float64Array, length);
  }

  ints(length: number): Int32Array {
    return this.array(Int32Array, length);
  }

  copy<T extends NumberArray>(source: T): T {
    const array = this.array(source.constructor as ArrayType<T>, source.length);
    if (this.buffer !== undefined) array.set(source);
    return array;
  }

  /** The arrays must be this arena's. */
  record<Name extends keyof Records>(name: Name, arrays: Records[Name]): Placed<Name> {
    const fields: readonly string[] = FIELDS[name];
    const byName = arrays as unknown as Record<string, NumberArray>;
    const addresses = fields.map((field) => byName[field].byteOffset);
    return { ...arrays, address: this.copy(Int32Array.from(addresses)).byteOffset };
  }

  figures<Name extends keyof Records>(name: Name): Figures<Name> {
    const fields: readonly string[] = FIELDS[name];
    const values = this.reals(fields.length);
    const read = (): Records[Name] => {
      const figures: Record<string, number> = {};
      fields.forEach((field, k) => (figures[field] = values[k]));
      return figures as unknown as Records[Name];
    };
    return { address: values.byteOffset, read };
  }

  private array<T extends NumberArray>(type: ArrayType<T>, length: number): T {
    const address = this.end + HEADER_BYTES;
    this.end = address + Math.ceil((length * type.BYTES_PER_ELEMENT) / HEADER_BYTES) * HEADER_BYTES;
    if (this.buffer === undefined) return new type(NO_BYTES, 0, 0);
    new Int32Array(this.buffer, address - 4, 1)[0] = length;
    return new type(this.buffer, address, length);
  }
}

interface ArrayType<T> {
  new (buffer: ArrayBuffer, address: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

const NO_BYTES = new ArrayBuffer(0);

/**
 * Gives what `layOut` makes, all in one memory and zeroed. It is called twice, first to learn the
 * size, so it must do nothing but allocate. Arrays that are never written take no real memory.
 */
export function inKernelMemory<T>(layOut: (arena: Arena) => T): T & { kernel: Kernel } {
  const counter = new Arena(0);
  layOut(counter);
  const { kernel, buffer, address } = allocate<Kernel>(counter.end);
  return { ...layOut(new Arena(address, buffer)), kernel };
}
