import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FILES } from '../../coordinator/run-directory/files.js';
import { readLog } from '../../coordinator/run-directory/read-log.js';
import type { StoredResult } from '../../coordinator/run-directory/stored.js';
import { replaceFile } from '../../shared/support/replace-file.js';
import { renderPage } from './page.js';
import { runPage } from './run-page.js';

/** Adds the report to a run directory that this process has just written, and so need not validate. */
export async function writeRunReport(folder: string): Promise<void> {
  const result = JSON.parse(readFileSync(join(folder, FILES.result), 'utf8')) as StoredResult;
  const page = runPage({ name: folder, result, log: await readLog(folder) });
  replaceFile(join(folder, FILES.report), renderPage(page));
}
