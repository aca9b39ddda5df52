import { solve } from '../../coordinator/solve.js';
import { readCase } from '../../shared/grid/formats/case-file.js';
import { readPartitionCsv } from '../../shared/grid/areas/partition-file.js';
import { serveJobs } from '../../studies/pool.js';
import type { Trial, TrialResult } from './trial.js';

const optima = new Map<string, number>();

async function runTrial(trial: Trial): Promise<TrialResult> {
  const { model, options } = trial;
  const network = await readCase(trial.case);
  const areas = await readPartitionCsv(trial.partition);
  const key = `${trial.case} ${model}`;
  let optimum = optima.get(key);
  if (optimum === undefined) {
    const central = await solve(network, { algorithm: 'central', model });
    if (central.status !== 'converged') throw new Error(`the central solve is ${central.status}`);
    optima.set(key, (optimum = central.objective));
  }
  const [...attempts] = trial.attempts ?? [];
  for (;;) {
    const parameters = { ...options.parameters, ...attempts.shift() };
    const signal = AbortSignal.timeout(1000 * trial.seconds);
    const run = await solve(network, { ...options, model, areas, parameters, signal, threads: 1 });
    const { status, iterations, details } = run;
    const gap = run.status === 'converged' ? Math.abs(run.objective / optimum - 1) : NaN;
    if (gap <= trial.largestGap)
      return { rounds: iterations, virtualTime: details.virtual_time, gap };
    if (attempts.length > 0) continue;
    const cause = status === 'converged' ? `gap ${(100 * gap).toPrecision(2)}%` : status;
    const failure = `${status === 'interrupted' ? 'out of time' : cause} (${iterations})`;
    return { rounds: failure, virtualTime: failure, gap };
  }
}

serveJobs(() => runTrial);
