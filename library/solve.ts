/** Solving, on one machine or as a party to a run on several. */
import type { AnyPoint, Comparison, Result } from '../coordinator/results/result.js';
import type { Job, RunOptions } from '../coordinator/solve.js';
import type { Channel } from '../shared/algorithms/channel/channel.js';
import { type Boundary, parseAreaId } from '../shared/grid/areas/area.js';
import type { Network } from '../shared/grid/network/network.js';
import { InputError } from '../shared/support/errors.js';
import type { NatsOptions } from '../shared/transport/nats/options.js';
import type { Ending } from '../shared/transport/transport.js';
import { areaChoice, expectKind, natsOf, validated } from './arguments.js';
import type { CompareOptions, ServeOptions, SolveOptions, WithText } from './options.js';
import * as read from './options.js';
import { asList, defined, parseParameter, warner } from './read-options.js';

/**
 * Solves the optimal power flow with one agent per area. A numerical outcome or an abort is a
 * `status`; bad input rejects with an `InputError`, and lost contact with a `CommunicationError`.
 * @example const result = await solve(network, { model: 'dc', tol: 1e-5 });
 */
export async function solve(network: Network, options?: WithText<SolveOptions>): Promise<Result> {
  return (await run('solve', network, options)) as Result;
}

/**
 * Coordinates agents that others start. Given only a boundary, the result has no `solution`.
 * @example const result = await coordinate(boundary, { nats: 'nats://localhost:4222' });
 */
export async function coordinate(
  input: Network | Boundary,
  options: WithText<SolveOptions & { nats: NatsOptions }>,
): Promise<Result<AnyPoint>> {
  return run('coordinate', input, options);
}

/**
 * Solves the network as one, in the model of `result`, and gives the gap between the two.
 * @example const { gap, boundGap } = await compare(network, result, { bound: 'soc' });
 */
export async function compare(
  network: Network,
  result: Result<AnyPoint>,
  options?: CompareOptions,
): Promise<Comparison> {
  const [valid, known] = [validated(network), read.compareOptions('compare', options)];
  return (await import('../coordinator/solve.js')).compare(valid, result, known);
}

/**
 * Acts as one area's agent until the run ends, and gives how it ended; undefined after an abort.
 * @example await serveAgent({ area: { file: 'parts/area-1.json' }, nats: 'nats://localhost:4222' });
 */
export async function serveAgent(options: WithText<ServeOptions>): Promise<Ending | undefined> {
  const { area, accept, ...known } = read.serveOptions('serveAgent', options);
  if (!area && area !== 0) throw new InputError('serveAgent needs an area: { file } or { id }');
  return (await import('../agent/serve.js')).serveAgent({
    ...known,
    area:
      typeof area === 'string' || typeof area === 'number' ? { id: parseAreaId(`${area}`) } : area,
    accept: accept === undefined ? undefined : asList(accept),
    nats: natsOf(known),
  });
}

async function run(
  task: Job['task'],
  given: Network | Boundary,
  givenOptions?: WithText<SolveOptions>,
): Promise<Result<AnyPoint>> {
  const known = read.solveOptions(task, givenOptions);
  const { out, onEvent, save } = known;
  const isBoundary = task === 'coordinate' && isMeantAsBoundary(given);
  const input = isBoundary
    ? expectKind('boundary', given)
    : validated(given as Network, onEvent && warner(known, 'network_repaired'));
  const options: RunOptions = {
    ...known,
    parameters: { ...parametersOf(known.parameters), ...read.parameterFlags.pick(known) },
    areas: 'generators' in input ? await areaChoice(input, known) : known.areas,
    channel: await channelOf(known),
    nats: task === 'coordinate' || known.nats || known.nats === '' ? natsOf(known) : undefined,
    save: typeof save === 'string' ? asList(save) : save,
  };
  const idle = options.nats ? [] : Object.keys(read.natsFlags.pick(known));
  for (const key of idle) warner(known)(`"${key}" is ignored without "nats"`);
  if (isBoundary && known.partition) warner(known)('"partition" is ignored for a boundary');
  if (known.report && out === undefined) warner(known)('"report" is ignored without "out"');

  const job: Job = { task, input, options };
  const result =
    (known.background ? await (await import('./background.js')).runInWorker(job) : undefined) ??
    (await (await import('../coordinator/solve.js')).runJob(job));
  // A run cancelled before it began may have left an earlier one in the folder.
  const hasBegun = result.status !== 'interrupted' || result.iterations > 0;
  if (known.report && out !== undefined && hasBegun) {
    await (await import('../studies/report/run-report.js')).writeRunReport(out);
  }
  return result;
}

function isMeantAsBoundary(input: unknown): boolean {
  const { areas, buses, generators } = Object(input);
  return typeof input === 'string' ? /boundary\.json$/.test(input) : areas && buses && !generators;
}

/** An object, or `name=value` as a text or a list of texts. */
function parametersOf(given: unknown): SolveOptions['parameters'] {
  if (typeof given !== 'string' && !Array.isArray(given)) return Object(given);
  const parsed = [given].flat().map((text) => parseParameter(String(text)));
  if (parsed.includes(undefined)) throw new InputError(`expected name=value, not "${given}"`);
  return Object.assign({}, ...parsed);
}

/** The channel or its file, with the flags in place of its own values. */
async function channelOf(options: WithText<SolveOptions>): Promise<Channel | undefined> {
  const { channel, loss, noise, seed } = options;
  const flags = defined({ loss, noise, seed });
  if (channel && !['object', 'string'].includes(typeof channel)) {
    warner(options)('"channel" is ignored, since it is neither an object nor a path');
  }
  if (typeof channel !== 'string') return { ...channel, ...flags };
  const { YamlDocument } = await import('../shared/support/yaml-document.js');
  const { checkChannel } = await import('../shared/algorithms/channel/channel.js');
  const document = await YamlDocument.read(channel);
  return { ...document.checked([], () => checkChannel(document.value)), ...flags };
}
