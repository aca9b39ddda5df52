import { expect, it } from 'vitest';
import { syntheticGrid } from '../../dist/bench/synthetic/grid.js';
import { checkSolution } from '../../dist/shared/grid/check/check.js';
import { islands } from '../../dist/shared/grid/network/topology.js';

it.each([2, 3, 17, 100, 1500])(
  'makes a connected grid of %d buses that holds a feasible point',
  (size) => {
    const network = syntheticGrid(size, size);
    expect(islands(network).map((island) => island.length)).toEqual([size]);
    const { buses, generators } = network;
    const point = { buses, generators, branches: [], dcLines: [] };
    expect(checkSolution(network, point, 'ac').maxViolation).toBeLessThan(1e-7);
  },
);

it('is meshed like a transmission grid, and depends on its seed alone', () => {
  const network = syntheticGrid(500);
  expect(network.branches.length / 500).toBeGreaterThan(1.15);
  expect(network.branches.length / 500).toBeLessThan(1.5);
  expect(syntheticGrid(500)).toEqual(network);
  expect(syntheticGrid(500, 2).branches).not.toEqual(network.branches);
});
