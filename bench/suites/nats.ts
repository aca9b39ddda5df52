import { fileURLToPath } from 'node:url';
import { chooseMethod, type SolveOptions } from '../../coordinator/options.js';
import { type IterationRecord, type Placement, runRounds } from '../../coordinator/rounds/run.js';
import { solve } from '../../coordinator/solve.js';
import { decompose } from '../../shared/grid/areas/decompose.js';
import { partitionNetwork } from '../../shared/grid/areas/partitioner/index.js';
import { InputError } from '../../shared/support/errors.js';
import { readCase } from '../../shared/grid/formats/case-file.js';
import type { Network } from '../../shared/grid/network/network.js';
import { casePath, pglib, scratchFolder, skipIfMissing } from '../data.js';
import { startProxy } from '../nats/proxy.js';
import { NatsServer } from '../nats/server.js';
import { type Cell, median, printTable } from '../table.js';

export const description =
  'Agent processes over NATS. Parts: overhead, distance, scale, memory (default: all)';

const PARTS = { overhead, distance, scale, memory };

export async function run(args: string[]): Promise<void> {
  const unknown = args.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown !== undefined) throw new InputError(`no part "${unknown}"; ${description}`);
  const server = await new NatsServer().start();
  try {
    for (const [name, part] of Object.entries(PARTS)) {
      if (args.length === 0 || args.includes(name)) await skipIfMissing(name, () => part(server));
    }
  } finally {
    await server.kill();
  }
}

const readPglib = (name: string): Promise<Network> => readCase(casePath(pglib(name)));
const ownAlgorithm = (name: string): string =>
  fileURLToPath(new URL(`../nats/${name}.js`, import.meta.url));
const spawned = (url: string): Placement => ({ kind: 'spawned', nats: { servers: [url] } });

/** The log of the coordinator's loop alone. */
async function logOf(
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
  const network = await readPglib('588_sdet');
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
    for (const agents of placements) logs.push(await logOf(network, 8, agents, options));
    const milliseconds = (log: IterationRecord[]): number =>
      1000 * median(log.slice(1).map((record, k) => record.seconds - log[k].seconds));
    const [{ messages, bytes }] = logs[0];
    const pattern = neighbours ? 'coordinator and neighbours, as admm' : 'coordinator only, as ipm';
    rows.push([pattern, messages, bytes, ...logs.map(milliseconds)]);
  }
  printTable(
    'Milliseconds per iteration with no computing: 8 areas of 588_sdet, median of 3,000',
    ['Exchanges', 'Messages', 'Bytes', 'One thread', 'Two threads', '8 processes over NATS'],
    rows,
  );
}

/** Solves a case with the agents embedded, and then as processes behind each of the servers. */
async function solveOver(
  servers: Record<string, string>,
  name: string,
  areas: number,
  algorithms: string[],
): Promise<void> {
  const network = await readPglib(name);
  const rows: Cell[][] = [];
  for (const algorithm of algorithms) {
    for (const [label, url] of Object.entries({ embedded: '', ...servers })) {
      const started = performance.now();
      const result = await solve(network, {
        algorithm,
        areas,
        nats: url ? { servers: [url] } : undefined,
      });
      const { iterations, exchanges, bytes, seconds } = result;
      const cost = result.status === 'converged' ? String(result.objective) : result.status;
      const each = [exchanges / iterations, Math.round(bytes / iterations)];
      const times = [seconds, (performance.now() - started) / 1000];
      rows.push([algorithm, label, cost, iterations, ...each, ...times]);
    }
  }
  const header = ['Algorithm', 'Agents', 'Cost, $/h', 'Iterations', 'Exchanges each', 'Bytes each'];
  printTable(`${name} in ${areas} areas`, [...header, 'From joining, s', 'With start-up, s'], rows);
}

async function distance(server: NatsServer): Promise<void> {
  const far = await startProxy(server.port, (_, data) => [{ data, delay: 10 }]);
  const servers = { loopback: server.url, '20 ms round trip': far.url };
  await solveOver(servers, '588_sdet', 8, ['admm', 'ipm']).finally(() => far.close());
}

function scale(server: NatsServer): Promise<void> {
  return solveOver({ loopback: server.url }, '10000_goc', 32, ['ipm']);
}

async function memory(server: NatsServer): Promise<void> {
  const network = await readPglib('14_ieee');
  const rows: Cell[][] = [];
  for (const inner of ['admm', 'ipm']) {
    const options = {
      algorithm: ownAlgorithm('endless'),
      parameters: { inner, every: 2000 },
      maxIterations: 10_000,
      nats: { servers: [server.url] },
      state: scratchFolder(),
    };
    const log = await logOf(network, 3, spawned(server.url), options, (record) => !!record.details);
    for (const { iteration, details = {} } of log) {
      rows.push([inner, iteration, ...Object.values(details)]);
    }
  }
  printTable(
    'Megabytes over 10,000 iterations with checkpoints: 14_ieee in 3 processes',
    ['Algorithm', 'Iteration', 'Coordinator, live', 'resident', 'Largest agent, live', 'resident'],
    rows,
  );
}
