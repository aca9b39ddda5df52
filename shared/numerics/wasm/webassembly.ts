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

/** A zeroed memory that never grows, so views of it stay valid. */
export function fixedMemory(bytes: number): Memory {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  return new WebAssembly.Memory({ initial: pages, maximum: pages });
}

/** Makes instances of a base64 binary, which is compiled once, when first needed. */
export function instantiator<Exports>(binary: string): (memory?: Memory) => Exports {
  let module: object | undefined;
  return (memory) => {
    module ??= new WebAssembly.Module(Buffer.from(binary, 'base64'));
    return new WebAssembly.Instance(module, { env: { memory } }).exports as Exports;
  };
}

/** What a kernel that works on integer arrays exports, besides its own functions. */
interface Allocator {
  memory: Memory;
  zeros(length: number): number;
  reset(): void;
}

/** A memory cannot shrink, so an instance that has grown beyond this is dropped after its call. */
const KEPT_BYTES = 16 << 20;

/** One call of a kernel. Arrays are passed and returned as addresses. */
export interface KernelCall<Exports> {
  kernel: Exports;
  put(array: Int32Array): number;
  /** Valid until the kernel next runs. */
  view(address: number, length: number): Int32Array;
}

/** Wraps a graph kernel so that all it allocates during a call is freed after it. */
export function graphKernel<Exports>(
  binary: string,
): <Result>(use: (call: KernelCall<Exports>) => Result) => Result {
  const instantiate = instantiator<Exports & Allocator>(binary);
  let idle: (Exports & Allocator) | undefined;
  return (use) => {
    const kernel = idle ?? instantiate();
    idle = undefined;
    const view = (address: number, length: number): Int32Array =>
      new Int32Array(kernel.memory.buffer, address >>> 0, length);
    const put = (array: Int32Array): number => {
      const address = kernel.zeros(array.length);
      view(address, array.length).set(array);
      return address;
    };
    const result = use({ kernel, put, view });
    kernel.reset();
    if (kernel.memory.buffer.byteLength <= KEPT_BYTES) idle = kernel;
    return result;
  };
}
