import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { assignToThreads, threadCount } from '../../dist/coordinator/agents/workers.js';
import { algorithmNamed, loadAlgorithm } from '../../dist/shared/algorithms/load.js';
import { InputError } from '../../dist/shared/support/errors.js';
import { scratchFolder } from '../support/cli.js';
import { AVERAGING, averaging, chain, iterates, runToy } from './toy.js';

describe.each([1, 2])('on %i threads', (threads) => {
  const agents = { kind: 'embedded', threads };
  const misbehave = (fault) => runToy({ agents, parameters: { culprit: 2, fault } });

  test('the areas reach the mean of their loads', async () => {
    const run = await runToy({ agents });
    expect(run.status).toBe('converged');
    for (const area of run.areas) expect(area.solution.buses[0].price).toBeCloseTo(20, 4);
    // Area 1 starts at 10 and moves a fifth of the way to area 2, twice.
    expect(run.log.slice(0, 2).map((line) => line.objective)).toEqual([12, 13.6]);
    expect(run.log.map((line) => line.iteration)).toEqual(run.log.map((_, k) => k + 1));
  });

  test('messages and exchanges are counted, the set-up with the first iteration', async () => {
    const run = await runToy({ agents, parameters: { gossips: 5 }, limits: { maxIterations: 2 } });
    expect(run).toMatchObject({ status: 'iteration_limit', iterations: 2, exchanges: 13 });
    // Two messages per area, and five times two per tie-line.
    expect(run.log.map((line) => line.messages)).toEqual([6 + 26, 26]);
    expect(run.bytes).toBe(run.log[0].bytes + run.log[1].bytes);
  });

  test('an area without neighbours keeps its value', async () => {
    const run = await runToy({ agents, grid: chain([0, 'north', 'south'], 1) });
    const prices = run.areas.map((area) => area.solution.buses[0].price);
    expect(prices.map(Math.round)).toEqual([15, 15, 30]);
  });

  test('a failed local solve becomes the status, with its area and faults', async () => {
    const run = await misbehave('infeasible');
    expect(run).toMatchObject({ status: 'infeasible', iterations: 2 });
    expect(run.reason).toBe('area 2: bus 9999 is overloaded');
    expect(run.areas[1].faults).toEqual([{ constraint: 'balance of area 2', violation: 1 }]);
  });

  test('a number that is not finite is never sent', async () => {
    const run = await misbehave('nan');
    expect(run).toMatchObject({ status: 'numerical_failure', iterations: 2, areas: [] });
    expect(run.reason).toMatch(/^area 2: "x" of step "gossip" is not finite/);
  });

  test("an agent's input error stays one", async () => {
    await expect(misbehave('input')).rejects.toThrow(
      new InputError('area 2: generator 9999 has a bad cost'),
    );
  });

  test.each([
    ['bug', /area 2: TypeError: a bug in the algorithm/],
    ['shape', /area 2 sent the coordinator a bad message: the field "x" has 2 numbers, not 1/],
    ['extra', /area 2 opened an exchange/],
  ])('a faulty algorithm is an error, not a hang: %s', async (fault, message) => {
    await expect(misbehave(fault)).rejects.toThrow(message);
  });

  test('a timer can abort a step that never ends', async () => {
    const run = await runToy({
      agents,
      parameters: { gossips: 1e12 },
      signal: AbortSignal.timeout(200),
    });
    expect(run).toMatchObject({ status: 'interrupted', iterations: 0, areas: [] });
  });
});

test('the iterates do not depend on the threads', async () => {
  const run = (threads) =>
    runToy({
      grid: chain([1, 2, 3, 4, 5]),
      parameters: { block: 5000, gossips: 3 },
      agents: { kind: 'embedded', threads },
    });
  const [one, three] = await Promise.all([run(1), run(3)]);
  expect(one.status).toBe('converged');
  expect(iterates(three.log)).toEqual(iterates(one.log));
});

test('each agent gets its own warm start, and the log its values on request', async () => {
  const start = (value) => [{ neighbour: 2, name: 'x', value, dual: 0 }];
  const run = await runToy({
    warmStart: new Map([[1, start(70)]]),
    watch: { shared: true },
    limits: { maxIterations: 1 },
  });
  expect(run.log[0].areas.map((area) => area.shared[0].value)).toEqual([60, 32, 28]);
  expect(run.log[0].areas[0].solution).toBeUndefined();
});

test('small cases stay in one thread, and areas are dealt by size', () => {
  expect(threadCount(chain().areas)).toBe(1);
  expect(threadCount(chain().areas, 8)).toBe(3);
  const areas = [5, 9, 3, 3].map((size, id) => ({
    id,
    network: { buses: new Array(size), branches: [], generators: [] },
  }));
  expect(assignToThreads(areas, 2).map((hand) => hand.map((area) => area.id))).toEqual([
    [0, 2, 3],
    [1],
  ]);
});

describe('loading an algorithm', () => {
  test.each([
    ['export const x = 1', /must be an algorithm: it has no name/],
    ['export default { name: "a", defaults: { tolerance: 1, maxIterations: 1 } }', /checkSettings/],
    ['export default {', /cannot load the algorithm/],
  ])('refuses %s', async (source, message) => {
    const file = join(scratchFolder(), 'own.mjs');
    writeFileSync(file, source);
    await expect(loadAlgorithm(file)).rejects.toThrow(message);
  });

  test("a path in another party's settings is never loaded", async () => {
    await expect(algorithmNamed(AVERAGING)).rejects.toThrow(/is not built in/);
  });
});

test('iterations that the agents ran ahead share the traffic of their one step', async () => {
  const createCoordinator = (context) => {
    const half = averaging.createCoordinator(context);
    let [ahead, report] = [0, undefined];
    function* iterate() {
      if (ahead === 0) [report, ahead] = [yield* half.iterate(), 4];
      return { ...report, ahead: --ahead };
    }
    return { ...half, iterate };
  };
  const run = await runToy({
    algorithm: { ...averaging, createCoordinator },
    parameters: { gossips: 4 },
    limits: { maxIterations: 4 },
    watch: { shared: true },
  });
  // 6 messages of set-up, 6 of the step, and 4 times 4 between neighbours.
  expect(run.log.map((line) => line.messages)).toEqual([7, 7, 7, 7]);
  expect(run.log.map((line) => line.areas[0].shared !== undefined)).toEqual([
    false,
    false,
    false,
    true,
  ]);
});
