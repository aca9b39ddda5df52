import { availableParallelism } from 'node:os';
import { relativeGap } from '../../coordinator/results/result.js';
import { InputError } from '../../shared/support/errors.js';
import { openDataset } from '../../studies/dataset/reader.js';
import { casePath, pglib, scratchFolder } from '../data.js';
import { measureInTurn, parseRepeats, type ProcessRun, TIELINE } from '../measure.js';
import { type Cell, printTable } from '../table.js';

export const description =
  'Samples per second of `tieline dataset` in ac beside cold Ipopt solves, and its peak memory. ' +
  'Arguments: a PGLib name such as 118_ieee, a number of samples, runs=3, timeout=900.';

const WORKLOADS = { 'Loads only': [], 'Branch outages': ['--outages', 'branch'] };
/** Multiples of the number of samples, in `dc`, which is quick. */
const MEMORY_SCALES = [2, 10, 50];

export async function run(args: string[]): Promise<void> {
  const [repeats, words] = parseRepeats(args, { runs: 3, timeout: 900 });
  const isCount = (word: string): boolean => /^[1-9]\d*$/.test(word);
  const samples = Number(words.find(isCount) ?? 1000);
  const name = words.find((word) => !isCount(word)) ?? '118_ieee';
  const out = scratchFolder();
  const command = [TIELINE, 'dataset', casePath(pglib(name)), '--out', out, '--overwrite'];
  const measure = (count: number, flags: string[], runs = repeats.runs): ProcessRun => {
    const all = [...command, '--samples', `${count}`, ...flags];
    const [result] = measureInTurn([all], { ...repeats, runs });
    if (result.exitCode === 0) return result;
    throw new InputError(`tieline dataset failed: ${result.stderr.trim() || 'timeout'}`);
  };

  // Ipopt gets the same scenarios, workers and models, built once, and starts each solve cold.
  const rows: Cell[][] = [];
  for (const [workload, flags] of Object.entries(WORKLOADS)) {
    const ours = measure(samples, flags);
    const ourObjectives = await objectivesIn(out);
    const ipopt = measure(samples, [...flags, '--solver', 'ipopt']);
    const theirObjectives = await objectivesIn(out);
    let gap = 0;
    for (const [seed, objective] of theirObjectives) {
      gap = Math.max(gap, relativeGap(ourObjectives.get(seed) ?? objective, objective));
    }
    rows.push([
      ...[workload, samples / ours.seconds, samples / ipopt.seconds, ipopt.seconds / ours.seconds],
      ...[ourObjectives.size, theirObjectives.size, gap.toExponential(1)],
    ]);
  }
  printTable(
    `${samples} samples of ${name} in ac on ${availableParallelism()} cores, whole process`,
    ['Scenarios', 'Samples/s', 'Ipopt samples/s', 'Ratio', 'Solved', 'Ipopt solved', 'Largest gap'],
    rows,
  );

  const memory = MEMORY_SCALES.map((scale) => {
    const { seconds, megabytes } = measure(scale * samples, ['--model', 'dc'], 1);
    return [scale * samples, (scale * samples) / seconds, megabytes];
  });
  const header = ['Samples', 'Samples/s', 'Peak MB'];
  printTable(`${name} in dc: the process that writes the files`, header, memory);
}

async function objectivesIn(folder: string): Promise<Map<number, number>> {
  const dataset = await openDataset(folder);
  const objectives = new Map<number, number>();
  for (const split of ['train', 'test'] as const) {
    for await (const { scenario, objective } of dataset.samples(split))
      objectives.set(scenario.seed, objective);
  }
  return objectives;
}
