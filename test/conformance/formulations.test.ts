import { readdirSync } from 'node:fs';
import { describe, it } from 'vitest';
import { solve } from '../../dist/coordinator/solve.js';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { readPartitionCsv } from '../../dist/shared/grid/areas/partition-file.js';
import { casePath } from '../support/data.js';
import { expectReference, pglibCases } from '../support/pglib.js';

const REFERENCE_KEYS = { acr: 'ac', dcmp: 'dc_matpower', soc: 'soc', qc: 'qc' };

describe.each(pglibCases(3012))('%s', (name, objectives) => {
  it.each(Object.entries(REFERENCE_KEYS))('gives the reference in %s', async (model, key) => {
    const network = await readCase(casePath(name));
    expectReference(await solve(network, { algorithm: 'central', model }), objectives[key]);
  });
});

describe.each(readdirSync(casePath('partitions')))('ipm on the areas of %s', (file) => {
  it.each(['acr', 'soc', 'qc'])('reaches the centralized optimum of %s', async (model) => {
    const folder = file.startsWith('pglib') ? 'pglib' : 'matpower';
    const network = await readCase(casePath(`${folder}/${file.replace(/csv$/, 'm')}`));
    const areas = await readPartitionCsv(casePath(`partitions/${file}`));
    const result = await solve(network, {
      algorithm: 'ipm',
      model,
      areas,
      compare: true,
      threads: 1,
    });
    const value = result.comparison.central.objective;
    expectReference(result, { value, tolerance: 1e-6 * value });
  });
});
