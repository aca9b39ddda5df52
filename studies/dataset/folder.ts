/** Whether a run starts anew in its folder, takes up earlier work, or must keep out. */
import { existsSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../shared/support/errors.js';
import { makeFolder } from '../../shared/support/make-folder.js';
import {
  CSV_TABLES,
  csvFileOf,
  DATASET_MODELS,
  fileOf,
  FILES,
  INPUT,
  PARTS,
  SPLITS,
} from './layout.js';
import { difference, type Manifest, readManifest } from './manifest.js';

const ARRAY_FILES = [
  INPUT,
  ...DATASET_MODELS.flatMap((model) => PARTS.map((part) => fileOf(model, part))),
];

/** The files that hold a dataset's samples, within its folder. */
const SAMPLE_FILES = [
  ...SPLITS.flatMap((split) =>
    ARRAY_FILES.flatMap((file) => [`${split}/${file}.h5`, `${split}/${file}.h5.gz`]),
  ),
  ...DATASET_MODELS.flatMap((model) => CSV_TABLES.map((table) => csvFileOf(model, table))),
];

/** The journal goes first: were it left without its manifest, it could pass for another run's. */
const ALL_FILES = [
  FILES.journal,
  FILES.manifest,
  FILES.network,
  FILES.case,
  `${FILES.case}.gz`,
  ...SAMPLE_FILES,
];

const REMEDY = 'name another folder, or replace it with --overwrite';

/** Makes the folder ready, and gives the manifest of the earlier work in it, if that is to be kept. */
export function claimFolder(
  folder: string,
  wanted: Manifest,
  samples: number,
  overwrite = false,
): Manifest | undefined {
  const refusal = (problem: string): InputError => new InputError(problem, { file: folder });
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw refusal('is a file; a dataset needs a folder');
  }
  makeFolder(folder);
  if (overwrite) remove(folder, ALL_FILES);

  const stored = readManifest(folder);
  if (stored === undefined) {
    const taken = ALL_FILES.find((file) => existsSync(join(folder, file)));
    if (taken !== undefined) throw refusal(`already holds ${taken}; ${REMEDY}`);
    return undefined;
  }
  const other = difference(stored, wanted);
  if (other !== undefined) throw refusal(`holds a dataset with ${other}; ${REMEDY}`);
  if (stored.finished && stored.finished.samples > samples) {
    throw refusal(
      `holds ${stored.finished.samples} samples, more than the ${samples} asked for; ${REMEDY}`,
    );
  }
  return stored;
}

export function removeSampleFiles(folder: string): void {
  remove(folder, SAMPLE_FILES);
}

/** Removes the files, and the folders that this empties. Nothing else is touched. */
function remove(folder: string, files: readonly string[]): void {
  for (const file of files.filter((name) => existsSync(join(folder, name)))) {
    rmSync(join(folder, file));
    for (let parent = dirname(file); parent !== '.'; parent = dirname(parent)) {
      if (readdirSync(join(folder, parent)).length === 0) rmdirSync(join(folder, parent));
    }
  }
}
