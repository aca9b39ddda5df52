/** Factoring on several threads, in a memory that they share. */
import { BINARY } from './generated/team.js';
import type { NumericKernel } from './ldl.js';
import { type Allotment, RESERVED_BYTES } from '../wasm/slab.js';
import { fixedMemory, instantiator, type Memory } from '../wasm/webassembly.js';

/** A call for help, to be posted to other threads. Only a factorization's first has its memory. */
export interface Job {
  id: number;
  memory?: Memory;
}

export interface Team {
  /** Has other threads call `joinIn`. One that comes late only leaves more work to the caller. */
  summon(job: Job): void;
}

/** See `assembly/team.ts`. */
interface TeamKernel extends Omit<NumericKernel, 'factor'> {
  begin(plan: number): void;
  work(plan: number): void;
  end(plan: number): void;
}

const instantiate = instantiator<TeamKernel>(BINARY);

let jobCount = 0;
/** In a thread that helps: the kernel of each job, kept for the thread's life. */
const kernels = new Map<number, TeamKernel>();

function kernelOn(memory: Memory): TeamKernel {
  const words = new Int32Array(memory.buffer);
  const team = {
    sleepWhileZero: (address: number) => void Atomics.wait(words, address / 4, 0),
    wakeAll: (address: number) => void Atomics.notify(words, address / 4),
  };
  return instantiate(memory, { team });
}

export function allotToTeam(bytes: number, team: Team): Allotment<NumericKernel> {
  const memory = fixedMemory(RESERVED_BYTES + bytes, true);
  const { begin, work, end, packSchur, substitute } = kernelOn(memory);
  const id = jobCount++;
  team.summon({ id, memory });
  const factor = (plan: number): void => {
    begin(plan);
    team.summon({ id });
    work(plan);
    end(plan);
  };
  return {
    kernel: { factor, packSchur, substitute },
    buffer: memory.buffer,
    address: RESERVED_BYTES,
  };
}

export function joinIn({ id, memory }: Job): void {
  if (memory === undefined) kernels.get(id)?.work(RESERVED_BYTES);
  else kernels.set(id, kernelOn(memory));
}
