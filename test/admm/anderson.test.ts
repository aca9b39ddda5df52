import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Anderson } from '../../dist/shared/algorithms/consensus/acceleration/anderson.js';
import { History } from '../../dist/shared/algorithms/consensus/acceleration/history.js';
import { solveDefinite } from '../../dist/shared/numerics/linalg/cholesky.js';
import { largestGap } from '../support/grids.js';

const dot = (a, b) => a.reduce((sum, x, k) => sum + x * b[k], 0);

test('the dense solver recovers a known solution', () => {
  const vector = (size) =>
    fc.array(fc.integer({ min: -9, max: 9 }), { minLength: size, maxLength: size });
  const system = fc
    .integer({ min: 1, max: 20 })
    .chain((size) => fc.tuple(vector(size), ...Array(size).fill(vector(size))));
  const recovers = ([x, ...factor]) => {
    const matrix = factor.map((a, i) => factor.map((b, j) => dot(a, b) + Number(i === j)));
    const lower = Float64Array.from(matrix.flatMap((row, i) => row.slice(0, i + 1)));
    const rhs = Float64Array.from(matrix, (row) => dot(row, x));
    expect(largestGap(solveDefinite(lower, rhs), x)).toBeLessThan(1e-9);
  };
  fc.assert(fc.property(system, recovers), { seed: 1 });
  expect(solveDefinite(Float64Array.of(1, 2, 1), Float64Array.of(1, 1))).toBeUndefined();
});

/** The starts of successive rounds, when a round takes `x` to `map(x)`. */
function accelerate(map, x, rounds) {
  const [history, anderson] = [new History(), new Anderson()];
  const zeros = x.map(() => 0);
  return Array.from({ length: rounds }, () => {
    const targets = map(x);
    const dualResiduals = targets.map((value, k) => value - x[k]);
    history.add({ targets, duals: zeros, primalResiduals: zeros, dualResiduals }, 20);
    const { gram, squares } = history.products(x.map(() => 1));
    anderson.update(gram, squares, false);
    const start = history.combine(anderson.weights);
    if (anderson.restart) history.restartFrom(start);
    return (x = start.targets);
  });
}

test('a linear map of three variables is solved in a few rounds', () => {
  // The fixed point is (1, 1, 1). After ten rounds the plain iteration is 0.9¹⁰ = 35% away.
  const rates = [0.9, 0.6, 0.2];
  const map = (x) => x.map((value, k) => 1 + rates[k] * (value - 1));
  expect(largestGap(accelerate(map, new Float64Array(3), 10)[9], [1, 1, 1])).toBeLessThan(1e-5);
});

test('a steady drift is followed for a hundred rounds at once', () => {
  const starts = accelerate((x) => x.map((value) => value + 1), Float64Array.of(0), 3);
  expect(
    largestGap(
      starts.map(([x]) => x),
      [1, 102, 203],
    ),
  ).toBeLessThan(1e-6);
});

test('two bad extrapolations lead back to the plain step from the last good point', () => {
  let calls = 0;
  const map = (x) => x.map((value) => (++calls <= 2 ? 1 + 0.9 * value : value + 50));
  const starts = accelerate(map, Float64Array.of(0), 4).map(([x]) => x);
  expect(starts[1]).toBeGreaterThan(9);
  expect(starts[3]).toBeCloseTo(1.9, 9);
});
