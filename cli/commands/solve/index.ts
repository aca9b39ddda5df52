import type { Command } from 'commander';
import { loadCase } from '../../case-input.js';
import { natsOptions } from '../../nats-options.js';
import { addSolveOptions, type SolveFlags } from './options.js';

export function register(program: Command): void {
  const command = program
    .command('solve')
    .description('solve the optimal power flow of a case, with one agent per area')
    .argument('<case>', 'the case file, or - for standard input');
  addSolveOptions(command).action(action);
}

async function action(path: string, flags: SolveFlags): Promise<void> {
  const nats = flags.nats === undefined ? undefined : natsOptions(flags);
  const [network, { solve }, { runAndPrint }] = await Promise.all([
    loadCase(path, flags),
    import('../../../coordinator/solve.js'),
    import('./action.js'),
  ]);
  await runAndPrint(path, network, flags, (options) => solve(network, { ...options, nats }));
}
