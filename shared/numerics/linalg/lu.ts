/**
 * Sparse LU with threshold partial pivoting: left-looking, after Gilbert and Peierls (1988).
 * Later factorizations reuse the pivots and the pattern for as long as those stay stable.
 */

/** A square matrix by columns. Rows may come in any order, but only once in a column. */
export interface LuPattern {
  size: number;
  columnStart: Int32Array;
  rowIndex: Int32Array;
}

/** The diagonal is the pivot unless it is below this share of its column's largest entry. */
const PIVOT_THRESHOLD = 1e-3;
/** Pivots are chosen anew when an old one gives a multiplier above this. */
const MAX_MULTIPLIER = 10 / PIVOT_THRESHOLD;

/** The off-diagonal part of a triangular factor, by columns. */
class Factor {
  readonly start: Int32Array;
  index: Int32Array;
  value: Float64Array;

  constructor(size: number, capacity: number) {
    this.start = new Int32Array(size + 1);
    this.index = new Int32Array(capacity);
    this.value = new Float64Array(capacity);
  }

  reserve(capacity: number): void {
    if (capacity <= this.index.length) return;
    const { index, value } = this;
    this.index = new Int32Array(2 * capacity);
    this.value = new Float64Array(2 * capacity);
    this.index.set(index);
    this.value.set(value);
  }
}

/** The rows that eliminating one column touches, found by depth-first search through L. */
class Reach {
  /** From the position that `find` returns to the end: each row before those it updates. */
  readonly rows: Int32Array;
  private readonly visitedAt: Int32Array;
  private readonly path: Int32Array;
  private readonly resume: Int32Array;
  /** Where the search of each column of L may end; 0 until it is pruned. */
  private readonly prunedEnd: Int32Array;

  constructor(private readonly pattern: LuPattern) {
    this.rows = new Int32Array(pattern.size);
    this.visitedAt = new Int32Array(pattern.size).fill(-1);
    this.path = new Int32Array(pattern.size);
    this.resume = new Int32Array(pattern.size);
    this.prunedEnd = new Int32Array(pattern.size);
  }

  find(column: number, { start, index }: Factor, stepOfRow: Int32Array): number {
    const { rows, visitedAt, path, resume, prunedEnd } = this;
    const { size, columnStart, rowIndex } = this.pattern;
    let top = size;
    for (let entry = columnStart[column]; entry < columnStart[column + 1]; entry++) {
      if (visitedAt[rowIndex[entry]] === column) continue;
      let depth = 0;
      path[0] = rowIndex[entry];
      while (depth >= 0) {
        const row = path[depth];
        const step = stepOfRow[row];
        if (visitedAt[row] !== column) {
          visitedAt[row] = column;
          resume[depth] = step < 0 ? 0 : start[step];
        }
        const end = step < 0 ? 0 : prunedEnd[step] || start[step + 1];
        let p = resume[depth];
        while (p < end && visitedAt[index[p]] === column) p++;
        if (p < end) {
          resume[depth] = p + 1;
          path[++depth] = index[p];
        } else {
          rows[--top] = row;
          depth--;
        }
      }
    }
    return top;
  }

  /**
   * Eisenstat and Liu's pruning, for a column of L that has just updated a later one. If it holds
   * that one's pivot row, its rows that are not yet pivots can be reached through there.
   */
  prune(step: number, pivotRow: number, lower: Factor, stepOfRow: Int32Array): void {
    if (this.prunedEnd[step] > 0) return;
    const { start, index, value } = lower;
    let p = start[step];
    while (p < start[step + 1] && index[p] !== pivotRow) p++;
    if (p === start[step + 1]) return;
    let kept = start[step];
    for (p = kept; p < start[step + 1]; p++) {
      const row = index[p];
      const multiplier = value[p];
      if (stepOfRow[row] < 0) continue;
      index[p] = index[kept];
      value[p] = value[kept];
      index[kept] = row;
      value[kept++] = multiplier;
    }
    this.prunedEnd[step] = kept;
  }
}

/** +1 for an even permutation, −1 for an odd one. */
function parity(permutation: Int32Array): number {
  const seen = new Uint8Array(permutation.length);
  let sign = 1;
  for (let first = 0; first < permutation.length; first++) {
    for (let k = first; !seen[k]; k = permutation[k]) {
      seen[k] = 1;
      if (k !== first) sign = -sign;
    }
  }
  return sign;
}

export class SparseLu {
  private readonly pattern: LuPattern;
  private readonly lower: Factor;
  private readonly upper: Factor;
  private readonly pivot: Float64Array;
  /** The step at which each row became the pivot row. */
  private readonly stepOfRow: Int32Array;
  /** 1 where column k of L is row k + 1 followed by the rows of column k + 1. */
  private readonly pairsWithNext: Uint8Array;
  /** All zero between calls. */
  private readonly work: Float64Array;
  private factored = false;

  /** `order[k]` is the column eliminated at step k: a fill-reducing order of A + Aᵀ. */
  constructor(
    { size, columnStart, rowIndex }: LuPattern,
    private readonly order: Int32Array,
  ) {
    this.pattern = { size, columnStart, rowIndex };
    this.lower = new Factor(size, 2 * rowIndex.length);
    this.upper = new Factor(size, 2 * rowIndex.length);
    this.pivot = new Float64Array(size);
    this.stepOfRow = new Int32Array(size);
    this.pairsWithNext = new Uint8Array(size);
    this.work = new Float64Array(size);
  }

  /** `values` follows `rowIndex`. False if the matrix is singular or not finite; then do not solve. */
  factor(values: Float64Array): boolean {
    if (this.factored && this.order.every((_, k) => this.eliminateAgain(k, values))) return true;
    this.work.fill(0);
    this.factored = this.factorWithPivoting(values);
    return this.factored;
  }

  /** Overwrites `b` with the solution of A x = b. */
  solve(b: Float64Array): void {
    const { lower, upper, pivot, stepOfRow, order, work } = this;
    const n = pivot.length;
    for (let row = 0; row < n; row++) work[stepOfRow[row]] = b[row];
    for (let k = 0; k < n; k++) subtractColumn(lower, k, work[k], work);
    for (let k = n - 1; k >= 0; k--) {
      const x = work[k] / pivot[k];
      subtractColumn(upper, k, x, work);
      b[order[k]] = x;
    }
    work.fill(0);
  }

  /** Overwrites `b` with the solution of Aᵀ x = b. */
  solveTransposed(b: Float64Array): void {
    const { lower, upper, pivot, stepOfRow, order, work } = this;
    const n = pivot.length;
    for (let k = 0; k < n; k++) work[k] = (b[order[k]] - dotColumn(upper, k, work)) / pivot[k];
    for (let k = n - 1; k >= 0; k--) work[k] -= dotColumn(lower, k, work);
    for (let row = 0; row < n; row++) b[row] = work[stepOfRow[row]];
    work.fill(0);
  }

  determinantSign(): number {
    const sign = parity(this.stepOfRow) * parity(this.order);
    return this.pivot.reduce((product, pivot) => product * Math.sign(pivot), sign);
  }

  private factorWithPivoting(values: Float64Array): boolean {
    const { lower, stepOfRow } = this;
    const reach = new Reach(this.pattern);
    stepOfRow.fill(-1);
    if (!this.order.every((_, k) => this.eliminateWithPivoting(k, values, reach))) return false;
    renumber(lower.index.subarray(0, lower.start[stepOfRow.length]), stepOfRow);
    for (let k = stepOfRow.length - 2; k >= 0; k--) this.pairsWithNext[k] = Number(this.pairUp(k));
    return true;
  }

  /**
   * Lays column k of L out like the next one, if they have the same rows, so that one pass can
   * subtract both. Most do in a power flow, where each bus has two unknowns.
   */
  private pairUp(k: number): boolean {
    const { start, index, value } = this.lower;
    const { work } = this;
    const [first, next, end] = [start[k], start[k + 1], start[k + 2]];
    if (next - first !== end - next + 1) return false;
    for (let p = first; p < next; p++) work[index[p]] = 1;
    let shared = work[k + 1];
    for (let p = next; p < end; p++) shared += work[index[p]];
    const isPair = shared === next - first;
    for (let p = first; p < next; p++) work[index[p]] = isPair ? value[p] : 0;
    for (let p = first; isPair && p < next; p++) {
      index[p] = p === first ? k + 1 : index[p - first - 1 + next];
      value[p] = work[index[p]];
      work[index[p]] = 0;
    }
    return isPair;
  }

  /** Step k. Until the last step is done, L's rows keep their numbers in A. */
  private eliminateWithPivoting(k: number, values: Float64Array, reach: Reach): boolean {
    const { lower, upper, pivot, stepOfRow, work } = this;
    const { size, columnStart, rowIndex } = this.pattern;
    const { rows } = reach;
    const column = this.order[k];
    const top = reach.find(column, lower, stepOfRow);
    let inLower = lower.start[k];
    let inUpper = upper.start[k];
    lower.reserve(inLower + size - top);
    upper.reserve(inUpper + size - top);
    for (let p = columnStart[column]; p < columnStart[column + 1]; p++) {
      work[rowIndex[p]] = values[p];
    }

    let pivotRow = -1;
    let largest = 0;
    for (let p = top; p < size; p++) {
      const row = rows[p];
      const x = work[row];
      if (!Number.isFinite(x)) return false;
      if (stepOfRow[row] >= 0) {
        upper.index[inUpper] = stepOfRow[row];
        upper.value[inUpper++] = x;
        subtractColumn(lower, stepOfRow[row], x, work);
      } else if (Math.abs(x) > largest) {
        largest = Math.abs(x);
        pivotRow = row;
      }
    }
    if (pivotRow < 0) return false;
    if (stepOfRow[column] < 0 && Math.abs(work[column]) > PIVOT_THRESHOLD * largest) {
      pivotRow = column;
    }

    stepOfRow[pivotRow] = k;
    pivot[k] = work[pivotRow];
    for (let p = top; p < size; p++) {
      const row = rows[p];
      if (stepOfRow[row] < 0) {
        lower.index[inLower] = row;
        lower.value[inLower++] = work[row] / pivot[k];
      }
      work[row] = 0;
    }
    lower.start[k + 1] = inLower;
    upper.start[k + 1] = inUpper;
    for (let p = upper.start[k]; p < inUpper; p++) {
      reach.prune(upper.index[p], pivotRow, lower, stepOfRow);
    }
    return true;
  }

  /** Step k on the pattern and pivots of the last factorization. False if they no longer serve. */
  private eliminateAgain(k: number, values: Float64Array): boolean {
    const { lower, upper, pivot, stepOfRow, order, work } = this;
    const { columnStart, rowIndex } = this.pattern;
    for (let p = columnStart[order[k]]; p < columnStart[order[k] + 1]; p++) {
      work[stepOfRow[rowIndex[p]]] = values[p];
    }
    for (let p = upper.start[k], end = upper.start[k + 1]; p < end; p++) {
      const step = upper.index[p];
      const x = (upper.value[p] = work[step]);
      work[step] = 0;
      if (this.pairsWithNext[step] && p + 1 < end && upper.index[p + 1] === step + 1) {
        const y = (upper.value[++p] = work[step + 1] - lower.value[lower.start[step]] * x);
        work[step + 1] = 0;
        subtractPair(lower, step, x, y, work);
      } else {
        subtractColumn(lower, step, x, work);
      }
      if (!Number.isFinite(upper.value[p])) return false;
    }
    const diagonal = (pivot[k] = work[k]);
    work[k] = 0;
    if (diagonal === 0 || !Number.isFinite(diagonal)) return false;
    for (let p = lower.start[k]; p < lower.start[k + 1]; p++) {
      const multiplier = (lower.value[p] = work[lower.index[p]] / diagonal);
      work[lower.index[p]] = 0;
      if (!(Math.abs(multiplier) <= MAX_MULTIPLIER)) return false;
    }
    return true;
  }
}

function renumber(indices: Int32Array, newIndex: Int32Array): void {
  for (let p = 0; p < indices.length; p++) indices[p] = newIndex[indices[p]];
}

function subtractColumn(factor: Factor, column: number, times: number, x: Float64Array): void {
  const { start, index, value } = factor;
  for (let p = start[column], end = start[column + 1]; p < end; p++) {
    x[index[p]] -= value[p] * times;
  }
}

/** Subtracts `a` times a column and `b` times the next, in the rows that they share. */
function subtractPair(factor: Factor, column: number, a: number, b: number, x: Float64Array): void {
  const { start, index, value } = factor;
  const gap = start[column + 1] - start[column] - 1;
  for (let p = start[column + 1], end = start[column + 2]; p < end; p++) {
    x[index[p]] -= value[p - gap] * a + value[p] * b;
  }
}

function dotColumn({ start, index, value }: Factor, column: number, x: Float64Array): number {
  let sum = 0;
  for (let p = start[column], end = start[column + 1]; p < end; p++) sum += value[p] * x[index[p]];
  return sum;
}
