import { statSync } from 'node:fs';
import { join } from 'node:path';
import { readCase, writeCase } from '../../shared/grid/formats/case-file.js';
import { WRITE_FORMATS } from '../../shared/grid/formats/case-formats.js';
import type { Network } from '../../shared/grid/network/network.js';
import { casePath, pglib, scratchFolder } from '../data.js';
import { measureCold } from '../measure.js';
import { printTable, type Cell } from '../table.js';

export const description =
  'Time and memory to read 10000_goc, and ten copies of it, in each format. Argument: runs (5).';

const COPIES = 10;

export async function run([runs = '5']: string[]): Promise<void> {
  const measure = (path: string): number[] => {
    const [seconds, megabytes] = measureCold('reading', [path], Math.max(1, parseInt(runs) || 1));
    return [statSync(path).size / 1e6, seconds, megabytes];
  };
  const file = casePath(pglib('10000_goc'));
  const network = await readCase(file);
  const rows: Cell[][] = [['.m, as published', ...measure(file)]];
  const folder = scratchFolder();
  for (const format of WRITE_FORMATS) {
    const path = join(folder, `grid.${format}`);
    await writeCase(path, network);
    const one = measure(path);
    await writeCase(path, copied(network));
    const ten = measure(path);
    rows.push([`.${format}`, ...one, ...ten, ten[1] / one[1], ten[2] / one[2]]);
  }
  const columns = ['File MB', 'Seconds', 'Peak MB'];
  printTable(
    'Reading 10000_goc in a fresh process (linear growth is a ratio of 10)',
    ['Format', ...columns, ...columns.map((c) => `${c}, ×10`), 'Time ratio', 'Memory ratio'],
    rows,
  );
}

/** Copies of the grid side by side, as islands. */
function copied(network: Network): Network {
  const stride = network.buses.reduce((most, bus) => Math.max(most, bus.id), 0);
  const repeat = <T extends { id: number }>(
    items: T[],
    moved: (item: T, by: number) => Partial<T>,
  ): T[] =>
    Array.from({ length: COPIES }, (_, copy) =>
      items.map((item) => ({
        ...item,
        id: item.id + copy * items.length,
        ...moved(item, copy * stride),
      })),
    ).flat();
  return {
    ...network,
    buses: repeat(network.buses, (bus, by) => ({ id: bus.id + by })),
    generators: repeat(network.generators, (gen, by) => ({ bus: gen.bus + by })),
    branches: repeat(network.branches, ({ from, to }, by) => ({ from: from + by, to: to + by })),
  };
}
