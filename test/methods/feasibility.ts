import { expect } from 'vitest';
import { assignAreas, scaleLoad, solve } from '../../dist/index.js';

/** Ways to make a grid harder by a factor. */
export const STRESSES = {
  load: (network, amount) => scaleLoad(network, { amount }),
  'angle limits': (network, factor) => ({
    ...network,
    branches: network.branches.map((branch) => ({
      ...branch,
      angmin: branch.angmin / factor,
      angmax: branch.angmax / factor,
    })),
  }),
};

/** Finds by bisection the most stress that `central` solves. Gives the grid at a multiple of it. */
export async function edgeOfFeasibility(network, kind) {
  let [low, high] = [1, 30];
  while (high / low > 1.0001) {
    const middle = Math.sqrt(low * high);
    const { status } = await solve(STRESSES[kind](network, middle), { algorithm: 'central' });
    if (status === 'converged') low = middle;
    else high = middle;
  }
  return (factor) => STRESSES[kind](network, low * factor);
}

/** The whole is infeasible, and each fault names a branch between its two areas, with its buses. */
export function expectTieLinesNamed({ status, reason, faults }, network, areas) {
  expect(status).toBe('infeasible');
  expect(reason).toMatch(/each area is feasible alone/);
  expect(faults.length).toBeGreaterThan(0);
  const partition = assignAreas(network, areas);
  for (const { area, constraint } of faults) {
    const [, neighbour, id, ...ends] = /area (\d+) .*branch (\d+) \(bus (\d+) to (\d+)\)/
      .exec(constraint)
      .map(Number);
    const { from, to } = network.branches.find((branch) => branch.id === id);
    expect(ends).toEqual([from, to]);
    expect(new Set(ends.map((bus) => partition.get(bus)))).toEqual(new Set([area, neighbour]));
  }
}
