import fc from 'fast-check';
import { det, lusolve, transpose } from 'mathjs';
import { describe, expect, it } from 'vitest';
import { SparseLu } from '../../dist/shared/numerics/linalg/lu.js';
import { minimumDegreeOrder } from '../../dist/shared/numerics/linalg/ordering.js';
import { largestGap } from '../support/grids.js';

/** A solver for the nonzeros of `dense`, and a function that lays any matrix on that pattern. */
function sparse(dense) {
  const size = dense.length;
  const entries = dense.flatMap((_, j) =>
    dense.flatMap((row, i) => (row[j] === 0 ? [] : [[i, j]])),
  );
  const rowIndex = Int32Array.from(entries, ([i]) => i);
  const columns = Int32Array.from(entries, ([, j]) => j);
  const columnStart = Int32Array.from(
    { length: size + 1 },
    (_, j) => columns.filter((c) => c < j).length,
  );
  const order = minimumDegreeOrder({ size, rows: rowIndex, columns });
  const lu = new SparseLu({ size, columnStart, rowIndex }, order);
  return { lu, valuesOf: (matrix) => Float64Array.from(entries, ([i, j]) => matrix[i][j]) };
}

function expectSolves(lu, dense) {
  const b = dense.map((_, k) => Math.sin(k + 1));
  const [x, y] = [Float64Array.from(b), Float64Array.from(b)];
  lu.solve(x);
  lu.solveTransposed(y);
  expect(largestGap(x, lusolve(dense, b).flat())).toBeLessThan(1e-8);
  expect(largestGap(y, lusolve(transpose(dense), b).flat())).toBeLessThan(1e-8);
  expect(lu.determinantSign()).toBe(Math.sign(det(dense)));
}

/** A diagonally dominant matrix with its rows shuffled: well conditioned, but needing pivots. */
const matrices = fc.integer({ min: 1, max: 30 }).chain((size) => {
  const index = fc.nat(size - 1);
  const entries = fc.array(fc.tuple(index, index, fc.integer({ min: -99, max: 99 })), {
    maxLength: 5 * size,
    size: 'max',
  });
  const shuffle = fc.shuffledSubarray([...Array(size).keys()], { minLength: size });
  return fc.tuple(entries, shuffle).map(([triples, rows]) => {
    const dense = rows.map(() => Array(size).fill(0));
    for (const [i, j, value] of triples) dense[i][j] = value / 50;
    dense.forEach((row, i) => (row[i] = row.reduce((sum, v) => sum + Math.abs(v), 1)));
    return rows.map((i) => dense[i]);
  });
});

describe('SparseLu', () => {
  it('agrees with mathjs, and again with new values', () => {
    const property = fc.property(matrices, (dense) => {
      const { lu, valuesOf } = sparse(dense);
      const rescaled = dense.map((row, i) =>
        row.map((v, j) => v * (1 + (i % 3)) * (j % 2 ? -1 : 2)),
      );
      for (const matrix of [dense, rescaled]) {
        expect(lu.factor(valuesOf(matrix))).toBe(true);
        expectSolves(lu, matrix);
      }
    });
    fc.assert(property, { numRuns: 60, seed: 1 });
  });

  it.each([0, 1e-14])('chooses new pivots when an old one becomes %d', (tiny) => {
    const { lu, valuesOf } = sparse([
      [4, 1],
      [1, 3],
    ]);
    lu.factor(
      valuesOf([
        [4, 1],
        [1, 3],
      ]),
    );
    const swapped = [
      [tiny, 1],
      [2, tiny],
    ];
    expect(lu.factor(valuesOf(swapped))).toBe(true);
    expectSolves(lu, swapped);
  });

  it('refuses a singular or non-finite matrix, and recovers', () => {
    const good = [
      [1, 2],
      [3, 4],
    ];
    const { lu, valuesOf } = sparse(good);
    for (const bad of [
      [
        [1, 2],
        [2, 4],
      ],
      [
        [1, NaN],
        [3, 4],
      ],
      [
        [Infinity, 2],
        [3, 4],
      ],
    ]) {
      expect(lu.factor(valuesOf(bad))).toBe(false);
      expect(lu.factor(valuesOf(good))).toBe(true);
      expectSolves(lu, good);
    }
  });

  it('refuses an empty column', () => {
    const dense = [
      [1, 0],
      [1, 0],
    ];
    const { lu, valuesOf } = sparse(dense);
    expect(lu.factor(valuesOf(dense))).toBe(false);
  });
});
