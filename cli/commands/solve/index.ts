import type { Command } from 'commander';
import { loadCase } from '../../case-input.js';
import { addSolveOptions, type SolveFlags } from './options.js';

export function register(program: Command): void {
  const command = program
    .command('solve')
    .description('solve the optimal power flow of a case, with one agent per area')
    .argument('<case>', 'the case file, or - for standard input');
  addSolveOptions(command).action(async (path: string, flags: SolveFlags) => {
    const [{ solve }, { runAndPrint }] = await Promise.all([
      import('../../../library/solve.js'),
      import('./action.js'),
    ]);
    const network = await loadCase(path, flags);
    await runAndPrint(path, network, flags, (options) => solve(network, options));
  });
}
