import { existsSync, readFileSync, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { channelInEffect } from '../../coordinator/options.js';
import { sha256 } from '../../coordinator/run-directory/encode.js';
import { FILES } from '../../coordinator/run-directory/files.js';
import { InputError, type Warn } from '../../shared/support/errors.js';
import { makeFolder } from '../../shared/support/make-folder.js';
import { requireCount } from '../../shared/support/option-checks.js';
import { tielineVersion } from '../../shared/support/version.js';
import { requireModule } from '../../shared/support/package-files.js';
import { runPool } from '../pool.js';
import { readExperiment, type RunSpec } from './experiment.js';
import {
  isSweep,
  readOutcome,
  readPlan,
  runFolder,
  SWEEP_FILES,
  writePlan,
  writeResults,
  type Outcome,
  type SweepPlan,
} from './sweep-folder.js';
import type { SweepJob } from './worker.js';

export interface SweepOptions {
  /** The folder for the table, the report and the runs. An earlier sweep there is resumed. */
  out: string;
  /** Runs at a time. By default the cores. */
  threads?: number;
  signal?: AbortSignal;
  /** Hears each distinct warning, and each distinct reason why a run could not be done, once. */
  warn?: Warn;
  /** Called at the start and after each run. */
  onProgress?(done: number, total: number): void;
}

export interface SweepSummary {
  name: string;
  runs: number;
  /** Those that an earlier sweep into the same folder had finished. */
  reused: number;
  /** The number of finished runs with each status; `error` for those that could not be done. */
  statuses: Record<string, number>;
  /** The paths of `results.csv` and of the report. */
  results: string;
  report: string;
}

const MILLISECONDS_BETWEEN_WRITES = 5000;

/** Does every run that the folder does not hold yet. A failed run is a row, not the end. */
export async function runSweep(file: string, options: SweepOptions): Promise<SweepSummary> {
  const { out, threads: workers, signal } = options;
  requireCount({ threads: workers });
  const experiment = await readExperiment(file);
  prepareFolder(out);
  const identify = runIdentifier();
  const planned = experiment.runs.map((run) => ({ ...run, id: identify(run.spec) }));
  const outcomes = new Map<string, Outcome>();
  const jobs: SweepJob[] = [];
  for (const [id, spec] of new Map(planned.map((run) => [run.id, run.spec]))) {
    const outcome = await readOutcome(out, id);
    if (outcome) outcomes.set(id, outcome);
    else jobs.push({ id, spec, out: runFolder(out, id) });
  }
  const reused = planned.filter(({ id }) => outcomes.has(id)).length;
  const total = outcomes.size + jobs.length;

  let savedAt = 0;
  const save = (): void => {
    const runs = planned.map(({ id, labels }) => {
      const outcome = outcomes.get(id);
      return {
        id,
        labels,
        error: outcome?.status === 'error' ? String(outcome.reason) : undefined,
      };
    });
    const plan: SweepPlan = { name: experiment.name, experiment: experiment.source, runs };
    writePlan(out, plan);
    writeResults(out, plan, outcomes);
    savedAt = performance.now();
  };
  const heard = new Set<string>();
  save();
  options.onProgress?.(outcomes.size, total);
  await runPool<SweepJob, string[]>({
    worker: requireModule('studies/sweep/worker.js', 'a sweep'),
    jobs,
    workers,
    signal,
    onOutcome: async (ended, { id }) => {
      const failure = {
        status: 'error',
        reason: ended.ok ? 'its result could not be read back' : ended.error,
      };
      outcomes.set(id, (await readOutcome(out, id)) ?? failure);
      for (const message of ended.ok ? ended.value : [`a run failed: ${ended.error}`]) {
        if (!heard.has(message)) options.warn?.(message);
        heard.add(message);
      }
      if (performance.now() - savedAt > MILLISECONDS_BETWEEN_WRITES) save();
      options.onProgress?.(outcomes.size, total);
    },
  }).finally(save);

  const statuses: Record<string, number> = {};
  for (const { status } of planned.flatMap(({ id }) => outcomes.get(id) ?? [])) {
    statuses[status] = (statuses[status] ?? 0) + 1;
  }
  const files = { results: join(out, SWEEP_FILES.results), report: join(out, SWEEP_FILES.report) };
  return { name: experiment.name, runs: planned.length, reused, statuses, ...files };
}

/** An earlier sweep is continued, and keeps all its runs. Files of anything else are not replaced. */
function prepareFolder(out: string): void {
  makeFolder(out);
  if (isSweep(out)) return void readPlan(out);
  const foreign = [...Object.values(SWEEP_FILES), FILES.log].find((name) =>
    existsSync(join(out, name)),
  );
  if (foreign === undefined) return;
  throw new InputError(`holds a ${foreign} that no sweep wrote; choose another folder`, {
    file: out,
  });
}

/** An id stands for the content of a run's files, not their paths, so a moved sweep resumes. */
function runIdentifier(): (spec: RunSpec) => string {
  const version = tielineVersion();
  const digests = new Map<string, string>();
  const digest = (file: string): string => {
    if (!digests.has(file)) {
      const isReadable = existsSync(file) && statSync(file).isFile();
      digests.set(file, isReadable ? sha256(readFileSync(file)) : file);
    }
    return digests.get(file) as string;
  };
  return (spec) => {
    const { partition, algorithm } = spec;
    const identity = {
      ...spec,
      case: digest(spec.case),
      partition: typeof partition === 'object' ? digest(partition.file) : partition,
      algorithm: isAbsolute(algorithm) ? digest(algorithm) : algorithm,
      channel: channelInEffect(spec.channel),
    };
    return sha256(JSON.stringify([version, identity], withSortedKeys)).slice(0, 16);
  };
}

function withSortedKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
