import { type Command, InvalidArgumentError, Option } from 'commander';
import { DC_MODELS, METHODS, STARTS } from '../../../studies/power-flow/options.js';
import { addCaseOptions } from '../../case-input.js';
import {
  addGroup,
  integer,
  listOf,
  nonNegativeNumber,
  pairsOf,
  positiveInteger,
  positiveNumber,
} from '../../output.js';
import type { PowerFlowFlags } from './action.js';

function slackRule(text: string): PowerFlowFlags['slack'] {
  if (text === 'capacity' || text === 'dispatch' || text === 'apf') return text;
  if (!text.includes('=')) {
    throw new InvalidArgumentError('Expected capacity, dispatch, apf, or pairs like 1=0.7,2=0.3.');
  }
  return pairsOf(integer, nonNegativeNumber)(text);
}

export function register(program: Command): void {
  const command = program
    .command('powerflow')
    .description('find the voltages and flows that the set-points of a case give')
    .argument('<case>', 'the case file, or - for standard input')
    .addOption(new Option('--method <name>', 'newton unless given').choices(METHODS))
    .addOption(
      new Option('--dc-model <model>', "MATPOWER's (the default) or PowerModels'")
        .choices(DC_MODELS)
        .implies({ method: 'dc' }),
    )
    .addOption(new Option('--start <from>', 'the first voltages').choices(STARTS).default('auto'))
    .option('--q-limits', 'turn a PV bus into a PQ bus at its reactive limit')
    .addOption(
      new Option(
        '--one-at-a-time',
        'with --q-limits, turn only the worst bus in each round',
      ).implies({ qLimits: true }),
    )
    .option(
      '--slack <shares>',
      'distribute it: capacity, dispatch, apf, or by generator 1=0.7,2=0.3',
      slackRule,
    )
    .option('--tol <x>', 'the largest mismatch, p.u. (default: 1e-8)', positiveNumber)
    .option('--max-iterations <n>', 'default: 30, or 100 if fast-decoupled', positiveInteger)
    .option('--steps <file>', 'solve each row of this CSV of loads and set-points');
  addGroup(command, 'Output:', [
    new Option('--tables', 'print the buses, generators and branches'),
    new Option('--loss-factors', "add each bus's marginal loss factor to the bus table"),
    new Option('--csv <dir>', 'write those tables here'),
    new Option('--out <file>', 'write the solved case; the extension picks the format').conflicts(
      'steps',
    ),
    new Option('--ptdf <file>', 'write the PTDF as CSV').implies({ method: 'dc' }),
    new Option('--branches <ids>', 'only these rows of the PTDF').argParser(listOf(integer)),
    new Option('--json', 'print one JSON object, with the tables, instead of the summary'),
  ]);
  addCaseOptions(command).action(async (path: string, flags: PowerFlowFlags) => {
    const { runPowerFlow } = await import('./action.js');
    await runPowerFlow(path, flags);
  });
}
