import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { InputError } from './errors.js';
import { systemCause } from './source.js';

/** Writes a file so that a reader, or a crash, finds the old content or the new but never a part. */
export function replaceFile(path: string, content: string | Uint8Array): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, content);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw unwritable(path, error);
  }
}

export function unwritable(file: string, cause: unknown): InputError {
  return new InputError(`cannot be written: ${systemCause(cause)}`, { file, cause });
}
