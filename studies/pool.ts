/**
 * Runs independent jobs on all cores. The workers are processes rather than threads, so that a
 * native solver that is not thread-safe can be used, and a crash costs only the job at hand.
 */
import { fork, type ChildProcess } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { messageOf } from '../shared/support/errors.js';

export type JobOutcome<Result> = { ok: true; value: Result } | { ok: false; error: string };

/** `setUp`, jobs and results cross processes by structured clone. */
export interface PoolOptions<Job, Result> {
  /** A module that calls `serveJobs`. */
  worker: URL;
  /** Given once to each worker. */
  setUp?: unknown;
  /** Drawn one at a time, as workers come free. */
  jobs: Iterable<Job>;
  /** By default, the number of cores. */
  workers?: number;
  /** Ends the jobs under way, without an outcome, and starts no more. */
  signal?: AbortSignal;
  /** Called in order of completion. The job's worker waits for it; if it throws, the pool ends. */
  onOutcome(outcome: JobOutcome<Result>, job: Job): void | Promise<void>;
}

type Request = { setUp: unknown } | { job: unknown };

/** Resolves when every job has had its outcome or the signal has aborted, with no worker left. */
export async function runPool<Job, Result>(options: PoolOptions<Job, Result>): Promise<void> {
  const jobs = options.jobs[Symbol.iterator]();
  const lanes = Array.from(
    { length: options.workers ?? availableParallelism() },
    () => new Worker<Result>(options.worker, options.setUp),
  );
  let stopped = options.signal?.aborted ?? false;
  const stop = (): void => {
    stopped = true;
    for (const lane of lanes) void lane.close();
  };
  const work = async (lane: Worker<Result>): Promise<void> => {
    try {
      while (!stopped) {
        const next = jobs.next();
        if (next.done) return;
        const outcome = await lane.run(next.value);
        if (!stopped) await options.onOutcome(outcome, next.value);
      }
    } catch (error) {
      stop();
      throw error;
    } finally {
      await lane.close();
    }
  };
  options.signal?.addEventListener('abort', stop);
  const ends = await Promise.allSettled(lanes.map(work));
  options.signal?.removeEventListener('abort', stop);
  for (const end of ends) if (end.status === 'rejected') throw end.reason;
}

/** One process, started at its first job and again after a crash. */
class Worker<Result> {
  private running?: { child: ChildProcess; ended: Promise<string> };
  private settle?: (outcome: JobOutcome<Result>) => void;

  constructor(
    private readonly module: URL,
    private readonly setUp: unknown,
  ) {}

  run(job: unknown): Promise<JobOutcome<Result>> {
    return new Promise((resolve) => {
      this.settle = resolve;
      send(this.running?.child ?? this.start(), { job });
    });
  }

  async close(): Promise<void> {
    this.running?.child.kill('SIGKILL');
    await this.running?.ended;
  }

  private start(): ChildProcess {
    const child = fork(this.module, {
      serialization: 'advanced',
      execArgv: [],
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    const ended = new Promise<string>((resolve) => {
      child.on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
      child.on('error', (error) => resolve(error.message));
    });
    void ended.then((cause) => {
      this.running = undefined;
      this.settle?.({ ok: false, error: `the worker process ended with ${cause}` });
    });
    child.on('message', (outcome: JobOutcome<Result>) => this.settle?.(outcome));
    this.running = { child, ended };
    send(child, { setUp: this.setUp });
    return child;
  }
}

/** A failed send means that the worker has died, which its exit reports. */
function send(child: ChildProcess, request: Request): void {
  child.send(request, () => undefined);
}

type JobRunner<Job, Result> = (job: Job) => Result | Promise<Result>;

/** The body of a worker module. `prepare` runs once, and gives the function that does one job. */
export function serveJobs<SetUp, Job, Result>(
  prepare: (setUp: SetUp) => JobRunner<Job, Result> | Promise<JobRunner<Job, Result>>,
): void {
  let setUp: SetUp;
  let runner: JobRunner<Job, Result> | undefined;
  const attempt = async (job: Job): Promise<JobOutcome<Result>> => {
    try {
      runner ??= await prepare(setUp);
      return { ok: true, value: await runner(job) };
    } catch (error) {
      return { ok: false, error: messageOf(error) };
    }
  };
  process.on('message', (request: { setUp: SetUp } | { job: Job }) => {
    if ('setUp' in request) setUp = request.setUp;
    else void attempt(request.job).then((outcome) => process.send?.(outcome));
  });
  // Ctrl-C reaches the whole process group; it is the parent that decides what ends.
  process.on('SIGINT', () => undefined).on('disconnect', () => process.exit());
}
