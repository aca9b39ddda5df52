/** `tieline check DATASET --predictions FILE`. */
import { openDataset, scorePredictions } from '../../../library/datasets.js';
import { InputError } from '../../../shared/support/errors.js';
import type { CsvCell } from '../../../shared/grid/formats/csv/write.js';
import type { DatasetModel } from '../../../studies/dataset/layout.js';
import type { Score, Spread } from '../../../studies/dataset/score.js';
import { mapValues } from '../../../shared/support/collections.js';
import type { CheckFlags } from './action.js';
import { scientific } from './output.js';
import { prepareOutputs, writeCsv } from '../../output-files.js';
import { type Cell, EXIT, formatTable, print, printJson } from '../../output.js';

export interface PredictionFlags {
  predictions?: string;
  split?: 'train' | 'test';
}

export async function checkPredictions(
  folder: string,
  flags: CheckFlags & PredictionFlags,
): Promise<void> {
  const { predictions, split, tol: tolerance, csv } = flags;
  if (predictions === undefined) throw new InputError('--split needs --predictions');
  const dataset = await openDataset(folder);
  prepareOutputs([csv], [predictions]);
  const rows: CsvCell[][] = [['seed', 'max_violation', 'cost', 'objective', 'gap']];
  const score = await scorePredictions(dataset, predictions, {
    ...{ split, tolerance },
    // A model that the dataset lacks is refused by name.
    model: flags.model as DatasetModel | undefined,
    onSample({ seed, maxViolation, cost, objective, gap }) {
      if (csv !== undefined) rows.push([seed, maxViolation, cost, objective, gap]);
    },
  });
  if (csv !== undefined) writeCsv(csv, rows);
  if (score.feasible < score.samples) process.exitCode = EXIT.failure;
  if (flags.json) printJson(scoreJson(score));
  else print(formatScore(score));
}

const spreadJson = ({ mean, max, worstSeed }: Spread): object => ({
  mean,
  max,
  worst_seed: worstSeed ?? null,
});

function scoreJson({ maxViolation, gap, violations, errors, ...facts }: Score): object {
  return {
    status: facts.feasible === facts.samples ? 'feasible' : 'violated',
    ...facts,
    max_violation: maxViolation.max,
    worst_violation: spreadJson(maxViolation),
    gap: spreadJson(gap),
    families: mapValues(violations, spreadJson),
    errors: mapValues(errors, spreadJson),
  };
}

function formatScore(score: Score): string {
  const { samples, split, model, feasible, tolerance } = score;
  const table = (title: string, spreads: Record<string, Spread>): string => {
    const rows = Object.entries(spreads).map(([name, { max, mean, worstSeed }]): Cell[] => [
      name,
      scientific(max),
      scientific(mean),
      worstSeed ?? '',
    ]);
    return formatTable([title, 'max', 'mean', 'worst seed'], rows);
  };
  return [
    `Scored against the ${split} split in the ${model} model.`,
    table('residuals (p.u.)', { ...score.violations, 'worst of a sample': score.maxViolation }),
    table('errors (p.u.)', { ...score.errors, 'cost (relative)': score.gap }),
    `${feasible} of ${samples} predictions violate nothing by more than ${tolerance} p.u.`,
  ].join('\n\n');
}
