/** Finding the rows of a network or a solution by their ids. */

export function byId<T extends { id: number }>(rows: readonly T[]): Map<number, T> {
  const map = new Map<number, T>();
  rows.forEach((row) => map.set(row.id, row));
  return map;
}

export function positionsById(rows: readonly { id: number }[]): Map<number, number> {
  const positions = new Map<number, number>();
  rows.forEach((row, position) => positions.set(row.id, position));
  return positions;
}
