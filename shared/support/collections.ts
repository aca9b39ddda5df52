/** Sums, maxima and groups. They loop, since spreading a large list would overflow the stack. */

export function sumOf<T>(items: Iterable<T>, term: (item: T) => number): number {
  let sum = 0;
  for (const item of items) sum += term(item);
  return sum;
}

export function maxOf<T>(items: Iterable<T>, term: (item: T) => number, floor = -Infinity): number {
  for (const item of items) floor = Math.max(floor, term(item));
  return floor;
}

/** Adds `item` to the list that `lists` holds under `key`. */
export function append<K, T>(lists: Map<K, T[]>, key: K, item: T): void {
  if (lists.get(key)?.push(item) === undefined) lists.set(key, [item]);
}

/** The groups of items with equal keys, in order of first appearance. */
export function groupsOf<T>(items: readonly T[], keyOf: (item: T, k: number) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  items.forEach((item, k) => append(groups, keyOf(item, k), item));
  return [...groups.values()];
}

export function mapValues<A, B>(
  record: Record<string, A>,
  change: (value: A, name: string) => B,
): Record<string, B> {
  return Object.fromEntries(
    Object.entries(record).map(([name, value]) => [name, change(value, name)]),
  );
}
