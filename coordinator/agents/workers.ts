/** The worker threads of embedded runs: how many, started when, and with which areas. */
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { ALGORITHMS } from '../../shared/algorithms/registry.js';
import type { Area } from '../../shared/grid/areas/area.js';

/** A thread must load and compile the solver anew, which fewer buses do not repay. */
const BUSES_PER_THREAD = 500;
/** Roughly, in a MATPOWER file. */
const BYTES_PER_BUS = 250;

interface Spare {
  source: string;
  worker: Worker;
}

/** Started ahead of a run. They do not keep the process alive. */
let spares: Spare[] = [];

const threadsFor = (buses: number): number =>
  Math.max(1, Math.min(availableParallelism(), Math.floor(buses / BUSES_PER_THREAD)));

/** Threads for these areas, the caller's own included. */
export function threadCount(areas: readonly Area[], wanted?: number): number {
  const buses = areas.reduce((sum, area) => sum + area.network.buses.length, 0);
  return Math.min(areas.length, wanted ?? threadsFor(buses));
}

/**
 * Starts the workers that the next embedded run is likely to need, so that they load the
 * algorithm, a name or a path, while a case file of `caseBytes` is read. Gives the count of
 * threads, the caller's own included.
 */
export function prestartWorkers(hint: {
  algorithm: string;
  threads?: number;
  caseBytes: number;
}): number {
  const { algorithm, threads, caseBytes } = hint;
  const source = ALGORITHMS.includes(algorithm) ? algorithm : resolve(algorithm);
  const count = Math.min(availableParallelism(), threads ?? threadsFor(caseBytes / BYTES_PER_BUS));
  while (spares.filter((spare) => spare.source === source).length < count - 1) {
    const worker = startWorker(source);
    // The run starts another in its place, and reports the error if it recurs.
    worker.on('error', () => (spares = spares.filter((spare) => spare.worker !== worker)));
    worker.unref();
    spares.push({ source, worker });
  }
  return count;
}

export function takeWorkers(
  source: string,
  count: number,
  onError: (error: Error) => void,
): Worker[] {
  const workers: Worker[] = [];
  for (const spare of spares.splice(0)) {
    if (spare.source === source && workers.length < count) workers.push(spare.worker);
    else void spare.worker.terminate();
  }
  while (workers.length < count) workers.push(startWorker(source));
  for (const worker of workers) {
    worker.on('error', onError);
    worker.on('exit', (code) => onError(new Error(`a worker thread ended with code ${code}`)));
  }
  return workers;
}

function startWorker(source: string): Worker {
  // Flags of the parent such as --input-type would keep a worker from starting.
  const options = { workerData: source, execArgv: [] };
  // The build's bundle of agent/worker.ts.
  return new Worker(new URL('../../bin/worker.js', import.meta.url), options);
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
