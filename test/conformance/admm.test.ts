import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { median } from '../../dist/bench/table.js';
import { solve } from '../../dist/coordinator/solve.js';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { readPartitionCsv } from '../../dist/shared/grid/areas/partition-file.js';
import { scaleLoad } from '../../dist/shared/grid/network/scale-load.js';
import { casePath, reference } from '../support/data.js';

const optima = reference('opf.json');
const published = reference('ada-comparison.json');
const NINE = Object.keys(published).filter((key) => key.endsWith('.m'));
const pglib = (name) => `pglib/pglib_opf_case${name}.m`;

async function partitioned(file, csv = `partitions/${basename(file, '.m')}.csv`) {
  return { network: await readCase(casePath(file)), areas: await readPartitionCsv(casePath(csv)) };
}

function optimumOf(file, model) {
  const entry = optima[file][model];
  return (entry.precise ?? entry).value;
}

function expectOptimum(result, optimum, label) {
  expect(result.status, label).toBe('converged');
  expect(Math.abs(result.objective / optimum - 1), label).toBeLessThanOrEqual(1e-4);
  expect(result.maxViolation, label).toBeLessThanOrEqual(1e-4);
}

describe.each([
  ['ac', 'ac_polar'],
  ['dc', 'dc'],
])('in %s', (model, publishedModel) => {
  test("the nine cases take a third of PowerModelsADA's rounds, and 0.6 as many warm", async () => {
    let [ours, theirs] = [0, 0];
    const warmShares = [];
    for (const file of NINE) {
      const { network, areas } = await partitioned(file);
      const optimum = optimumOf(file, model);
      const log = [];
      const options = { model, areas, threads: 1 };
      const result = await solve(network, { ...options, onIteration: (it) => void log.push(it) });
      expectOptimum(result, optimum, file);
      const rough = (it) => it.mismatch < 0.01 && Math.abs(it.objective / optimum - 1) < 0.01;
      ours += log.find(rough).iteration;
      theirs += published[file][publishedModel].admm.iterations;

      const changed = scaleLoad(network, { amount: 1.01 });
      const cold = await solve(changed, options);
      const warm = await solve(changed, { ...options, warmStart: result });
      expectOptimum(warm, cold.objective, file);
      warmShares.push(warm.iterations / cold.iterations);
    }
    expect(ours).toBeLessThanOrEqual(theirs / 3);
    expect(ours).toBeLessThanOrEqual({ ac: 319, dc: 318 }[model]);
    expect(median(warmShares)).toBeLessThanOrEqual(0.6);
  }, 300_000);

  test("PowerModelsADA's case14 has its cost", async () => {
    const { network, areas } = await partitioned('ada/case14.m', 'ada/case14_2areas.csv');
    expectOptimum(await solve(network, { model, areas }), optimumOf('ada/case14.m', model));
  });

  test.each([
    ['118_ieee', 3],
    ['500_goc', 5],
    ['1354_pegase', 8],
  ])('%s converges in %i areas', async (name, areas) => {
    const result = await solve(await readCase(casePath(pglib(name))), { model, areas, threads: 1 });
    expectOptimum(result, optimumOf(pglib(name), model));
  });
});

// `npm run bench -- admm pglib` has every case, and more cuts.
test.each([
  ['hard/pglib_opf_case197_snem.m', undefined],
  ['hard/pglib_opf_case197_snem.m', 16],
  ['hard/pglib_opf_case240_pserc__api.m', undefined],
  ['hard/pglib_opf_case793_goc__api.m', undefined],
  [pglib('89_pegase'), 4],
])('%s converges within 1,000 rounds in %s areas', async (file, areas) => {
  const options = { areas, threads: 1, compare: true, maxIterations: 1000 };
  const result = await solve(await readCase(casePath(file)), options);
  expectOptimum(result, result.comparison.central.objective);
});

test('30_ieee just past its limit of load is infeasible as a whole, at named tie-lines', async () => {
  const network = scaleLoad(await readCase(casePath(pglib('30_ieee'))), { amount: 1.0489 });
  const result = await solve(network, { areas: 4, compare: true });
  expect([result.status, result.comparison.central.status]).toEqual(['infeasible', 'infeasible']);
  expect(result.faults[0].constraint).toMatch(/branch \d+ \(bus \d+ to \d+\)/);
});

// `npm run bench -- admm models` has the three largest too.
describe.each(['acr', 'soc', 'qc'])('in %s', (model) => {
  test.each(NINE.slice(0, 6))('%s reaches the centralized cost', async (file) => {
    const { network, areas } = await partitioned(file);
    const result = await solve(network, { model, areas, threads: 1, compare: true });
    expectOptimum(result, result.comparison.central.objective);
  });
});

test.each(['14_ieee', '24_ieee_rts', '73_ieee_rts', '118_ieee', '300_ieee'])(
  '%s with small angles is solved or found infeasible in dc, like the reference',
  async (name) => {
    const file = pglib(`${name}__sad`);
    const result = await solve(await readCase(casePath(file)), { model: 'dc', areas: 3 });
    const optimum = optimumOf(file, 'dc');
    if (optimum === 'infeasible') expect(result.status).toBe('infeasible');
    else expectOptimum(result, optimum);
    expect(result.iterations).toBeLessThan(200);
  },
);

// Every generator costs the same, so only the losses decide, through the level of the voltages.
test.each(['pti/vsc-hvdc_test.raw', 'pti/three_winding_test.raw', 'matpower/frankenstein_00.m'])(
  'the nearly flat optimum of %s is not given up early',
  async (file) => {
    const network = await readCase(casePath(`powermodels/${file}`));
    const result = await solve(network, { areas: 2, compare: true });
    expectOptimum(result, result.comparison.central.objective);
  },
);

test('with a tenth of the messages lost, 19 of 20 seeds come within 0.1% on 73_ieee_rts', async () => {
  const file = pglib('73_ieee_rts');
  const { network, areas } = await partitioned(file);
  let successes = 0;
  for (let seed = 1; seed <= 20; seed++) {
    const result = await solve(network, { areas, threads: 1, channel: { loss: 0.1, seed } });
    if (Math.abs(result.objective / optimumOf(file, 'ac') - 1) <= 1e-3) successes++;
  }
  expect(successes).toBeGreaterThanOrEqual(19);
}, 300_000);
