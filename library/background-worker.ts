/** The thread of a run with the option `background`. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { Iteration } from '../coordinator/options.js';
import type { AnyPoint, Result } from '../coordinator/results/result.js';
import { type Job, runJob } from '../coordinator/solve.js';
import * as errors from '../shared/support/errors.js';
import type { RunEvent } from '../shared/transport/events.js';

export interface WorkerJob {
  job: Job;
  aborted?: boolean;
  sendsEvents: boolean;
  sendsIterations: boolean;
}

/** Each iteration is answered by `go on`, or by `fail` if a listener has thrown. */
export type ToWorker = 'abort' | 'go on' | 'fail';
export type FromWorker =
  | { event: RunEvent }
  | { iteration: Iteration }
  | { result: Result<AnyPoint> }
  /** Cloning would lose an error's class and fields, so they travel as plain data. */
  | { error: object; type: string };

const port = parentPort as MessagePort;
const send = (message: FromWorker): void => port.postMessage(message);
const { job, aborted, sendsEvents, sendsIterations } = workerData as WorkerJob;

const stop = new AbortController();
if (aborted) stop.abort();
let answer: (message: ToWorker) => void;
port.on('message', (message: ToWorker) => (message === 'abort' ? stop.abort() : answer(message)));

job.options.signal = stop.signal;
if (sendsEvents) job.options.onEvent = (event) => send({ event });
if (sendsIterations) {
  job.options.onIteration = async (iteration) => {
    send({ iteration });
    const reply = await new Promise<ToWorker>((resolve) => (answer = resolve));
    if (reply === 'fail') throw new Error('a listener of the caller failed');
  };
}

try {
  send({ result: await runJob(job) });
} catch (thrown) {
  const { name, stack, file, line, code } = Object(thrown);
  const types = ['MemoryError', 'InputError', 'CommunicationError'] as const;
  const type = types.find((key) => thrown instanceof errors[key]) ?? '';
  send({ error: { name, message: errors.messageOf(thrown), stack, file, line, code }, type });
}
port.unref();
