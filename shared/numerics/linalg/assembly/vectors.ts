// WebAssembly's fused multiply-add rounds differently from one machine to another, so none is used.
import { checked } from './bounds';

export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function subtractProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.sub(sum, f64x2.mul(a, b));
}

/** The number at an address, in both lanes. */
export function both(address: usize): v128 {
  return v128.load64_splat(address);
}

export function subtractAt(address: usize, amount: v128): void {
  v128.store(address, f64x2.sub(v128.load(checked(address, 16)), amount));
}
