import { describe, expect, test } from 'vitest';
import { HARD_FAMILIES, hardGrid } from '../../dist/bench/synthetic/hard.js';
import { checkSolution, scaleLoad, solve } from '../../dist/index.js';
import { negativeCurvature } from '../../dist/shared/algorithms/consensus/admm/curvature.js';
import { MODELS } from '../../dist/shared/grid/network/solution.js';
import { edited, readExample, roughGrid } from '../support/grids.js';

const example = await readExample('three-areas.m');

async function expectOptimum(network, options = {}) {
  const result = await solve(network, { threads: 1, compare: true, ...options });
  expect(result.status).toBe('converged');
  expect(result.comparison.gap).toBeLessThanOrEqual(1e-4);
  const report = checkSolution(network, result.solution, result.settings.model);
  expect(report.maxViolation).toBeLessThanOrEqual(1e-4);
  return result;
}

test.each(HARD_FAMILIES)('%s grids converge within 1,000 rounds', async (family) => {
  for (const [buses, seed] of [
    [40, 1],
    [100, 102],
    [120, 3],
  ]) {
    const { network, areas } = hardGrid(family, buses, seed);
    await expectOptimum(network, { areas, maxIterations: 1000 });
  }
});

test('curvature is negative where marginal values rise with the copies, and nowhere else', () => {
  const offer = (values, marginals) => ({
    values: Float64Array.from(values),
    marginals: Float64Array.from(marginals),
  });
  const after = (marginals) =>
    negativeCurvature(offer([0, 0], [0, 0]), offer([1, 1], marginals), Float64Array.of(1, 1), 0);
  // The cost x² − y²/4 has the marginal values −2x and y/2.
  expect(after([-2, 0.5])).toBeUndefined();
  expect([...after([0.25, 0.5])]).toEqual([0.5, 1]);
  expect([...after([-0.1, 0.8])]).toEqual([0, 1]);
});

describe('a converged run passes check', () => {
  const METHODS = ['admm', 'admm-classic', 'admm-adaptive', 'admm-async', 'atc', 'app', 'aladin'];

  test.each(METHODS)('under %s, with a stiff tie-line', async (algorithm) => {
    await expectOptimum(edited(example, 'branches', 15, { r: 2e-4, x: 2e-3 }), { algorithm });
  });

  test('when the agents stop by themselves', async () => {
    const parameters = { termination: 'agents' };
    await expectOptimum(example, { algorithm: 'admm-adaptive', parameters });
  });

  test.each(MODELS)('and the rule measures what check would find, in %s', async (model) => {
    const network = await roughGrid();
    const { last, details } = await solve(network, { model, maxIterations: 4 });
    const { maxViolation } = checkSolution(network, last.solution, model);
    expect(maxViolation).toBeGreaterThan(1e-3);
    expect(details.flow_error).toBeGreaterThanOrEqual(maxViolation - 1e-6);
  });
});

describe('the rounds do not depend on', () => {
  function rebased(network, baseMva) {
    const ratio = baseMva / network.baseMva;
    const branches = network.branches.map((branch) => {
      const copy = { ...branch, r: branch.r * ratio, x: branch.x * ratio };
      for (const shunt of ['gFrom', 'bFrom', 'gTo', 'bTo']) copy[shunt] /= ratio;
      return copy;
    });
    return { ...network, baseMva, branches };
  }

  function renumbered(network) {
    const id = (bus) => ((bus * 7) % 13) * 1000 + 1;
    return {
      ...network,
      buses: network.buses.map((bus) => ({ ...bus, id: id(bus.id) })),
      generators: network.generators.map((gen) => ({ ...gen, bus: id(gen.bus) })),
      branches: network.branches.map((b) => ({ ...b, from: id(b.from), to: id(b.to) })),
    };
  }

  test.each([
    ['admm', 'ac'],
    ['admm', 'dc'],
    ['admm-adaptive', 'dc'],
    ['aladin', 'ac'],
  ])('the base or the bus numbers, under %s in %s', async (algorithm, model) => {
    const usual = await expectOptimum(example, { algorithm, model });
    for (const network of [rebased(example, 10), rebased(example, 1000), renumbered(example)]) {
      const { iterations } = await expectOptimum(network, { algorithm, model });
      expect(Math.abs(iterations / usual.iterations - 1)).toBeLessThanOrEqual(0.2);
    }
  });
});

describe('a warm start', async () => {
  const first = await solve(example);
  const changed = scaleLoad(example, { amount: 1.01 });
  const cold = await solve(changed);
  const spoilt = (change) => ({
    agents: first.agents.map(({ area, shared }) => ({
      area,
      shared: area === 2 ? shared.map((entry) => ({ ...entry, ...change(entry) })) : shared,
    })),
  });

  test.each([
    ['penalties', ({ penalty }) => ({ penalty: 3 * penalty })],
    ['duals', ({ dual }) => ({ dual: 1.05 * dual })],
    ['values', ({ value }) => ({ value: value + 0.002 })],
  ])('with other %s in one area is reconciled', async (_, change) => {
    const warm = await expectOptimum(changed, { warmStart: spoilt(change) });
    expect(warm.iterations).toBeLessThan(cold.iterations);
  });

  test.each([
    ['duals', ({ dual }) => ({ dual: 1e9 * dual })],
    ['values', ({ value }) => ({ value: 1e4 * value })],
    ['everything', () => ({ value: 1e300, dual: -1e300, penalty: 1e300 })],
  ])('with absurd %s is dropped, with a warning', async (_, change) => {
    const events = [];
    const onEvent = ({ event }) => events.push(event);
    const warm = await expectOptimum(changed, { warmStart: spoilt(change), onEvent });
    expect(events).toContain('warm_start_dropped');
    expect(warm.iterations).toBeLessThanOrEqual(1.2 * cold.iterations);
  });

  test('that is absurd costs a textbook rule one round', async () => {
    const options = { algorithm: 'admm-adaptive', model: 'ac' };
    const warmStart = spoilt(({ dual }) => ({ dual: 1e9 * dual }));
    const warm = await expectOptimum(changed, { ...options, warmStart });
    expect(warm.details.warm_start_dropped).toBe(1);
    expect(warm.iterations).toBeLessThanOrEqual((await solve(changed, options)).iterations + 3);
  });
});
