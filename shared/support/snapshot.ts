type Arrays = Record<string, Float64Array>;

/** Renames a part's arrays, so that several parts fit in one snapshot. */
export function prefixed(prefix: string, arrays: Arrays): Arrays {
  return Object.fromEntries(Object.entries(arrays).map(([name, x]) => [`${prefix}.${name}`, x]));
}

/** The inverse of `prefixed`. */
export function withPrefix(prefix: string, arrays: Arrays): Arrays {
  const own = Object.entries(arrays).filter(([name]) => name.startsWith(`${prefix}.`));
  return Object.fromEntries(own.map(([name, x]) => [name.slice(prefix.length + 1), x]));
}
