import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { z } from 'zod';
import { JsonDocument } from '../../shared/support/json-document.js';
import { FILES, RESULT_FORMAT, RESULT_VERSION } from './files.js';
import { existingFile, readLog } from './read-log.js';
import { storedResult, storedStart, type LogLine, type StoredResult } from './stored.js';

export interface StoredRun {
  /** Absent while the run goes on, and after one that was killed or lost contact. */
  result?: StoredResult;
  log: LogLine[];
}

export async function readRun(folder: string): Promise<StoredRun> {
  const finished = existsSync(join(folder, FILES.result));
  const result = finished ? await readStoredResult(folder) : undefined;
  return { result, log: await readLog(folder) };
}

export async function readStoredResult(folder: string): Promise<StoredResult> {
  return (await openResult(folder)).parse(storedResult);
}

export async function readStoredStart(folder: string): Promise<z.infer<typeof storedStart>> {
  return (await openResult(folder)).parse(storedStart);
}

async function openResult(folder: string): Promise<JsonDocument> {
  const file = existingFile(folder, FILES.result);
  const document = new JsonDocument(await readFile(file, 'utf8'), file);
  document.checkFormat(RESULT_FORMAT, RESULT_VERSION);
  return document;
}
