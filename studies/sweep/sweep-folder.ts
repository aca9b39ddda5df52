/** What a sweep leaves on disk: its plan, one run directory for each run, and the table of results. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { FILES } from '../../coordinator/run-directory/files.js';
import { readStoredResult } from '../../coordinator/run-directory/read.js';
import type { StoredResult } from '../../coordinator/run-directory/stored.js';
import { InputError } from '../../shared/support/errors.js';
import { csvRow, type CsvCell } from '../../shared/grid/formats/csv/write.js';
import { formatTables, JsonDocument } from '../../shared/support/json-document.js';
import { replaceFile } from '../../shared/support/replace-file.js';
import { tielineVersion } from '../../shared/support/version.js';

const SWEEP_FORMAT = 'tieline-sweep';
const SWEEP_VERSION = 1;
export const SWEEP_FILES = {
  plan: 'sweep.json',
  results: 'results.csv',
  report: FILES.report,
} as const;

const labels = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]));
const plan = z.object({
  name: z.string(),
  experiment: z.unknown(),
  /** Runs that differ in nothing that matters share an id. `error` says why one could not be run. */
  runs: z
    .object({ id: z.string().regex(/^[0-9a-f]+$/), labels, error: z.string().optional() })
    .array(),
});

export type Labels = z.infer<typeof labels>;
export type SweepPlan = z.infer<typeof plan>;

export const runFolder = (folder: string, id: string): string => join(folder, 'runs', id);
export const isSweep = (folder: string): boolean => existsSync(join(folder, SWEEP_FILES.plan));

export function readPlan(folder: string): SweepPlan {
  const file = join(folder, SWEEP_FILES.plan);
  const document = new JsonDocument(readFileSync(file, 'utf8'), file);
  document.checkFormat(SWEEP_FORMAT, SWEEP_VERSION);
  return document.parse(plan);
}

export function writePlan(folder: string, content: SweepPlan): void {
  const header = {
    format: SWEEP_FORMAT,
    format_version: SWEEP_VERSION,
    tieline_version: tielineVersion(),
  };
  replaceFile(join(folder, SWEEP_FILES.plan), formatTables({ ...header, ...content }));
}

/** The columns of `results.csv` that follow the labels. */
export const OUTCOME_COLUMNS = [
  'tolerance',
  'max_iterations',
  'areas',
  'status',
  'objective',
  'central_objective',
  'gap',
  'last_gap',
  'iterations',
  'mismatch',
  'dual_residual',
  'max_violation',
  'messages',
  'bytes',
  'exchanges',
  'virtual_time',
  'seconds',
  'reason',
  'input_sha256',
  'tieline_version',
] as const;

export type Outcome = { status: string } & {
  [column in (typeof OUTCOME_COLUMNS)[number]]?: CsvCell;
};

/** Undefined if the run has yet to finish, or a crash of the machine has left its result damaged. */
export async function readOutcome(folder: string, id: string): Promise<Outcome | undefined> {
  let result: StoredResult;
  try {
    result = await readStoredResult(runFolder(folder, id));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  const all: Outcome = { ...result, ...result.settings, input_sha256: result.input.sha256 };
  return {
    ...Object.fromEntries(OUTCOME_COLUMNS.map((name) => [name, all[name]])),
    status: all.status,
  };
}

/** The names of all labels, each as early as any run has it. */
export function labelNames(runs: readonly { labels: Labels }[]): string[] {
  const names: string[] = [];
  for (const run of runs) {
    let place = 0;
    for (const name of Object.keys(run.labels)) {
      if (!names.includes(name)) names.splice(place, 0, name);
      place = names.indexOf(name) + 1;
    }
  }
  return names;
}

/** One row for each run that has an outcome, in the order of the plan. */
export function writeResults(
  folder: string,
  { runs }: SweepPlan,
  outcomes: ReadonlyMap<string, Outcome>,
): void {
  const outcomeNames: readonly string[] = OUTCOME_COLUMNS;
  const header = [
    'run',
    ...labelNames(runs).filter((name) => !outcomeNames.includes(name)),
    ...outcomeNames,
  ];
  const rows = runs.flatMap(({ id, labels }) => {
    const outcome = outcomes.get(id);
    // As a path, the id stays text even when it is all digits.
    const cells = new Map<string, CsvCell>(
      Object.entries({ run: `runs/${id}`, ...labels, ...outcome }),
    );
    return outcome
      ? csvRow(header.map((name) => (Number.isNaN(cells.get(name)) ? null : cells.get(name))))
      : [];
  });
  const text = csvRow(header) + rows.join('');
  // Without the mark, Excel takes the file for one in a legacy code page.
  const mark = Buffer.byteLength(text) > text.length ? '\ufeff' : '';
  replaceFile(join(folder, SWEEP_FILES.results), mark + text);
}
