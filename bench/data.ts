/** The files that the suites read, found by name anywhere under the folder TIELINE_DATA. */
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, normalize, resolve } from 'node:path';
import { InputError } from '../shared/support/errors.js';

/** Skips the table or suite that throws it. */
export class MissingData extends Error {}

let files: string[] | undefined;

/** Every path under the folder, the shortest first. */
export function dataFiles(): string[] {
  const root = process.env.TIELINE_DATA;
  if (!root) throw new MissingData('set TIELINE_DATA to a folder of cases, such as PGLib-OPF');
  if (!existsSync(root)) throw new InputError(`TIELINE_DATA names ${root}, which does not exist`);
  return (files ??= readdirSync(root, { recursive: true, encoding: 'utf8' })
    .map((file) => resolve(root, file))
    .sort((a, b) => a.length - b.length));
}

/** The folder in a name such as `ada/case14.m` only decides between files of the same name. */
export function casePath(name: string): string {
  const found = dataFiles().filter((file) => basename(file) === basename(name));
  if (found.length === 0) throw new MissingData(`no ${basename(name)} under TIELINE_DATA`);
  return found.find((file) => file.endsWith(normalize(`/${name}`))) ?? found[0];
}

export const pglib = (name: string): string => `pglib_opf_case${name}.m`;
export const shortName = (file: string): string =>
  basename(file, '.m').replace('pglib_opf_case', '');
export const partitionOf = (file: string): string => `${basename(file, '.m')}.csv`;

/** A file of reference values, such as `metis.json`. */
export function readReference<Contents>(name: string): Contents {
  return JSON.parse(readFileSync(casePath(name), 'utf8')) as Contents;
}

export async function skipIfMissing(title: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
    console.log(`Skipped ${title}: ${error.message}.\n`);
  }
}

/** An empty folder that is removed when the process ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'tieline-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
