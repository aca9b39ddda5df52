/** The flags that `solve` and `coordinate` share. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { parameterValue, parseParameter } from '../../../library/read-options.js';
import type { SolveOptions } from '../../../library/options.js';
import { SOLVERS, type RunSettings } from '../../../shared/algorithms/algorithm.js';
import { ALGORITHMS, DEFAULT_ALGORITHM } from '../../../shared/algorithms/registry.js';
import { MODELS } from '../../../shared/grid/network/solution.js';
import { addAreaOptions, type AreaFlags } from '../../area-options.js';
import { addCaseOptions, type CaseOptions } from '../../case-input.js';
import { addNatsOptions, type NatsFlags } from '../../nats-options.js';
import {
  addGroup,
  finiteNumber,
  integer,
  listOf,
  nonNegativeNumber,
  numberParser,
  positiveInteger,
  positiveNumber,
  probability,
} from '../../output.js';

type Parameters = RunSettings['parameters'];

export interface SolveFlags
  extends AreaFlags, CaseOptions, NatsFlags, Omit<SolveOptions, 'areas' | 'nats' | 'channel'> {
  channel?: string;
  verify?: boolean;
  watch?: boolean;
  watchPort?: number;
  json?: boolean;
  quiet?: boolean;
  verbose?: boolean;
}

export function addSolveOptions(command: Command): Command {
  command
    .addOption(new Option('--model <model>', 'the network equations').choices(MODELS).default('ac'))
    .option('--algorithm <name>', `${ALGORITHMS.join(', ')}, or ./file.js`, DEFAULT_ALGORITHM);
  addAreaOptions(command)
    .option('--tol <x>', "stopping tolerance (default: the algorithm's)", positiveNumber)
    .option('--max-iterations <n>', "iteration limit (default: the algorithm's)", positiveInteger)
    .option('--time-limit <seconds>', 'stop after this long, with the last iterate', positiveNumber)
    .addOption(new Option('--solver <name>', 'local solver').choices(SOLVERS).default('builtin'))
    .option('--threads <n>', 'for embedded agents (default: the cores)', positiveInteger)
    .option('--warm-start <dir>', "start from an earlier run's shared values and duals");
  addOutputOptions(command);
  addParameterOptions(command);
  addGroup(command, 'Simulated channel:', [
    new Option('--loss <p>', 'the share of messages lost').argParser(probability),
    new Option('--noise <sigma>', 'Gaussian noise on each value, per unit').argParser(
      nonNegativeNumber,
    ),
    new Option('--seed <n>', 'of the random draws (default: 0)').argParser(integer),
    new Option(
      '--channel <file>',
      'YAML or JSON: bursts, delay, chosen links, slow or lying agents',
    ),
  ]);
  return addNatsOptions(addCaseOptions(command));
}

const port = numberParser(
  'a port from 1 to 65535',
  (x) => Number.isInteger(x) && x >= 1 && x < 65536,
);

function addOutputOptions(command: Command): void {
  const bound = new Option('--bound <model>', "compare, and add this relaxation's lower bound");
  addGroup(command, 'Output:', [
    new Option('--compare', 'also solve the case as one, and give the gap'),
    bound.choices(['soc', 'qc']).implies({ compare: true }),
    new Option('--verify', 'apply the set-points in an AC power flow, and show what results'),
    new Option('--out <dir>', 'write the result, log, solved case and report here'),
    new Option('--overwrite', 'replace an earlier run in that folder'),
    new Option('--save <items>', 'log these at every iteration: shared,duals,solution').argParser(
      listOf(String),
    ),
    new Option('--watch', 'serve the report live, to this machine'),
    new Option('--watch-port <port>', 'on this port, not any free one')
      .argParser(port)
      .implies({ watch: true }),
    new Option('--json', 'print one JSON object instead of the summary'),
    new Option('--verbose', 'show every iteration').conflicts('quiet'),
    new Option('--quiet', 'show no progress'),
  ]);
}

function addParameterOptions(command: Command): void {
  addGroup(command, 'Algorithm parameters:', [
    new Option('--param <name=value>', 'any parameter; repeat for several').argParser(addParameter),
    new Option('--alpha <x>', 'short for --param alpha=x').argParser(finiteNumber),
    new Option('--beta <x>', 'short for --param beta=x').argParser(finiteNumber),
    new Option('--gamma <x>', 'short for --param gamma=x').argParser(finiteNumber),
    new Option('--sigma <x>', 'short for --param sigma=x').argParser(finiteNumber),
    new Option('--coordinated', 'exchange values through the coordinator'),
    new Option('--norm <norm>', 'the norm in the stopping rule').argParser(parameterValue),
    new Option('--stop <rule>', 'what must fall within the tolerance'),
    new Option('--termination <where>', 'who detects that the run has converged'),
  ]);
}

function addParameter(text: string, earlier: Parameters | undefined): Parameters {
  const parameter = parseParameter(text);
  if (parameter === undefined) throw new InvalidArgumentError('Expected name=value.');
  return { ...earlier, ...parameter };
}
