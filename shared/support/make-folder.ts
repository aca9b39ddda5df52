import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from './errors.js';
import { systemCause } from './source.js';

export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

/**
 * Makes a folder and any parents that it lacks. Node's own `recursive` option retries for ever
 * where a parent exists but takes no entries, such as a working directory that was deleted.
 */
export function makeFolder(path: string, mode?: number): void {
  const parent = dirname(path);
  if (parent !== path && !isFolder(parent)) makeFolder(parent, mode);
  try {
    mkdirSync(path, { mode });
  } catch (cause) {
    if (isFolder(path)) return;
    const problem = existsSync(path)
      ? 'is a file, where a folder is needed'
      : `cannot be created: ${systemCause(cause)}`;
    throw new InputError(problem, { file: path, cause });
  }
}
