import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Limit, LIMITS, PARAMETERIZATIONS } from '../../../studies/continuation/types.js';
import { addCaseOptions } from '../../case-input.js';
import type { ContinuationFlags } from './action.js';
import {
  addGroup,
  finiteNumber,
  integer,
  listOf,
  numberParser,
  positiveInteger,
  positiveNumber,
} from '../../output.js';

function areaPair(text: string): number[] {
  const areas = text.split(/[:,]/);
  if (areas.length !== 2) throw new InvalidArgumentError('Expected two areas, like 1:2.');
  return areas.map(integer);
}

function stopAt(text: string): ContinuationFlags['stopAt'] {
  if (text === 'nose' || text === 'full') return text;
  return numberParser('nose, full or a lambda above 0', (lambda) => lambda > 0)(text);
}

function limit(text: string): Limit {
  const found = LIMITS.find((name) => name === text);
  if (found === undefined) throw new InvalidArgumentError(`Expected any of ${LIMITS.join(',')}.`);
  return found;
}

const optionGroups = (): Record<string, Option[]> => ({
  'The target, at lambda = 1 (give one):': [
    new Option('--target <case>', 'the same grid with other loads and generation').conflicts([
      'scale',
      'transfer',
    ]),
    new Option('--scale <factor>', 'all loads and generation times this')
      .argParser(finiteNumber)
      .conflicts('transfer'),
    new Option(
      '--transfer <from:to>',
      'more generation in one area and more load in another',
    ).argParser(areaPair),
    new Option('--transfer-mw <mw>', 'the size of that transfer')
      .argParser(positiveNumber)
      .default(100),
  ],
  'Stops and limits:': [
    new Option('--stop-at <where>', 'nose, full or a lambda').argParser(stopAt).default('nose'),
    new Option('--limits <kinds>', `the limits to enforce: any of ${LIMITS.join(',')}`).argParser(
      listOf(limit),
    ),
  ],
  'Steps:': [
    new Option('--parameterization <rule>', 'the first unless given').choices(PARAMETERIZATIONS),
    new Option('--step <size>', 'the first step (default: 0.05)').argParser(positiveNumber),
    new Option('--no-adaptive', 'keep the step fixed'),
    new Option(
      '--max-step <size>',
      'the most a step moves any angle or voltage (default: 0.2)',
    ).argParser(positiveNumber),
    new Option('--step-tol <x>', 'the predictor error to aim at (default: 1e-3)').argParser(
      positiveNumber,
    ),
    new Option('--max-steps <n>', 'default: 10000').argParser(positiveInteger),
    new Option('--tol <x>', 'the largest mismatch, p.u. (default: 1e-8)').argParser(positiveNumber),
  ],
  'Output:': [
    new Option('--csv <file>', 'write the PV curves as CSV'),
    new Option('--plot <file>', 'draw them as SVG'),
    new Option(
      '--buses <ids>',
      'whose curves (default: all in the CSV, the weakest in the plot)',
    ).argParser(listOf(integer)),
    new Option('--out <file>', 'write the solved case at the last point'),
    new Option('--json', 'print one JSON object instead of the summary'),
  ],
});

export function register(program: Command): void {
  const command = program
    .command('continuation')
    .description('find how much more load or transfer the grid can carry')
    .argument('<case>', 'the base case, at lambda = 0');
  for (const group of Object.entries(optionGroups())) addGroup(command, ...group);
  addCaseOptions(command).action(async (path: string, flags: ContinuationFlags) => {
    const { runContinuation } = await import('./action.js');
    await runContinuation(path, flags);
  });
}
