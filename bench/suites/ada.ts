import { parseArgs } from 'node:util';
import { InputError } from '../../shared/support/errors.js';
import type { ModelName } from '../../shared/grid/network/solution.js';
import { shortName } from '../data.js';
import { publishedCases, publishedRounds } from '../published.js';
import { printTable } from '../table.js';
import { runTrials, type Trial, trial } from '../trials/trial.js';

export const description =
  "Rounds beside PowerModelsADA's published ones, by its rule: a mismatch below 0.01, and then a " +
  'cost within 1%. Its parameters were tuned for each run, on partitions that are not published. ' +
  'Ours are the defaults, unless --tune searches as it did. A failure shows its rounds in brackets. ' +
  'Arguments: models, cases and algorithms to keep, and --seconds N for each run.';

const MODELS: ModelName[] = ['ac', 'acr', 'dc', 'soc', 'qc'];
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
  const unused = new Set(positionals);
  const keep = <T>(all: T[], nameOf: (item: T) => string): T[] => {
    const named = all.filter((item) => positionals.includes(nameOf(item)));
    for (const item of named) unused.delete(nameOf(item));
    return named.length > 0 ? named : all;
  };
  const cases = keep(publishedCases(), shortName);
  const models = keep(MODELS, String);
  const algorithms = keep(ALGORITHMS, ({ name }) => name);
  if (unused.size > 0)
    throw new InputError(`not a model, case or algorithm: ${[...unused].join(' ')}`);

  const rule = { tolerance: 0.01, parameters: { stop: 'mismatch' } };
  for (const model of models) {
    const trials = cases.map((file) =>
      algorithms.map(({ name, tuning }) => ({
        ...trial(file, model, { algorithm: name, ...rule }),
        attempts: values.tune ? tuning : undefined,
        largestGap: 0.01,
        seconds,
      })),
    );
    const rows = (await runTrials(trials)).map((results, row) => [
      shortName(cases[row]),
      ...algorithms.flatMap(({ peer }, k) =>
        peer ? [publishedRounds(cases[row], model, peer), results[k].rounds] : [results[k].rounds],
      ),
    ]);
    const header = algorithms.flatMap(({ name, peer }) =>
      peer ? [`published ${peer}`, name] : [name],
    );
    printTable(`Rounds in ${model}`, ['Case', ...header], rows);
  }
}
