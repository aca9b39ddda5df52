import { type Figures, inKernelMemory } from '../arena.js';
import type { Kernel, Records } from '../generated/kernel.js';

/** The shared unknowns of all blocks in one list, with the fixed variables last. */
export interface SchurLayout {
  /** Per block, the position in that list of each of its shared unknowns. */
  positions: Int32Array[];
  size: number;
  /** For each unknown that is not fixed: whether it is a row, and its pivot group. */
  isRow: Uint8Array;
  groups: Int32Array;
}

export type SharedNorms = Records['SharedNorms'];

interface Memory {
  kernel: Kernel;
  /** The blocks' positions one after another, and a number for each. */
  positions: Int32Array;
  parts: Float64Array;
  isRow: Uint8Array;
  whole: Float64Array;
  norms: Figures<'SharedNorms'>;
}

/** Takes vectors on all shared unknowns apart into the blocks' own, and adds those up. */
export class SharedVectors {
  private readonly memory: Memory;
  /** Each block's stretch of `memory.parts`. */
  private readonly parts: Float64Array[] = [];

  constructor({ positions, size, isRow }: SchurLayout) {
    const count = positions.reduce((sum, { length }) => sum + length, 0);
    this.memory = inKernelMemory((arena) => ({
      positions: arena.ints(count),
      parts: arena.reals(count),
      isRow: arena.copy(isRow),
      whole: arena.reals(size),
      norms: arena.figures('SharedNorms'),
    }));
    let start = 0;
    for (const block of positions) {
      this.memory.positions.set(block, start);
      this.parts.push(this.memory.parts.subarray(start, (start += block.length)));
    }
  }

  /** By block. The arrays hold until the next call of `split` or `add`. */
  split(vector: Float64Array): readonly Float64Array[] {
    const { kernel, positions, parts, whole } = this.memory;
    whole.set(vector);
    kernel.gather(positions.byteOffset, whole.byteOffset, parts.byteOffset);
    return this.parts;
  }

  add(byBlock: readonly Float64Array[]): Float64Array {
    const { kernel, positions, parts, whole } = this.memory;
    this.parts.forEach((part, block) => part.set(byBlock[block]));
    kernel.addUp(positions.byteOffset, parts.byteOffset, whole.byteOffset);
    return whole.slice();
  }

  /** Over the unknowns that are not fixed. */
  norms(vector: Float64Array): SharedNorms {
    const { kernel, isRow, whole, norms } = this.memory;
    whole.set(vector);
    kernel.measureShared(isRow.byteOffset, whole.byteOffset, norms.address);
    return norms.read();
  }
}
