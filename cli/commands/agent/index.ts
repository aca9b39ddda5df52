import type { Command } from 'commander';
import { InputError } from '../../../shared/support/errors.js';
import { addNatsOptions } from '../../nats-options.js';
import { listOf } from '../../output.js';
import type { AgentFlags } from './action.js';

export function register(program: Command): void {
  const command = program
    .command('agent')
    .description("solve one area's part of a run, over NATS")
    .argument('[area-file]', 'a file from split, whose content stays on this machine')
    .option('--area <id>', 'in place of a file: serve this area, as the coordinator hands it over')
    .option('--out <dir>', "the folder for the area's solution (default: that of the area file)")
    .option('--stay', 'serve one run after another')
    .option('--algorithm <file>', 'an algorithm of your own, for runs that name it')
    .option('--accept <names>', 'refuse runs with any other algorithm than these', listOf(String))
    .option('--json', 'print one JSON object for each run instead of the summary');
  addNatsOptions(command).action(async (file: string | undefined, flags: AgentFlags) => {
    if ((file === undefined) === (flags.area === undefined)) {
      throw new InputError('give either an area file or --area ID');
    }
    const { runAgent } = await import('./action.js');
    await runAgent(file, flags);
  });
}
