/** A state between two iterations, owning its arrays. It may hold non-finite numbers. */
export type Snapshot = Record<string, Float64Array>;

export interface Resumable {
  snapshot(): Snapshot;
  /** Called on a newly made object, after the run's set-up has been repeated. */
  restore(snapshot: Snapshot): void;
}

/** Renames a part's arrays, so that several parts fit in one snapshot. */
export function prefixed(prefix: string, arrays: Snapshot): Snapshot {
  return Object.fromEntries(Object.entries(arrays).map(([name, x]) => [`${prefix}.${name}`, x]));
}

/** The inverse of `prefixed`. */
export function withPrefix(prefix: string, arrays: Snapshot): Snapshot {
  const own = Object.entries(arrays).filter(([name]) => name.startsWith(`${prefix}.`));
  return Object.fromEntries(own.map(([name, x]) => [name.slice(prefix.length + 1), x]));
}
