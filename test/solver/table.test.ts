import { expect, test } from 'vitest';
import { Table } from '../../dist/shared/numerics/solver/table.js';

const range = (length, value) => Array.from({ length }, (_, k) => value(k));

test('tables that fill in turn, in memory that others have left, keep their own rows', () => {
  for (const rows of [1500, 0, 1, 511, 512, 513, 200_000, 1024]) {
    const wide = new Table('a', 'b', 'c', 'd');
    const narrow = new Table('x', 'y');
    for (let k = 0; k < rows; k++) {
      wide.add(k, -k - 1, k / 4, rows);
      narrow.add(2 * k, k + 0.5);
    }
    expect([...wide.integers('b')].join()).toBe(range(rows, (k) => -k - 1).join());
    expect([...wide.reals('c')].join()).toBe(range(rows, (k) => k / 4).join());
    expect([...wide.integers('d')].join()).toBe(range(rows, () => rows).join());
    expect([...narrow.reals('y')].join()).toBe(range(rows, (k) => k + 0.5).join());
    wide.clear();
    narrow.clear();
  }
});
