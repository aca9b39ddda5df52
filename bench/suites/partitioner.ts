import { partitionNetwork, partitionQuality } from '../../shared/grid/areas/partitioner/index.js';
import { readCase } from '../../shared/grid/formats/case-file.js';
import { casePath, readReference, shortName } from '../data.js';
import { geometricMean, printTable, type Cell } from '../table.js';

export const description = "Edge cut, imbalance and time of the partitioner beside METIS's cuts.";

type MetisResults = Record<string, { areas: number; edge_cut: number; imbalance: number }>;

export async function run(): Promise<void> {
  const rows: Cell[][] = [];
  const ratios: number[] = [];
  for (const [name, metis] of Object.entries(readReference<MetisResults>('metis.json'))) {
    const network = await readCase(casePath(name));
    const started = performance.now();
    const partition = partitionNetwork(network, metis.areas);
    const milliseconds = performance.now() - started;
    const { areas, edgeCut, imbalance } = partitionQuality(network, partition);
    const ratio = edgeCut / metis.edge_cut;
    ratios.push(ratio);
    const cuts = [edgeCut, metis.edge_cut, ratio];
    rows.push([shortName(name), areas, ...cuts, imbalance, metis.imbalance, milliseconds]);
  }
  printTable(
    'Connected partitions',
    ['Case', 'Areas', 'Cut', 'METIS cut', 'Ratio', 'Imbalance', 'METIS imbalance', 'ms'],
    [...rows, ['Geometric mean', '', '', '', geometricMean(ratios)]],
  );
}
