/** The files that a command writes on request. */
import { appendFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../shared/support/errors.js';
import { type CsvCell, csvRow } from '../shared/grid/formats/csv/write.js';
import { makeFolder } from '../shared/support/make-folder.js';

type Paths = readonly (string | undefined)[];

/** The same for two names of one file, whether it exists or not. */
function identity(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats ? `${stats.dev} ${stats.ino}` : resolve(path);
}

/** Makes the outputs' folders before the work starts. Refuses an output that is an input too. */
export function prepareOutputs(outputs: Paths, inputs: Paths): void {
  const taken = new Set(inputs.filter((path) => path !== undefined).map(identity));
  for (const file of outputs.filter((path) => path !== undefined)) {
    makeFolder(dirname(file));
    const stats = statSync(file, { throwIfNoEntry: false });
    if (stats?.isDirectory()) throw new InputError('is a folder; name a file', { file });
    if (stats && !stats.isFile()) continue;
    if (taken.has(identity(file))) {
      throw new InputError('would overwrite an input or another output; name another file', {
        file,
      });
    }
    taken.add(identity(file));
  }
}

const CHUNK_LENGTH = 1 << 20;

/** Writes the rows as they are made, so the table need not fit in memory. */
export function writeCsv(path: string, rows: Iterable<readonly CsvCell[]>, append = false): void {
  if (!append) writeFileSync(path, '');
  let chunk = '';
  for (const row of rows) {
    chunk += csvRow(row);
    if (chunk.length < CHUNK_LENGTH) continue;
    appendFileSync(path, chunk);
    chunk = '';
  }
  appendFileSync(path, chunk);
}
