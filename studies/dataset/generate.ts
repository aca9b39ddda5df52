/** A whole dataset: from a network and options to its folder. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { areaToJson } from '../../shared/grid/areas/area-file.js';
import { asOneArea } from '../../shared/grid/areas/decompose.js';
import type { Network } from '../../shared/grid/network/network.js';
import { replaceFile } from '../../shared/support/replace-file.js';
import { formatCase, warnOfOmissions } from './case-writer.js';
import { chooseVariables } from './csv-variables.js';
import { writeCsvFiles } from './csv.js';
import { claimFolder, removeSampleFiles } from './folder.js';
import { Journal } from './journal.js';
import { type DatasetModel, FILES } from './layout.js';
import { describeRun, type Manifest, writeManifest } from './manifest.js';
import { type DatasetOptions, settingsOf } from './options.js';
import { loadHdf5 } from './hdf5.js';
import { openDataset } from './reader.js';
import { type Recipe, SampleMaker } from './sample-maker.js';
import { solveSamples, type Work } from './solve-samples.js';
import { refillJournal, type Tally, writeSplits } from './splits.js';

export type DatasetResult = {
  samples: number;
  /** The samples that earlier runs had left in the folder. */
  resumed: number;
  seconds: number;
} & (
  | ({
      status: 'complete';
      /** With CSV output: the number of distinct active sets in each model. */
      activeSets?: Partial<Record<DatasetModel, number>>;
    } & Tally)
  /** The same call takes it up again. */
  | { status: 'interrupted' }
);

/** Samples scenarios of a valid network, solves them on all cores, and writes PGLearn's layout. */
export async function generateDataset(
  whole: Network,
  options: DatasetOptions,
): Promise<DatasetResult> {
  const started = performance.now();
  const { out, csv, signal, warn } = options;
  const settings = settingsOf(options);
  const { models, sampling, solver, samples } = settings;
  const variables = csv ? chooseVariables(csv, settings) : undefined;
  await loadHdf5();
  const [area] = asOneArea(whole).areas;
  const recipe: Recipe = { network: area.network, models, sampling, solver };
  if (options.distributed) {
    const { planDistributed } = await import('./distributed.js');
    recipe.distributed = await planDistributed(whole, options.distributed, settings);
  }
  const maker = await SampleMaker.create(recipe);
  warnOfOmissions(recipe.network, maker.solvers, warn);

  const networkFile = areaToJson(area);
  const manifest = describeRun(networkFile, settings, recipe.distributed);
  const earlier = claimFolder(out, manifest, samples, options.overwrite);
  if (earlier === undefined) writeManifest(out, manifest);
  replaceFile(join(out, FILES.network), networkFile);

  const { resumed, tally } = await complete(
    { recipe, settings, maker },
    manifest,
    earlier?.finished,
    options,
  );
  const activeSets =
    tally &&
    variables &&
    (await writeCsvFiles(await openDataset(out), variables, settings.float64, signal));
  const facts = { samples, resumed, seconds: (performance.now() - started) / 1000 };
  if (tally === undefined || signal?.aborted) return { status: 'interrupted', ...facts };
  return { status: 'complete', ...facts, ...tally, ...(activeSets && { activeSets }) };
}

/**
 * Brings the folder to its finished state. Whenever this is killed, every solved sample is in
 * the journal, or else in HDF5 files that the manifest calls finished.
 */
async function complete(
  plan: Omit<Work, 'journal'>,
  manifest: Manifest,
  earlier: Manifest['finished'],
  options: DatasetOptions,
): Promise<{ resumed: number; tally?: Tally }> {
  const { out, signal } = options;
  const { samples, testFraction, seed, float64 } = plan.settings;
  const journalPath = join(out, FILES.journal);
  if (earlier?.samples === samples && earlier.test_fraction === testFraction) {
    rmSync(journalPath, { force: true });
    const { train, test, infeasible, failed, unconverged } = earlier;
    return { resumed: samples, tally: { train, test, infeasible, failed, unconverged } };
  }

  const journal = new Journal(journalPath, seed, plan.maker.layout.length, float64);
  const work = { ...plan, journal };
  let resumed: number;
  let tally: Tally | undefined;
  try {
    if (earlier) {
      await refillJournal(out, earlier, work);
      writeManifest(out, manifest);
    }
    removeSampleFiles(out);
    resumed = await solveSamples(work, options);
    if (!signal?.aborted) tally = await writeSplits(out, work, signal);
  } finally {
    journal.close();
  }
  if (tally === undefined) return { resumed };

  replaceFile(join(out, FILES.case), await formatCase(plan.recipe, plan.maker.solvers));
  writeManifest(out, { ...manifest, finished: { samples, test_fraction: testFraction, ...tally } });
  rmSync(journalPath);
  return { resumed, tally };
}
