import { type Command, Option } from 'commander';
import { MODELS } from '../../../shared/grid/network/solution.js';
import { addCaseOptions } from '../../case-input.js';
import type { CheckFlags } from './action.js';
import { nonNegativeNumber, positiveInteger } from '../../output.js';
import type { PredictionFlags } from './score-predictions.js';

export function register(program: Command): void {
  const model = new Option(
    '--model <model>',
    'the constraints (default: those it was solved with)',
  );
  const command = program
    .command('check')
    .description('find the constraints that a solved case violates')
    .argument('<solved-case>', 'a solved case file, a folder written by solve --out, or a dataset')
    .addOption(model.choices(MODELS))
    .option(
      '--tol <x>',
      'the largest residual that passes, p.u. (default: 1e-4)',
      nonNegativeNumber,
    )
    .option('--against <solved-case>', 'also give the errors against a second solution')
    .option('--top <n>', 'how many of the worst violations to name (default: 10)', positiveInteger)
    .addOption(
      new Option(
        '--predictions <file>',
        'score these HDF5 solutions against the dataset',
      ).conflicts(['against', 'top']),
    )
    .addOption(
      new Option('--split <split>', 'the samples that they are for (default: test)').choices([
        'train',
        'test',
      ]),
    )
    .option('--csv <file>', 'write the residual of every component here')
    .option('--json', 'print one JSON object instead of the summary');
  addCaseOptions(command).action(async (path: string, flags: CheckFlags & PredictionFlags) => {
    if ((flags.predictions ?? flags.split) !== undefined) {
      const { checkPredictions } = await import('./score-predictions.js');
      return checkPredictions(path, flags);
    }
    const { check } = await import('./action.js');
    await check(path, flags);
  });
}
