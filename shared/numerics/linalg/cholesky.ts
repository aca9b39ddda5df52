/**
 * Solves a small dense symmetric positive definite system, or gives undefined if the matrix is not
 * definite. `lower` is the lower triangle, row after row, and is overwritten by its factor.
 */
export function solveDefinite(lower: Float64Array, rhs: Float64Array): Float64Array | undefined {
  const size = rhs.length;
  const x = rhs.slice();
  for (let i = 0; i < size; i++) {
    const row = packedAt(i, 0);
    for (let j = 0; j <= i; j++) {
      const above = packedAt(j, 0);
      let sum = lower[row + j];
      for (let k = 0; k < j; k++) sum -= lower[row + k] * lower[above + k];
      if (j === i && !(sum > 0)) return undefined;
      lower[row + j] = j === i ? Math.sqrt(sum) : sum / lower[above + j];
    }
    for (let k = 0; k < i; k++) x[i] -= lower[row + k] * x[k];
    x[i] /= lower[row + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let k = i + 1; k < size; k++) x[i] -= lower[packedAt(k, i)] * x[k];
    x[i] /= lower[packedAt(i, i)];
  }
  return x;
}

/** Where entry `(i, j)` of a symmetric matrix is in its packed lower triangle. */
export function packedAt(i: number, j: number): number {
  return i < j ? packedAt(j, i) : (i * (i + 1)) / 2 + j;
}
