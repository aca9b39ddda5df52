import { fixedMemory, instantiator } from './webassembly.js';

/** Zeroed memory for one user, and the instance of the kernel that can reach it. */
export interface Allotment<Kernel> {
  kernel: Kernel;
  buffer: ArrayBuffer;
  address: number;
}

const SLAB_BYTES = 8 << 20;
const CACHE_LINE = 64;
/** Left to the kernel's own static data. */
const RESERVED_BYTES = 16384;

/**
 * Allots memory to a kernel that imports its own. Each WebAssembly memory reserves gigabytes of
 * address space, so small allotments share one. Nothing is freed by hand: the garbage collector
 * takes a slab when its last user is gone.
 */
export function slabAllocator<Kernel>(binary: string): (bytes: number) => Allotment<Kernel> {
  const instantiate = instantiator<Kernel>(binary);
  const newSlab = (bytes: number): Allotment<Kernel> => {
    const memory = fixedMemory(RESERVED_BYTES + bytes);
    return { kernel: instantiate(memory), buffer: memory.buffer, address: RESERVED_BYTES };
  };
  /** The unused end of the newest slab. */
  let rest: Allotment<Kernel> | undefined;
  return (bytes) => {
    if (bytes > SLAB_BYTES / 2) return newSlab(bytes);
    if (rest === undefined || rest.address + bytes > rest.buffer.byteLength) {
      rest = newSlab(SLAB_BYTES);
    }
    const allotment = rest;
    rest = { ...rest, address: rest.address + Math.ceil(bytes / CACHE_LINE) * CACHE_LINE };
    return allotment;
  };
}
