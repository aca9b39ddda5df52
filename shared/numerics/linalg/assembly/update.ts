// Subtracts L Wᵀ of a panel from a later panel, straight from the registers.
import { endOfTarget, PAIR, Panel, rowsBelow } from './layout';
import { addProduct, both, subtractAt } from './vectors';

/**
 * Updates the one panel that `targets` describes, whose columns begin after the first `skipped`
 * pairs of rows. `scaled` holds the panel's W = L D.
 */
export function updatePanel(
  base: usize,
  panel: Panel,
  scaled: usize,
  skipped: i32,
  targets: usize,
): void {
  const width = panel.width;
  const stride = <usize>width * PAIR;
  const origin = load<usize>(targets, 4);
  const end = endOfTarget(panel, targets, skipped);
  let l = rowsBelow(base, panel) + <usize>skipped * stride;
  let w = scaled + <usize>skipped * stride;
  let positions = base + panel.rows + <usize>skipped * 4;
  for (let at = targets + 8, last = at + load<usize>(targets) * 4; at < last; at += 4) {
    // A column takes 8 bytes in the vector and 16 in a pair of rows.
    const column = base + 2 * (load<usize>(positions) - origin);
    if (width === 4) updateByFour(l, w, column, at, end);
    else if (width === 2) updateByTwo(l, w, column, at, end);
    else updateColumns(l, w, stride, column, at, end);
    l += stride;
    w += stride;
    positions += 4;
  }
}

function subtractTile(address: usize, left: v128, right: v128): void {
  subtractAt(address, left);
  subtractAt(address + PAIR, right);
}

function updateByTwo(l: usize, w: usize, column: usize, targets: usize, end: usize): void {
  const w00 = both(w);
  const w01 = both(w + 8);
  const w10 = both(w + 16);
  const w11 = both(w + 24);
  for (; targets < end; targets += 4, l += 2 * PAIR) {
    const l0 = v128.load(l);
    const l1 = v128.load(l, 16);
    subtractTile(
      column + load<usize>(targets),
      addProduct(f64x2.mul(l0, w00), l1, w10),
      addProduct(f64x2.mul(l0, w01), l1, w11),
    );
  }
}

function updateByFour(l: usize, w: usize, column: usize, targets: usize, end: usize): void {
  const w00 = both(w);
  const w01 = both(w + 8);
  const w10 = both(w + 16);
  const w11 = both(w + 24);
  const w20 = both(w + 32);
  const w21 = both(w + 40);
  const w30 = both(w + 48);
  const w31 = both(w + 56);
  for (; targets < end; targets += 4, l += 4 * PAIR) {
    const l0 = v128.load(l);
    const l1 = v128.load(l, 16);
    const l2 = v128.load(l, 32);
    const l3 = v128.load(l, 48);
    subtractTile(
      column + load<usize>(targets),
      addProduct(addProduct(addProduct(f64x2.mul(l0, w00), l1, w10), l2, w20), l3, w30),
      addProduct(addProduct(addProduct(f64x2.mul(l0, w01), l1, w11), l2, w21), l3, w31),
    );
  }
}

/** One pair of columns, in tiles of four pairs of rows and then of one. */
function updateColumns(
  l: usize,
  w: usize,
  stride: usize,
  column: usize,
  targets: usize,
  end: usize,
): void {
  const zero = f64x2.splat(0);
  const wEnd = w + stride;
  for (; targets + 16 <= end; targets += 16, l += 3 * stride) {
    let s00 = zero;
    let s01 = zero;
    let s10 = zero;
    let s11 = zero;
    let s20 = zero;
    let s21 = zero;
    let s30 = zero;
    let s31 = zero;
    let at = w;
    do {
      const w0 = v128.load64_splat(at);
      const w1 = v128.load64_splat(at, 8);
      const l0 = v128.load(l);
      s00 = addProduct(s00, l0, w0);
      s01 = addProduct(s01, l0, w1);
      const l1 = v128.load(l + stride);
      s10 = addProduct(s10, l1, w0);
      s11 = addProduct(s11, l1, w1);
      const l2 = v128.load(l + 2 * stride);
      s20 = addProduct(s20, l2, w0);
      s21 = addProduct(s21, l2, w1);
      const l3 = v128.load(l + 3 * stride);
      s30 = addProduct(s30, l3, w0);
      s31 = addProduct(s31, l3, w1);
      l += PAIR;
      at += PAIR;
    } while (at < wEnd);
    subtractTile(column + load<usize>(targets), s00, s01);
    subtractTile(column + load<usize>(targets, 4), s10, s11);
    subtractTile(column + load<usize>(targets, 8), s20, s21);
    subtractTile(column + load<usize>(targets, 12), s30, s31);
  }
  for (; targets < end; targets += 4) {
    let even0 = zero;
    let even1 = zero;
    let odd0 = zero;
    let odd1 = zero;
    for (let at = w; at < wEnd; at += 2 * PAIR, l += 2 * PAIR) {
      const even = v128.load(l);
      const odd = v128.load(l, PAIR);
      even0 = addProduct(even0, even, v128.load64_splat(at));
      even1 = addProduct(even1, even, v128.load64_splat(at, 8));
      odd0 = addProduct(odd0, odd, v128.load64_splat(at, 16));
      odd1 = addProduct(odd1, odd, v128.load64_splat(at, 24));
    }
    subtractTile(column + load<usize>(targets), f64x2.add(even0, odd0), f64x2.add(even1, odd1));
  }
}
