/**
 * Where a symmetric matrix has entries. Entry `k` is `(rows[k], columns[k])`, in either triangle.
 * Duplicates add, and a diagonal entry may be absent.
 */
export interface SymmetricPattern {
  size: number;
  rows: Int32Array;
  columns: Int32Array;
}

export function checkLength(name: string, array: ArrayLike<number>, needed: number): void {
  if (array.length < needed) {
    throw new RangeError(`${name} has ${array.length} entries, but ${needed} are needed`);
  }
}
