// One panel's step of the triangular solves. `work` holds `width` numbers.
import { checked } from './bounds';
import { diagonalBlockOf, PAIR, Panel, pivotAt } from './layout';
import { addProduct, both, subtractAt } from './vectors';

/** With y = L⁻¹ P x on the panel: subtracts L y from the rows below, and leaves D⁻¹ y. */
export function forwardPanel(base: usize, panel: Panel, work: usize): void {
  const width = panel.width;
  const stride = <usize>width * 8;
  const pivots = base + panel.numbers;
  const x = base + panel.vector;
  let l = diagonalBlockOf(base, panel);
  for (let k = 0; k < width; k++, l += stride) {
    let sum = load<f64>(checked(x + pivotAt(pivots, k).source * 8, 8));
    const end = <usize>k * 8;
    for (let j: usize = 0; j < end; j += 8) sum -= load<f64>(l + j) * load<f64>(work + j);
    store<f64>(work + end, sum);
  }
  let carry = 0.0;
  for (let k = 0; k < width; k++) {
    const pivot = pivotAt(pivots, k);
    const y = load<f64>(work + <usize>k * 8);
    const next = k + 1 < width ? load<f64>(work + <usize>k * 8, 8) : 0;
    store<f64>(x + <usize>k * 8, carry + y * pivot.inverse + next * pivot.coupling);
    carry = y * pivot.coupling;
  }
  const workEnd = work + stride;
  for (let row = base + panel.rows, end = row + <usize>panel.pairCount * 4; row < end; row += 4) {
    let even = f64x2.splat(0);
    let odd = even;
    for (let y = work; y < workEnd; y += PAIR, l += 2 * PAIR) {
      even = addProduct(even, v128.load(l), both(y));
      odd = addProduct(odd, v128.load(l, PAIR), both(y + 8));
    }
    subtractAt(base + load<usize>(row), f64x2.add(even, odd));
  }
}

/** Completes the panel's part of the solution from that of the rows below. */
export function backwardPanel(base: usize, panel: Panel, work: usize): void {
  const width = panel.width;
  const stride = <usize>width * 8;
  const pivots = base + panel.numbers;
  const block = diagonalBlockOf(base, panel);
  const x = base + panel.vector;
  const rows = base + panel.rows;
  const rowsEnd = rows + <usize>panel.pairCount * 4;
  for (let j: usize = 0; j < stride; j += PAIR) {
    let left = f64x2.splat(0);
    let right = left;
    let l = block + <usize>width * stride + 2 * j;
    for (let row = rows; row < rowsEnd; row += 4, l += 2 * stride) {
      const known = v128.load(checked(base + load<usize>(row), PAIR));
      left = addProduct(left, v128.load(l), known);
      right = addProduct(right, v128.load(l, PAIR), known);
    }
    const sums = f64x2.add(
      v128.shuffle<f64>(left, right, 0, 2),
      v128.shuffle<f64>(left, right, 1, 3),
    );
    v128.store(work + j, f64x2.sub(v128.load(x + j), sums));
  }
  for (let k = width - 1; k >= 0; k--) {
    const end = <usize>k * 8;
    const l = block + <usize>k * stride;
    const value = load<f64>(work + end);
    store<f64>(checked(x + pivotAt(pivots, k).source * 8, 8), value);
    for (let j: usize = 0; j < end; j += 8) {
      store<f64>(work + j, load<f64>(work + j) - load<f64>(l + j) * value);
    }
  }
}
