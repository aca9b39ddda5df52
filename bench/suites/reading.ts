import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readCase, writeCase } from '../../shared/grid/formats/case-file.js';
import { WRITE_FORMATS } from '../../shared/grid/formats/case-formats.js';
import type { Network } from '../../shared/grid/network/network.js';
import { casePath } from '../data.js';
import { median, printTable, type Cell } from '../table.js';

export const description =
  'time and memory to read 10000_goc, and ten copies of it, in each format';

const CASE = 'pglib/pglib_opf_case10000_goc.m';
const MEASURE = fileURLToPath(new URL('../reading/measure.js', import.meta.url));
const COPIES = 10;

interface Measurement {
  fileMegabytes: number;
  seconds: number;
  megabytes: number;
}

/** The argument is the number of runs, of which the median counts. */
export async function run([runs = '5']: string[]): Promise<void> {
  const measure = (path: string): Measurement => measured(path, Math.max(1, Number(runs) || 1));
  const cells = (m: Measurement): Cell[] => [m.fileMegabytes, m.seconds, m.megabytes];
  const network = await readCase(casePath(CASE));
  const rows: Cell[][] = [['.m, as published', ...cells(measure(casePath(CASE)))]];

  const folder = mkdtempSync(join(tmpdir(), 'tieline-bench-'));
  try {
    for (const format of WRITE_FORMATS) {
      const path = join(folder, `grid.${format}`);
      await writeCase(path, network);
      const one = measure(path);
      await writeCase(path, copied(network));
      const ten = measure(path);
      const growth = [ten.seconds / one.seconds, ten.megabytes / one.megabytes];
      rows.push([`.${format}`, ...cells(one), ...cells(ten), ...growth]);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const columns = ['File MB', 'Seconds', 'Peak MB'];
  printTable(
    'Reading 10000_goc in a fresh process (linear growth is a ratio of 10)',
    ['Format', ...columns, ...columns.map((c) => `${c}, ×10`), 'Time ratio', 'Memory ratio'],
    rows,
  );
}

function measured(path: string, runs: number): Measurement {
  const results = Array.from(
    { length: runs },
    () =>
      JSON.parse(
        execFileSync(process.execPath, [MEASURE, path], { encoding: 'utf8' }),
      ) as Measurement,
  );
  return {
    fileMegabytes: statSync(path).size / 1e6,
    seconds: median(results.map((result) => result.seconds)),
    megabytes: median(results.map((result) => result.megabytes)),
  };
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
