import { join } from 'node:path';
import { generateDataset } from '../../../library/datasets.js';
import { datasetOptions, type DatasetOptions } from '../../../library/options.js';
import type { DatasetResult } from '../../../studies/dataset/generate.js';
import { FILES, SPLITS } from '../../../studies/dataset/layout.js';
import type { DatasetProgress } from '../../../studies/dataset/options.js';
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

export interface DatasetFlags extends CaseOptions, DatasetOptions {
  json?: boolean;
  quiet?: boolean;
}

export async function dataset(path: string, flags: DatasetFlags): Promise<void> {
  const caseWarnings: string[] = [];
  const network = await loadCase(path, flags, caseWarnings);
  if (flags.overwrite) {
    const replaced = [FILES.case, `${FILES.case}.gz`, FILES.network, FILES.manifest];
    prepareOutputs(
      replaced.map((file) => join(flags.out, file)),
      [path],
    );
  }
  const progress = new ProgressLine(flags.quiet ? 'off' : 'live');
  const result = await generateDataset(network, {
    ...datasetOptions.pick(flags),
    signal: interruptSignal(),
    onProgress: showingPace(progress),
    warn: (text) => caseWarnings.some((said) => said.endsWith(text)) || progress.warn(text),
  }).finally(() => progress.clear());
  report(result, flags);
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
