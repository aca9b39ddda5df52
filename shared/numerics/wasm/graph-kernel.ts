/** The kernel for work on integer arrays: orderings, sparsity patterns and partitions. */
import { BINARY } from './generated/graph.js';
import {
  addressSpaceLimit,
  allocationError,
  createMemory,
  instantiator,
  MAX_MEMORY_BYTES,
  type Memory,
  tooLargeError,
} from './webassembly.js';

interface Allocator {
  memory: Memory;
  zeros(length: number): number;
  reset(): void;
}

/** One call of the kernel. Arrays are passed and returned as addresses. */
export interface KernelCall<Exports> {
  kernel: Exports;
  put(array: Int32Array): number;
  /** Valid until the kernel next runs. */
  view(address: number, length: number): Int32Array;
}

/** A memory cannot shrink, so an instance that has grown beyond this is dropped after its call. */
const KEPT_BYTES = 16 << 20;

const instantiate = instantiator(BINARY);
let idle: Allocator | undefined;

/** Gives access to the kernel's `Exports`. All that it allocates during a call is freed after it. */
export function graphKernel<Exports>(): <Result>(
  use: (call: KernelCall<Exports>) => Result,
) => Result {
  return (use) => {
    // Without its trap handler, V8 reserves the maximum, which must leave room for the rest.
    const maxBytes = Math.min(MAX_MEMORY_BYTES, addressSpaceLimit() / 8);
    const kernel = (idle ?? instantiate(createMemory(1, maxBytes))) as Exports & Allocator;
    idle = undefined;
    const view = (address: number, length: number): Int32Array =>
      new Int32Array(kernel.memory.buffer, address >>> 0, length);
    const put = (array: Int32Array): number => {
      const address = kernel.zeros(array.length);
      view(address, array.length).set(array);
      return address;
    };
    try {
      return use({ kernel, put, view });
    } catch (error) {
      // The kernel's allocator traps like this when it cannot have more.
      if (!(error instanceof Error && error.message === 'unreachable')) throw error;
      if (maxBytes < MAX_MEMORY_BYTES) throw allocationError(error);
      throw tooLargeError('the analysis of the problem', maxBytes);
    } finally {
      kernel.reset();
      // A dropped memory holds its address space until it is collected.
      const small = kernel.memory.buffer.byteLength <= KEPT_BYTES;
      if (small || addressSpaceLimit() < Infinity) idle = kernel;
    }
  };
}
