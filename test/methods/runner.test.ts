/** What the runner gives every update rule, and aladin's share of it. */
import { describe, expect, test } from 'vitest';
import { solve } from '../../dist/coordinator/solve.js';
import { findAlgorithm } from '../../dist/shared/algorithms/registry.js';
import { classicAdmm } from '../../dist/shared/algorithms/consensus/rules/admm-classic.js';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { DC_LINK, DC_LINK_OPTIMUM } from '../support/examples.js';
import { gap, logged, RULES, threeAreas, tinyGrid } from './support.js';

const METHODS = [...RULES, 'aladin'];
const AGENTS = { termination: 'agents' };

/** Five areas in a row. Equal marginal costs share the load of 9 as 2 : 2 : 2 : 2 : 1. */
const ROW = { loads: [0, 1, 0, 2, 6], curvatures: [1, 1, 1, 1, 2] };
const chain = tinyGrid({ ...ROW, lines: [1, 2, 3, 4].map((bus) => [bus, bus + 1]) });
const CHAIN_COST = 4 * 2 ** 2 + 2 * 1 ** 2;
const onChain = (options) => logged(chain, { model: 'nfa', algorithm: 'admm-classic', ...options });

function expectCost(result, cost, within = 1e-3) {
  expect(result.status).toBe('converged');
  expect(gap(result.objective, cost)).toBeLessThan(within);
}

describe.each(METHODS)('%s', (algorithm) => {
  test('solves two islands joined by a DC line', async () => {
    expectCost(
      await solve(await readCase(DC_LINK), { algorithm, model: 'dc' }),
      DC_LINK_OPTIMUM.cost,
    );
  });

  test('solves the congested example in ac with no options', async () => {
    const result = await solve(threeAreas, { algorithm, compare: true, threads: 1 });
    expectCost(result, result.comparison.central.objective);
  });

  test('takes one round for a single area', async () => {
    const result = await onChain({ algorithm, areas: 1 });
    expectCost(result, CHAIN_COST, 1e-6);
    expect(result.iterations).toBe(1);
  });

  test('continues from a warm start', async () => {
    const cold = await onChain({ algorithm });
    const warm = await onChain({ algorithm, warmStart: cold });
    expectCost(warm, CHAIN_COST);
    expect(warm.iterations).toBeLessThan(cold.iterations / 3);
  });

  test('finds that areas which are feasible alone cannot agree', async () => {
    const short = tinyGrid({ loads: [12, 12], curvatures: [1, 1], lines: [[1, 2]] });
    const result = await solve(short, { algorithm, model: 'nfa' });
    expect(result.status).toBe('infeasible');
    expect(result.faults[0].constraint).toMatch(/agreement with area 2 on the active flow/);
  });

  test('repeats its iterates, bit for bit, from a snapshot', async () => {
    const channel = { seed: 3, loss: 0.3, jitter: 2, agents: [{ area: 2, slowdown: 3 }] };
    const options = { model: 'dc', maxIterations: 6, ...(algorithm !== 'aladin' && { channel }) };
    const inner = await findAlgorithm(algorithm);
    let snapshots;
    const run = (resuming) => {
      const halves = new Map();
      const createAgent = async (context) =>
        halves.set(context.area.id, await inner.createAgent(context)).get(context.area.id);
      const createCoordinator = (context) => {
        const half = inner.createCoordinator(context);
        let rounds = 0;
        halves.set('coordinator', half);
        return {
          *setUp() {
            yield* half.setUp();
            if (resuming) halves.forEach((party, id) => party.restore(snapshots.get(id)));
          },
          *iterate() {
            const report = yield* half.iterate();
            if (++rounds === 2 && !resuming) {
              snapshots = new Map([...halves].map(([id, party]) => [id, party.snapshot()]));
            }
            return report;
          },
        };
      };
      const spied = { ...inner, name: 'spied', createAgent, createCoordinator };
      return logged(threeAreas, { ...options, algorithm: spied });
    };
    const whole = await run(false);
    expect(whole.trace).toHaveLength(6);
    expect((await run(true)).trace.slice(0, 4)).toEqual(whole.trace.slice(2));
  });
});

describe('stopping', () => {
  const rigid = { maxIterations: 50, tolerance: 1e-3 };

  test('agreement on a dear dispatch is not convergence, unless only the mismatch counts', async () => {
    const pair = tinyGrid({ loads: [0, 4], curvatures: [1, 1], lines: [[1, 2]] });
    const options = { ...rigid, model: 'nfa', algorithm: 'admm-classic' };
    const both = await solve(pair, { ...options, parameters: { alpha: 1e6 } });
    expect(both).toMatchObject({ status: 'iteration_limit' });
    expect(both.last.mismatch).toBeLessThan(1e-3);
    const alone = await solve(pair, { ...options, parameters: { alpha: 1e6, stop: 'mismatch' } });
    // Nothing flows, so area 2 makes all 4 itself.
    expectCost(alone, 16);
  });

  test.each([2, 'max'])('stops at the first round within the norm %s', async (norm) => {
    const parameters = { norm, stop: 'mismatch' };
    const { log } = await onChain({ tolerance: 0.05, parameters, save: ['shared'] });
    const sizes = log.map(({ areas }) => {
      const copies = areas.flatMap(({ shared }) => shared.map(({ value }) => value));
      const gaps = [0, 2, 4, 6].map((k) => Math.abs(copies[k] - copies[k + 1]));
      return norm === 2 ? Math.hypot(...gaps) : Math.max(...gaps);
    });
    expect(sizes.findIndex((size) => size <= 0.05)).toBe(log.length - 1);
  });
});

test.each(['admm-classic', 'admm-adaptive', 'admm-async', 'atc'])(
  'coordinated %s has the same iterates, and no letters between agents',
  async (algorithm) => {
    const options = { algorithm, maxIterations: 8, channel: { loss: 0.2, noise: 1e-3 } };
    const direct = await logged(threeAreas, options);
    const relayed = await logged(threeAreas, { ...options, parameters: { coordinated: true } });
    expect(relayed.trace).toEqual(direct.trace);
    // Two requests and two answers for each of three areas.
    expect(relayed.log[1].messages).toBe(12);
  },
);

describe('termination among the agents', () => {
  test.each(RULES)(
    '%s logs the same iterates, and ends within the tolerance',
    async (algorithm) => {
      const paced = await onChain({ algorithm });
      const alone = await onChain({ algorithm, parameters: AGENTS });
      expectCost(alone, CHAIN_COST);
      expect(alone.trace.slice(0, paced.iterations)).toEqual(paced.trace);
      expect(alone.iterations).toBeLessThan(1.3 * paced.iterations + 4);
      expect(Math.max(alone.mismatch, alone.dualResidual)).toBeLessThan(1e-4);
    },
  );

  test('a passing dip below the tolerance ends nothing', async () => {
    // Every area is satisfied in round 1 only, and the news of that needs four more rounds.
    const flicker = {
      name: 'flicker',
      start: ({ startValues }) => ({
        duals: startValues,
        penalties: startValues.map(() => 1e6),
        targets: startValues,
      }),
      update: (state) => ({ ...state, penalties: state.penalties.fill(1) }),
    };
    const options = { algorithm: flicker, maxIterations: 12, tolerance: 1e-2 };
    const result = await onChain({ ...options, parameters: { ...AGENTS, stop: 'mismatch' } });
    expect(result.log[0].mismatch).toBeLessThan(1e-3);
    expect(result).toMatchObject({ status: 'iteration_limit', iterations: 12 });
  });

  test('areas with no path between them each stop in their own time', async () => {
    const apart = tinyGrid({
      ...ROW,
      lines: [
        [1, 2],
        [4, 5],
      ],
    });
    const options = { algorithm: 'admm-classic', model: 'nfa', parameters: AGENTS };
    // 1 splits evenly, area 3 idles, and 8 splits 2 : 1.
    expectCost(await solve(apart, options), 2 * 0.5 ** 2 + (16 / 3) ** 2 + 2 * (8 / 3) ** 2);
  });

  test('a failure in one area ends the run, and the rounds before it are logged', async () => {
    const update = (state, round, link) =>
      round.number === 7 && link.variables[0].name === 'pf:4'
        ? { ...state, duals: state.duals.fill(NaN) }
        : classicAdmm.update(state, round, link);
    const algorithm = { ...classicAdmm, name: 'brittle', update };
    const result = await onChain({ algorithm, parameters: AGENTS });
    expect(result).toMatchObject({ status: 'diverged', iterations: 6 });
    expect(result.reason).toMatch(/^area 4: /);
  });

  test('an area that is infeasible alone is named with its fault', async () => {
    const buses = threeAreas.buses.map((bus, k) => (k === 1 ? { ...bus, pd: 1e5 } : bus));
    const options = { algorithm: 'atc', model: 'dc', parameters: AGENTS };
    const result = await solve({ ...threeAreas, buses }, options);
    expect(result).toMatchObject({ status: 'infeasible', iterations: 0 });
    expect(result.reason).toMatch(/^area 1: /);
    expect(result.faults[0].area).toBe(1);
  });
});

describe('on a simulated channel', () => {
  test.each(RULES)('%s reaches the optimum despite loss and delay', async (algorithm) => {
    const channel = { seed: 1, loss: 0.3, burst: 3, delay: 1, jitter: 2 };
    expectCost(await onChain({ algorithm, channel }), CHAIN_COST);
  });

  test('a liar whose neighbour sees agreement is not convergence', async () => {
    const result = await onChain({
      channel: { agents: [{ area: 5, offset: 0.2 }] },
      maxIterations: 300,
    });
    expect(result.status).toBe('iteration_limit');
    expect(result.last.mismatch).toBeGreaterThan(0.01);
    expect(result.details.seen_mismatch).not.toBeCloseTo(result.last.mismatch, 3);
  });

  test('admm-async is the same on two threads, and needs less virtual time with a slow area', async () => {
    const options = {
      model: 'dc',
      tolerance: 1e-3,
      channel: { agents: [{ area: 2, slowdown: 5 }] },
    };
    const sync = await logged(threeAreas, { ...options, algorithm: 'admm-classic' });
    const [one, two] = await Promise.all(
      [1, 2].map((threads) => logged(threeAreas, { ...options, algorithm: 'admm-async', threads })),
    );
    expect(two.trace).toEqual(one.trace);
    expectCost(one, sync.objective);
    expect(sync.details.virtual_time).toBe(5 * sync.iterations);
    expect(one.details.virtual_time).toBeLessThan(sync.details.virtual_time);
  });
});

test.each([
  ['app', { parameters: { coordinated: true } }, /no coordinated form/],
  ['atc', { parameters: { coordinated: true, ...AGENTS } }, /cannot end it alone/],
  ['atc', { parameters: { alpha: 0.9 } }, /alpha of atc must be a number of at least 1/],
  ['admm-classic', { parameters: { staleness: 2 } }, /no parameter "staleness"/],
  ['admm-async', { parameters: { staleness: 1.5 } }, /whole number/],
  ['aladin', { parameters: AGENTS }, /needs the coordinator/],
  ['aladin', { solver: 'ipopt' }, /needs sensitivities/],
  ['aladin', { channel: { loss: 0.1 } }, /needs exact messages/],
])('%s refuses %j', async (algorithm, options, message) => {
  await expect(solve(threeAreas, { algorithm, ...options })).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});
