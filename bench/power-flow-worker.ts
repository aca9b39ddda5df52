/** Times power flows in a thread of its own, so that the first one meets uncompiled code. */
import { parentPort, workerData } from 'node:worker_threads';
import { compareSolutions } from '../shared/grid/check/compare.js';
import { solutionInCase } from '../shared/grid/check/solved-case.js';
import { readCase } from '../shared/grid/formats/case-file.js';
import type { Network } from '../shared/grid/network/network.js';
import { powerFlow, type PowerFlowOptions } from '../studies/power-flow/power-flow.js';

export interface PowerFlowJob {
  /** A solved case. */
  file: string;
  options: PowerFlowOptions;
}

export interface PowerFlowTimes {
  status: string;
  iterations: number;
  /** Of each run, the first one cold. */
  seconds: number[];
  /** The largest difference from the voltages that the case was solved with. */
  error: number;
}

const RUNS = 4;

const { file, options } = workerData as PowerFlowJob;
const solved = await readCase(file);
const blank: Network = { ...solved, buses: solved.buses.map((bus) => ({ ...bus, vm: 1, va: 0 })) };
const seconds: number[] = [];
const [result] = Array.from({ length: RUNS }, () => {
  const start = performance.now();
  const outcome = powerFlow(blank, options);
  seconds.push((performance.now() - start) / 1000);
  return outcome;
});
const errors =
  result.status === 'converged'
    ? compareSolutions(solved, solutionInCase(solved), result.solution)
    : undefined;
const error = errors?.quantities.find(({ quantity }) => quantity === 'vm')?.max ?? NaN;
const { status, iterations } = result;
parentPort?.postMessage({ status, iterations, seconds, error } satisfies PowerFlowTimes);
