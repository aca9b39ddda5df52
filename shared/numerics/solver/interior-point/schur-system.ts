import { SparseLdl } from '../../linalg/ldl.js';
import type { Pivots } from './condensed-system.js';
import { type SchurLayout, type SharedNorms, SharedVectors } from './shared-vectors.js';
import { type FieldKind, type Message, type StepName, STEPS } from './steps.js';

export const UNCOUPLED: SchurLayout = {
  positions: [new Int32Array(0)],
  size: 0,
  isRow: new Uint8Array(0),
  groups: new Int32Array(0),
};

/** What joins the blocks: it deals out requests, adds up replies and solves the Schur system. */
export class SchurSystem {
  private readonly ldl?: SparseLdl;
  private readonly vectors: SharedVectors;
  private readonly rowCount: number;
  /** The blocks' triangles one after another, and those of its entries that touch a fixed one. */
  private readonly triangles: Float64Array;
  private readonly ignored: number[] = [];

  constructor(readonly layout: SchurLayout) {
    const { positions, groups } = layout;
    this.vectors = new SharedVectors(layout);
    this.rowCount = layout.isRow.reduce((sum, isRow) => sum + isRow, 0);
    const free = groups.length;
    const count = positions.reduce((sum, { length }) => sum + (length * (length + 1)) / 2, 0);
    const rows = new Int32Array(count);
    const columns = new Int32Array(count);
    let entry = 0;
    for (const block of positions) {
      const fixed = [...block.keys()].filter((at) => block[at] >= free);
      block.forEach((row, a) => {
        rows.fill(row, entry, entry + a + 1);
        columns.set(block.subarray(0, a + 1), entry);
        for (const b of row < free ? fixed : block.keys()) {
          if (b > a) break;
          rows[entry + b] = columns[entry + b] = 0;
          this.ignored.push(entry + b);
        }
        entry += a + 1;
      });
    }
    if (free > 0) this.ldl = new SparseLdl({ size: free, rows, columns }, { groups });
    this.triangles = this.ldl?.values ?? new Float64Array(count);
  }

  /** Each block's view of a request, which has one array at most. It holds until the next call. */
  deal(request: Message): Message[] {
    const dealt = this.layout.positions.map(() => ({ ...request }));
    for (const [name, value] of Object.entries(request)) {
      if (typeof value === 'number') continue;
      this.vectors.split(value).forEach((part, block) => (dealt[block][name] = part));
    }
    return dealt;
  }

  /** The blocks' replies as one, always added in the same order. */
  combine(step: StepName, replies: readonly Message[]): Message {
    const combined: Message = {};
    for (const [name, kind] of Object.entries<FieldKind>(STEPS[step].reply)) {
      const parts = replies.map((reply) => reply[name]);
      if (kind === 'shared') combined[name] = this.vectors.add(parts as Float64Array[]);
      else if (kind === 'triangle') combined[name] = this.stack(parts as Float64Array[]);
      else combined[name] = (parts as number[]).reduce(REDUCERS[kind]);
    }
    return combined;
  }

  factor(schur: Float64Array): Pivots {
    if (this.ldl === undefined) return { surplus: 0, zeroPivots: 0 };
    for (const entry of this.ignored) schur[entry] = 0;
    const { negative, zero } = this.ldl.factor(schur);
    return { surplus: negative - this.rowCount, zeroPivots: zero };
  }

  /** Overwrites `rhs` with the shared unknowns' step. */
  solve(rhs: Float64Array): Float64Array {
    const free = this.layout.groups.length;
    this.ldl?.solve(rhs.subarray(0, free));
    return rhs.fill(0, free);
  }

  norms(vector: Float64Array): SharedNorms {
    return this.vectors.norms(vector);
  }

  private stack(parts: readonly Float64Array[]): Float64Array {
    let offset = 0;
    for (const part of parts) {
      this.triangles.set(part, offset);
      offset += part.length;
    }
    return this.triangles;
  }
}

const REDUCERS: Record<'number' | 'sum' | 'max' | 'min', (a: number, b: number) => number> = {
  number: (first) => first,
  sum: (a, b) => a + b,
  max: (a, b) => Math.max(a, b),
  min: (a, b) => Math.min(a, b),
};
