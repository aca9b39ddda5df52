import { withPattern } from './analysis.js';
import { checkLength, type SymmetricPattern } from './pattern.js';
import { allocate, type Allocation } from '../wasm/slab.js';
import { GB, tooLargeError } from '../wasm/webassembly.js';

export type { SymmetricPattern };

export interface LdlOptions {
  /**
   * A group number for each unknown; gaps are allowed. A group is ordered as one node and
   * eliminated in one dense block, with pivoting inside it. By default each unknown is its own.
   */
  groups?: Int32Array;
  /** The last `boundary` unknowns are not eliminated, and their groups are ignored. */
  boundary?: number;
}

/** Signs of the eigenvalues of the eliminated part. */
export interface Inertia {
  positive: number;
  negative: number;
  /** Pivots that were zero or not finite. With any, the other results mean nothing. */
  zero: number;
}

/** See `assembly/numeric.ts`. */
interface NumericKernel {
  factor(plan: number): void;
  packSchur(plan: number): void;
  substitute(plan: number, forward: boolean, backward: boolean): void;
}

/** The leading fields of `Plan` in `assembly/layout.ts`. */
const HEADER = { negative: 0, zero: 1, writtenBytes: 2, totalBytes: 3, exchange: 4, length: 5 };

/**
 * Sparse LDLᵀ of a symmetric indefinite matrix, with 1×1 and 2×2 pivots. Pivots are never delayed
 * past their block, so the caller groups each zero diagonal with a partner and refines solutions.
 * Only the constructor allocates, and equal input gives equal bits.
 */
export class SparseLdl {
  /** Given to `factor`, this array is not copied. Every other method overwrites it. */
  readonly values: Float64Array;
  private readonly size: number;
  private readonly boundary: number;
  private readonly entryCount: number;
  private readonly memory: Allocation<NumericKernel>;
  private readonly header: Int32Array;
  /** With `values`, views of the one place through which numbers reach and leave the kernel. */
  private readonly vector: Float64Array;
  private readonly schur: Float64Array;

  /** Orders and analyses the pattern. */
  constructor(pattern: SymmetricPattern, { groups, boundary = 0 }: LdlOptions = {}) {
    const { size } = pattern;
    this.size = size;
    this.boundary = boundary;
    this.entryCount = pattern.rows.length;
    this.memory = withPattern(pattern, ({ kernel, put, view }, rows, columns) => {
      if (!Number.isInteger(boundary) || boundary < 0 || boundary > size) {
        throw new RangeError(`a boundary of ${boundary} does not fit a matrix of size ${size}`);
      }
      const interior = groups ?? new Int32Array(size).map((_, unknown) => unknown);
      checkLength('groups', interior, size - boundary);
      const plan = kernel.analyse(
        put(interior.subarray(0, size - boundary)),
        boundary,
        rows,
        columns,
      );
      if (plan === 0) throw tooLargeError(`the factor of ${size} unknowns`, 2 * GB);
      const header = view(plan, HEADER.length);
      const memory = allocate<NumericKernel>(header[HEADER.totalBytes]);
      const written = view(plan, header[HEADER.writtenBytes] / 4);
      new Int32Array(memory.buffer, memory.address).set(written);
      return memory;
    });
    const { buffer, address } = this.memory;
    this.header = new Int32Array(buffer, address, HEADER.length);
    const exchange = address + this.header[HEADER.exchange];
    this.values = new Float64Array(buffer, exchange, this.entryCount);
    this.vector = new Float64Array(buffer, exchange, size);
    this.schur = new Float64Array(buffer, exchange, (boundary * (boundary + 1)) / 2);
  }

  /** Bytes held for the factor, its indices and its work space. */
  get bytes(): number {
    return this.header[HEADER.totalBytes];
  }

  /** `values[k]` belongs to entry `k` of the pattern. */
  factor(values: Float64Array): Inertia {
    checkLength('values', values, this.entryCount);
    if (values !== this.values) this.values.set(values.subarray(0, this.entryCount));
    this.memory.kernel.factor(this.memory.address);
    const negative = this.header[HEADER.negative];
    const zero = this.header[HEADER.zero];
    return { positive: this.size - this.boundary - negative - zero, negative, zero };
  }

  /**
   * The boundary's Schur complement, with `(i, j)` for `j ≤ i` at `i(i + 1)/2 + j`. The array holds
   * until another method is called.
   */
  schurComplement(): Float64Array {
    if (this.boundary > 0) this.memory.kernel.packSchur(this.memory.address);
    return this.schur;
  }

  /** In place: the tail becomes the Schur system's right-hand side, and the head work data. */
  forward(x: Float64Array): void {
    this.substitute(x, true, false);
  }

  /** In place: completes the solution from `forward`'s head and the boundary's solution. */
  backward(x: Float64Array): void {
    this.substitute(x, false, true);
  }

  /** In place: solves a system that has no boundary. */
  solve(x: Float64Array): void {
    if (this.boundary > 0) throw new RangeError('with a boundary, use forward and backward');
    this.substitute(x, true, true);
  }

  private substitute(x: Float64Array, forward: boolean, backward: boolean): void {
    checkLength('x', x, this.size);
    this.vector.set(x.length === this.size ? x : x.subarray(0, this.size));
    this.memory.kernel.substitute(this.memory.address, forward, backward);
    x.set(this.vector);
  }
}
