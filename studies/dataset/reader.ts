/** Reads a dataset in PGLearn's layout, ours or theirs, one sample at a time. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SharedValue } from '../../shared/algorithms/algorithm.js';
import { areaFromJson } from '../../shared/grid/areas/area-file.js';
import type { AreaId, Partition } from '../../shared/grid/areas/area.js';
import { InputError } from '../../shared/support/errors.js';
import type { Network } from '../../shared/grid/network/network.js';
import { mapValues } from '../../shared/support/collections.js';
import { type Load, loadsOf, type Outage, type Scenario } from '../scenarios/scenario.js';
import { readPglearnCase } from './case-reader.js';
import type { SharedColumn } from './distributed.js';
import {
  Hdf5Files,
  type Hdf5Reader,
  loadHdf5,
  plainOrCompressed,
  type StoredArray,
} from './hdf5.js';
import {
  type Arrays,
  DATASET_MODELS,
  type DatasetModel,
  fileOf,
  FILES,
  hasVerdict,
  INPUT,
  type Part,
  pathOf,
  PRIMAL_ARRAYS,
  type Split,
  SPLITS,
} from './layout.js';
import { type Manifest, readManifest } from './manifest.js';

export interface Dataset {
  folder: string;
  /** At nominal load, all in service. The order of its components is that of every array. */
  network: Network;
  /** The columns of `pd` and `qd`, at their nominal values. */
  loads: Load[];
  models: DatasetModel[];
  splits: Split[];
  /** That of the distributed solves, if there were any. */
  partition?: Partition;
  /** The samples in file order. `model` may be left out if there is only one, or `ac` is meant. */
  samples(split: Split, model?: DatasetModel): AsyncGenerator<Sample>;
}

export interface Sample {
  scenario: Scenario;
  /** As stored, such as `LOCALLY_SOLVED`. */
  status: string;
  solved: boolean;
  /** $/h. Meaningless unless `solved`, as are the arrays. */
  objective: number;
  /** PGLearn's arrays by name, per unit and in radians. */
  primal: Arrays;
  dual: Arrays;
  distributed?: DistributedSample;
}

/** It serves as the `warmStart` of a solve. */
export interface DistributedSample {
  status: string;
  iterations: number;
  /** What each area ended with. Empty unless the status is `converged`. */
  agents: { area: AreaId; shared: SharedValue[] }[];
}

/** Any file may be gzipped. */
export async function openDataset(folder: string): Promise<Dataset> {
  await loadHdf5();
  const manifest = readManifest(folder);
  if (manifest && !manifest.finished) {
    throw new InputError('is not finished; run its dataset command again', { file: folder });
  }
  const { network, loads } = await readNetwork(folder, manifest);
  const has = (split: Split, file: string): boolean =>
    plainOrCompressed(pathOf(folder, split, file)) !== undefined;
  const splits = SPLITS.filter((split) => has(split, INPUT));
  const models = DATASET_MODELS.filter((model) =>
    splits.some((split) => has(split, fileOf(model, 'meta'))),
  );
  if (models.length === 0) {
    throw new InputError('holds no samples, such as train/input.h5 with train/ACOPF/meta.h5', {
      file: folder,
    });
  }
  const dataset: Dataset = {
    ...{ folder, network, loads, models, splits },
    ...(manifest?.partition && { partition: new Map(manifest.partition) }),
    samples: (split, model = models[0]) =>
      readSamples(dataset, split, model, manifest?.shared?.[model]),
  };
  return dataset;
}

async function readNetwork(
  folder: string,
  manifest?: Manifest,
): Promise<Pick<Dataset, 'network' | 'loads'>> {
  if (manifest) {
    const file = join(folder, FILES.network);
    const { network } = areaFromJson(readFileSync(file, 'utf8'), { file });
    return { network, loads: loadsOf(network) };
  }
  const file = plainOrCompressed(join(folder, FILES.case));
  if (file !== undefined) return readPglearnCase(file);
  throw new InputError(`is not a dataset: it holds no ${FILES.case}`, { file: folder });
}

/** The number of samples in a split that has that model. */
export async function countSamples(
  dataset: Dataset,
  split: Split,
  model: DatasetModel,
): Promise<number> {
  const files = new Hdf5Files();
  try {
    return (await openPart(files, dataset, split, model, 'meta')).array('seed').samples;
  } finally {
    files.close();
  }
}

function openPart(
  files: Hdf5Files,
  { folder, splits, models }: Dataset,
  split: Split,
  model: DatasetModel,
  part: Part,
): Promise<Hdf5Reader> {
  if (!splits.includes(split)) {
    throw new InputError(`has no split "${split}", only ${splits.join(', ')}`, { file: folder });
  }
  if (!models.includes(model)) {
    throw new InputError(`has no model "${model}", only ${models.join(', ')}`, { file: folder });
  }
  return files.open(pathOf(folder, split, fileOf(model, part)));
}

async function* readSamples(
  dataset: Dataset,
  split: Split,
  model: DatasetModel,
  columns?: SharedColumn[],
): AsyncGenerator<Sample> {
  const files = new Hdf5Files();
  const open = (part: Part): Promise<Hdf5Reader> => openPart(files, dataset, split, model, part);
  try {
    const meta = await open('meta');
    const { samples } = meta.array('seed');
    const [seeds, statuses, objectives] = [
      'seed',
      'termination_status',
      'primal_objective_value',
    ].map((name) => meta.expect(name, samples, []));
    const input = await files.open(pathOf(dataset.folder, split, INPUT));
    const scenarioAt = scenarioReader(input, dataset, samples);
    const primal = primalArrays(await open('primal'), dataset.network, model, samples);
    const duals = await open('dual');
    const dual = Object.fromEntries(
      duals.names().map((name) => [name, duals.expect(name, samples)]),
    );
    const distributedAt = columns && distributedReader(await open('shared'), columns, samples);
    for (let k = 0; k < samples; k++) {
      const status = statuses.text(k);
      yield {
        scenario: { seed: seeds.numbers(k)[0], ...scenarioAt(k) },
        status,
        solved: hasVerdict(status, 'solved'),
        objective: objectives.numbers(k)[0],
        primal: mapValues(primal, (array) => array.numbers(k)),
        dual: mapValues(dual, (array) => array.numbers(k)),
        ...(distributedAt && { distributed: distributedAt(k) }),
      };
    }
  } finally {
    files.close();
  }
}

/** The model's primal arrays, each checked for its shape. Those named `optional` may be missing. */
export function primalArrays(
  file: Hdf5Reader,
  network: Network,
  model: DatasetModel,
  samples: number,
  optional: readonly string[] = [],
): Record<string, StoredArray> {
  const present = file.names();
  const arrays: Record<string, StoredArray> = {};
  for (const [name, table] of Object.entries(PRIMAL_ARRAYS[model])) {
    const { length } = network[table];
    const needless = optional.includes(name) || (table === 'dcLines' && length === 0);
    if (present.includes(name) || !needless) arrays[name] = file.expect(name, samples, [length]);
  }
  return arrays;
}

function scenarioReader(
  input: Hdf5Reader,
  { network, loads }: Dataset,
  samples: number,
): (sample: number) => Omit<Scenario, 'seed'> {
  // Some versions of PGLearn keep the inputs in a group.
  const group = input.names().includes('data/pd') ? 'data/' : '';
  const array = (name: string, width: number): StoredArray =>
    input.expect(group + name, samples, [width]);
  const [active, reactive] = ['pd', 'qd'].map((name) => array(name, loads.length));
  const branchStatus = array('branch_status', network.branches.length);
  const generatorStatus = array('gen_status', network.generators.length);
  const outagesOf = (kind: Outage['kind'], rows: { id: number }[], flags: Float64Array): Outage[] =>
    rows.filter((_, k) => flags[k] === 0).map(({ id }) => ({ kind, id }));
  return (sample) => {
    const [pd, qd] = [active.numbers(sample), reactive.numbers(sample)];
    return {
      loads: loads.map(({ bus }, k) => ({
        bus,
        pd: pd[k] * network.baseMva,
        qd: qd[k] * network.baseMva,
      })),
      outages: [
        ...outagesOf('branch', network.branches, branchStatus.numbers(sample)),
        ...outagesOf('generator', network.generators, generatorStatus.numbers(sample)),
      ],
    };
  };
}

function distributedReader(
  file: Hdf5Reader,
  columns: SharedColumn[],
  samples: number,
): (sample: number) => DistributedSample {
  const [statuses, iterations] = ['status', 'iterations'].map((name) =>
    file.expect(name, samples, []),
  );
  const copies = ['value', 'dual', 'penalty'].map((name) =>
    file.expect(name, samples, [columns.length]),
  );
  return (sample) => {
    const [value, dual, penalty] = copies.map((array) => array.numbers(sample));
    const status = statuses.text(sample);
    const byArea = new Map<AreaId, SharedValue[]>();
    columns.forEach(({ area, neighbour, name }, k) => {
      if (!byArea.has(area)) byArea.set(area, []);
      if (Number.isNaN(value[k])) return;
      const learned = Number.isNaN(penalty[k]) ? {} : { penalty: penalty[k] };
      byArea.get(area)?.push({ neighbour, name, value: value[k], dual: dual[k], ...learned });
    });
    const agents =
      status === 'converged' ? [...byArea].map(([area, shared]) => ({ area, shared })) : [];
    return { status, iterations: iterations.numbers(sample)[0], agents };
  };
}
