/**
 * WebAssembly memories and instances. V8 reserves 10 GB of address space for each memory, however
 * small, so a thread makes few: one for the graph kernel, and the slabs of the numeric kernel.
 */
import { existsSync, readFileSync } from 'node:fs';
import { InputError, MemoryError, messageOf } from '../../support/errors.js';

export interface Memory {
  readonly buffer: ArrayBuffer;
}

/** The part that we use. TypeScript declares it only together with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
  Memory: new (pages: { initial: number; maximum: number }) => Memory;
};

const PAGE_BYTES = 65536;
export const GB = 2 ** 30;
export const MAX_MEMORY_BYTES = 4 * GB;
/** Two memories, and the thread's own heap and code. */
export const ADDRESS_SPACE_PER_THREAD = 22 * GB;

let limit: number | undefined;

/** The bytes that `ulimit -v` allows this process. Infinite if it is not set, or outside Linux. */
export function addressSpaceLimit(): number {
  const file = '/proc/self/limits';
  const read = (): string => (existsSync(file) ? readFileSync(file, 'utf8') : '');
  return (limit ??= Number(/^Max address space +(\d+)/m.exec(read())?.[1] ?? Infinity));
}

/** Whether V8 makes its reservations of 10 GB, by which it traps accesses out of bounds. */
function reservesSpace(): boolean {
  const flags = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS}`;
  return process.arch === 'x64' && !/disable.wasm.trap.handler/.test(flags);
}

/** Throws if `threads` cannot have their memories. V8 could otherwise end the process as it starts one. */
export function checkAddressSpace(threads: number): void {
  const fits = threads * ADDRESS_SPACE_PER_THREAD <= addressSpaceLimit();
  if (!fits && reservesSpace()) throw allocationError();
}

/** For an allocation that the system refused. */
export function allocationError(cause?: unknown): MemoryError {
  const gigabytes = Math.round(addressSpaceLimit() / GB);
  if (gigabytes === Infinity) {
    return new MemoryError('free some memory, or use fewer threads or workers', { cause });
  }
  const remedy = reservesSpace()
    ? 'Node reserves 10 GB for each WebAssembly memory, so raise "ulimit -v" to 22 GB for each ' +
      'thread and 10 GB more, use fewer threads, or set NODE_OPTIONS=--disable-wasm-trap-handler'
    : 'raise "ulimit -v", or use fewer threads';
  return new MemoryError(`the address space is limited to ${gigabytes} GB; ${remedy}`, { cause });
}

/** The same for V8's own errors about a buffer, another package's WebAssembly, or a worker's heap. */
export function asMemoryError(error: unknown): MemoryError | undefined {
  const refusal = /Array buffer allocation failed|WebAssembly.*Out of memory|reaching memory limit/;
  const isRefusal = !(error instanceof InputError) && refusal.test(messageOf(error));
  return isRefusal ? allocationError(error) : undefined;
}

/** For a problem that needs more than one memory can hold. */
export function tooLargeError(what: string, bytes: number): MemoryError {
  return new MemoryError(
    `${what} needs over ${Math.round(bytes / GB)} GB, the most that it can have in WebAssembly; ` +
      'split the grid into more areas, or use a smaller model or solver ipopt',
  );
}

/** A zeroed memory. Unless it may grow, views of it stay valid. */
export function createMemory(bytes: number, maxBytes: number = bytes): Memory {
  if (bytes > MAX_MEMORY_BYTES) throw tooLargeError('the problem', MAX_MEMORY_BYTES);
  const [initial, maximum] = [bytes, maxBytes].map((size) => Math.ceil(size / PAGE_BYTES));
  try {
    return new WebAssembly.Memory({ initial, maximum });
  } catch (cause) {
    throw allocationError(cause);
  }
}

/** Only kernels that are built with bounds checks call this. */
function abort(): never {
  throw new RangeError('a kernel went out of bounds');
}

/** Makes instances of a base64 binary, which is compiled once, when first needed. */
export function instantiator(binary: string): (memory: Memory) => unknown {
  let module: object | undefined;
  return (memory) => {
    module ??= new WebAssembly.Module(Buffer.from(binary, 'base64'));
    return new WebAssembly.Instance(module, { env: { memory, abort } }).exports;
  };
}
