import { describe, expect, test } from 'vitest';
import { Agreement } from '../../dist/coordinator/results/agreement.js';
import { assembleSolution } from '../../dist/coordinator/results/assemble.js';
import {
  assignAreas,
  checkSolution,
  compare,
  decompose,
  InputError,
  readCase,
  solve,
} from '../../dist/index.js';
import { DC_LINK, DC_LINK_OPTIMUM, example, fixture, THREE_AREAS } from '../support/examples.js';

const network = await readCase(THREE_AREAS);
const dcLink = await readCase(DC_LINK);
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

async function eventsOf(grid, options) {
  const events = [];
  const result = await solve(grid, { ...options, onEvent: (event) => events.push(event) });
  return {
    result,
    about: (name) => events.filter(({ event }) => event === name).map((e) => e.message),
  };
}

describe.each([
  ['admm', 0],
  ['ipm', 4],
])('%s', (algorithm, digits) => {
  test('gives the derived optimum, with the link paid for once', async () => {
    const result = await solve(dcLink, {
      algorithm,
      model: 'dc',
      tolerance: digits ? undefined : 1e-6,
    });
    const { cost, areaCosts, dispatch, prices } = DC_LINK_OPTIMUM;
    expect(result.objective).toBeCloseTo(cost, digits);
    expect(result.solution.generators.map((gen) => gen.pg)).toEqual(near(dispatch, 2));
    expect(result.areas.map((area) => area.cost)).toEqual(near(areaCosts, digits));
    expect(result.areas.map((area) => area.prices.max)).toEqual(near(prices, 2));
    expect(result.areas.map((area) => area.netExport)).toEqual(near([80, -77.4], 2));
    expect(result.areas.map((area) => area.load)).toEqual([170, 135]);
    expect(result.tieLines).toMatchObject([
      { kind: 'dcLine', limit: 80, loading: expect.closeTo(1, 3) },
    ]);
  });
});

test('the example has one congested tie-line, and each export is what its tie-lines carry', async () => {
  const before = structuredClone(network);
  const result = await solve(network, { algorithm: 'ipm', bound: 'soc' });
  expect(network).toEqual(before);
  expect(result.tieLines.filter((line) => line.loading > 0.999).map((line) => line.id)).toEqual([
    13,
  ]);
  const flow = (id) => result.solution.branches[id - 1];
  const exports = [flow(13).pf + flow(14).pf, flow(13).pt + flow(15).pt + flow(16).pt];
  expect(result.areas.slice(0, 2).map((area) => area.netExport)).toEqual(near(exports, 5));
  expect(result.maxViolation).toBe(checkSolution(network, result.solution, 'ac').maxViolation);

  const { gap, relaxation, boundGap } = result.comparison;
  expect(gap).toBeLessThan(1e-7);
  expect(relaxation.objective).toBeLessThan(result.objective);
  expect(boundGap).toBeCloseTo(1 - relaxation.objective / result.objective, 12);
  expect((await compare(network, result)).gap).toBe(gap);
});

test('iterations can be followed, and an abort is a status with no objective', async () => {
  const controller = new AbortController();
  const seen = [];
  const onIteration = ({ iteration }) => void (seen.push(iteration) === 3 && controller.abort());
  const result = await solve(network, { model: 'dc', signal: controller.signal, onIteration });
  expect(seen).toEqual([1, 2, 3]);
  expect(result).toMatchObject({ status: 'interrupted', iterations: 3 });
  expect(result).not.toHaveProperty('objective');
  expect((await solve(network, { signal: controller.signal, compare: true })).status).toBe(
    'interrupted',
  );
});

test('at the iteration limit the iterate is kept apart from a solution', async () => {
  const result = await solve(network, { model: 'dc', maxIterations: 2, compare: true });
  expect(result).toMatchObject({ status: 'iteration_limit', iterations: 2 });
  expect(result.last.maxViolation).toBeGreaterThan(1e-2);
  expect([result.objective, result.solution, result.comparison.gap]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

test('a warm start from a result shortens the run, and needs the same areas', async () => {
  const cold = await solve(network, { model: 'dc' });
  const warm = await solve(network, { model: 'dc', warmStart: cold });
  expect(warm.iterations).toBeLessThan(cold.iterations / 2);
  await expect(solve(network, { model: 'dc', warmStart: cold, areas: 'zone' })).rejects.toThrow(
    'had areas 1, 2, 3, not 1, 2',
  );
  await expect(solve(network, { model: 'ac', warmStart: cold })).rejects.toThrow(
    'used the dc model',
  );
});

describe('the user hears', () => {
  const oneArea = { ...network, buses: network.buses.map((bus) => ({ ...bus, area: 1 })) };
  const quick = { model: 'dc', maxIterations: 1 };

  test('when a one-area case is cut, which a choice of its own prevents', async () => {
    const { result, about } = await eventsOf(oneArea, quick);
    expect([result.agents.length, about('areas_chosen')]).toEqual([
      2,
      [expect.stringContaining('2 areas')],
    ]);
    const asked = await eventsOf(oneArea, { ...quick, areas: 'area' });
    expect([asked.result.agents.length, asked.about('areas_chosen')]).toEqual([1, []]);
  });

  test('when a relaxation assumes angle limits', async () => {
    const options = { ...quick, model: 'soc', algorithm: 'central' };
    expect((await eventsOf(network, options)).about('angle_limits_assumed')).toEqual([]);
    const branches = network.branches.map((line) =>
      line.id > 2 ? line : { ...line, angmax: Infinity },
    );
    const { about } = await eventsOf({ ...network, branches }, options);
    expect(about('angle_limits_assumed')).toEqual([expect.stringContaining('±60° on 2 branches')]);
  });

  test('of ipm when admm runs out of iterations on a large grid, and not on a small one', async () => {
    const stubs = Array.from({ length: 500 }, (_, k) => 100 + k);
    const large = {
      ...network,
      buses: [...network.buses, ...stubs.map((id) => ({ ...network.buses[2], id, pd: 0, qd: 0 }))],
      branches: [
        ...network.branches,
        ...stubs.map((id) => ({ ...network.branches[0], id, to: id })),
      ],
    };
    const options = { ...quick, maxIterations: 2, threads: 1 };
    expect((await eventsOf(large, options)).about('ipm_suggested')).toHaveLength(1);
    expect((await eventsOf(network, options)).about('ipm_suggested')).toHaveLength(0);
  });

  test('when a loose tolerance lets areas agree on something that is no solution', async () => {
    const options = { algorithm: fixture('runtime/averaging.js'), tolerance: 0.1 };
    const { about } = await eventsOf(network, options);
    expect(about('large_violation')).toHaveLength(1);
  });
});

test.each([
  [{ model: 'hvdc' }, 'model must be one of ac, acr'],
  [{ algorithm: 'simplex' }, 'unknown algorithm "simplex"'],
  [{ tolerance: NaN }, 'tolerance must be a number above 0'],
  [{ timeLimit: 0 }, 'timeLimit must be a number above 0'],
  [{ maxIterations: 0.5 }, 'maxIterations must be a whole number'],
  [{ save: ['prices'] }, 'must be one of shared, duals, solution, not prices'],
  [{ model: 'dc', bound: 'soc' }, 'bounds the ac and acr models'],
  [{ state: 'folder' }, 'checkpoints are for runs over NATS'],
  [{ algorithm: 'ipm', channel: { loss: 0.1 } }, 'ipm needs exact messages'],
  [{ channel: { agents: [{ area: 9, slowdown: 2 }] } }, 'the areas are 1, 2, 3'],
])('%j is refused', async (options, message) => {
  const error = await solve(network, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});

test('a rule of your own runs as an object, as it does from its file', async () => {
  const file = example('relaxed-admm.js');
  const options = { model: 'dc', maxIterations: 3 };
  const asObject = await solve(network, { ...options, algorithm: (await import(file)).default });
  expect(asObject.last).toEqual((await solve(network, { ...options, algorithm: file })).last);
  await expect(solve(network, { algorithm: {} })).rejects.toThrow('it has no name');
});

test('a network edited in code is validated', async () => {
  const generators = [...network.generators, { ...network.generators[0], id: 7, bus: 99 }];
  await expect(solve({ ...network, generators })).rejects.toThrow('the case has no bus 99');
});

describe('from the parts of the areas', () => {
  const { areas, boundary } = decompose(network, assignAreas(network));

  test('a bus comes from its owner, and each end of a tie-line from its own area', () => {
    const parts = areas.map(({ id: area, network: own }) => ({
      buses: own.buses.map(({ id }) => ({ id, va: area })),
      generators: own.generators.map(({ id }) => ({ id, pg: area })),
      branches: own.branches
        .filter(({ id }) => id !== 14 || area === 3)
        .map(({ id }) => ({ id, pf: area, pt: -area, wr: area })),
      dcLines: [],
    }));
    const { buses, branches } = assembleSolution(network, boundary, areas, parts);
    expect(buses).toEqual(network.buses.map(({ id, area }) => ({ id, va: area })));
    expect(branches.slice(12, 15)).toEqual([
      { id: 13, pf: 1, pt: -2, wr: 1 },
      { id: 14, pf: 3, pt: -3, wr: 3 },
      { id: 15, pf: 3, pt: -2, wr: 2 },
    ]);
  });

  test('a tie-line has agreed from the round after it was last apart', () => {
    const agreement = new Agreement(boundary, 0.1);
    // Area 1's copies differ from area 2's by these amounts in the angle at bus 3 and the flow.
    [
      [3, 4],
      [0, 0],
      [0, 1],
      [0.03, 0.04],
    ].forEach(([angle, flow], k) => {
      const copies = (neighbour, share) => [
        { neighbour, name: 'va:3', value: share * angle },
        { neighbour, name: 'pf:13', value: share * flow },
      ];
      agreement.record(k + 1, [
        { area: 1, shared: copies(2, 1) },
        { area: 2, shared: copies(1, 0) },
      ]);
    });
    expect(agreement.of(boundary.branches[0], 4)).toEqual({
      mismatch: expect.closeTo(0.05),
      agreedAt: 4,
    });
    expect(agreement.of(boundary.branches[1], 4)).toEqual({ mismatch: 0, agreedAt: 1 });
  });
});
