// The rows below a factored diagonal block: W = A Pᵀ L⁻ᵀ goes to scratch, and W D⁻¹ replaces A.
import { PAIR, PIVOT, pivotAt } from './layout';
import { addProduct, both, subtractProduct } from './vectors';

export function divideRows(
  pivots: usize,
  block: usize,
  width: i32,
  rows: usize,
  pairCount: i32,
  scaled: usize,
): void {
  const stride = <usize>width * PAIR;
  for (let i = 0; i < pairCount; i += 2) {
    const offset = <usize>i * stride;
    // Two pairs at once hide the latency of the sums. An odd last pair is done twice.
    const step = i + 1 < pairCount ? stride : 0;
    substitute(pivots, block, width, rows + offset, scaled + offset, step);
    applyInverse(pivots, width, scaled + offset, rows + offset, step);
  }
}

function substitute(
  pivots: usize,
  block: usize,
  width: i32,
  a: usize,
  w: usize,
  step: usize,
): void {
  const stride = <usize>width * 8;
  for (let k = 0; k < width; k += 2) {
    const left = a + pivotAt(pivots, k).source * PAIR;
    const right = a + pivotAt(pivots, k + 1).source * PAIR;
    let s00 = v128.load(left);
    let s01 = v128.load(right);
    let s10 = v128.load(left + step);
    let s11 = v128.load(right + step);
    let l = block + <usize>k * stride;
    const end = w + <usize>k * PAIR;
    for (let known = w; known < end; known += PAIR, l += 8) {
      const w0 = v128.load(known);
      const w1 = v128.load(known + step);
      const l0 = both(l);
      const l1 = both(l + stride);
      s00 = subtractProduct(s00, w0, l0);
      s01 = subtractProduct(s01, w0, l1);
      s10 = subtractProduct(s10, w1, l0);
      s11 = subtractProduct(s11, w1, l1);
    }
    const inner = both(l + stride);
    v128.store(end, s00);
    v128.store(end, subtractProduct(s01, s00, inner), PAIR);
    v128.store(end + step, s10);
    v128.store(end + step, subtractProduct(s11, s10, inner), PAIR);
  }
}

function applyInverse(pivots: usize, width: i32, w: usize, l: usize, step: usize): void {
  let carry0 = f64x2.splat(0);
  let carry1 = carry0;
  let w0 = v128.load(w);
  let w1 = v128.load(w + step);
  for (let k = 1; k < width; k++, pivots += PIVOT, l += PAIR) {
    w += PAIR;
    const next0 = v128.load(w);
    const next1 = v128.load(w + step);
    const inverse = both(pivots);
    const coupling = both(pivots + 8);
    v128.store(l, addProduct(addProduct(carry0, w0, inverse), next0, coupling));
    v128.store(l + step, addProduct(addProduct(carry1, w1, inverse), next1, coupling));
    carry0 = f64x2.mul(w0, coupling);
    carry1 = f64x2.mul(w1, coupling);
    w0 = next0;
    w1 = next1;
  }
  v128.store(l, addProduct(carry0, w0, both(pivots)));
  v128.store(l + step, addProduct(carry1, w1, both(pivots)));
}
