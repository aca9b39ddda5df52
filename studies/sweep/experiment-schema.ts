/** The experiment file. Wherever a list may stand, so may a single value. */
import { z } from 'zod';
import { SOLVERS } from '../../shared/algorithms/algorithm.js';
import { DEFAULT_ALGORITHM } from '../../shared/algorithms/registry.js';
import { MODELS } from '../../shared/grid/network/solution.js';
import { NOISES, OUTAGE_KINDS } from '../scenarios/sampling.js';

export const EXPERIMENT_VERSION = 1;
/** A slip in one count should not start a month of solving. */
export const MAX_RUNS = 100_000;

function list<T extends z.ZodType>(item: T): z.ZodType<z.output<T>[]> {
  const toList = (value: unknown): unknown =>
    value === undefined || Array.isArray(value) ? value : [value];
  return z.preprocess(toList, item.array().min(1));
}

/** An object, or for short just the text of its field `key`. */
function entry<T extends z.ZodType>(key: string, fields: T): z.ZodType<z.output<T>> {
  return z.preprocess((value) => (typeof value === 'string' ? { [key]: value } : value), fields);
}

const count = z.int().positive();
const partitions = list(
  z.union([count, z.string()], { error: 'expected a count, area, zone, auto or a CSV file' }),
);
const scalar = z.union([z.number(), z.string(), z.boolean()], {
  error: 'expected a number, a word, true or false',
});
const parameters = z.record(z.string(), list(scalar));

/** A count n stands for 1 to n. */
const seeds = z.union(
  [
    count.max(MAX_RUNS).transform((length) => Array.from({ length }, (_, k) => k + 1)),
    z.int().array().min(1),
  ],
  { error: `expected a count up to ${MAX_RUNS}, or a list of whole numbers` },
);

export const experimentFile = z.strictObject({
  format_version: count.optional(),
  name: z.union([z.string(), z.number().transform(String)], { error: 'expected text' }).optional(),
  cases: list(
    entry('file', z.strictObject({ file: z.string(), partitions: partitions.optional() })),
  ),
  partitions: partitions.default(['auto']),
  scenarios: z
    .strictObject({
      samples: seeds,
      load_range: z.tuple([z.number(), z.number()]).optional(),
      noise: z.enum(NOISES).optional(),
      sigma: z.number().optional(),
      vary_power_factor: z.boolean().optional(),
      outages: z.enum(OUTAGE_KINDS).optional(),
      outage_rate: z.number().optional(),
    })
    .optional(),
  models: list(z.enum(MODELS)).default(['ac']),
  algorithms: list(
    entry('name', z.strictObject({ name: z.string().trim(), parameters: parameters.optional() })),
  ).default([{ name: DEFAULT_ALGORITHM }]),
  parameters: parameters.default({}),
  solvers: list(z.enum(SOLVERS)).default(['builtin']),
  tolerance: list(z.number().positive()).optional(),
  max_iterations: list(count).optional(),
  time_limit: list(z.number().positive()).optional(),
  channels: list(z.looseObject({ name: z.string().optional() })).default([{}]),
  seeds: seeds.optional(),
  compare: z.boolean().default(true),
});

export type ExperimentFile = z.output<typeof experimentFile>;
