import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readCase, writeCase } from '../../dist/shared/grid/formats/case-file.js';
import { readPartitionCsv } from '../../dist/shared/grid/areas/partition-file.js';
import { differences, gridOf, without } from '../formats/support.js';
import { scratchFolder } from '../support/cli.js';
import { casePath } from '../support/data.js';

const REFUSED = {
  'pglearn/89_pegase/case.json.gz': ':1: not a PowerModels network',
  'powermodels/pti/case0.raw': ':1: not a RAW header',
  'powermodels/pti/parser_test_b.raw':
    ':9: transformer record of revision 33: the case has no bus 1005',
  'powermodels/pti/parser_test_c.raw': ':4: bus record of revision 32: bus numbers start at 1',
  'powermodels/pti/parser_test_e.raw': 'the case has no buses',
  'powermodels/pti/parser_test_h.raw': 'the case has no buses',
  'powermodels/pti/parser_test_j.raw': ":5: a text is never closed by '",
  'psse/synthetic_data_v30.raw':
    ':33: line converter record of revision 30: the case has no bus 2222',
};

/** Bytes. Larger files are only read, to keep the suite short. */
const LARGEST_CONVERTED = 50_000;

const read = (file, options = {}) => readCase(casePath(file), options);
const samples = readdirSync(casePath(''), { recursive: true, encoding: 'utf8' }).filter(
  (file) => /\.(m|mat|raw|json)(\.gz)?$/.test(file) && !(file in REFUSED),
);

describe('the public samples', () => {
  it.each(Object.entries(REFUSED))('refuses %s', async (file, reason) => {
    await expect(read(file)).rejects.toThrow(reason);
  });

  it.each(samples)('reads %s, and keeps it in every format', async (file) => {
    const network = await read(file);
    expect(network.buses.length).toBeGreaterThan(1);
    if (statSync(casePath(file)).size > LARGEST_CONVERTED) return;

    const folder = scratchFolder();
    // Ids go by row, JSON sorts the buses, and a cost file gives 0 for no cost.
    const comparable = ({ buses, generators, branches, dcLines, baseMva }) => ({
      buses: without(
        buses.toSorted((a, b) => a.id - b.id),
        'extra',
      ),
      others: without([generators, branches, dcLines, baseMva], 'id', 'extra'),
    });
    for (const format of ['m', 'json', 'raw']) {
      const hasCosts = network.generators.some((gen) => gen.cost);
      const options = {
        costs: format === 'raw' && hasCosts ? join(folder, 'costs.csv') : undefined,
      };
      await writeCase(join(folder, `a.${format}`), network, options);
      const back = await readCase(join(folder, `a.${format}`), options);
      const [ours, original] = [back, network].map((n) => comparable(hasCosts ? n : gridOf(n)));
      expect(differences(ours, original), format).toEqual([]);
    }
  });

  it.each(['delimiter', 'whitespaceAsDelimiter', 'rev35'])(
    'reads IEEE_14_bus_%s alike',
    async (form) => {
      const [plain, other] = await Promise.all(
        ['', `_${form}`].map((end) => read(`psse/IEEE_14_bus${end}.raw`)),
      );
      expect(other).toEqual(plain);
    },
  );

  it('reads the node-breaker file as the same grid, and names its substations', async () => {
    const warnings = [];
    const network = await read('psse/IEEE_14_bus_nodeBreaker_rev35.raw', {
      warn: (w) => warnings.push(w),
    });
    expect(gridOf(network)).toEqual(gridOf(await read('psse/IEEE_14_bus.raw')));
    expect(warnings[0]).toMatch(/node-breaker.*STATION 1.*STATION 5/);
  });

  it.each(['case9', 'case30pwl'])('reads %s.mat as its .m file', async (name) => {
    expect(await read(`matpower/${name}.mat`)).toEqual(await read(`matpower/${name}.m`));
  });

  it("reads PowerModelsADA's partition", async () => {
    const partition = await readPartitionCsv(casePath('ada/case14_2areas.csv'));
    expect([...partition.values()].join('')).toBe('11111222222222');
  });
});
