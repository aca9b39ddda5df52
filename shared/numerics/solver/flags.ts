// Flags of an unknown. The WebAssembly kernels compile this file too.

export const FIXED = 1;
export const SHARED = 2;
/** Shared, and owned by another block. */
export const BORROWED = 4;
/** A defined variable, or the row that defines it. */
export const DEFINED = 8;
export const INEQUALITY = 16;

/** Rows that never turn elastic. Definitions can always hold, and a shared row gives way at its owner. */
export const RIGID = DEFINED | BORROWED;
