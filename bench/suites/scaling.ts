import { join } from 'node:path';
import { writeCase } from '../../shared/grid/formats/case-file.js';
import { scratchFolder } from '../data.js';
import { parseRepeats } from '../measure.js';
import { syntheticGrid } from '../synthetic/grid.js';
import { compare, OURS } from './solvers.js';

export const description =
  'As solvers, without peers, on seeded synthetic grids. Arguments: bus counts, runs=1, timeout=900.';

export async function run(args: string[]): Promise<void> {
  const [repeats, words] = parseRepeats(args, { runs: 1, timeout: 900 });
  const sizes = words.length > 0 ? words.map(Number) : [1000, 3000, 10_000, 30_000, 100_000];
  const folder = scratchFolder();
  const files = sizes.map((buses) => join(folder, `synthetic_${buses}.m`));
  for (const [k, file] of files.entries()) await writeCase(file, syntheticGrid(sizes[k]));
  compare('ac', OURS, files, repeats);
  compare('dc', { central: OURS.central }, files, repeats);
}
