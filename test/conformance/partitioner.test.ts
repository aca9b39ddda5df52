import { expect, it } from 'vitest';
import {
  partitionNetwork,
  partitionQuality,
} from '../../dist/shared/grid/areas/partitioner/index.js';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { countPieces } from '../partitioner/pieces.js';
import { casePath, reference } from '../support/data.js';

it('cuts within 1.15 times METIS, into connected and balanced areas', async () => {
  const cases = Object.entries(reference('metis.json')).filter(([name]) => name.endsWith('.m'));
  let product = 1;
  for (const [name, metis] of cases) {
    const network = await readCase(casePath(name));
    const partition = partitionNetwork(network, metis.areas);
    const { areas, edgeCut, imbalance } = partitionQuality(network, partition);
    expect(areas, name).toBe(metis.areas);
    expect(countPieces(network, partition), name).toBe(metis.areas);
    expect(imbalance, name).toBeLessThanOrEqual(Math.max(1.1, metis.imbalance));
    product *= edgeCut / metis.edge_cut;
  }
  expect(product ** (1 / cases.length)).toBeLessThanOrEqual(1.15);
});
