import { afterEach, describe, expect, test, vi } from 'vitest';
import { solve } from '../../dist/coordinator/solve.js';
import { InputError } from '../../dist/shared/support/errors.js';
import { parseMatpower } from '../../dist/shared/grid/formats/matpower/index.js';
import { scaleLoad } from '../../dist/shared/grid/network/scale-load.js';
import { MODELS } from '../../dist/shared/grid/network/solution.js';
import { BuiltinSolver } from '../../dist/shared/numerics/solver/builtin-solver.js';
import { edited, largestGap, readExample, roughGrid, rowOf } from '../support/grids.js';
import { openHalves } from './halves.js';

const example = await readExample('three-areas.m');
const dcLink = await readExample('dc-link.m');

/** Bus 1 sells at 10 $/MWh and bus 2 at 30, each up to 2,000 MW. Only bus 2 has load. */
const twoMarkets = ({ load = 300, rating = 0, dearLimit = 2000 } = {}) =>
  parseMatpower(`function mpc = two_markets
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 2 ${load} 0 0 0 2 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 900 -900 1 100 1 2000 0; 2 0 0 900 -900 1 100 1 ${dearLimit} 0];
mpc.branch = [1 2 0 0.01 0 ${rating} 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
`);

async function expectOptimum(network, options = {}) {
  const result = await solve(network, { threads: 1, compare: true, ...options });
  expect(result.status).toBe('converged');
  expect(result.comparison.gap).toBeLessThanOrEqual(1e-4);
  expect(result.maxViolation).toBeLessThanOrEqual(1e-4);
  return result;
}

const column = (result, field) => result.solution.buses.map((bus) => bus[field]);

afterEach(() => vi.restoreAllMocks());

describe('the optimum', () => {
  test.each(MODELS)('is reached in %s', async (model) => {
    await expectOptimum(await roughGrid(), { model });
    await expectOptimum(dcLink, { model });
  });

  test.each(['ac', 'acr', 'dc'])('has the centralized angles and prices in %s', async (model) => {
    // One bus per area, so the turn to the reference has to pass through many, in two islands.
    for (const network of [example, dcLink]) {
      const areas = network.buses.map(({ id }) => [id, id]);
      const result = await expectOptimum(network, { model, areas });
      const { central } = result.comparison;
      expect(largestGap(column(result, 'va'), column(central, 'va'))).toBeLessThan(0.05);
      expect(largestGap(column(result, 'price'), column(central, 'price'))).toBeLessThan(0.1);
      for (const { id } of network.buses.filter(({ type }) => type === 'reference')) {
        expect(rowOf(result.solution.buses, id).va).toBe(0);
      }
    }
  });

  test.each([
    ['one area', () => 0],
    ['areas in pieces', (id) => id % 2],
    ['an area without generators', (id) => Number(id === 5 || id === 7)],
    ['an area without load', (id) => Number(id === 1)],
  ])('is reached with %s', async (_, areaOf) => {
    const areas = example.buses.map(({ id }) => [id, areaOf(id)]);
    for (const model of ['ac', 'dc']) await expectOptimum(example, { model, areas });
  });

  test('is reached when an area has no neighbour', async () => {
    const island = { ...example.buses[1], id: 13, type: 'reference', area: 4 };
    const source = { ...example.generators[0], id: 7, bus: 13 };
    const { buses, generators } = example;
    await expectOptimum({
      ...example,
      buses: [...buses, island],
      generators: [...generators, source],
    });
  });

  test.each([
    ['in another currency', (c) => c * 1e6],
    ['in millions', (c) => c * 1e-6],
  ])('takes about as many rounds with costs %s', async (_, convert) => {
    const generators = example.generators.map((gen) => ({
      ...gen,
      cost: { ...gen.cost, coefficients: gen.cost.coefficients.map(convert) },
    }));
    const usual = await solve(example, { model: 'dc' });
    const result = await expectOptimum({ ...example, generators }, { model: 'dc' });
    expect(Math.abs(result.iterations - usual.iterations)).toBeLessThanOrEqual(2);
  });

  test('is reached when unused load shedding inflates the price scale', async () => {
    const shedding = example.buses.map(({ id, pd }) => ({
      ...example.generators[0],
      ...{ id: 100 + id, bus: id, pmax: pd, qmin: 0, qmax: 0 },
      cost: { kind: 'polynomial', coefficients: [0, 10_000] },
    }));
    const network = { ...example, generators: [...example.generators, ...shedding] };
    for (const model of ['ac', 'dc']) await expectOptimum(network, { model });
  });

  test('is any feasible point when nothing costs anything', async () => {
    const generators = example.generators.map((gen) => ({ ...gen, cost: undefined }));
    const result = await solve({ ...example, generators });
    expect(result).toMatchObject({ status: 'converged', objective: 0 });
    expect(result.maxViolation).toBeLessThanOrEqual(1e-4);
  });

  test('follows a tight tolerance', async () => {
    const result = await expectOptimum(example, { tolerance: 1e-7 });
    expect(result.comparison.gap).toBeLessThan(1e-7);
    expect(result.maxViolation).toBeLessThan(1e-6);
  });
});

test('the first two rounds are those that the equations give', async () => {
  // The price is 2,000 per unit and the capacity 40, so ρ = 2,000. Offered that price, area 1
  // exports (2,000 − 1,000) / ρ = 0.5 and area 2 imports (3,000 − 2,000) / ρ = 0.5. The copies
  // agree, but both marginal costs ask for more: the next round adds another 0.5.
  const { iterate, agents } = await openHalves(twoMarkets(), { model: 'nfa' });
  const first = iterate();
  expect(first.mismatch).toBeCloseTo(0, 6);
  expect(first.dualResidual).toBeCloseTo(1000 / 2000, 6);
  expect(first.objective).toBeCloseTo(50 * 10 + 250 * 30, 2);
  expect(first.outcome).toBeUndefined();
  expect(iterate().objective).toBeCloseTo(100 * 10 + 200 * 30, 2);
  const [flow] = agents[0].sharedValues();
  expect(flow.value).toBeCloseTo(1, 6);
  expect(flow.dual).toBeCloseTo(-2000, 2);
});

test('through the coordinator, the solution is the same bit for bit', async () => {
  for (const network of [example, dcLink]) {
    const direct = await solve(network);
    const relayed = await solve(network, { parameters: { coordinated: true } });
    expect(relayed.solution).toEqual(direct.solution);
    expect(relayed.exchanges).toBe(direct.exchanges);
  }
});

describe('stopping', () => {
  test('on the mismatch alone accepts agreement on a dear dispatch, and the default does not', async () => {
    const hasty = await solve(twoMarkets(), { model: 'nfa', parameters: { stop: 'mismatch' } });
    expect(hasty.iterations).toBe(1);
    expect((await solve(twoMarkets(), { model: 'nfa' })).objective).toBeCloseTo(3000, 0);
  });

  test('weighs a voltage by the admittance of its tie-line', async () => {
    await expectOptimum(edited(example, 'branches', 15, { r: 1e-5, x: 1e-4 }));
  });

  test('at the iteration limit still puts the reference angle at 0', async () => {
    const result = await solve(example, { maxIterations: 5 });
    expect(result.status).toBe('iteration_limit');
    expect(rowOf(result.last.solution.buses, 1).va).toBe(0);
  });

  test.each([
    [{ alpha: 1 }, /no parameter "alpha"; it takes norm, stop/],
    [{ termination: 'agents' }, /acceleration needs the coordinator/],
    [{ norm: 1 }, /norm of admm must be 2 or max, not 1/],
  ])('refuses %j', async (parameters, message) => {
    await expect(solve(example, { parameters })).rejects.toThrow(message);
    await expect(solve(example, { parameters })).rejects.toThrow(InputError);
  });
});

describe('infeasibility', () => {
  test('of one area names it and its bus', async () => {
    const result = await solve(twoMarkets({ rating: 100, dearLimit: 150 }), { model: 'dc' });
    expect(result).toMatchObject({ status: 'infeasible', iterations: 0 });
    expect(result.reason).toMatch(/^area 2: no dispatch is feasible/);
    expect(result.faults[0].area).toBe(2);
    expect(result.faults.reduce((sum, { violation }) => sum + violation, 0)).toBeCloseTo(0.5, 3);
  });

  // The two generators give 2,100 MW at most.
  test.each([2500, 2101])('of the whole is found at %i MW, with the shortfall', async (load) => {
    const result = await solve(twoMarkets({ load, dearLimit: 100 }), { model: 'dc' });
    expect(result.status).toBe('infeasible');
    expect(result.reason).toMatch(/each area is feasible alone/);
    expect(result.iterations).toBeLessThan(200);
    const [{ constraint, violation }] = result.faults;
    expect(constraint).toBe(
      'agreement with area 2 on the active flow at the from end of branch 1 (bus 1 to 2)',
    );
    expect(violation).toBeCloseTo((load - 2100) / 100, 3);
  });

  test('is not claimed of a case that is only just feasible', async () => {
    await expectOptimum(twoMarkets({ load: 2099.9, dearLimit: 100 }), { model: 'dc' });
  });
});

describe('a failed local solve', () => {
  /** Makes the calls that `fails` picks return a failure, with rubbish in the solver's arrays. */
  function sabotage(fails) {
    const { solve: original } = BuiltinSolver.prototype;
    let calls = 0;
    vi.spyOn(BuiltinSolver.prototype, 'solve').mockImplementation(function (options) {
      const outcome = original.call(this, options);
      if (!fails(++calls)) return outcome;
      outcome.x?.fill(7);
      this.restore({});
      return { status: 'numerical_failure', iterations: 1, reason: 'sabotage' };
    });
  }

  test('is passed over once', async () => {
    sabotage((call) => call === 20);
    await expectOptimum(example);
  });

  test.each([1, 20])('ends the run if all fail from call %i on', async (first) => {
    sabotage((call) => call >= first);
    const result = await solve(example, { threads: 1 });
    expect(result.status).toBe('numerical_failure');
    expect(result.reason).toMatch(/^area \d: the local solve failed: sabotage/);
  });
});

describe('state', () => {
  const channel = { seed: 3, loss: 0.3, burst: 3, noise: 1e-3, delay: 1, jitter: 2 };

  test.each([undefined, channel])('restores bit for bit, with channel %j', async (channel) => {
    const steady = await openHalves(example, { channel });
    let restarted = await openHalves(example, { channel });
    for (let round = 1; round <= 30; round++) {
      expect(restarted.iterate()).toEqual(steady.iterate());
      if (round % 4 !== 1) continue;
      const snapshots = restarted.snapshot();
      restarted.iterate();
      restarted = await openHalves(example, { channel });
      restarted.restore(snapshots);
    }
  });

  test('does not grow, and neighbours keep equal penalties and opposite duals', async () => {
    const { iterate, snapshot, agents } = await openHalves(example, { tolerance: 1e-15 });
    const sizes = Array.from({ length: 250 }, () => {
      iterate();
      return snapshot().flatMap((part) => Object.values(part).flatMap((x) => [...x])).length;
    });
    // 72 copies in 81 points of four numbers, beside what the first round left.
    expect(Math.max(...sizes) - sizes[0]).toBeLessThan(72 * 81 * 4);
    const [ours, theirs] = [0, 1].map((k) =>
      agents[k].sharedValues().filter(({ neighbour }) => neighbour === 2 - k),
    );
    expect(ours.map((v) => [v.penalty, v.dual])).toEqual(theirs.map((v) => [v.penalty, -v.dual]));
  });

  test.each(['ac', 'acr', 'dc'])('carries over to a warm start in %s', async (model) => {
    const first = await solve(example, { model });
    expect((await expectOptimum(example, { model, warmStart: first })).iterations).toBeLessThan(4);
    const changed = scaleLoad(example, { amount: 1.01 });
    const warm = await expectOptimum(changed, { model, warmStart: first });
    expect(warm.iterations).toBeLessThan((await solve(changed, { model })).iterations);
  });
});
