import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { islands } from '../../dist/shared/grid/network/topology.js';
import { branchOutages, generatorOutages } from '../../dist/studies/scenarios/outages.js';
import { createSampler } from '../../dist/studies/scenarios/sampler.js';
import { applyScenario, loadsOf } from '../../dist/studies/scenarios/scenario.js';
import { largestGap } from '../support/grids.js';

const network = await readCase('examples/three-areas.m');
const base = loadsOf(network);
const seeds = Array.from({ length: 4000 }, (_, k) => k);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const deviation = (values) => Math.sqrt(mean(values.map((x) => x * x)) - mean(values) ** 2);
const factors = (sampling, load = 0) =>
  seeds.map(createSampler(network, sampling)).map(({ loads }) => loads[load].pd / base[load].pd);

describe('the sampler', () => {
  it('gives a seed the same loads in any order, with outages or without', () => {
    const draw = createSampler(network);
    const first = draw(7);
    expect(draw(8).loads).not.toEqual(first.loads);
    expect(draw(7)).toEqual(first);
    expect(createSampler(network, { outages: 'any' })(7).loads).toEqual(first.loads);
  });

  it('spreads one global factor evenly over its range', () => {
    const sampling = { loadRange: [0.6, 1], sigma: 0 };
    const drawn = factors(sampling);
    const sorted = drawn.toSorted((a, b) => a - b);
    const distance = Math.max(...sorted.map((x, k) => Math.abs((x - 0.6) / 0.4 - k / 4000)));
    // The Kolmogorov-Smirnov bound at the 1% level.
    expect(distance).toBeLessThan(1.63 / Math.sqrt(4000));
    expect(largestGap(factors(sampling, 1), drawn)).toBeLessThan(1e-12);
  });

  it('draws log-normal noise of mean 1, for each load on its own', () => {
    const sampling = { loadRange: [1, 1], sigma: 0.3 };
    const [first, second] = [0, 1].map((load) => factors(sampling, load));
    expect(Math.abs(mean(first) - 1)).toBeLessThan(0.015);
    // Each bound is three standard errors.
    expect(Math.abs(deviation(first.map(Math.log)) - 0.3)).toBeLessThan(0.01);
    expect(Math.abs(mean(first.map((x, k) => (x - 1) * (second[k] - 1))))).toBeLessThan(0.005);
  });

  it('draws uniform noise within 1 ± sigma', () => {
    const drawn = factors({ loadRange: [1, 1], noise: 'uniform', sigma: 0.15 });
    expect(Math.min(...drawn)).toBeCloseTo(0.85, 3);
    expect(Math.max(...drawn)).toBeCloseTo(1.15, 3);
    expect(deviation(drawn)).toBeCloseTo(0.15 / Math.sqrt(3), 2);
  });

  it('keeps power factors, and leaves the network it was given alone', () => {
    const before = structuredClone(network);
    const changed = applyScenario(network, createSampler(network, { outages: 'any' })(3));
    for (const { bus, pd, qd } of base) {
      const after = changed.buses.find(({ id }) => id === bus);
      expect(after.pd).not.toBe(pd);
      expect(after.qd / after.pd).toBeCloseTo(qd / pd, 12);
    }
    const off = [...changed.branches, ...changed.generators].filter((row) => !row.inService);
    expect(off).toHaveLength(1);
    expect(network).toEqual(before);
  });

  it('varies power factors on request, with the same active demand', () => {
    const [fixed, varied] = [false, true].map(
      (varyPowerFactor) => createSampler(network, { varyPowerFactor })(3).loads[0],
    );
    expect(varied.pd).toBe(fixed.pd);
    expect(varied.qd).not.toBeCloseTo(fixed.qd, 3);
  });

  it('draws every allowed outage, at the rate asked for', () => {
    const draw = createSampler(network, { outages: 'any', outageRate: 0.25 });
    const outages = seeds.flatMap((seed) => draw(seed).outages);
    expect(outages.length / seeds.length).toBeCloseTo(0.25, 1);
    expect(new Set(outages).size).toBe(
      branchOutages(network).length + generatorOutages(network).length,
    );
  });

  it.each([
    [{ loadRange: [1.2, 0.8] }, /lower first/],
    [{ loadRange: [1] }, /two factors/],
    [{ sigma: NaN }, /sigma/],
    [{ noise: 'uniform', sigma: 1.5 }, /turn loads around/],
    [{ noise: 'pink' }, /noise must be one of/],
    [{ outages: 'bus' }, /outages must be one of/],
    [{ outageRate: 0.5 }, /needs outages/],
  ])('refuses %j', (sampling, message) => {
    expect(() => createSampler(network, sampling)).toThrow(message);
  });
});

describe('outages', () => {
  const withBranches = (size, pairs) => ({
    ...network,
    buses: Array.from({ length: size }, (_, id) => ({ ...network.buses[0], id })),
    branches: pairs.map(([from, to], id) => ({ ...network.branches[0], id, from, to })),
  });

  it('are exactly the branches whose loss adds no island', () => {
    const bus = fc.integer({ min: 0, max: 7 });
    fc.assert(
      fc.property(fc.array(fc.tuple(bus, bus), { maxLength: 12 }), (pairs) => {
        const grid = withBranches(8, pairs);
        const harmless = grid.branches
          .map(({ id }) => ({ kind: 'branch', id }))
          .filter((outage) => {
            const after = applyScenario(grid, { loads: [], outages: [outage] });
            return islands(after).length === islands(grid).length;
          });
        expect(branchOutages(grid)).toEqual(harmless);
      }),
    );
  });

  it('are refused on a radial grid, however deep', () => {
    const chain = Array.from({ length: 20_000 }, (_, k) => [k, k + 1]);
    expect(() => createSampler(withBranches(20_001, chain), { outages: 'branch' })).toThrow(
      /no branch that it can lose/,
    );
  });

  it("spare an island's only source, and dispatchable loads", () => {
    const generators = [
      { bus: 0, pmin: 0, pmax: 10 },
      { bus: 1, pmin: 0, pmax: 10 },
      { bus: 1, pmin: -5, pmax: 0 },
      { bus: 2, pmin: 0, pmax: 10 },
      { bus: 2, pmin: 0, pmax: 0 },
    ].map((gen, id) => ({ ...network.generators[0], ...gen, id }));
    const grid = { ...withBranches(3, [[0, 1]]), generators };
    expect(generatorOutages(grid).map(({ id }) => id)).toEqual([0, 1, 4]);
  });
});
