/** The description of a simulated imperfect channel, and its validation. */
import type { AreaId } from '../../grid/areas/area.js';
import { InputError } from '../../support/errors.js';

/** What happens to the messages on a link. Sizes are per unit or radians. */
export interface Impairments {
  /** The share of messages lost. The receiver keeps the last value. */
  loss?: number;
  /** The mean number of messages lost in a row. By default losses are independent. */
  burst?: number;
  /** The standard deviation of Gaussian noise on each value. */
  noise?: number;
  /** The chance that a value has a gross error, uniform within ±`errorSize` (by default 1). */
  errors?: number;
  errorSize?: number;
  /** A message arrives `delay` rounds late, plus a whole number drawn from 0 to `jitter`. */
  delay?: number;
  jitter?: number;
}

/** Plain JSON. The impairments at its top level hold for every link. */
export interface Channel extends Impairments {
  /** By default 0. */
  seed?: number;
  /** Changes for chosen links; a later entry wins. Without `from` or `to`, any area matches. */
  links?: (Impairments & { from?: AreaId; to?: AreaId })[];
  agents?: AgentBehaviour[];
}

export interface AgentBehaviour {
  area: AreaId;
  /** The virtual time that its local solve takes. By default 1. */
  slowdown?: number;
  /** It reports `scale · value + offset` in place of each value. */
  scale?: number;
  offset?: number;
}

type Rule = [expected: string, holds: (x: number) => boolean];

/** Each receiver keeps this many rounds of messages at most. */
const LONGEST_DELAY = 1000;
const SHARE: Rule = ['a number from 0 to 1', (x) => x >= 0 && x <= 1];
const SIZE: Rule = ['a number, 0 or more', (x) => x >= 0];
const FACTOR: Rule = ['a number, 1 or more', (x) => x >= 1];
const ANY: Rule = ['a number', () => true];
const ROUNDS: Rule = [
  `a whole number from 0 to ${LONGEST_DELAY}`,
  (x) => Number.isInteger(x) && x >= 0 && x <= LONGEST_DELAY,
];
const IMPAIRMENTS: Record<keyof Impairments, Rule> = {
  loss: SHARE,
  burst: FACTOR,
  noise: SIZE,
  errors: SHARE,
  errorSize: SIZE,
  delay: ROUNDS,
  jitter: ROUNDS,
};
const SEED: Rule = ['a whole number', Number.isSafeInteger];
const BEHAVIOUR = { slowdown: FACTOR, scale: ANY, offset: ANY };

/** Validates untrusted JSON. Given the run's `areas`, it also refuses any other area. */
export function checkChannel(value: unknown, areas?: readonly AreaId[]): Channel {
  const checkArea = (area: unknown, path: string): void => {
    if (typeof area !== 'string' && !Number.isSafeInteger(area)) {
      throw new InputError(`${path} must be an area's number or name`);
    }
    if (areas?.includes(area as AreaId) === false) {
      const known = areas.join(', ');
      throw new InputError(`${path} is ${JSON.stringify(area)}, but the areas are ${known}`);
    }
  };
  const top = checkFields(value, 'channel', { ...IMPAIRMENTS, seed: SEED }, ['links', 'agents']);
  for (const [path, entry] of entriesOf(top.links, 'channel.links')) {
    const { from, to } = checkFields(entry, path, IMPAIRMENTS, ['from', 'to']);
    if (from !== undefined) checkArea(from, `${path}.from`);
    if (to !== undefined) checkArea(to, `${path}.to`);
  }
  for (const [path, entry] of entriesOf(top.agents, 'channel.agents')) {
    checkArea(checkFields(entry, path, BEHAVIOUR, ['area']).area, `${path}.area`);
  }
  return value as Channel;
}

function entriesOf(list: unknown, path: string): [path: string, entry: unknown][] {
  if (list === undefined) return [];
  if (!Array.isArray(list)) throw new InputError(`${path} must be a list`);
  return list.map((entry, k) => [`${path}[${k}]`, entry]);
}

/** An object with only the `numbers`, each by its rule, and the `others`, left unchecked. */
function checkFields(
  value: unknown,
  path: string,
  numbers: Record<string, Rule>,
  others: string[],
): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new InputError(`${path} must be an object`);
  }
  for (const [name, field] of Object.entries(value)) {
    if (field === undefined || others.includes(name)) continue;
    if (!Object.hasOwn(numbers, name)) {
      const known = [...Object.keys(numbers), ...others].join(', ');
      throw new InputError(`${path} has no field "${name}"; it takes ${known}`);
    }
    const [expected, holds] = numbers[name];
    if (typeof field !== 'number' || !Number.isFinite(field) || !holds(field)) {
      const given = typeof field === 'number' ? field : JSON.stringify(field);
      throw new InputError(`${path}.${name} must be ${expected}, not ${given}`);
    }
  }
  return value as Record<string, unknown>;
}

/** An end of a link: an area, or null for the coordinator of a coordinated method. */
export type Party = AreaId | null;

export function impairmentsOf(channel: Channel, from: Party, to: Party): Required<Impairments> {
  const matching = (channel.links ?? []).filter(
    (link) => (link.from ?? from) === from && (link.to ?? to) === to,
  );
  const latest = (name: keyof Impairments, usual: number): number =>
    matching.reduce((value, link) => link[name] ?? value, channel[name] ?? usual);
  const loss = latest('loss', 0);
  return {
    loss,
    burst: latest('burst', 1 / (1 - loss)),
    noise: latest('noise', 0),
    errors: latest('errors', 0),
    errorSize: latest('errorSize', 1),
    delay: latest('delay', 0),
    jitter: latest('jitter', 0),
  };
}

export function behaviourOf(
  channel: Channel | undefined,
  party: Party,
): Required<Omit<AgentBehaviour, 'area'>> {
  const entries = (channel?.agents ?? []).filter(({ area }) => area === party);
  const latest = (name: keyof typeof BEHAVIOUR, usual: number): number =>
    entries.reduce((value, entry) => entry[name] ?? value, usual);
  return {
    slowdown: latest('slowdown', 1),
    scale: latest('scale', 1),
    offset: latest('offset', 0),
  };
}

/** The virtual time of a synchronous round, in which everyone waits for the slowest agent. */
export function roundDuration(channel: Channel | undefined, areas: readonly AreaId[]): number {
  return areas.reduce<number>((most, id) => Math.max(most, behaviourOf(channel, id).slowdown), 1);
}

/** Whether a receiver may see anything but the message just sent. Slow agents change nothing. */
export function altersMessages(channel: Channel | undefined): boolean {
  if (channel === undefined) return false;
  const impaired = ({ loss, noise, errors, delay, jitter }: Impairments): boolean =>
    Boolean(loss || noise || errors || delay || jitter);
  return (
    [channel, ...(channel.links ?? [])].some(impaired) ||
    (channel.agents ?? []).some(({ scale = 1, offset = 0 }) => scale !== 1 || offset !== 0)
  );
}
