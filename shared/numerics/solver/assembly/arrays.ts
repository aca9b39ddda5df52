// Arrays that JavaScript has placed in this memory (see ../arena.ts). A reference is the address
// of the first element, and the length stands in the four bytes before it.
// Indices are checked only in the build for `npm run test:kernels`.

@unmanaged
export class Vector<T> {
  @inline get length(): i32 {
    return load<i32>(changetype<usize>(this) - 4);
  }

  @inline @operator('[]') get(index: i32): T {
    this.check(index, 1);
    return load<T>(changetype<usize>(this) + <usize>index * sizeof<T>());
  }

  @inline @operator('[]=') set(index: i32, value: T): void {
    this.check(index, 1);
    store<T>(changetype<usize>(this) + <usize>index * sizeof<T>(), value);
  }

  /** Sets the entries from `first` on to zero. */
  @inline clear(first: i32 = 0): void {
    this.check(first, 0);
    const bytes = <usize>(this.length - first) * sizeof<T>();
    memory.fill(changetype<usize>(this) + <usize>first * sizeof<T>(), 0, bytes);
  }

  /** Copies the first `count` entries of `source`. */
  @inline take(source: Vector<T>, count: i32): void {
    this.check(0, count);
    source.check(0, count);
    memory.copy(changetype<usize>(this), changetype<usize>(source), <usize>count * sizeof<T>());
  }

  @inline check(first: i32, count: i32): void {
    if (!ASC_NO_ASSERT) assert(first >= 0 && count >= 0 && first <= this.length - count);
  }
}

export type Reals = Vector<f64>;
export type Ints = Vector<i32>;
export type Bytes = Vector<u8>;
