import { chmod, realpath, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { makeFolder } from '../../support/make-folder.js';
import { replaceFile, unwritable } from '../../support/replace-file.js';

/** Writes a file, compressed if its name ends in `.gz`. A failure leaves an earlier file whole. */
export async function writeText(path: string, text: string): Promise<void> {
  const content = /\.gz$/i.test(path) ? (await import('node:zlib')).gzipSync(text) : text;
  try {
    const earlier = await stat(path).catch(() => undefined);
    if (earlier === undefined) {
      makeFolder(dirname(path));
      replaceFile(path, content);
    } else if (earlier.isFile()) {
      replaceFile(await realpath(path), content);
      await chmod(path, earlier.mode);
    } else await writeFile(path, content);
  } catch (cause) {
    throw unwritable(path, cause);
  }
}
