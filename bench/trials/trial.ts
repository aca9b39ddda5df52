/** Runs of one algorithm on one partitioned public case, spread over the cores. */
import type { SolveOptions } from '../../coordinator/options.js';
import type { Status } from '../../shared/algorithms/algorithm.js';
import { InputError } from '../../shared/support/errors.js';
import type { ModelName } from '../../shared/grid/network/solution.js';
import { runPool } from '../../studies/pool.js';

export interface Trial {
  /** Paths below the folder of public cases. */
  case: string;
  partition: string;
  model: ModelName;
  options: Pick<SolveOptions, 'algorithm' | 'parameters' | 'tolerance' | 'channel' | 'nats'>;
  /** Parameters to add to those, tried in turn until a run is within `largestGap`. */
  attempts?: NonNullable<SolveOptions['parameters']>[];
  largestGap: number;
  /** For each run. */
  seconds: number;
}

export interface TrialResult {
  status: Status;
  /** Converged, with a cost within the trial's gap of the centralized one. */
  succeeded: boolean;
  iterations: number;
  gap: number;
  virtualTime: number;
}

/** `pglib/pglib_opf_case14_ieee.m` has the partition `partitions/pglib_opf_case14_ieee.csv`. */
export function withPartition(name: string): Pick<Trial, 'case' | 'partition'> {
  return { case: name, partition: name.replace(/^\w+\/(.*)\.m$/, 'partitions/$1.csv') };
}

export function shortName(name: string): string {
  return name.replace(/^\w+\/(?:pglib_opf_case)?(.*)\.m$/, '$1');
}

/** Gives a way to look up each trial's result. */
export async function runTrials(trials: readonly Trial[]): Promise<(trial: Trial) => TrialResult> {
  const results = new Map<Trial, TrialResult>();
  await runPool<Trial, TrialResult>({
    worker: new URL('worker.js', import.meta.url),
    jobs: trials,
    onOutcome(outcome, trial) {
      if (outcome.ok) results.set(trial, outcome.value);
      else throw new InputError(`${trial.case} in ${trial.model}: ${outcome.error}`);
    },
  });
  return (trial) => results.get(trial) as TrialResult;
}

/** Why a trial failed, with the rounds that it had run. */
export function describeFailure({ status, iterations, gap }: TrialResult): string {
  if (status === 'converged') return `gap ${(100 * gap).toPrecision(2)}% (${iterations})`;
  return `${status === 'interrupted' ? 'out of time' : status} (${iterations})`;
}
