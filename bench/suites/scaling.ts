import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeCase } from '../../shared/grid/formats/case-file.js';
import { measureSolves, parseRepeats } from '../measure.js';
import { syntheticGrid } from '../synthetic/grid.js';
import { printTable, type Cell } from '../table.js';

export const description =
  'How whole-process time and peak memory grow on seeded synthetic grids. ' +
  'Arguments: bus counts, runs=1, timeout=900.';

const SIZES = [1000, 3000, 10_000, 30_000, 100_000];

const METHODS = {
  'central, ac': ['--algorithm', 'central'],
  'ipm, ac, 8 areas, 2 threads': ['--algorithm', 'ipm', '--areas', '8', '--threads', '2'],
  'central, dc': ['--algorithm', 'central', '--model', 'dc'],
};

export async function run(args: string[]): Promise<void> {
  const [repeats, words] = parseRepeats(args, { runs: 1, timeout: 900 });
  const sizes = words.length > 0 ? words.map(Number) : SIZES;
  const folder = await mkdtemp(join(tmpdir(), 'tieline-bench-'));
  const fileOf = (buses: number): string => join(folder, `synthetic_${buses}.m`);
  try {
    for (const buses of sizes) await writeCase(fileOf(buses), syntheticGrid(buses));
    for (const [name, flags] of Object.entries(METHODS)) {
      printTable(
        name,
        ['Buses', 'Status', 'Iterations', 'Seconds', 'µs per bus and iteration', 'Peak MB'],
        sizes.map((buses): Cell[] => {
          const [result] = measureSolves(fileOf(buses), [flags], repeats);
          const { status, iterations, seconds, megabytes } = result;
          const perBus = (1e6 * seconds) / (buses * iterations);
          return [buses, status, iterations, seconds, perBus, Math.round(megabytes)];
        }),
      );
    }
  } finally {
    await rm(folder, { recursive: true });
  }
}
