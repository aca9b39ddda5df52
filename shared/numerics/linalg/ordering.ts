import { withPattern } from './analysis.js';
import type { SymmetricPattern } from './pattern.js';

/** A fill-reducing order: element `k` is the unknown to eliminate `k`-th. */
export function minimumDegreeOrder(pattern: SymmetricPattern): Int32Array {
  return withPattern(pattern, ({ kernel, view }, rows, columns) =>
    view(kernel.order(pattern.size, rows, columns), pattern.size).slice(),
  );
}
