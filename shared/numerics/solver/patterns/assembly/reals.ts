import { copyOf, Ints } from '../../../linalg/assembly/ints';

/** JavaScript passes and reads one as twice as many integers. */
export type Reals = StaticArray<f64>;

/** A copy of the first `length` numbers, for a list of results. */
export function asInts(reals: Reals, length: i32): Ints {
  return copyOf(changetype<Ints>(reals), 2 * length);
}
