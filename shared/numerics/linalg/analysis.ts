import type { SymmetricPattern } from './pattern.js';
import { graphKernel, type KernelCall } from '../wasm/graph-kernel.js';

/** See `assembly/analysis.ts`. */
export interface AnalysisKernel {
  firstOutside(size: number, indices: number): number;
  order(size: number, rows: number, columns: number): number;
  analyse(groups: number, boundary: number, rows: number, columns: number): number;
}

const withKernel = graphKernel<AnalysisKernel>();

/** Checks a pattern, since the kernels check no index, and passes it to `use` in their memory. */
export function withPattern<Result>(
  { size, rows, columns }: SymmetricPattern,
  use: (call: KernelCall<AnalysisKernel>, rows: number, columns: number) => Result,
): Result {
  if (!Number.isInteger(size) || size < 0) throw new RangeError(`${size} is not a matrix size`);
  if (rows.length !== columns.length) {
    throw new RangeError(`the pattern has ${rows.length} rows but ${columns.length} columns`);
  }
  return withKernel((call) => {
    const [rowsAt, columnsAt] = [rows, columns].map((indices) => {
      const address = call.put(indices);
      const k = call.kernel.firstOutside(size, address);
      if (k < 0) return address;
      throw new RangeError(`entry (${rows[k]}, ${columns[k]}) is outside a matrix of size ${size}`);
    });
    return use(call, rowsAt, columnsAt);
  });
}
