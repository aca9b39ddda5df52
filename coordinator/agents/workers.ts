/** The worker threads of embedded runs: how many, and with which areas. */
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Area } from '../../shared/grid/areas/area.js';

/** A thread must load and compile the solver anew, which fewer buses do not repay. */
const BUSES_PER_THREAD = 500;

/** Threads for these areas, the caller's own included. */
export function threadCount(areas: readonly Area[], wanted?: number): number {
  const buses = areas.reduce((sum, area) => sum + area.network.buses.length, 0);
  const worthwhile = Math.min(availableParallelism(), Math.floor(buses / BUSES_PER_THREAD));
  return Math.min(areas.length, wanted ?? Math.max(1, worthwhile));
}

export function takeWorkers(
  source: string,
  count: number,
  onError: (error: Error) => void,
): Worker[] {
  const workers = Array.from({ length: count }, () => startWorker(source));
  for (const worker of workers) {
    worker.on('error', onError);
    worker.on('exit', (code) => onError(new Error(`a worker thread ended with code ${code}`)));
  }
  return workers;
}

function startWorker(source: string): Worker {
  // Flags of the parent such as --input-type would keep a worker from starting.
  const options = { workerData: source, execArgv: [] };
  return new Worker(new URL('../../agent/worker.js', import.meta.url), options);
}

/**
 * Deals the largest area left to the lightest group. The first is the heaviest: it is the
 * coordinator's, whose agents get each request soonest.
 */
export function assignToThreads(areas: readonly Area[], threads: number): Area[][] {
  const sizeOf = ({ network }: Area): number =>
    network.buses.length + network.branches.length + network.generators.length;
  const threadGroups = Array.from({ length: threads }, () => ({ size: 0, areas: [] as Area[] }));
  for (const area of areas.toSorted((a, b) => sizeOf(b) - sizeOf(a))) {
    const lightest = threadGroups.reduce((best, group) => (group.size < best.size ? group : best));
    lightest.areas.push(area);
    lightest.size += sizeOf(area);
  }
  return threadGroups.sort((a, b) => b.size - a.size).map((group) => group.areas);
}
