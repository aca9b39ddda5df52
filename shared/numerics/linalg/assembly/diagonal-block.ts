// Dense P A Pᵀ = L D Lᵀ with Bunch and Parlett's complete pivoting, which bounds L and so suits
// blocks whose entries differ by many orders of magnitude.
import { PAIR, pivotAt, Plan } from './layout';

/** (1 + √17) / 8 minimizes the bound on growth. */
const ALPHA = 0.6403882032022076;

/**
 * Factors the `count` leading columns of a diagonal block, and adds to the plan's counts of pivots. The
 * block becomes the strictly lower, row-major L. `work` holds `width · (width + 2)` numbers.
 */
export function factorBlock(
  plan: Plan,
  pivots: usize,
  block: usize,
  count: i32,
  width: i32,
  work: usize,
): void {
  const stride = <usize>width * 8;
  unpair(block, work, width);
  for (let k = 0; k < width; k++) pivotAt(pivots, k).source = k;
  const columns = work + <usize>width * stride;

  for (let k = 0; k < count;) {
    let diagonalMax = 0.0;
    let offMax = 0.0;
    let diagonal = k;
    let offRow = k;
    let offColumn = k;
    for (let i = k; i < count; i++) {
      const row = block + <usize>i * stride;
      for (let j = k; j < i; j++) {
        const size = abs(load<f64>(row + <usize>j * 8));
        if (size > offMax) {
          offMax = size;
          offRow = i;
          offColumn = j;
        }
      }
      const size = abs(load<f64>(row + <usize>i * 8));
      if (size > diagonalMax) {
        diagonalMax = size;
        diagonal = i;
      }
    }
    if (diagonalMax >= ALPHA * offMax) {
      if (diagonal !== k) exchange(pivots, block, stride, count, k, diagonal);
      eliminateOne(plan, pivots, block, stride, count, k, columns);
      k += 1;
    } else {
      if (offColumn !== k) exchange(pivots, block, stride, count, k, offColumn);
      if (offRow !== k + 1) exchange(pivots, block, stride, count, k + 1, offRow);
      eliminateTwo(plan, pivots, block, stride, count, k, columns);
      k += 2;
    }
  }
}

/** Turns each pair of interleaved rows into two plain rows, up to the diagonal. */
function unpair(block: usize, work: usize, width: i32): void {
  const stride = <usize>width * 8;
  for (let i = 0; i < width; i += 2) {
    const row = block + <usize>i * stride;
    const end = <usize>(i + 2) * 8;
    for (let j: usize = 0; j < end; j += PAIR) {
      const left = v128.load(row + 2 * j);
      const right = v128.load(row + 2 * j, PAIR);
      v128.store(row + j, v128.shuffle<f64>(left, right, 0, 2));
      v128.store(work + j, v128.shuffle<f64>(left, right, 1, 3));
    }
    for (let j: usize = 0; j < end; j += PAIR) v128.store(row + stride + j, v128.load(work + j));
  }
}

function swap(a: usize, b: usize): void {
  const kept = load<f64>(a);
  store<f64>(a, load<f64>(b));
  store<f64>(b, kept);
}

/** Exchanges rows and columns `a < b` of the lower triangle. */
function exchange(pivots: usize, block: usize, stride: usize, count: i32, a: i32, b: i32): void {
  const source = pivotAt(pivots, a).source;
  pivotAt(pivots, a).source = pivotAt(pivots, b).source;
  pivotAt(pivots, b).source = source;
  const rowA = block + <usize>a * stride;
  const rowB = block + <usize>b * stride;
  const columnA = <usize>a * 8;
  const columnB = <usize>b * 8;
  for (let j: usize = 0; j < columnA; j += 8) swap(rowA + j, rowB + j);
  swap(rowA + columnA, rowB + columnB);
  for (let i = a + 1; i < b; i++) swap(block + <usize>i * stride + columnA, rowB + <usize>i * 8);
  for (let i = b + 1; i < count; i++) {
    swap(block + <usize>i * stride + columnA, block + <usize>i * stride + columnB);
  }
}

function eliminateOne(
  plan: Plan,
  pivots: usize,
  block: usize,
  stride: usize,
  count: i32,
  k: i32,
  column: usize,
): void {
  const at = <usize>k * 8;
  const pivot = load<f64>(block + <usize>k * stride + at);
  let inverse = 1 / pivot;
  if (isFinite(pivot + inverse)) {
    plan.negative += i32(pivot < 0);
  } else {
    plan.zero++;
    inverse = 0;
  }
  pivotAt(pivots, k).inverse = inverse;
  for (let i = k + 1; i < count; i++) {
    const row = block + <usize>i * stride;
    const end = <usize>i * 8;
    const entry = load<f64>(row + at);
    const multiplier = entry * inverse;
    store<f64>(column + end, entry);
    store<f64>(row + at, multiplier);
    for (let j = at + 8; j <= end; j += 8) {
      store<f64>(row + j, load<f64>(row + j) - multiplier * load<f64>(column + j));
    }
  }
}

/** The pivot's off-diagonal entry dominates, so it has one eigenvalue of each sign. */
function eliminateTwo(
  plan: Plan,
  pivots: usize,
  block: usize,
  stride: usize,
  count: i32,
  k: i32,
  columns: usize,
): void {
  const at = <usize>k * 8;
  const corner = block + <usize>k * stride + at;
  // Dividing through by the off-diagonal entry keeps the determinant in range.
  const off = load<f64>(corner + stride);
  const reciprocal = 1 / off;
  const a = load<f64>(corner) * reciprocal;
  const c = load<f64>(corner + stride, 8) * reciprocal;
  const scale = reciprocal / (a * c - 1);
  const usable = isFinite(off + scale);
  if (usable) plan.negative++;
  else plan.zero += 2;
  const first = usable ? c * scale : 0;
  const second = usable ? a * scale : 0;
  const coupling = usable ? -scale : 0;
  pivotAt(pivots, k).inverse = first;
  pivotAt(pivots, k).coupling = coupling;
  pivotAt(pivots, k + 1).inverse = second;
  store<f64>(corner + stride, 0);
  for (let i = k + 2; i < count; i++) {
    const row = block + <usize>i * stride;
    const end = <usize>i * 8;
    const u = load<f64>(row + at);
    const v = load<f64>(row + at, 8);
    const left = u * first + v * coupling;
    const right = u * coupling + v * second;
    store<f64>(columns + 2 * end, u);
    store<f64>(columns + 2 * end, v, 8);
    store<f64>(row + at, left);
    store<f64>(row + at, right, 8);
    for (let j = at + 16; j <= end; j += 8) {
      const change = left * load<f64>(columns + 2 * j) + right * load<f64>(columns + 2 * j, 8);
      store<f64>(row + j, load<f64>(row + j) - change);
    }
  }
}
