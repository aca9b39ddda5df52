/** Starts the threads of `solve` ahead of need: one takes as long to start as a large case to read. */
import { existsSync, statSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { prestartWorkers } from '../coordinator/agents/workers.js';
import { ALGORITHMS, DEFAULT_ALGORITHM } from '../shared/algorithms/registry.js';

/** Roughly, for a case file. */
const GZIP_RATIO = 6;

/** Gives the count of threads that the run is likely to have, this one included. */
export function prestart(path: string, flags: { algorithm: string; threads?: number }): number {
  const { algorithm, threads } = flags;
  if (algorithm === 'central') return 1;
  const fileBytes = existsSync(path) ? statSync(path).size : 0;
  const caseBytes = /\.gz$/i.test(path) ? GZIP_RATIO * fileBytes : fileBytes;
  return prestartWorkers({ algorithm, threads, caseBytes });
}

/**
 * The same from a glance at the arguments, before the parser has loaded. A wrong guess costs only
 * time. A user's algorithm waits for the parser, since loading it runs it.
 */
export function prestartByArguments(args: string[]): void {
  const text = { type: 'string' } as const;
  const options = { algorithm: text, threads: text };
  const { values, positionals } = parseArgs({ args, options, strict: false });
  const algorithm = String(values.algorithm ?? DEFAULT_ALGORITHM);
  const path = positionals.find((word) => existsSync(word));
  if (path === undefined || 'config' in values || 'nats' in values) return;
  if (!ALGORITHMS.includes(algorithm)) return;
  prestart(path, { algorithm, threads: Number(values.threads) || undefined });
}
