import { BINARY } from './generated/finite.js';
import { fixedMemory, instantiator } from '../wasm/webassembly.js';

/** Shorter arrays do not repay a copy to the kernel. */
const KERNEL_FROM = 16;
/** Numbers scanned at once: one page of memory. */
const WINDOW = 8192;

type Scan = (values: Float64Array) => boolean;

let scanByKernel: Scan | undefined;

export function allFinite(values: Float64Array): boolean {
  if (values.length >= KERNEL_FROM) return (scanByKernel ??= loadKernel())(values);
  for (let k = 0; k < values.length; k++) if (!Number.isFinite(values[k])) return false;
  return true;
}

function loadKernel(): Scan {
  const memory = fixedMemory(8 * WINDOW);
  const kernel = instantiator<{ allFinite(address: number, pairs: number): number }>(BINARY)(
    memory,
  );
  const window = new Float64Array(memory.buffer);
  return (values) => {
    for (let start = 0; start < values.length; start += WINDOW) {
      const part = values.length > WINDOW ? values.subarray(start, start + WINDOW) : values;
      window.set(part);
      if (part.length % 2 === 1) window[part.length] = 0;
      if (!kernel.allFinite(0, Math.ceil(part.length / 2))) return false;
    }
    return true;
  };
}
