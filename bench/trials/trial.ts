/** Runs of one algorithm on one partitioned public case, spread over the cores. */
import type { SolveOptions } from '../../coordinator/options.js';
import type { ModelName } from '../../shared/grid/network/solution.js';
import { InputError } from '../../shared/support/errors.js';
import { runPool } from '../../studies/pool.js';
import { casePath, partitionOf } from '../data.js';
import type { Cell } from '../table.js';

export interface Trial {
  case: string;
  partition: string;
  model: ModelName;
  options: Pick<SolveOptions, 'algorithm' | 'parameters' | 'tolerance' | 'channel' | 'nats'>;
  /** Parameters to add to those, tried in turn until a run is within `largestGap`. */
  attempts?: NonNullable<SolveOptions['parameters']>[];
  /** A run succeeds if it converges this close to the centralized cost. */
  largestGap: number;
  /** For each run. */
  seconds: number;
}

/** `rounds` and `virtualTime` are numbers if the trial succeeded, and otherwise say why not. */
export interface TrialResult {
  rounds: Cell;
  virtualTime: Cell;
  gap: number;
}

/** A trial with the usual gap and time, and by default the partition named after the case. */
export function trial(
  name: string,
  model: ModelName,
  options: Trial['options'],
  partition = partitionOf(name),
): Trial {
  const files = { case: casePath(name), partition: casePath(partition) };
  return { ...files, model, options, largestGap: 1e-3, seconds: 600 };
}

/** Runs a table of trials, and gives their results in the same places. */
export async function runTrials(table: Trial[][]): Promise<TrialResult[][]> {
  const results = new Map<Trial, TrialResult>();
  await runPool<Trial, TrialResult>({
    worker: new URL('worker.js', import.meta.url),
    // Tables end with their largest case. It goes first, so that no core is left with a long run.
    jobs: table.flat().reverse(),
    onOutcome(outcome, job) {
      if (outcome.ok) results.set(job, outcome.value);
      else throw new InputError(`${job.case} in ${job.model}: ${outcome.error}`);
    },
  });
  return table.map((row) => row.map((job) => results.get(job) as TrialResult));
}
