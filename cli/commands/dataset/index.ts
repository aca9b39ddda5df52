import { type Command, Option } from 'commander';
import { SOLVERS } from '../../../shared/numerics/solver/local-solver.js';
import { DEFAULT_SAMPLING, NOISES, OUTAGE_KINDS } from '../../../studies/scenarios/sampling.js';
import { addAreaOptions } from '../../area-options.js';
import { addCaseOptions } from '../../case-input.js';
import type { DatasetFlags } from './action.js';
import {
  integer,
  listOf,
  nonNegativeNumber,
  positiveInteger,
  positiveNumber,
  probability,
} from '../../output.js';

export function register(program: Command): void {
  const command = program
    .command('dataset')
    .description("solve sampled scenarios, and write them in PGLearn's layout")
    .argument('<case>', 'the case file, or - for standard input')
    .requiredOption('--samples <n>', 'how many scenarios to solve', positiveInteger)
    .requiredOption('--out <dir>', 'the folder to write; an unfinished run there is resumed')
    .option('--model <models>', 'ac (default), dc, soc, or several such as ac,dc', listOf(String))
    .option('--seed <n>', 'that of the first sample; the rest count up (default: 1)', integer)
    .addOption(new Option('--solver <name>', 'the solver').choices(SOLVERS).default('builtin'))
    .option('--threads <n>', 'worker processes (default: the cores)', positiveInteger);
  addSamplingOptions(command.optionsGroup('Scenarios:'));
  addAreaOptions(command.optionsGroup('Also solve each sample by areas:'))
    .option('--algorithm <name>', 'one that shares variables (default: admm)')
    .option('--tol <x>', "its stopping tolerance (default: the algorithm's)", positiveNumber)
    .option('--max-iterations <n>', "its limit (default: the algorithm's)", positiveInteger);
  command
    .optionsGroup('Output:')
    .option('--test-fraction <x>', 'the share of seeds for testing (default: 0.2)', probability)
    .option('--float64', 'store doubles rather than singles')
    .option('--csv', "also write OPFLearn's CSV, and the active sets")
    .option('--variables <names>', 'write CSV with these, such as pd,qd,p_gen', listOf(String))
    .option('--overwrite', 'replace a dataset in that folder, or start this one anew')
    .option('--json', 'print one JSON object instead of the summary')
    .option('--quiet', 'show no progress');
  addCaseOptions(command.optionsGroup('Options:')).action(
    async (path: string, flags: DatasetFlags) => {
      const { dataset } = await import('./action.js');
      await dataset(path, flags);
    },
  );
}

function addSamplingOptions(command: Command): void {
  const { loadRange, noise, sigma, outages } = DEFAULT_SAMPLING;
  const options = [
    new Option('--load-range <low,high>', 'of the factor on all loads')
      .argParser(listOf(nonNegativeNumber))
      .default(loadRange, loadRange.join()),
    new Option('--load-noise <kind>', "each load's own factor").choices(NOISES).default(noise),
    new Option('--load-sigma <x>', 'the size of that noise')
      .argParser(nonNegativeNumber)
      .default(sigma),
    new Option('--vary-power-factor', 'draw a second noise for reactive demand'),
    new Option('--outages <kind>', 'take one out of service')
      .choices(OUTAGE_KINDS)
      .default(outages),
    new Option('--outage-rate <x>', 'the share of samples with one (default: 1)').argParser(
      probability,
    ),
  ];
  for (const option of options) command.addOption(option);
}
