import type { Command } from 'commander';
import {
  EXIT,
  formatTable,
  interruptSignal,
  note,
  positiveInteger,
  print,
  printJson,
} from '../../output.js';
import { ProgressLine } from '../../progress.js';

interface SweepFlags {
  out: string;
  threads?: number;
  json?: boolean;
  quiet?: boolean;
}

export function register(program: Command): void {
  program
    .command('sweep')
    .description('run every combination that an experiment file lists; run it again to resume')
    .argument('<experiment>', 'YAML or JSON file')
    .requiredOption('--out <dir>', 'the folder for results.csv, the report and the runs')
    .option('--threads <n>', 'runs at a time (default: the cores)', positiveInteger)
    .option('--json', 'print one JSON object instead of the summary')
    .option('--quiet', 'show no progress')
    .action(action);
}

async function action(file: string, { out, threads, json, quiet }: SweepFlags): Promise<void> {
  const { runSweep } = await import('../../../library/experiments.js');
  const signal = interruptSignal();
  const progress = new ProgressLine(quiet ? 'off' : 'live');
  const describe = progressDescriber();
  const { name, ...summary } = await runSweep(file, {
    out,
    threads,
    signal,
    warn: progress.warn,
    onProgress: (done, total) => {
      const line = describe(done, total);
      progress.update(() => line);
    },
  }).finally(() => progress.clear());

  const { runs, reused, statuses, results, report } = summary;
  if (json) printJson(summary);
  else {
    print(`${name}: ${runs} runs${reused > 0 ? `, ${reused} of them done earlier` : ''}\n`);
    print(formatTable(['Status', 'Runs'], Object.entries(statuses)));
    print(`\nWrote ${results} and ${report}`);
  }
  if (signal.aborted) note('interrupted: the same command resumes the sweep');
  else if ('error' in statuses)
    process.exitCode = statuses.error === runs ? EXIT.badInput : EXIT.failure;
}

/** The time left is judged by the runs done since the first call. */
function progressDescriber(): (done: number, total: number) => string {
  let start: { done: number; time: number } | undefined;
  return (done, total) => {
    start ??= { done, time: performance.now() };
    const secondsEach = (performance.now() - start.time) / 1000 / (done - start.done);
    const left =
      done > start.done ? `, about ${Math.ceil(secondsEach * (total - done))} s left` : '';
    return `${done} of ${total} distinct runs done${left}`;
  };
}
