/** The option `background`: a run on a worker thread, with its listeners on the caller's. */
import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { AnyPoint, Result } from '../coordinator/results/result.js';
import type { Job } from '../coordinator/solve.js';
import * as errors from '../shared/support/errors.js';
import { findModule } from '../shared/support/package-files.js';
import type { FromWorker, ToWorker, WorkerJob } from './background-worker.js';
import { warner } from './read-options.js';

/** Undefined, after a warning, if the job has to run on the caller's thread. */
export async function runInWorker(job: Job): Promise<Result<AnyPoint> | undefined> {
  const { signal, onIteration, onEvent } = job.options;
  const worker = startWorker(job);
  if (worker === undefined) return undefined;
  const send = (message: ToWorker): void => worker.postMessage(message);
  const abort = (): void => send('abort');
  signal?.addEventListener('abort', abort);
  worker.on('exit', (code) => {
    if (worker.listenerCount('error') === 0) return;
    worker.emit('error', new Error(`the thread of the solve ended with code ${code}`));
  });
  // What a listener throws ends the run, and is passed on once the worker has cleaned up.
  const thrown: unknown[] = [];
  try {
    for await (const [message] of on(worker, 'message') as AsyncIterable<[FromWorker]>) {
      if ('result' in message || 'error' in message) {
        if (thrown.length > 0) break;
        if ('result' in message) return message.result;
        const type = (Object(errors)[message.type] ?? Error) as ErrorConstructor;
        throw Object.setPrototypeOf(Object.assign(new Error(), message.error), type.prototype);
      }
      try {
        if ('event' in message) onEvent?.(message.event);
        else await onIteration?.(message.iteration);
      } catch (error) {
        thrown.push(error);
      }
      if ('iteration' in message) send(thrown.length > 0 ? 'fail' : 'go on');
    }
    throw thrown[0];
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}

function startWorker({ task, input, options: all }: Job): Worker | undefined {
  const { signal, onIteration, onEvent, ...options } = all;
  if (options.algorithm !== undefined && typeof options.algorithm !== 'string') {
    throw new errors.InputError(
      'a rule object cannot move to another thread; give the path of its module, or drop "background"',
    );
  }
  const file = findModule('library/background-worker.js');
  if (!file || options.solver === 'ipopt') {
    const cause =
      options.solver === 'ipopt'
        ? 'Ipopt is not thread-safe'
        : "the worker's file is missing, as when tieline is bundled";
    warner(all, 'background_unavailable')(`${cause}, so the solve runs on the caller's thread`);
    return undefined;
  }
  if (Symbol.iterator in Object(options.areas) && typeof options.areas === 'object') {
    options.areas = [...options.areas];
  }
  const workerData: WorkerJob = {
    job: { task, input, options },
    aborted: signal?.aborted,
    sendsEvents: onEvent !== undefined,
    sendsIterations: (onIteration ?? onEvent) !== undefined,
  };
  try {
    // Flags of the parent such as --input-type would keep a worker from starting.
    return new Worker(file, { workerData, execArgv: [] });
  } catch (cause) {
    if (Object(cause).name !== 'DataCloneError') throw cause;
    const problem = `"background" needs a network and options of plain data`;
    throw new errors.InputError(`${problem}: ${errors.messageOf(cause)}`, { cause });
  }
}
