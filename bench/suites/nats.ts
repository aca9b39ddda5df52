import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chooseMethod, type SolveOptions } from '../../coordinator/options.js';
import { type IterationRecord, type Placement, runRounds } from '../../coordinator/rounds/run.js';
import { solve } from '../../coordinator/solve.js';
import { decompose } from '../../shared/grid/areas/decompose.js';
import { partitionNetwork } from '../../shared/grid/areas/partitioner/index.js';
import { InputError } from '../../shared/support/errors.js';
import { readCase } from '../../shared/grid/formats/case-file.js';
import type { Network } from '../../shared/grid/network/network.js';
import { casePath } from '../data.js';
import { startProxy } from '../nats/proxy.js';
import { NatsServer } from '../nats/server.js';
import { type Cell, median, printTable } from '../table.js';

export const description =
  'agent processes over NATS; parts: overhead, distance, scale, memory (default: all)';

const PARTS = { overhead, distance, scale, memory };

export async function run(args: string[]): Promise<void> {
  const unknown = args.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown !== undefined) throw new InputError(`no part "${unknown}"; ${description}`);
  const server = await new NatsServer().start();
  try {
    for (const [name, part] of Object.entries(PARTS)) {
      if (args.length === 0 || args.includes(name)) await part(server);
    }
  } finally {
    await server.kill();
  }
}

const pglib = (name: string): Promise<Network> =>
  readCase(casePath(`pglib/pglib_opf_case${name}.m`));
const ownAlgorithm = (name: string): string =>
  fileURLToPath(new URL(`../nats/${name}.js`, import.meta.url));
const spawned = (url: string): Placement => ({ kind: 'spawned', nats: { servers: [url] } });

/** The log of the round loop alone. */
async function rounds(
  network: Network,
  areas: number,
  agents: Placement,
  options: SolveOptions,
  keep: (record: IterationRecord) => boolean = () => true,
): Promise<IterationRecord[]> {
  const log: IterationRecord[] = [];
  await runRounds({
    ...decompose(network, partitionNetwork(network, areas)),
    ...(await chooseMethod(options)),
    agents,
    state: options.state,
    onIteration: (record) => void (keep(record) && log.push(record)),
  });
  return log;
}

async function overhead(server: NatsServer): Promise<void> {
  const network = await pglib('588_sdet');
  const placements: Placement[] = [
    { kind: 'embedded', threads: 1 },
    { kind: 'embedded', threads: 2 },
    spawned(server.url),
  ];
  const rows: Cell[][] = [];
  for (const neighbours of [false, true]) {
    const options = {
      algorithm: ownAlgorithm('idle'),
      parameters: { neighbours },
      maxIterations: 3000,
    };
    const logs: IterationRecord[][] = [];
    for (const agents of placements) logs.push(await rounds(network, 8, agents, options));
    const milliseconds = (log: IterationRecord[]): number =>
      1000 * median(log.slice(1).map((record, k) => record.seconds - log[k].seconds));
    const [{ messages, bytes }] = logs[0];
    const pattern = neighbours ? 'coordinator and neighbours, as admm' : 'coordinator only, as ipm';
    rows.push([pattern, messages, bytes, ...logs.map(milliseconds)]);
  }
  printTable(
    'Milliseconds per round with no computing: 8 areas of 588_sdet, median of 3,000',
    ['Exchanges', 'Messages', 'Bytes', 'One thread', 'Two threads', '8 processes over NATS'],
    rows,
  );
}

async function distance(server: NatsServer): Promise<void> {
  const far = await startProxy(server.port, (_, data) => [{ data, delay: 10 }]);
  const rows: Cell[][] = [];
  try {
    const network = await pglib('588_sdet');
    for (const algorithm of ['admm', 'ipm']) {
      const run = (url?: string): ReturnType<typeof solve> =>
        solve(network, {
          algorithm,
          areas: 8,
          nats: url === undefined ? undefined : { servers: [url] },
        });
      const runs = [await run(), await run(server.url), await run(far.url)];
      const [{ status, iterations, exchanges, bytes }] = runs;
      const each = [exchanges / iterations, Math.round(bytes / iterations)];
      rows.push([algorithm, status, iterations, ...each, ...runs.map(({ seconds }) => seconds)]);
    }
  } finally {
    far.close();
  }
  const times = ['Embedded, s', 'Loopback, s', '20 ms round trip, s'];
  printTable(
    '588_sdet in 8 areas, from joining to the result',
    ['Algorithm', 'Status', 'Iterations', 'Exchanges each', 'Bytes each', ...times],
    rows,
  );
}

async function scale(server: NatsServer): Promise<void> {
  const network = await pglib('10000_goc');
  const rows: Cell[][] = [];
  for (const nats of [undefined, { servers: [server.url] }]) {
    const started = performance.now();
    const result = await solve(network, { algorithm: 'ipm', areas: 32, nats });
    const { status, iterations, seconds, bytes } = result;
    const cost = result.status === 'converged' ? String(result.objective) : '';
    const times = [seconds, (performance.now() - started) / 1000];
    const agents = nats ? '32 processes' : 'embedded';
    rows.push([agents, status, cost, iterations, Math.round(bytes / iterations), ...times]);
  }
  printTable(
    '10000_goc in 32 areas, with ipm',
    ['Agents', 'Status', 'Cost, $/h', 'Iterations', 'Bytes each', 'Rounds, s', 'With start-up, s'],
    rows,
  );
}

async function memory(server: NatsServer): Promise<void> {
  const network = await pglib('14_ieee');
  const state = mkdtempSync(join(tmpdir(), 'tieline-'));
  const rows: Cell[][] = [];
  try {
    for (const inner of ['admm', 'ipm']) {
      const log = await rounds(
        network,
        3,
        spawned(server.url),
        {
          algorithm: ownAlgorithm('endless'),
          parameters: { inner, every: 2000 },
          maxIterations: 10_000,
          nats: { servers: [server.url] },
          state,
        },
        (record) => record.details !== undefined,
      );
      for (const { iteration, details = {} } of log) {
        rows.push([inner, iteration, ...Object.values(details)]);
      }
    }
  } finally {
    rmSync(state, { recursive: true, force: true });
  }
  printTable(
    'Megabytes over 10,000 iterations with checkpoints: 14_ieee in 3 processes',
    ['Algorithm', 'Iteration', 'Coordinator, live', 'resident', 'Largest agent, live', 'resident'],
    rows,
  );
}
