// The memory of one factorization, which the analysis lays out and the numeric kernels work in.
// Every `usize` field counts bytes from the start of the `Plan`, so a plan can be moved.

/** Two rows of one column: a SIMD vector. */
export const PAIR: usize = 16;

/** Addresses are signed 32-bit numbers on the way to JavaScript. */
export const MAX_BYTES: u64 = 0x7fff0000;

/** Its first five fields are read by `ldl.ts`. */
@unmanaged
export class Plan {
  /** Counts of pivots. */
  negative: i32;
  zero: i32;
  /** The part that the analysis wrote. The rest is work space. */
  writtenBytes: usize;
  totalBytes: usize;
  /** Where the caller puts matrix values or a vector, and finds a result. */
  exchange: usize;

  size: i32;
  boundarySize: i32;
  entryCount: i32;
  panels: usize;
  panelsEnd: usize;
  /** For each matrix entry, the number of the factor that it adds to. */
  destinations: usize;
  /** For each unknown, its number in `vector`. */
  positions: usize;
  vector: usize;
  vectorEnd: usize;
  /** The panels' numbers, then the boundary's. */
  factor: usize;
  /** A lower triangle of pairs of rows: pair `i` has `2i + 2` columns. */
  schur: usize;
  factorEnd: usize;
  scratch: usize;
}

/**
 * Columns that are eliminated together. Its numbers are `width` pivots, then the diagonal block,
 * then the rows below. Both blocks hold one pair of rows after another, each `width` vectors long,
 * until factoring turns the diagonal block into a plain row-major L.
 */
@unmanaged
export class Panel {
  pivotCount: i32;
  /** `pivotCount` rounded up to even. The padding stays zero. */
  width: i32;
  /** Pairs of rows below the diagonal block. */
  pairCount: i32;
  numbers: usize;
  /** Its own part of the vector. */
  vector: usize;
  /** For each pair of rows, its part of the vector. */
  rows: usize;
  /**
   * For each later panel that it updates: how many of its pairs are columns there, that panel's
   * `vector`, and where each of its pairs from the first of those on has its row there.
   */
  targets: usize;
}

export const PANEL: usize = offsetof<Panel>();

/** One row of the tridiagonal D⁻¹, and of the permutation inside a panel. */
@unmanaged
export class Pivot {
  inverse: f64;
  /** The entry of D⁻¹ between this pivot and the next. */
  coupling: f64;
  /** The column of the panel that was moved here. */
  source: usize;
}

export const PIVOT: usize = 24;

export function pivotAt(pivots: usize, k: i32): Pivot {
  return changetype<Pivot>(pivots + <usize>k * PIVOT);
}

export function diagonalBlockOf(base: usize, panel: Panel): usize {
  return base + panel.numbers + <usize>panel.width * PIVOT;
}

export function rowsBelow(base: usize, panel: Panel): usize {
  return diagonalBlockOf(base, panel) + <usize>panel.width * <usize>panel.width * 8;
}

/** The end of the part of a panel's `targets` that starts at `targets`, after `skipped` pairs. */
export function endOfTarget(panel: Panel, targets: usize, skipped: i32): usize {
  return targets + 8 + <usize>(panel.pairCount - skipped) * 4;
}

/** Work space for factoring a panel with `height` rows below its diagonal block. */
export function scratchBytes(width: u64, height: u64): u64 {
  return 8 * width * (width + height + 4);
}

/** Where row pair `pair` starts in the boundary's triangle. */
export function schurRow(pair: i32): usize {
  return <usize>pair * <usize>(pair + 1) * PAIR;
}
