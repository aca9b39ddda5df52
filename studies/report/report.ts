import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { readRun } from '../../coordinator/run-directory/read.js';
import { InputError } from '../../shared/support/errors.js';
import { makeFolder } from '../../shared/support/make-folder.js';
import { replaceFile } from '../../shared/support/replace-file.js';
import { isSweep } from '../sweep/sweep-folder.js';
import type { Page } from './figure.js';
import { GENERATOR_TAG, renderPage } from './page.js';
import { runPage, runsPage, type ReportedRun } from './run-page.js';
import { sweepPage } from './sweep-page.js';

/** Writes one page for run directories and sweeps. It replaces an earlier report, and no other file. */
export async function writeReport(folders: readonly string[], file: string): Promise<void> {
  if (existsSync(file) && !isReplaceable(file)) {
    throw new InputError('exists and is not a report; name another file', { file });
  }
  const runs: ReportedRun[] = [];
  const pages: Page[] = [];
  for (const folder of new Set(folders)) {
    if (isSweep(folder)) pages.push(await sweepPage(folder));
    else runs.push({ name: folder.replace(/(?<=.)[\\/]+$/, ''), ...(await readRun(folder)) });
  }
  if (runs.length > 0) pages.push(runs.length === 1 ? runPage(runs[0]) : runsPage(runs));
  makeFolder(dirname(file));
  replaceFile(file, renderPage(pages.length === 1 ? pages[0] : joined(pages)));
}

function isReplaceable(file: string): boolean {
  if (!statSync(file).isFile()) return false;
  const content = readFileSync(file);
  return content.length === 0 || content.includes(GENERATOR_TAG.text);
}

function joined(pages: Page[]): Page {
  return {
    title: pages.map((page) => page.title).join('; '),
    subtitle: [...new Set(pages.map((page) => page.subtitle))].join(' '),
    facts: [],
    sections: pages.flatMap((page) =>
      page.sections.map((section) => ({ ...section, title: `${page.title}. ${section.title}` })),
    ),
    footer: pages.map((page) => page.footer).join(' '),
  };
}
