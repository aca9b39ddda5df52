import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { InputError } from '../shared/support/errors.js';
import type { Cell } from './table.js';

export const TIELINE = fileURLToPath(new URL('../bin/tieline.js', import.meta.url));
const REPORT_MEMORY = new URL('report-memory.js', import.meta.url).href;

export interface ProcessRun {
  /** Wall-clock time from spawning to exit. */
  seconds: number;
  /** Peak resident memory, with all threads. */
  megabytes: number;
  timedOut: boolean;
  exitCode: number | null;
  stdout: string;
  stderr: string;
}

export interface Repeats {
  runs: number;
  /** Seconds after which a process is killed. */
  timeout: number;
}

/** Repeating a run that takes longer than this would add little but waiting. */
const LONG_SECONDS = 20;

export function secondsOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

/** Runs a script of `cold/` in fresh processes. Of the rows that it prints, gives the median by time. */
export function measureCold(script: string, args: string[], runs = 5): [number, number, ...Cell[]] {
  const command = [fileURLToPath(new URL(`cold/${script}.js`, import.meta.url)), ...args];
  const rows = Array.from({ length: runs }, () => {
    const output = execFileSync(process.execPath, command, { encoding: 'utf8' });
    return JSON.parse(output) as [number, number];
  });
  return rows.sort((a, b) => a[0] - b[0])[runs >> 1];
}

/**
 * Runs Node with each list of arguments in fresh processes, and gives the run with the median time.
 * The commands take turns, so that a busy spell slows them alike.
 */
export function measureInTurn(commands: string[][], { runs, timeout }: Repeats): ProcessRun[] {
  const results = commands.map((args) => [runOnce(args, timeout)]);
  for (let run = 1; run < runs; run++) {
    results.forEach((list, k) => {
      const repeatable = !list[0].timedOut && list[0].seconds < LONG_SECONDS;
      if (repeatable) list.push(runOnce(commands[k], timeout));
    });
  }
  return results.map((list) => list.sort((a, b) => a.seconds - b.seconds)[list.length >> 1]);
}

function runOnce(args: string[], timeout: number): ProcessRun {
  const started = performance.now();
  const { status, stdout, stderr, output, error } = spawnSync(
    process.execPath,
    ['--import', REPORT_MEMORY, ...args],
    {
      encoding: 'utf8',
      env: { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      timeout: Math.ceil(1000 * timeout),
      killSignal: 'SIGKILL',
      maxBuffer: Infinity,
    },
  );
  const seconds = (performance.now() - started) / 1000;
  const timedOut = error !== undefined && 'code' in error && error.code === 'ETIMEDOUT';
  if (error && !timedOut) throw error;
  const megabytes = output[3] ? Number(output[3]) / 1024 : NaN;
  return { seconds, megabytes, timedOut, exitCode: status, stdout, stderr };
}

export interface SolveRun extends ProcessRun {
  /** The result's, or `timeout`, or the message of a process that gave no result. */
  status: string;
  iterations: number;
  objective: number;
}

interface Summary {
  status: string;
  iterations: number;
  /** An external solver's own count; to the coordinator its run is one iteration. */
  solver_iterations?: number;
  objective: number | null;
}

/** Measures `tieline solve` with each set of flags, reading the case included. */
export function measureSolves(file: string, flagSets: string[][], repeats: Repeats): SolveRun[] {
  const commands = flagSets.map((flags) => [TIELINE, 'solve', file, ...flags, '--json']);
  return measureInTurn(commands, repeats).map(withSummary);
}

function withSummary(run: ProcessRun): SolveRun {
  if (run.timedOut || run.stdout === '') {
    const message = run.stderr.trim().split('\n').at(-1) || 'crashed';
    return { ...run, status: run.timedOut ? 'timeout' : message, iterations: NaN, objective: NaN };
  }
  const summary = JSON.parse(run.stdout) as Summary;
  const iterations = summary.solver_iterations ?? summary.iterations;
  return { ...run, status: summary.status, iterations, objective: summary.objective ?? NaN };
}

/** Takes `runs=N` and `timeout=SECONDS` out of a suite's arguments. */
export function parseRepeats(args: string[], defaults: Repeats): [Repeats, string[]] {
  const repeats = { ...defaults };
  const rest = args.filter((arg) => {
    const [name, text] = arg.split('=');
    if (name !== 'runs' && name !== 'timeout') return true;
    repeats[name] = Number(text);
    if (!(repeats[name] > 0 && repeats[name] < Infinity)) {
      throw new InputError(`${name} must be a number above 0, as in ${name}=${defaults[name]}`);
    }
    return false;
  });
  return [repeats, rest];
}
