import { join } from 'node:path';
import { InputError } from '../../../shared/support/errors.js';
import type { Network } from '../../../shared/grid/network/network.js';
import type { SolverName } from '../../../shared/numerics/solver/local-solver.js';
import { type DatasetResult, generateDataset } from '../../../studies/dataset/generate.js';
import { type DatasetModel, FILES, SPLITS } from '../../../studies/dataset/layout.js';
import type {
  DatasetOptions,
  DatasetProgress,
  DistributedOptions,
} from '../../../studies/dataset/options.js';
import type { Sampling } from '../../../studies/scenarios/sampling.js';
import { areaChoice, type AreaFlags } from '../../area-options.js';
import { type CaseOptions, loadCase } from '../../case-input.js';
import {
  EXIT,
  fixed,
  formatTable,
  interruptSignal,
  note,
  print,
  printJson,
  warn,
} from '../../output.js';
import { prepareOutputs } from '../../output-files.js';
import { ProgressLine } from '../../progress.js';

export interface DatasetFlags
  extends AreaFlags, CaseOptions, Pick<Sampling, 'loadRange' | 'outages'> {
  samples: number;
  out: string;
  model?: DatasetModel[];
  seed?: number;
  solver: SolverName;
  threads?: number;
  loadNoise: Sampling['noise'];
  loadSigma: number;
  varyPowerFactor?: boolean;
  outageRate?: number;
  algorithm?: string;
  tol?: number;
  maxIterations?: number;
  testFraction?: number;
  float64?: boolean;
  csv?: boolean;
  variables?: string[];
  overwrite?: boolean;
  json?: boolean;
  quiet?: boolean;
}

export async function dataset(path: string, flags: DatasetFlags): Promise<void> {
  const network = await loadCase(path, flags);
  if (flags.overwrite) {
    const replaced = [FILES.case, `${FILES.case}.gz`, FILES.network, FILES.manifest];
    prepareOutputs(
      replaced.map((file) => join(flags.out, file)),
      [path],
    );
  }
  const progress = new ProgressLine(flags.quiet ? 'off' : 'live');
  const result = await generateDataset(network, {
    ...datasetOptions(flags),
    distributed: await distributedOptions(network, flags),
    signal: interruptSignal(),
    onProgress: showingPace(progress),
    warn(message) {
      progress.clear();
      warn(message);
    },
  }).finally(() => progress.clear());
  report(result, flags);
}

function datasetOptions(flags: DatasetFlags): DatasetOptions {
  const { out, samples, seed, solver, threads, testFraction, float64, overwrite } = flags;
  const {
    loadRange,
    loadNoise: noise,
    loadSigma: sigma,
    varyPowerFactor,
    outages,
    outageRate,
  } = flags;
  return {
    ...{ out, samples, seed, solver, threads, testFraction, float64, overwrite },
    models: flags.model,
    sampling: { loadRange, noise, sigma, varyPowerFactor, outages, outageRate },
    csv: flags.variables ?? flags.csv,
  };
}

async function distributedOptions(
  network: Network,
  flags: DatasetFlags,
): Promise<DistributedOptions | undefined> {
  const { algorithm, tol: tolerance, maxIterations } = flags;
  const areas = await areaChoice(network, flags);
  if (areas !== undefined) return { areas, algorithm, tolerance, maxIterations };
  if ((algorithm ?? tolerance ?? maxIterations) === undefined) return undefined;
  throw new InputError('--algorithm, --tol and --max-iterations need --areas or --partition');
}

/** The pace counts from the first new sample, which leaves out the workers' start. */
function showingPace(progress: ProgressLine): (state: DatasetProgress) => void {
  let firstAt = 0;
  return ({ done, resumed, samples }) => {
    const sinceFirst = done - resumed - 1;
    if (sinceFirst === 0) firstAt = performance.now();
    progress.update(() => {
      const count = `${done} of ${samples} samples`;
      const seconds = (performance.now() - firstAt) / 1000;
      if (sinceFirst <= 0 || seconds < 1) return count;
      const rate = sinceFirst / seconds;
      return `${count}, ${fixed(rate, rate < 10 ? 2 : 0)} per second, ${Math.ceil((samples - done) / rate)} s to go`;
    });
  };
}

function report(result: DatasetResult, { out, json }: DatasetFlags): void {
  const { samples, resumed, seconds } = result;
  if (result.status === 'interrupted') {
    note('Interrupted. What is solved is kept; the same command takes it up again.');
    if (json) printJson({ ...result, out });
    return;
  }
  const { activeSets, ...facts } = result;
  const solved = result.train + result.test;
  if (result.failed > 0)
    warn(`the solver gave no verdict on ${result.failed} of the samples; they are in failed/`);
  if (result.unconverged > 0)
    warn(
      `the areas did not agree on ${result.unconverged} of the samples; see status in shared.h5`,
    );
  if (solved === 0) {
    warn('no sample has a solution; try another --load-range');
    process.exitCode = EXIT.failure;
  }
  const rate = (samples - resumed) / seconds;
  if (json) return printJson({ ...facts, samples_per_second: rate, active_sets: activeSets, out });

  const sizes = SPLITS.filter((split) => split !== 'failed' || result.failed > 0).map((split) => [
    split,
    result[split],
  ]);
  print(formatTable(['Split', 'Samples'], sizes));
  print();
  for (const [model, count] of Object.entries(activeSets ?? {}))
    print(`Distinct active sets in ${model}: ${count}`);
  if (resumed > 0) print(`Kept from an earlier run: ${resumed}`);
  if (resumed < samples)
    print(`Solved ${samples - resumed} in ${fixed(seconds, 1)} s (${fixed(rate, 1)} per second)`);
  print(`The dataset is in ${out}`);
}
