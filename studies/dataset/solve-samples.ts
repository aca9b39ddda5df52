/** Fills the journal with the samples that it lacks, on all cores. */
import { availableParallelism } from 'node:os';
import { groupsOf } from '../../shared/support/collections.js';
import { requireModule } from '../../shared/support/package-files.js';
import { runPool } from '../pool.js';
import type { Journal } from './journal.js';
import type { DatasetOptions, Settings } from './options.js';
import type { Recipe, SampleMaker } from './sample-maker.js';

/** A job holds samples of about this many buses in all, so that messages cost little. */
const BUSES_PER_JOB = 1000;
/** Among this many seeds, those with the same outage are solved in a row and share a model. */
const WINDOW = 4096;

export interface Work {
  recipe: Recipe;
  settings: Settings;
  maker: SampleMaker;
  journal: Journal;
}

export function* seedsOf({ seed, samples }: Pick<Settings, 'seed' | 'samples'>): Generator<number> {
  for (let k = 0; k < samples; k++) yield seed + k;
}

/** Gives the number of samples that were there already. */
export async function solveSamples(
  work: Work,
  { threads = availableParallelism(), signal, onProgress, warn }: DatasetOptions,
  worker: URL = requireModule('studies/dataset/worker.js', 'a dataset'),
): Promise<number> {
  const { recipe, settings, maker, journal } = work;
  const { samples } = settings;
  let done = 0;
  for (const seed of seedsOf(settings)) if (journal.read(seed)) done++;
  const resumed = done;
  onProgress?.({ done, resumed, samples });

  const solveAll = (
    jobSize: number,
    onError: (seed: number, error: string) => void,
  ): Promise<void> =>
    runPool<number[], Float64Array[]>({
      ...{ worker, signal },
      setUp: recipe,
      workers: threads,
      jobs: inBatches(missingSeeds(work), jobSize),
      onOutcome(outcome, seeds) {
        if (!outcome.ok) return onError(seeds[0], outcome.error);
        seeds.forEach((seed, k) => store(seed, outcome.value[k]));
      },
    });
  const store = (seed: number, record: Float64Array): void => {
    journal.write(seed, record);
    onProgress?.({ done: ++done, resumed, samples });
  };

  const bySize = recipe.distributed ? 1 : BUSES_PER_JOB / recipe.network.buses.length;
  await solveAll(Math.ceil(Math.min(bySize, (samples - done) / threads)), () => undefined);
  // A worker may have died through no fault of its job, so each of those samples gets a second try.
  if (done < samples) {
    await solveAll(1, (seed, error) => {
      warn?.(`the sample of seed ${seed} failed twice: ${error}`);
      store(seed, maker.crashed(seed));
    });
  }
  return resumed;
}

function* missingSeeds({ settings, maker, journal }: Work): Generator<number> {
  for (const window of inBatches(seedsOf(settings), WINDOW)) {
    const missing = window.filter((seed) => !journal.read(seed));
    if (settings.sampling.outages === 'none') yield* missing;
    else yield* groupsOf(missing, (seed) => JSON.stringify(maker.draw(seed).outages)).flat();
  }
}

function* inBatches(seeds: Iterable<number>, size: number): Generator<number[]> {
  let batch: number[] = [];
  for (const seed of seeds) {
    if (batch.push(seed) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}
