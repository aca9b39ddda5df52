import type { ModelName } from '../../shared/grid/network/solution.js';
import { type Cell, printTable } from '../table.js';
import {
  describeFailure,
  runTrials,
  shortName,
  type Trial,
  withPartition,
} from '../trials/trial.js';

export const description =
  'Virtual time to the default tolerance when one area is five times slower: admm-async beside ' +
  'its synchronous form, admm-classic, and the accelerated admm. Each area is the slow one in turn.';

const CASES: [name: string, areas: number, model: ModelName][] = [
  ['pglib/pglib_opf_case14_ieee.m', 2, 'ac'],
  ['pglib/pglib_opf_case24_ieee_rts.m', 4, 'ac'],
  ['pglib/pglib_opf_case30_ieee.m', 3, 'ac'],
  ['pglib/pglib_opf_case30_ieee.m', 3, 'dc'],
];
const ALGORITHMS = ['admm-classic', 'admm-async', 'admm'];

export async function run(): Promise<void> {
  const experiments = CASES.flatMap(([name, areas, model]) =>
    Array.from({ length: areas }, (_, k) => {
      const channel = { agents: [{ area: k + 1, slowdown: 5 }] };
      const common = { ...withPartition(name), model, largestGap: 1e-3, seconds: 600 };
      const trials = ALGORITHMS.map((algorithm): Trial => ({
        ...common,
        options: { algorithm, channel },
      }));
      return { labels: [shortName(name), model, k + 1], trials };
    }),
  );
  const resultOf = await runTrials(experiments.flatMap(({ trials }) => trials));
  const rows = experiments.map(({ labels, trials }): Cell[] => {
    const [sync, async, accelerated] = trials
      .map(resultOf)
      .map((result) => (result.succeeded ? result.virtualTime : describeFailure(result)));
    return [...labels, sync, async, Number(async) / Number(sync), accelerated];
  });
  const header = ['Case', 'Model', 'Slow area', 'admm-classic', 'admm-async', 'Ratio', 'admm'];
  printTable('Virtual time', header, rows);
}
