import fc from 'fast-check';
import { eigs, lusolve } from 'mathjs';
import { describe, expect, it } from 'vitest';
import { SparseLdl } from '../../dist/shared/numerics/linalg/ldl.js';
import { minimumDegreeOrder } from '../../dist/shared/numerics/linalg/ordering.js';
import { dense, fromEntries, gridSystem, randomSystem, residual, uniform } from './systems.js';

const seeds = fc.integer({ min: 1, max: 2 ** 30 });
const forSeeds = (numRuns, check) => fc.assert(fc.property(seeds, check), { seed: 7, numRuns });
const solveDense = (matrix, b) => (b.length === 0 ? [] : lusolve(matrix, [...b]).flat());

function expectClose(actual, expected, tolerance = 1e-8) {
  expect(actual.length).toBe(expected.length);
  const scale = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
  const error = expected.reduce((most, value, i) => Math.max(most, Math.abs(value - actual[i])), 0);
  expect(error / scale).toBeLessThan(tolerance);
}

function solved(system, b) {
  const ldl = new SparseLdl(system, system);
  const inertia = ldl.factor(system.values);
  const x = b.slice();
  ldl.solve(x);
  return { inertia, x, ldl };
}

describe('SparseLdl against mathjs', () => {
  it('solves indefinite systems with zero diagonals and repeated entries', () => {
    forSeeds(80, (seed) => {
      const system = randomSystem(seed, 1 + (seed % 70));
      const b = Float64Array.from({ length: system.size }, uniform(seed));
      expectClose(solved(system, b).x, solveDense(dense(system), b));
    });
  });

  it('counts the signs of the eigenvalues', () => {
    forSeeds(40, (seed) => {
      const system = randomSystem(seed, 2 + (seed % 20));
      const { values } = eigs(dense(system), { eigenvectors: false });
      const negative = values.filter((value) => value < 0).length;
      expect(new SparseLdl(system, system).factor(system.values)).toEqual({
        positive: system.size - negative,
        negative,
        zero: 0,
      });
    });
  });

  it('gives the Schur complement, and the solution through it', () => {
    forSeeds(60, (seed) => {
      const inner = seed % 37;
      const boundary = 1 + (seed % 9);
      const system = randomSystem(seed, inner, boundary);
      const matrix = dense(system);
      const interior = matrix.slice(0, inner).map((row) => row.slice(0, inner));
      const schur = matrix.slice(inner).map((row) => {
        const y = solveDense(interior, row.slice(0, inner));
        return matrix
          .slice(inner)
          .map((other, j) => y.reduce((sum, value, k) => sum - value * other[k], row[inner + j]));
      });

      const ldl = new SparseLdl(system, { groups: system.groups, boundary });
      const { positive, negative } = ldl.factor(system.values);
      expect(positive + negative).toBe(inner);
      expectClose(
        ldl.schurComplement(),
        schur.flatMap((row, i) => row.slice(0, i + 1)),
      );

      const b = Float64Array.from({ length: system.size }, uniform(seed));
      const x = b.slice();
      ldl.forward(x);
      ldl.forward(b.map(() => 1)); // Another right-hand side in between must not matter.
      x.set(solveDense(schur, x.subarray(inner)), inner);
      ldl.backward(x);
      expectClose(x, solveDense(matrix, b));
    });
  });
});

describe('SparseLdl at scale', () => {
  it('solves a meshed saddle-point system whose entries span 27 orders of magnitude', () => {
    const system = gridSystem(40);
    const b = Float64Array.from({ length: system.size }, uniform(1));
    const { inertia, x, ldl } = solved(system, b);
    // [H Jᵀ; J −δ] with H positive definite has one negative eigenvalue for each row of J.
    expect(inertia).toEqual({ positive: system.size - 3200, negative: 3200, zero: 0 });
    for (let refinement = 0; refinement < 2; refinement++) {
      const correction = residual(system, x, b).vector;
      ldl.solve(correction);
      correction.forEach((value, i) => (x[i] += value));
    }
    expect(residual(system, x, b).backwardError).toBeLessThan(1e-14);
  });

  it('gives the same bits again, after a failure and in another object', () => {
    const system = gridSystem(12);
    const b = Float64Array.from({ length: system.size }, uniform(2));
    const { x, ldl } = solved(system, b);
    ldl.factor(system.values.map(() => NaN));
    ldl.solve(b.slice());
    ldl.factor(system.values);
    const again = b.slice();
    ldl.solve(again);
    expect(again).toEqual(x);
    expect(solved(system, b).x).toEqual(x);
  });

  it('factors overlapping dense cliques without groups', () => {
    const next = uniform(3);
    const entries = [];
    for (let first = 0; first <= 300; first += 75) {
      for (let i = first; i < first + 151; i++) {
        for (let j = first; j <= i; j++) entries.push([i, j, i === j ? 40 * (-1) ** i : next()]);
      }
    }
    const system = fromEntries(451, entries);
    const b = Float64Array.from({ length: 451 }, next);
    const { x, inertia } = solved(system, b);
    expect(inertia).toEqual({ positive: 226, negative: 225, zero: 0 });
    expect(residual(system, x, b).backwardError).toBeLessThan(1e-13);
  });

  it('keeps many objects apart while thousands come and go', () => {
    const system = gridSystem(5);
    const b = Float64Array.from({ length: system.size }, uniform(4));
    const expected = solved(system, b).x;
    const kept = [];
    for (let i = 0; i < 3000; i++) {
      const { ldl } = solved(system, b);
      if (i % 15 === 0) kept.push(ldl);
    }
    for (const ldl of kept) {
      const x = b.slice();
      ldl.solve(x);
      expect(x).toEqual(expected);
    }
  });
});

describe('SparseLdl edge cases', () => {
  const inertiaOf = (size, entries, groups?) => {
    const system = { ...fromEntries(size, entries), groups };
    return solved(system, new Float64Array(size)).inertia;
  };

  it('takes an empty matrix', () => {
    expect(inertiaOf(0, [])).toEqual({ positive: 0, negative: 0, zero: 0 });
  });

  it('counts only exact zeros and non-finite pivots as zero', () => {
    const diagonal = [1e300, -1e-300, 0, NaN, Infinity].map((value, i) => [i, i, value]);
    expect(inertiaOf(6, diagonal)).toEqual({ positive: 1, negative: 1, zero: 4 });
  });

  it.each([1e-200, 1, 1e200])('pivots on an off-diagonal entry of %d', (value) => {
    const groups = Int32Array.of(2 ** 31 - 1, 2 ** 31 - 1);
    expect(inertiaOf(2, [[0, 1, value]], groups)).toEqual({ positive: 1, negative: 1, zero: 0 });
  });

  it('reports a non-finite entry wherever it is', () => {
    const system = randomSystem(5, 20);
    const ldl = new SparseLdl(system, system);
    for (const bad of [NaN, Infinity]) {
      system.values.forEach((_, k) => {
        expect(ldl.factor(system.values.with(k, bad)).zero).toBeGreaterThan(0);
      });
    }
  });

  it('refuses what does not fit', () => {
    const system = fromEntries(2, [[1, 0, 1]]);
    expect(() => new SparseLdl(fromEntries(2, [[2, 0, 1]]))).toThrow('(2, 0) is outside');
    expect(() => new SparseLdl(fromEntries(2, [[0, -1, 1]]))).toThrow('(0, -1) is outside');
    expect(() => new SparseLdl(system, { boundary: 3 })).toThrow('boundary of 3');
    expect(() => new SparseLdl(system, { groups: Int32Array.of(0) })).toThrow('groups has 1');
    expect(() => new SparseLdl(system).factor(new Float64Array(0))).toThrow('values has 0');
    expect(() => new SparseLdl(fromEntries(40_000, []), { boundary: 40_000 })).toThrow('2 GB');
  });
});

describe('minimumDegreeOrder', () => {
  /** Entries that elimination adds, by playing it on sets. */
  function fill({ size, rows, columns }, order) {
    const neighbours = Array.from({ length: size }, () => new Set());
    rows.forEach((row, k) => {
      neighbours[row].add(columns[k]);
      neighbours[columns[k]].add(row);
    });
    let added = 0;
    for (const v of order) {
      neighbours[v].delete(v);
      for (const a of neighbours[v]) {
        neighbours[a].delete(v);
        for (const b of neighbours[v]) {
          if (a < b && !neighbours[a].has(b)) added++;
          if (a !== b) neighbours[a].add(b);
        }
      }
    }
    return added;
  }

  it('is a permutation that leaves a tree without fill', () => {
    forSeeds(30, (seed) => {
      const next = uniform(seed);
      const size = 2 + (seed % 200);
      const edges = Array.from({ length: size - 1 }, (_, i) => [
        i + 1,
        Math.floor(Math.abs(next()) * i),
        1,
      ]);
      const tree = fromEntries(size, edges);
      const order = minimumDegreeOrder(tree);
      expect([...order.toSorted()]).toEqual([...Array(size).keys()]);
      expect(fill(tree, order)).toBe(0);
    });
  });

  it('fills a mesh far less than its banded order', () => {
    const mesh = gridSystem(14);
    expect(fill(mesh, minimumDegreeOrder(mesh))).toBeLessThan(
      0.6 * fill(mesh, Array(mesh.size).keys()),
    );
  });

  it('puts the hub of a large star last', () => {
    const spokes = Array.from({ length: 100_000 }, (_, i) => [0, i + 1, 1]);
    expect(minimumDegreeOrder(fromEntries(100_001, spokes)).at(-1)).toBe(0);
  });
});
