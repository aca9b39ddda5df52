import { existsSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../../shared/support/errors.js';
import { FILES } from './files.js';
import type { LogLine } from './stored.js';

/** The figures of each line, without what `--save` added. A last line cut short is left out. */
export async function readLog(folder: string): Promise<LogLine[]> {
  const file = existingFile(folder, FILES.log);
  const handle = await open(file);
  const log: LogLine[] = [];
  let line = 0;
  let damaged: number | undefined;
  try {
    for await (const text of handle.readLines()) {
      line++;
      if (text.trim() === '') continue;
      if (damaged !== undefined) {
        throw new InputError('not a line of an iteration log', { file, line: damaged });
      }
      const figures = parseLine(text);
      if (figures === undefined) damaged = line;
      else log.push(figures);
    }
  } finally {
    await handle.close();
  }
  return log;
}

function parseLine(text: string): LogLine | undefined {
  let fields: [string, unknown][];
  try {
    fields = Object.entries(JSON.parse(text) as object);
  } catch {
    return undefined;
  }
  const figures = Object.fromEntries(
    fields.filter(([, value]) => typeof value === 'number' || value === null),
  );
  const counted = ['iteration', 'seconds', 'bytes'].every(
    (key) => typeof figures[key] === 'number',
  );
  return counted ? (figures as LogLine) : undefined;
}

export function existingFile(folder: string, name: string): string {
  const file = join(folder, name);
  if (existsSync(file)) return file;
  const problem = existsSync(folder) ? `has no ${name}` : 'does not exist';
  throw new InputError(`${problem}; expected a folder written by --out`, { file: folder });
}
