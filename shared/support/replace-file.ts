/** Writing a file so that a reader, or a crash, finds the old content or the new but never a part. */
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { InputError } from './errors.js';
import { systemCause } from './source.js';

/** A file with one writer names its `draft`, so that the next write clears what a crash left. */
export function replaceFile(
  path: string,
  content: string | Uint8Array,
  { draft = `${path}.${process.pid}.tmp`, mode = 0o666, flush = false } = {},
): void {
  try {
    writeFileSync(draft, content, { mode, flush });
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw unwritable(path, error);
  }
}

/** The same for a file with one writer whose content is too large to hold in memory. */
export async function replaceFileInPieces(
  path: string,
  pieces: AsyncIterable<string>,
  signal?: AbortSignal,
): Promise<void> {
  const draft = `${path}.tmp`;
  try {
    await writeFile(draft, pieces, { signal });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

export function unwritable(file: string, cause: unknown): InputError {
  return new InputError(`cannot be written: ${systemCause(cause)}`, { file, cause });
}
