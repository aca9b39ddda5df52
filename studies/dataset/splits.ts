/** From the journal to the HDF5 files of each split, and back. */
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../shared/support/errors.js';
import {
  type AppendSample,
  type ElementType,
  Hdf5Files,
  Hdf5Writer,
  type StoredArray,
} from './hdf5.js';
import { INPUT, pathOf, type Split, SPLITS, type SplitSizes } from './layout.js';
import { type Field, type FieldType, WORDS } from './record.js';
import { seedsOf, type Work } from './solve-samples.js';

/** Samples written between two checks of the abort signal. */
const SIGNAL_INTERVAL = 256;

export interface Tally extends SplitSizes {
  /** Samples with an optimum whose distributed solve did not converge. */
  unconverged: number;
}

const storedSplits = (sizes: SplitSizes): Split[] =>
  SPLITS.filter((split) => split !== 'failed' || sizes.failed > 0);

function* journalled({
  settings,
  maker,
  journal,
}: Work): Generator<{ seed: number; split: Split; record: Float32Array | Float64Array }> {
  for (const seed of seedsOf(settings)) {
    const record = journal.read(seed);
    if (record === undefined) {
      throw new InputError(
        `the journal has lost the sample of seed ${seed}; run the command again`,
      );
    }
    yield { seed, record, split: maker.layout.splitOf(record, seed, settings.testFraction) };
  }
}

/** Writes every split in the order of the seeds. Gives nothing if the signal cut it short. */
export async function writeSplits(
  folder: string,
  work: Work,
  signal?: AbortSignal,
): Promise<Tally | undefined> {
  const { layout } = work.maker;
  const tally: Tally = { train: 0, test: 0, infeasible: 0, failed: 0, unconverged: 0 };
  for (const { split, record } of journalled(work)) {
    tally[split]++;
    if (layout.disagrees(record)) tally.unconverged++;
  }

  const real = work.settings.float64 ? 'float64' : 'float32';
  const types: Record<FieldType, ElementType> = {
    real,
    flag: 'uint8',
    count: 'int64',
    seed: 'int64',
    text: 'text',
  };
  const writers = new Map<string, Hdf5Writer>();
  const addArray = (split: Split, { file, name, type, shape }: Field): AppendSample => {
    const path = pathOf(folder, split, file);
    const writer = writers.get(path) ?? new Hdf5Writer(path, tally[split], WORDS);
    writers.set(path, writer);
    return writer.addArray(name, types[type], shape);
  };
  try {
    const arrays = new Map(
      storedSplits(tally).map((split) => [
        split,
        layout.fields.map((field) => addArray(split, field)),
      ]),
    );
    for (const { seed, split, record } of journalled(work)) {
      arrays.get(split)?.forEach((append, k) => {
        const { type, start, end } = layout.fields[k];
        append(type === 'seed' ? [seed] : record.subarray(start, end));
      });
      if (seed % SIGNAL_INTERVAL === 0) await setImmediate();
      if (signal?.aborted) return undefined;
    }
    return tally;
  } finally {
    for (const writer of writers.values()) writer.close();
  }
}

/** Puts the samples of a finished dataset back in the journal, so that it can grow. */
export async function refillJournal(
  folder: string,
  sizes: SplitSizes,
  { maker, journal }: Work,
): Promise<void> {
  const { layout } = maker;
  const fields = layout.fields.filter(({ type }) => type !== 'seed');
  const record = new Float64Array(layout.length);
  const files = new Hdf5Files();
  try {
    for (const split of storedSplits(sizes)) {
      const open = async (file: string, name: string, shape: number[]): Promise<StoredArray> =>
        (await files.open(pathOf(folder, split, file))).expect(name, sizes[split], shape);
      const seeds = await open(INPUT, 'seed', []);
      const arrays = [];
      for (const { file, name, shape } of fields) arrays.push(await open(file, name, shape));
      for (let sample = 0; sample < sizes[split]; sample++) {
        arrays.forEach((array, k) => {
          const { type, start } = fields[k];
          record.set(
            type === 'text' ? [WORDS.indexOf(array.text(sample))] : array.numbers(sample),
            start,
          );
        });
        journal.write(seeds.numbers(sample)[0], record);
      }
    }
  } finally {
    files.close();
  }
}
