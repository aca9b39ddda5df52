/** One angle reference for each island, whatever the areas bring. */
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { coordinate, solve } from '../../dist/coordinator/solve.js';
import { ALGORITHMS } from '../../dist/shared/algorithms/registry.js';
import { decompose } from '../../dist/shared/grid/areas/decompose.js';
import { planReferences, settleReferences } from '../../dist/shared/grid/areas/references.js';
import { islands } from '../../dist/shared/grid/network/topology.js';
import { readExample } from '../support/grids.js';
import { serverForTest } from '../support/nats.js';
import { AREAS, example, operators, says } from './operators.js';

const OPTIMUM = 20_890.58;

const withReferences = (network, ids) => ({
  ...network,
  buses: network.buses.map((bus) => ({ ...bus, type: ids.includes(bus.id) ? 'reference' : 'pv' })),
});

describe.each([
  ['three references', [1, 6, 10], /area 1 keeps its own, and the rest, in areas 2, 3,/, 2],
  ['no reference', [], /no reference bus: area 1 chooses one/, 1],
])('the example with %s', (_, ids, warning, changed) => {
  const network = withReferences(example, ids);

  // Either way bus 1 is left as the reference, as in the example itself.
  test.each(ALGORITHMS)('gives the result of the example under %s', async (algorithm) => {
    const events = [];
    const result = await solve(network, { algorithm, onEvent: ({ event }) => events.push(event) });
    expect(result.status).toBe('converged');
    expect(result.objective / OPTIMUM).toBeCloseTo(1, 3);
    expect(result.objective).toBe((await solve(example, { algorithm })).objective);
    expect(events).toContain('reference_changed');
  });

  test("is settled between operators' own files", async () => {
    const { url } = await serverForTest();
    const grid = operators(['--nats', url], network);
    const agents = AREAS.map((area) => grid.agent(area, '--stay'));
    for (const algorithm of ['admm', 'aladin', 'ipm']) {
      const said = [];
      const onEvent = ({ message }) => said.push(message);
      const result = await coordinate(grid.boundary, {
        algorithm,
        nats: { servers: [url] },
        onEvent,
      });
      expect(result.objective / OPTIMUM).toBeCloseTo(1, 4);
      expect(result.maxViolation).toBeLessThan(1e-3);
      expect(said.join()).toMatch(warning);
      expect(said.join()).not.toMatch(/bus \d/);
    }
    await says(agents[changed - 1], `: bus ${changed === 1 ? 1 : 6}`);
    const { solution } = JSON.parse(readFileSync(grid.path('area-1.solution.json'), 'utf8'));
    expect(solution.bus[1].va).toBeCloseTo(0, 9);
  });
});

/** Two copies of the example, the second with 100 added to each number, and a DC line between. */
async function twoIslands() {
  const copy = (rows, ...keys) =>
    rows.flatMap((row) => [
      row,
      { ...row, ...Object.fromEntries(keys.map((k) => [k, row[k] + 100])) },
    ]);
  const [line] = (await readExample('dc-link.m')).dcLines;
  return {
    ...example,
    buses: copy(example.buses, 'id'),
    generators: copy(example.generators, 'id', 'bus'),
    branches: copy(example.branches, 'id', 'from', 'to'),
    dcLines: [{ ...line, from: 2, to: 107 }],
  };
}

const grid = await twoIslands();
const ids = grid.buses.map((bus) => bus.id);
const references = fc.oneof(fc.subarray(ids, { maxLength: 2 }), fc.subarray(ids));

/** Buses dealt at random, which leaves areas in pieces. The second island may lie in one area. */
const partitions = fc
  .tuple(fc.array(fc.constantFrom(...AREAS), { minLength: 24, maxLength: 24 }), fc.boolean())
  .map(([areas, whole]) => new Map(ids.map((id, k) => [id, whole && id > 100 ? 2 : areas[k]])));

test('the plan leaves one reference in each island, and moves none that stood alone', () => {
  const property = fc.property(references, partitions, (brought, partition) => {
    const { areas, boundary } = decompose(withReferences(grid, brought), partition);
    const joined = areas.map((area) => settleReferences(area));
    const plan = planReferences(
      boundary,
      joined.map(({ pieces }) => ({ pieces, fixed: false })),
    );
    const left = joined
      .flatMap(
        ({ area }, k) => settleReferences(area, undefined, plan.references[k]).area.network.buses,
      )
      .flatMap((bus) => (bus.type === 'reference' ? bus.id : []));
    for (const island of islands(grid)) {
      const [before, after] = [brought, left].map((list) =>
        list.filter((id) => island.includes(id)),
      );
      expect(after).toHaveLength(1);
      if (before.length > 0) expect(before).toContain(after[0]);
    }
  });
  fc.assert(property, { seed: 14, numRuns: 500 });
});

test('beside an agent that tells nothing, references are freed but never added', () => {
  const plan = (brought) => {
    const byArea = new Map(example.buses.map((bus) => [bus.id, bus.area]));
    const { areas, boundary } = decompose(withReferences(example, brought), byArea);
    const known = areas.map((area) =>
      area.id === 2 ? { fixed: true } : { pieces: settleReferences(area).pieces, fixed: false },
    );
    return planReferences(boundary, known).references;
  };
  expect(plan([1, 10])).toEqual([[true], [], [false]]);
  expect(plan([])).toEqual([[false], [], [false]]);
});

test.each([
  ['ipm', ['ac', 'acr', 'dc', 'dcmp', 'qc', 'soc', 'nfa'], 30],
  ['admm', ['ac', 'acr', 'dc'], 8],
  ['aladin', ['ac', 'dc'], 6],
])('%s keeps the optimum wherever the references are', async (algorithm, models, numRuns) => {
  const draws = [references, partitions, fc.constantFrom(...models)];
  const property = fc.asyncProperty(...draws, async (brought, areas, model) => {
    const central = await solve(grid, { algorithm: 'central', model });
    const result = await solve(withReferences(grid, brought), { algorithm, model, areas });
    expect(result.status).toBe('converged');
    expect(Math.abs(result.objective / central.objective - 1)).toBeLessThan(1e-4);
    expect(result.maxViolation).toBeLessThan(1e-3);
  });
  await fc.assert(property, { seed: 14, numRuns, endOnFailure: true });
});
