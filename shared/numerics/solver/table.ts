/** Rows in a page. */
const PAGE_ROWS = 512;
const MAX_COLUMNS = 4;
/** 4 MB. A thread builds its areas' models one after another, and memory is slow to touch first. */
const MAX_SPARE_PAGES = 256;

const sparePages: Float64Array[] = [];
const NO_PAGE = new Float64Array(0);

/**
 * An append-only table of up to four columns of numbers. A model is built once, mostly before its
 * code is optimized, so every list goes through one small method on one type of array.
 */
export class Table<Name extends string> {
  length = 0;
  /** Each has column after column. */
  private readonly pages: Float64Array[] = [];
  private lastPage: Float64Array = NO_PAGE;
  private readonly names: readonly Name[];

  constructor(...names: [Name, Name, Name?, Name?]) {
    this.names = names as Name[];
  }

  /** Takes the columns in the order of their names. */
  add(a: number, b: number, c?: number, d?: number): void {
    const row = this.length++ % PAGE_ROWS;
    if (row === 0) this.addPage();
    const page = this.lastPage;
    page[row] = a;
    page[row + PAGE_ROWS] = b;
    if (c !== undefined) page[row + 2 * PAGE_ROWS] = c;
    if (d !== undefined) page[row + 3 * PAGE_ROWS] = d;
  }

  reals(name: Name): Float64Array {
    return this.copyColumn(name, new Float64Array(this.length));
  }

  integers(name: Name): Int32Array {
    return this.copyColumn(name, new Int32Array(this.length));
  }

  /** Empties the table, and leaves its memory to the next. */
  clear(): void {
    sparePages.push(...this.pages.splice(0).slice(0, MAX_SPARE_PAGES - sparePages.length));
    this.length = 0;
  }

  private addPage(): void {
    this.lastPage = sparePages.pop() ?? new Float64Array(MAX_COLUMNS * PAGE_ROWS);
    this.pages.push(this.lastPage);
  }

  private copyColumn<T extends Float64Array | Int32Array>(name: Name, column: T): T {
    const start = this.names.indexOf(name) * PAGE_ROWS;
    this.pages.forEach((page, k) => {
      const rows = Math.min(PAGE_ROWS, this.length - k * PAGE_ROWS);
      column.set(page.subarray(start, start + rows), k * PAGE_ROWS);
    });
    return column;
  }
}
