/** ALADIN where the duals end far from the price scale: at the edge of feasibility, or near 0. */
import { describe, expect, test } from 'vitest';
import { scaleLoad, solve } from '../../dist/index.js';
import { aladin } from '../../dist/shared/algorithms/aladin/index.js';
import { edgeOfFeasibility, expectTieLinesNamed, STRESSES } from './feasibility.js';
import { gap, logged, threeAreas } from './support.js';

const OPTIONS = { algorithm: 'aladin', tolerance: 1e-5, maxIterations: 150 };

describe.each(Object.keys(STRESSES))('stressed by %s, the example', async (kind) => {
  const stressed = await edgeOfFeasibility(threeAreas, kind);

  test.each([1.001, 1.01])('is infeasible at %f times the edge', async (factor) => {
    expectTieLinesNamed(await logged(stressed(factor), OPTIONS), threeAreas, 'area');
  });

  test('is solved just inside the edge', async () => {
    const result = await logged(stressed(0.999), { ...OPTIONS, compare: true });
    expect(result.status).toBe('converged');
    expect(result.comparison.gap).toBeLessThan(1e-4);
  });
});

test('costs that are nearly flat, but for one idle unit, lower the penalties', async () => {
  const generators = threeAreas.generators.map((generator, k) => ({
    ...generator,
    pmin: 0,
    cost: { kind: 'polynomial', coefficients: [0, generator.bus === 8 ? 50 : 1e-3 + 1e-5 * k] },
  }));
  const flat = scaleLoad({ ...threeAreas, generators }, { amount: 0.6 });
  const result = await logged(flat, { ...OPTIONS, maxIterations: 40 });
  const central = await solve(flat, { algorithm: 'central' });
  expect(result.status).toBe('converged');
  expect(gap(result.objective, central.objective)).toBeLessThan(1e-4);
  expect(result.trace.at(-1).details.penalty_level).toBeLessThan(0.01);
});

describe('past the edge', () => {
  const overloaded = scaleLoad(threeAreas, { amount: 1.58 });

  test('a penalty that is given stays', async () => {
    const options = { ...OPTIONS, maxIterations: 30, parameters: { rho: 3000 } };
    const { trace } = await logged(overloaded, options);
    expect(new Set(trace.map(({ details }) => details.penalty_level))).toEqual(new Set([1]));
  });

  /** A run that adds a snapshot of every party to `saved` after each round, or starts `from` one. */
  function run({ saved = [], from }) {
    const halves = new Map();
    const createAgent = async (context) =>
      halves.set(context.area.id, await aladin.createAgent(context)).get(context.area.id);
    const createCoordinator = (context) => {
      const half = aladin.createCoordinator(context);
      halves.set('coordinator', half);
      return {
        *setUp() {
          yield* half.setUp();
          from?.forEach((snapshot, id) => halves.get(id).restore(snapshot));
        },
        *iterate() {
          const report = yield* half.iterate();
          saved.push(new Map([...halves].map(([id, party]) => [id, party.snapshot()])));
          return report;
        },
      };
    };
    const algorithm = { ...aladin, name: 'spied', createAgent, createCoordinator };
    return logged(overloaded, { ...OPTIONS, algorithm });
  }

  test('snapshots repeat the iterates, with raised penalties and held duals', async () => {
    const saved = [];
    const { trace } = await run({ saved });
    const states = saved.map((parties) => parties.get('coordinator'));
    const raised = states.findIndex(({ level }) => level[0] > 1);
    const held = states.findIndex(({ holdsDuals }) => holdsDuals[0] === 1);
    for (const round of [raised, raised + 1, held, held + 1]) {
      expect((await run({ from: saved[round] })).trace).toEqual(trace.slice(round + 1));
    }

    // Version 1 has neither field.
    delete states[1].level;
    delete states[1].holdsDuals;
    expect((await run({ from: saved[1] })).trace).toEqual(trace.slice(2));
  });
});
