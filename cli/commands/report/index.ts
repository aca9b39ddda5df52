import type { Command } from 'commander';
import { print } from '../../output.js';

export function register(program: Command): void {
  program
    .command('report')
    .description('draw runs or a sweep in one HTML file that works offline')
    .argument('<dir...>', 'run directories, or the folder of a sweep')
    .requiredOption('--out <file>', 'the HTML file to write')
    .action(async (folders: string[], { out }: { out: string }) => {
      const { writeReport } = await import('../../../library/experiments.js');
      await writeReport(out, folders);
      print(`Wrote ${out}`);
    });
}
