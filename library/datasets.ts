/** Sampled scenarios, and datasets of their solutions. */
import type { Network } from '../shared/grid/network/network.js';
import { InputError } from '../shared/support/errors.js';
import type { DatasetResult } from '../studies/dataset/generate.js';
import type { Dataset } from '../studies/dataset/reader.js';
import type { Score } from '../studies/dataset/score.js';
import * as sampler from '../studies/scenarios/sampler.js';
import type { Sampling } from '../studies/scenarios/sampling.js';
import * as scenarios from '../studies/scenarios/scenario.js';
import { areaChoice, expectKind, validated } from './arguments.js';
import { datasetOptions, distributedOptions, samplingOptions, scoreOptions } from './options.js';
import type { DatasetOptions, ScoreOptions, Warns } from './options.js';
import { asList, defined, warner } from './read-options.js';

/**
 * Gives a function that draws a scenario of loads and outages from a seed.
 * @example const scenario = createSampler(network, { loadRange: [0.9, 1.1] })(1);
 */
export function createSampler(
  network: Network,
  options?: Partial<Sampling> & Warns,
): (seed: number) => scenarios.Scenario {
  expectKind('network', network, ['buses']);
  return sampler.createSampler(network, samplingOptions('createSampler', options));
}

/**
 * Gives the network with a scenario's loads and outages.
 * @example const sampled = applyScenario(network, createSampler(network)(1));
 */
export function applyScenario(
  network: Network,
  scenario: Pick<scenarios.Scenario, 'loads' | 'outages'>,
): Network {
  return scenarios.applyScenario(expectKind('network', network, ['buses']), scenario);
}

/**
 * Solves sampled scenarios of a network, and stores them in PGLearn's layout.
 * @example await generateDataset(network, { out: 'samples', samples: 10 });
 */
export async function generateDataset(
  network: Network,
  options: DatasetOptions,
): Promise<DatasetResult> {
  const known = datasetOptions('generateDataset', options);
  const { variables, loadNoise: noise, loadSigma: sigma } = known;
  const [valid, warn] = [validated(network, known.warn), warner(known)];
  if (variables !== undefined && known.csv !== undefined && known.csv !== true) {
    warn('"csv" is ignored, since "variables" is given');
  }
  const { areas, ...method } = {
    ...distributedOptions('distributed', known.distributed || {}, warn),
    ...defined({ ...distributedOptions.pick(known), areas: await areaChoice(valid, known) }),
  };
  if (areas === undefined && !known.distributed && Object.keys(method).length > 0) {
    throw new InputError('--algorithm, --tol and --max-iterations need --areas or --partition');
  }
  return (await import('../studies/dataset/generate.js')).generateDataset(valid, {
    ...known,
    models: known.models && asList(known.models),
    csv: variables === undefined ? known.csv : asList(variables),
    sampling: {
      ...samplingOptions('sampling', known.sampling, warn),
      ...defined({ ...samplingOptions.pick(known), noise, sigma }),
    },
    distributed: areas === undefined ? known.distributed : { areas, ...method },
  });
}

/**
 * Opens a dataset of ours or of PGLearn.
 * @example for await (const sample of (await openDataset('samples')).samples('test')) console.log(sample);
 */
export async function openDataset(folder: string): Promise<Dataset> {
  return (await import('../studies/dataset/reader.js')).openDataset(folder);
}

/**
 * Measures the predictions in an HDF5 file against a dataset's solutions and constraints.
 * @example const { feasible, gap } = await scorePredictions(dataset, 'predictions.h5');
 */
export async function scorePredictions(
  dataset: Dataset,
  file: string,
  options?: ScoreOptions,
): Promise<Score> {
  const known = scoreOptions('scorePredictions', options);
  const scores = await import('../studies/dataset/score.js');
  return scores.scorePredictions(expectKind('dataset', dataset), file, known);
}
