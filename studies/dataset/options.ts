import type { AreaChoice } from '../../shared/grid/areas/assign.js';
import { InputError, type Warn } from '../../shared/support/errors.js';
import { requireChoice } from '../../shared/support/option-checks.js';
import { SOLVERS, type SolverName } from '../../shared/numerics/solver/local-solver.js';
import { completeSampling, type Sampling } from '../scenarios/sampling.js';
import { DATASET_MODELS, type DatasetModel } from './layout.js';

export interface DatasetOptions {
  /** The folder to write. A run that was cut short there is taken up again. */
  out: string;
  samples: number;
  /** The seed of the first sample; the others count up from it. By default 1. */
  seed?: number;
  /** By default `ac` alone. A sample is for training or testing only if every model solves it. */
  models?: readonly DatasetModel[];
  sampling?: Partial<Sampling>;
  /** The share of the seeds whose samples go to `test`. By default 0.2. */
  testFraction?: number;
  /** Store doubles rather than singles. */
  float64?: boolean;
  solver?: SolverName;
  /** Also solve each sample with one agent per area, and store what the agents agreed on. */
  distributed?: DistributedOptions;
  /** Also write OPFLearn's CSV: its usual variables, or those named. */
  csv?: boolean | readonly string[];
  /** Worker processes. By default the cores. */
  threads?: number;
  /** Replace another dataset in `out`, or start this one anew. */
  overwrite?: boolean;
  /** Ends the run with status `interrupted`, keeping what is solved. */
  signal?: AbortSignal;
  onProgress?(progress: DatasetProgress): void;
  warn?: Warn;
}

export interface DistributedOptions {
  areas: AreaChoice;
  /** A built-in name or the path of a module. By default `admm`. */
  algorithm?: string;
  tolerance?: number;
  maxIterations?: number;
}

export interface DatasetProgress {
  /** Samples that are on disk, the `resumed` ones of earlier runs included. */
  done: number;
  resumed: number;
  samples: number;
}

export const DEFAULT_SEED = 1;
export const DEFAULT_TEST_FRACTION = 0.2;

/** The options that have defaults, with those filled in. */
export interface Settings {
  samples: number;
  seed: number;
  models: DatasetModel[];
  sampling: Sampling;
  testFraction: number;
  float64: boolean;
  solver: SolverName;
}

export function settingsOf(options: DatasetOptions): Settings {
  const {
    samples,
    threads = 1,
    seed = DEFAULT_SEED,
    models = ['ac'],
    solver = 'builtin',
  } = options;
  const { testFraction = DEFAULT_TEST_FRACTION, float64 = false } = options;
  for (const [name, count] of Object.entries({ samples, threads })) {
    if (Number.isSafeInteger(count) && count >= 1) continue;
    throw new InputError(`${name} must be a whole number, 1 or more, not ${count}`);
  }
  if (!Number.isSafeInteger(seed) || !Number.isSafeInteger(seed + samples)) {
    throw new InputError(`the seeds must be whole numbers below 2^53; the first is ${seed}`);
  }
  if (models.length === 0) throw new InputError('a dataset needs at least one model');
  for (const model of models) requireChoice("a dataset's model", model, DATASET_MODELS);
  requireChoice('the solver', solver, SOLVERS);
  if (!(testFraction >= 0 && testFraction <= 1)) {
    throw new InputError(`the test fraction must be from 0 to 1, not ${testFraction}`);
  }
  return {
    ...{ samples, seed, testFraction, float64, solver },
    models: DATASET_MODELS.filter((model) => models.includes(model)),
    sampling: completeSampling(options.sampling),
  };
}
