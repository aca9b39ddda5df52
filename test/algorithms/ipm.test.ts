import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { solve } from '../../dist/coordinator/solve.js';
import { MODELS } from '../../dist/shared/grid/network/solution.js';
import { edited, largestGap, readExample, roughGrid } from '../support/grids.js';

async function traced(network, options) {
  const objectives = [];
  const onIteration = ({ objective }) => void objectives.push(objective);
  return { ...(await solve(network, { ...options, threads: 1, onIteration })), objectives };
}

/** Any assignment at all: areas may be disconnected, or lack generators and load. */
const partitions = ({ buses }) =>
  fc
    .array(fc.integer({ min: 0, max: 5 }), { minLength: buses.length, maxLength: buses.length })
    .map((areas) => new Map(buses.map(({ id }, k) => [id, areas[k]])));

const grids = {
  'a meshed grid': edited(await roughGrid(), 'buses', 5, { vmin: 1.02, vmax: 1.02 }),
  'two islands and a DC line': await readExample('dc-link.m'),
};

describe.each(Object.entries(grids))('ipm on %s', (_, network) => {
  it.each(MODELS)('takes the steps of central in %s, however the grid is cut', async (model) => {
    const central = await traced(network, { algorithm: 'central', model });
    const property = fc.asyncProperty(partitions(network), async (areas) => {
      const ipm = await traced(network, { algorithm: 'ipm', model, areas });
      expect(ipm.status).toBe('converged');
      // Rounding may put one of the two just past the tolerance a step earlier.
      expect(Math.abs(ipm.iterations - central.iterations)).toBeLessThanOrEqual(1);
      const steps = ({ objectives }) => objectives.slice(0, central.iterations - 1);
      expect(largestGap(steps(ipm), steps(central))).toBeLessThan(1e-6 * central.objective);
      expect(ipm.maxViolation).toBeLessThan(1e-6);
      const prices = ({ solution }) => solution.buses.map(({ price }) => price);
      expect(largestGap(prices(ipm), prices(central))).toBeLessThan(1e-3);
    });
    await fc.assert(property, { seed: 2, numRuns: 5 });
  });
});

it('finds an infeasibility that no single area has, and names its place', async () => {
  const network = edited(await readExample('three-areas.m'), 'buses', 7, { pd: 5000 });
  const { status, faults } = await solve(network, { algorithm: 'ipm', model: 'dc' });
  expect(status).toBe('infeasible');
  expect(faults[0].constraint).toBe('active power balance at bus 7');
});

it.each([
  [{ solver: 'highs' }, /cannot use highs/],
  [{ parameters: { alpha: 1 } }, /no parameter "alpha"/],
])('refuses %o', async (options, message) => {
  const network = await readExample('three-areas.m');
  await expect(solve(network, { algorithm: 'ipm', ...options })).rejects.toThrow(message);
});
