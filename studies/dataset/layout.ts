/** The names in a dataset: PGLearn's, and the few that tieline adds. */
import { join } from 'node:path';

export const DATASET_MODELS = ['ac', 'dc', 'soc'] as const;
export type DatasetModel = (typeof DATASET_MODELS)[number];

/** The folder of each model within a split, and its key in `case.json`. */
export const FORMULATION = { ac: 'ACOPF', dc: 'DCOPF', soc: 'SOCOPF' } as const;

/** `failed` holds the samples on which the solver gave no verdict. It exists only if there are any. */
export const SPLITS = ['train', 'test', 'infeasible', 'failed'] as const;
export type Split = (typeof SPLITS)[number];
export type SplitSizes = Record<Split, number>;

export const FILES = {
  case: 'case.json',
  manifest: 'dataset.json',
  network: 'network.json',
  journal: 'journal.bin',
} as const;

/** HDF5 files are named by their path within a split, without `.h5`. */
export const INPUT = 'input';
export const PARTS = ['primal', 'dual', 'meta', 'shared'] as const;
export type Part = (typeof PARTS)[number];
export const fileOf = (model: DatasetModel, part: Part): string => `${FORMULATION[model]}/${part}`;
export const pathOf = (folder: string, split: Split, file: string): string =>
  join(folder, split, `${file}.h5`);

export const CSV_TABLES = ['', '-infeasible', '-failed', '-active-sets'] as const;
export const csvFileOf = (model: DatasetModel, table: (typeof CSV_TABLES)[number]): string =>
  `${FORMULATION[model]}${table}.csv`;

/** Named arrays of one sample, per unit and in radians. Cones are stored coordinate after coordinate. */
export type Arrays = Record<string, Float64Array>;

/** The shape of each array in one sample: `[]` for a number. */
export type Shapes = Record<string, number[]>;

export const sizeOf = (shape: readonly number[]): number => shape.reduce((a, b) => a * b, 1);

/** JuMP's words, which PGLearn stores. Only a convex model's verdict is global. */
export const TERMINATION = {
  solved: { local: 'LOCALLY_SOLVED', global: 'OPTIMAL' },
  infeasible: { local: 'LOCALLY_INFEASIBLE', global: 'INFEASIBLE' },
  iteration_limit: { local: 'ITERATION_LIMIT', global: 'ITERATION_LIMIT' },
  numerical_failure: { local: 'NUMERICAL_ERROR', global: 'NUMERICAL_ERROR' },
  crashed: { local: 'OTHER_ERROR', global: 'OTHER_ERROR' },
} as const;
export type Termination = keyof typeof TERMINATION;

export function terminationStatus(model: DatasetModel, verdict: Termination): string {
  return TERMINATION[verdict][model === 'ac' ? 'local' : 'global'];
}

export function hasVerdict(status: string, verdict: Termination): boolean {
  return status === TERMINATION[verdict].local || status === TERMINATION[verdict].global;
}

const MILLION = 1_000_000;

/** Spreads the test samples evenly over the seeds: with a fraction of 0.2, every fifth. */
export function isTestSeed(seed: number, testFraction: number): boolean {
  const share = Math.round(testFraction * MILLION);
  const place = ((seed % MILLION) + MILLION) % MILLION;
  return (place * share) % MILLION < share;
}

/** The lists of a network that give an array its columns. */
export type Table = 'buses' | 'generators' | 'branches' | 'dcLines';

const POWERS = {
  pg: 'generators',
  qg: 'generators',
  pf: 'branches',
  qf: 'branches',
  pt: 'branches',
  qt: 'branches',
  dc_pf: 'dcLines',
  dc_qf: 'dcLines',
  dc_qt: 'dcLines',
} as const;

/** Those of DC lines are not PGLearn's, and are stored only for a network that has some. */
export const PRIMAL_ARRAYS: Record<DatasetModel, Record<string, Table>> = {
  ac: { vm: 'buses', va: 'buses', ...POWERS },
  dc: { va: 'buses', pg: 'generators', pf: 'branches', dc_pf: 'dcLines' },
  soc: { w: 'buses', wr: 'branches', wi: 'branches', ...POWERS },
};
