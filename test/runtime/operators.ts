/** A split grid whose parties are real processes. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { solve } from '../../dist/coordinator/solve.js';
import { decompose } from '../../dist/shared/grid/areas/decompose.js';
import { writeSplit } from '../../dist/shared/grid/areas/split.js';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { scratchFolder, startTieline } from '../support/cli.js';

export const EXAMPLE = fileURLToPath(new URL('../../examples/three-areas.m', import.meta.url));
export const example = await readCase(EXAMPLE);
export const AREAS = [1, 2, 3];

/** Starts the command, and ends it with the test if it is still running. */
export function start(args, options = {}) {
  const party = startTieline(args, { timeout: 0, ...options });
  onTestFinished(async () => {
    party.child.kill('SIGKILL');
    await party.done;
  });
  return party;
}

export const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 10 });
export const says = (party, text) => until(() => party.output.stderr.includes(text));

export function readLog(folder) {
  const file = join(folder, 'iterations.jsonl');
  const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1) : [];
  return lines.map((line) => JSON.parse(line));
}

export function operators(flags, network = example) {
  const folder = scratchFolder();
  const parts = decompose(network, new Map(network.buses.map((bus) => [bus.id, bus.area])));
  writeSplit(folder, parts, {});
  const path = (name) => join(folder, name);
  return {
    path,
    boundary: parts.boundary,
    agent: (area, ...more) => start(['agent', path(`area-${area}.json`), ...flags, ...more]),
    coordinator: (...more) =>
      start([
        'coordinate',
        path('boundary.json'),
        '--out',
        path('run'),
        '--json',
        ...flags,
        ...more,
      ]),
    log: () => readLog(path('run')),
  };
}

/** The figures of an iteration, from the log or from the library. */
export const figures = (line) => [
  line.iteration,
  line.objective,
  line.mismatch,
  line.dual_residual ?? line.dualResidual,
  line.messages,
  line.bytes,
];

/** The run with no network at all, which every other must repeat. */
export async function embeddedRun(algorithm, network = example, options = {}) {
  const iterates = [];
  const onIteration = (line) => void iterates.push(figures(line));
  const result = await solve(network, { algorithm, onIteration, ...options });
  return { ...result, iterates };
}

/** Writes a self-signed certificate, `<stem>.pem`, and its key, `<stem>.key`. */
export function certify(stem, ...flags) {
  const kind = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2';
  const names = ['-subj', `/CN=${basename(stem)}`, '-keyout', `${stem}.key`, '-out', `${stem}.pem`];
  execFileSync('openssl', [...kind.split(' '), ...names, ...flags], { stdio: 'pipe' });
}
