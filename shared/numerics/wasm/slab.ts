/** The memories of the numeric kernel, which has the factorization and the solver's loops. */
import { BINARY } from './generated/numeric.js';
import { addressSpaceLimit, createMemory, GB, instantiator } from './webassembly.js';

/** Zeroed memory for one user, and the instance of the kernel that can reach it. */
export interface Allocation<Kernel> {
  kernel: Kernel;
  buffer: ArrayBuffer;
  address: number;
}

const CACHE_LINE = 64;
/** Left to the kernel's own static data. */
const RESERVED_BYTES = 16384;

const instantiate = instantiator(BINARY);
/** The unused end of the newest slab. */
let rest: Allocation<unknown> | undefined;

/** Small slabs are freed sooner. Where address space is limited, it matters more that they are few. */
function slabBytes(): number {
  const limit = addressSpaceLimit();
  return limit === Infinity ? 8 << 20 : Math.min(GB, limit / 32);
}

function newSlab(bytes: number): Allocation<unknown> {
  const memory = createMemory(RESERVED_BYTES + bytes);
  return { kernel: instantiate(memory), buffer: memory.buffer, address: RESERVED_BYTES };
}

/**
 * Small allocations share one memory, a slab. Nothing is freed by hand: the garbage collector takes
 * a slab when its last user is gone.
 */
export function allocate<Kernel>(bytes: number): Allocation<Kernel> {
  if (rest === undefined || rest.address + bytes > rest.buffer.byteLength) {
    if (bytes > slabBytes() / 2) return newSlab(bytes) as Allocation<Kernel>;
    rest = newSlab(slabBytes());
  }
  const allocation = rest;
  rest = { ...rest, address: rest.address + Math.ceil(bytes / CACHE_LINE) * CACHE_LINE };
  return allocation as Allocation<Kernel>;
}
