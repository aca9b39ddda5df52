import { copyOf, filled, Ints, NONE, zeros } from '../../../linalg/assembly/ints';

/** Collects exactly `count` entries of a symmetric matrix, in either triangle, and merges them. */
export class PatternBuilder {
  rows: Ints;
  columns: Ints;
  /** After `merge`: where each entry that was added went. */
  slots: Ints;
  private added: i32 = 0;

  constructor(
    private size: i32,
    count: i32,
  ) {
    this.rows = zeros(count);
    this.columns = zeros(count);
    this.slots = zeros(count);
  }

  @inline add(i: i32, j: i32): void {
    this.rows[this.added] = max(i, j);
    this.columns[this.added] = min(i, j);
    this.added++;
  }

  /** Adds every pair of `members[from]` up to `members[to]`, each with itself too. */
  addClique(members: Ints, from: i32, to: i32): void {
    for (let a = from; a < to; a++)
      for (let b = from; b <= a; b++) this.add(members[a], members[b]);
  }

  /** Leaves the lower triangle, with distinct entries in the order of their first appearance. */
  merge(): void {
    const rows = this.rows;
    const columns = this.columns;
    const slots = this.slots;
    this.findFirstAppearances();
    let distinct = 0;
    for (let k = 0, count = this.added; k < count; k++) {
      if (slots[k] === k) {
        rows[distinct] = rows[k];
        columns[distinct] = columns[k];
        slots[k] = distinct++;
      } else {
        slots[k] = slots[slots[k]];
      }
    }
    this.rows = copyOf(rows, distinct);
    this.columns = copyOf(columns, distinct);
  }

  /** Sets each entry's slot to the first entry with the same row and column. */
  private findFirstAppearances(): void {
    const rows = this.rows;
    const columns = this.columns;
    const link = this.slots;
    // Thread the entries of each row into a list, earliest first.
    const head = filled(this.size, NONE);
    for (let k = this.added - 1; k >= 0; k--) {
      link[k] = head[rows[k]];
      head[rows[k]] = k;
    }
    const seenInRow = filled(this.size, NONE);
    const seenAt = zeros(this.size);
    for (let row = 0; row < this.size; row++) {
      for (let k = head[row]; k !== NONE;) {
        const column = columns[k];
        if (seenInRow[column] !== row) {
          seenInRow[column] = row;
          seenAt[column] = k;
        }
        const next = link[k];
        link[k] = seenAt[column];
        k = next;
      }
    }
  }
}

export function triangle(size: i32): i32 {
  return (size * (size + 1)) / 2;
}
