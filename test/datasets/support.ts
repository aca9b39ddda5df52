import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { Hdf5Reader, loadHdf5 } from '../../dist/studies/dataset/hdf5.js';

await loadHdf5();

export async function all(samples) {
  const list = [];
  for await (const sample of samples) list.push(sample);
  return list;
}

export const caseData = (folder) =>
  JSON.parse(readFileSync(join(folder, 'case.json'), 'utf8')).data;

/** Every array of every HDF5 file but the timings, and the text of every CSV file. */
export async function contents(folder) {
  const found = {};
  for (const file of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()) {
    if (file.endsWith('.csv')) found[file] = readFileSync(join(folder, file), 'utf8');
    if (!file.endsWith('.h5')) continue;
    const reader = await Hdf5Reader.open(join(folder, file));
    for (const name of reader.names().filter((candidate) => !candidate.endsWith('_time'))) {
      const array = reader.array(name);
      const isText = /^(?:(?:termination_|primal_|dual_)?status|formulation)$/.test(name);
      const rows = Array.from({ length: array.samples }, (_, k) =>
        isText ? array.text(k) : array.numbers(k),
      );
      found[`${file}:${name}`] = rows.join(';');
    }
    reader.close();
  }
  return found;
}

/** A phase shifter, parallel lines that face each other, shunts, and limits of each kind that bind. */
export const AWKWARD = 'test/fixtures/datasets/awkward.m';
export const awkwardGrid = () => readCase(AWKWARD);
