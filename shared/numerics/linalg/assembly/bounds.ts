// Bounds checks for the addresses that the numeric kernel reads from a plan. The build for
// `npm run test:kernels` has them; in any other they compile to nothing.

let first: usize = 0;
let end: usize = 0;

/** Sets the range that `checked` accepts. */
export function setBounds(from: usize, to: usize): void {
  if (ASC_NO_ASSERT) return;
  first = from;
  end = to;
}

/** Gives `address`, from which `bytes` must lie within the bounds. */
export function checked(address: usize, bytes: usize): usize {
  if (!ASC_NO_ASSERT) assert(address >= first && address <= end - bytes);
  return address;
}
