import { existsSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Command } from 'commander';
import { loadCase } from '../case-input.js';
import { natsOptions } from '../nats-options.js';
import { addSolveOptions, type SolveFlags } from '../solve-options.js';

/** Buses for each thread, above which building the models is long enough to repay optimizing. */
const SHORT_SET_UP = 10_000;

export function register(program: Command): void {
  const command = program
    .command('solve')
    .description('solve the optimal power flow of a case, with one agent per area')
    .argument('<case>', 'the case file, or - for standard input');
  addSolveOptions(command).action(action);
}

async function action(path: string, flags: SolveFlags): Promise<void> {
  const nats = flags.nats === undefined ? undefined : natsOptions(flags);
  const threads =
    nats === undefined && flags.algorithm !== 'central' ? await prestart(path, flags) : 1;
  const [network, { solve }, { runAndPrint }] = await Promise.all([
    loadCase(path, flags),
    import('../../coordinator/solve.js'),
    import('../solve-action.js'),
  ]);
  const coresAreFull = threads > 1 && threads >= availableParallelism();
  if (flags.algorithm === 'ipm' && coresAreFull && network.buses.length < threads * SHORT_SET_UP) {
    (await import('../quiet-engine.js')).quietEngine();
  }
  await runAndPrint(path, network, flags, (options) => solve(network, { ...options, nats }));
}

/** Threads take about as long to start as a large case takes to read. Gives their count. */
async function prestart(path: string, { algorithm, threads }: SolveFlags): Promise<number> {
  const { prestartWorkers } = await import('../../coordinator/workers.js');
  const caseBytes = existsSync(path) ? statSync(path).size : 0;
  return prestartWorkers({ algorithm, threads, caseBytes });
}
