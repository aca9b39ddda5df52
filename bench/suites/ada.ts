import { parseArgs } from 'node:util';
import { InputError } from '../../shared/support/errors.js';
import type { ModelName } from '../../shared/grid/network/solution.js';
import { readReference } from '../data.js';
import { type Cell, printTable } from '../table.js';
import {
  describeFailure,
  runTrials,
  shortName,
  type Trial,
  withPartition,
} from '../trials/trial.js';

export const description =
  "Rounds beside PowerModelsADA's published ones, by its rule: a mismatch below 0.01, and then a " +
  'cost within 1%. Its parameters were tuned for each run, on partitions that are not published. ' +
  'Ours are the defaults, unless --tune searches as it did. A failure shows its rounds in brackets. ' +
  'Arguments: models, cases and algorithms to keep, and --seconds N for each run.';

type Published = Record<string, Partial<Record<string, { iterations?: number }>>>;

const TABLES: [name: string, model: ModelName][] = [
  ['ac_polar', 'ac'],
  ['ac_rectangular', 'acr'],
  ['dc', 'dc'],
  ['soc', 'soc'],
  ['qc', 'qc'],
];

const PENALTIES = [1e6, 1e5, 1e4, 1e3, 100, 10].map((alpha) => ({ alpha }));
const GROWTHS = [1.2, 1.101, 1.002].map((alpha) => ({ alpha, beta: 1, beta_max: 1e6 }));

/** Those with a `peer` have published rounds under that name. */
const ALGORITHMS: { name: string; peer?: string; tuning?: Trial['attempts'] }[] = [
  { name: 'admm-classic', peer: 'admm', tuning: PENALTIES },
  { name: 'atc', peer: 'atc', tuning: GROWTHS },
  { name: 'app', peer: 'app', tuning: PENALTIES },
  { name: 'admm-adaptive' },
  { name: 'admm' },
  { name: 'aladin' },
];

export async function run(args: string[]): Promise<void> {
  const options = { tune: { type: 'boolean' }, seconds: { type: 'string', default: '8' } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const seconds = Number(values.seconds);
  if (!(seconds > 0)) throw new InputError('--seconds needs a number above 0');
  const published = readReference<Record<string, Published>>('ada-comparison.json');
  const unused = new Set(positionals);
  const keep = <T>(all: T[], nameOf: (item: T) => string): T[] => {
    const named = all.filter((item) => positionals.includes(nameOf(item)));
    for (const item of named) unused.delete(nameOf(item));
    return named.length > 0 ? named : all;
  };
  const cases = keep(
    Object.keys(published).filter((key) => key !== '_about'),
    shortName,
  );
  const tables = keep(TABLES, ([, model]) => model);
  const algorithms = keep(ALGORITHMS, ({ name }) => name);
  if (unused.size > 0)
    throw new InputError(`not a model, case or algorithm: ${[...unused].join(' ')}`);

  for (const [table, model] of tables) {
    const grid = cases.map((name) =>
      algorithms.map(({ name: algorithm, tuning }): Trial => ({
        ...withPartition(name),
        model,
        options: { algorithm, tolerance: 0.01, parameters: { stop: 'mismatch' } },
        attempts: values.tune ? tuning : undefined,
        largestGap: 0.01,
        seconds,
      })),
    );
    // The largest first, so that no core is left with a long run at the end.
    const results = await runTrials(grid.flat().reverse());
    const rows = cases.map((name, row): Cell[] => [
      shortName(name),
      ...algorithms.flatMap(({ peer }, column) => {
        const result = results(grid[row][column]);
        const ours = result.succeeded ? result.iterations : describeFailure(result);
        return peer ? [published[name][table][peer]?.iterations ?? 'failed', ours] : [ours];
      }),
    ]);
    const header = algorithms.flatMap(({ name, peer }) =>
      peer ? [`published ${peer}`, name] : [name],
    );
    printTable(`Rounds in ${model}`, ['Case', ...header], rows);
  }
}
