/** The worker threads of embedded runs: how many, and with which areas. */
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Area } from '../../shared/grid/areas/area.js';
import {
  ADDRESS_SPACE_PER_THREAD,
  addressSpaceLimit,
  checkAddressSpace,
} from '../../shared/numerics/wasm/webassembly.js';
import { messageOf } from '../../shared/support/errors.js';
import { requireModule } from '../../shared/support/package-files.js';
import type { EventLog } from '../../shared/transport/events.js';

/** A thread must load and compile the solver anew, which fewer buses do not repay. */
const BUSES_PER_THREAD = 500;
/** Milliseconds. A thread that cannot start usually says so at once. */
const START_TIMEOUT = 60_000;

/** Threads for these areas, the caller's own included. */
export function threadCount(areas: readonly Area[], wanted?: number): number {
  const buses = areas.reduce((sum, area) => sum + area.network.buses.length, 0);
  const worthwhile = Math.min(
    availableParallelism(),
    buses / BUSES_PER_THREAD,
    addressSpaceLimit() / ADDRESS_SPACE_PER_THREAD,
  );
  return Math.min(areas.length, wanted ?? Math.max(1, Math.floor(worthwhile)));
}

/**
 * Starts `count` workers that load the algorithm `source`, or else none, with a note. `broken` aborts
 * when one fails later.
 */
export async function startWorkers(
  source: string,
  count: number,
  log?: EventLog,
): Promise<{ workers: Worker[]; broken: AbortController }> {
  if (count > 0) checkAddressSpace(count + 1);
  const broken = new AbortController();
  const workers: Worker[] = [];
  try {
    while (workers.length < count) {
      const file = requireModule('agent/worker.js', 'a worker thread');
      // Flags of the parent such as --input-type would keep a worker from starting.
      const worker = new Worker(file, { workerData: source, execArgv: [] });
      worker.on('error', (error) => broken.abort(error));
      worker.on('exit', (code) =>
        broken.abort(new Error(`a worker thread ended with code ${code}`)),
      );
      workers.push(worker);
    }
    const signal = AbortSignal.timeout(START_TIMEOUT);
    await Promise.all(workers.map((worker) => once(worker, 'message', { signal })));
    return { workers, broken };
  } catch (error) {
    for (const worker of workers) void worker.terminate();
    const message = `running on one thread, since no other could start: ${messageOf(error)}`;
    log?.({ level: 'info', event: 'threads_unavailable', message });
    return { workers: [], broken: new AbortController() };
  }
}

/**
 * Gives the largest area left to the lightest group. The first group is the heaviest: it is the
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
