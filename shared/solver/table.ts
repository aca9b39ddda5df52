/**
 * An append-only table of up to four columns of numbers. A model is built once, mostly before its
 * code is optimized, so every list goes through one small method on one type of array.
 */
export class Table<Name extends string> {
  length = 0;
  private capacity = 64;
  /** Column after column. */
  private cells: Float64Array;
  private readonly names: readonly Name[];

  constructor(...names: [Name, Name, Name?, Name?]) {
    this.names = names as Name[];
    this.cells = new Float64Array(names.length * this.capacity);
  }

  /** Takes the columns in the order of their names. */
  add(a: number, b: number, c?: number, d?: number): void {
    if (this.length === this.capacity) this.grow();
    const { cells, capacity } = this;
    const row = this.length++;
    cells[row] = a;
    cells[row + capacity] = b;
    if (c !== undefined) cells[row + 2 * capacity] = c;
    if (d !== undefined) cells[row + 3 * capacity] = d;
  }

  reals(name: Name): Float64Array {
    return this.column(this.names.indexOf(name)).slice();
  }

  integers(name: Name): Int32Array {
    return new Int32Array(this.column(this.names.indexOf(name)));
  }

  private column(index: number): Float64Array {
    const start = index * this.capacity;
    return this.cells.subarray(start, start + this.length);
  }

  private grow(): void {
    const capacity = 4 * this.capacity;
    const cells = new Float64Array(this.names.length * capacity);
    this.names.forEach((_, index) => cells.set(this.column(index), index * capacity));
    this.capacity = capacity;
    this.cells = cells;
  }
}
