/** ALADIN on public cases at the edge of feasibility, and with nearly flat costs. */
import { expect, test } from 'vitest';
import { readCase, scaleLoad, solve } from '../../dist/index.js';
import { edgeOfFeasibility, expectTieLinesNamed } from '../methods/feasibility.js';
import { casePath } from '../support/data.js';

const OPTIONS = { algorithm: 'aladin', threads: 1, maxIterations: 200 };
const pglib = (name, folder = 'pglib') => readCase(casePath(`${folder}/pglib_opf_case${name}.m`));

async function expectOptimum(network, options) {
  const result = await solve(network, { ...OPTIONS, tolerance: 1e-5, compare: true, ...options });
  expect(result.status).toBe('converged');
  expect(result.comparison.gap).toBeLessThan(1e-4);
}

test('30_ieee with 4.89% more load is infeasible', async () => {
  const network = scaleLoad(await pglib('30_ieee'), { amount: 1.0489 });
  expectTieLinesNamed(await solve(network, { ...OPTIONS, areas: 4 }), network, 4);
});

test.each([
  ['14_ieee', 'angle limits', 2],
  ['24_ieee_rts', 'angle limits', 6],
  ['39_epri', 'load', 5],
  ['57_ieee', 'load', 3],
  ['118_ieee', 'load', 4],
])('%s, stressed by %s in %i areas, has the edge that central finds', async (name, kind, areas) => {
  const network = await pglib(name);
  const stressed = await edgeOfFeasibility(network, kind);
  await expectOptimum(stressed(0.999), { areas });
  for (const factor of [1.001, 1.01]) {
    expectTieLinesNamed(await solve(stressed(factor), { ...OPTIONS, areas }), network, areas);
  }
});

test.each([
  ['ac', 4],
  ['dc', 6],
])('197_snem, whose costs are nearly flat, is solved in %s in %i areas', async (model, areas) =>
  expectOptimum(await pglib('197_snem', 'hard'), { model, areas, maxIterations: 60 }),
);
