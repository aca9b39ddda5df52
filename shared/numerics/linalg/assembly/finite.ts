/** Whether the first `pairs` pairs of numbers at `address` are all finite. */
export function allFinite(address: usize, pairs: i32): bool {
  // x − x is +0 for a finite x, and NaN for any other.
  let bits = f64x2.splat(0);
  for (const end = address + <usize>pairs * 16; address < end; address += 16) {
    const x = v128.load(address);
    bits = v128.or(bits, f64x2.sub(x, x));
  }
  return !v128.any_true(bits);
}
