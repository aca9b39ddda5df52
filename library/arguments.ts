/** Checks and translations of the arguments that several public functions take. */
import type { AreaChoice } from '../shared/grid/areas/assign.js';
import type { Network } from '../shared/grid/network/network.js';
import { validateNetwork } from '../shared/grid/network/validate.js';
import { InputError, type Warn } from '../shared/support/errors.js';
import type { NatsOptions } from '../shared/transport/nats/options.js';
import { type AreaOptions, natsFlags, type NatsFlags, natsOptions } from './options.js';
import { asList, defined, type Listeners, warner } from './read-options.js';

/** For each kind of argument: the function that reads one, and the fields that it must have. */
const KINDS = {
  network: ['readCase', 'baseMva', 'buses', 'generators', 'branches', 'dcLines'],
  boundary: ['readBoundary', 'baseMva', 'areas', 'buses', 'branches', 'dcLines'],
  dataset: ['openDataset', 'network', 'samples'],
};

/** Gives `value` back, or says what it is instead. `needed` narrows the fields that it must have. */
export function expectKind<T>(kind: keyof typeof KINDS, value: T, needed?: string[]): T {
  const [reader, ...fields] = KINDS[kind];
  const missing = (needed ?? fields).filter((field) => Object(value)[field] === undefined);
  if (missing.length === 0) return value;
  const source = `get one with: await ${reader}(path)`;
  let found = `an object without ${missing.join(', ')}; ${source}`;
  if (typeof value === 'string' || value instanceof URL) {
    found = `the path "${String(value).slice(0, 200)}"; read it first with: await ${reader}(path)`;
  } else if (typeof Object(value).then === 'function') found = 'a promise; await it first';
  else if (value !== Object(value)) found = `${String(value)}; ${source}`;
  throw new InputError(`expected a ${kind}, but got ${found}`);
}

/** A network may have been built or edited in code, so it gets the checks that a file gets. */
export function validated(network: Network, warn?: Warn): Network {
  return validateNetwork(expectKind('network', network), { warn });
}

/** Undefined when the options leave the choice open. */
export async function areaChoice(
  network: Network,
  options: AreaOptions & Listeners,
): Promise<AreaChoice | undefined> {
  const { areas, partition: file } = options;
  if (areas !== undefined && file !== undefined) {
    warner(options)('"partition" is ignored, since "areas" is given');
  }
  // A map, such as `assignAreas` gives, needs no reading.
  if (areas !== undefined || typeof file !== 'string') return areas ?? (file as AreaChoice);
  const { readPartitionCsv } = await import('../shared/grid/areas/partition-file.js');
  const { assignAreas } = await import('../shared/grid/areas/assign.js');
  const warn = warner(options, 'partition_repaired');
  return assignAreas(network, await readPartitionCsv(file, { warn }), { file });
}

/** `nats`, with the flags beside it. Throws an `InputError` when no server is named. */
export function natsOf(
  options: NatsFlags & Listeners & { nats?: NatsOptions | string },
): NatsOptions {
  const { nats = '' } = options;
  const given = typeof nats === 'string' ? { servers: [...asList(nats)] } : nats;
  if (nats === null || (given !== nats && given.servers.length === 0)) {
    throw new InputError(
      'name the NATS server with --nats URL or TIELINE_NATS, or in code with "nats"',
    );
  }
  const flags = natsFlags('nats', natsFlags.pick(options));
  return { ...natsOptions('nats', given, warner(options)), ...defined(flags) };
}
