/** The array type of the graph kernels. It is zeroed when made, and its address is its data's. */
export type Ints = StaticArray<i32>;

export const NONE = -1;

export function zeros(length: i32): Ints {
  return new StaticArray<i32>(length);
}

export function filled(length: i32, value: i32): Ints {
  const array = zeros(length);
  for (let i = 0; i < length; i++) array[i] = value;
  return array;
}

export function copyOf(source: Ints, length: i32): Ints {
  const array = zeros(length);
  const bytes = <usize>min(length, source.length) * 4;
  memory.copy(changetype<usize>(array), changetype<usize>(source), bytes);
  return array;
}

/** Turns the length of list `i`, held at `i + 1`, into the start of list `i + 1`. */
export function accumulate(starts: Ints): void {
  for (let i = 1, n = starts.length; i < n; i++) starts[i] += starts[i - 1];
}

/** Frees every array. */
export function reset(): void {
  heap.reset();
}
