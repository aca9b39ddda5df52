/** Messages to protobuf and back. Decoding trusts nothing, and throws what is wrong. */
import { tieline as wire } from '../../../proto/generated/tieline.js';
import type { Fields, SharedValue } from '../../algorithms/algorithm.js';
import {
  areaFromJson,
  areaToJson,
  boundaryFromJson,
  boundaryToJson,
} from '../../grid/areas/area-file.js';
import type { AreaSummary } from '../../grid/areas/summary.js';
import { parseWithSchema } from '../../support/document.js';
import { allFinite } from '../../numerics/linalg/finite.js';
import type { BranchSolution, BusSolution, Solution } from '../../grid/network/solution.js';
import { COORDINATOR, type Failure, type Message } from '../messages.js';
import { settingsSchema } from '../settings-schema.js';
import { checkFinite } from './packets.js';
import { partyOf, partyToken } from './subjects.js';

export function encodeMessage(message: Message): Uint8Array {
  return wire.Message.encode({ round: message.round, [message.kind]: bodyOf(message) }).finish();
}

/** Most bodies have the same fields in memory and on the wire; the encoder ignores the others. */
function bodyOf(message: Message): object {
  switch (message.kind) {
    case 'step':
    case 'answer':
    case 'peerMessage':
      return { ...message, fields: encodeFields(message.fields) };
    case 'join':
      return {
        settings: JSON.stringify(message.settings),
        area: message.area && areaToJson(message.area),
        ties: message.ties && boundaryToJson(message.ties),
        warmStart: message.warmStart && { shared: encodeShared(message.warmStart) },
        features: message.features,
      } satisfies wire.Join.$Properties;
    case 'report':
      return { ...message, shared: encodeShared(message.shared) };
    default:
      return message;
  }
}

export function decodeMessage(bytes: Uint8Array): Message {
  const message = wire.Message.decode(bytes);
  checkFinite(message);
  const round = count(message.round);
  const kind = message.body;
  if (kind === undefined) throw new Error('it has no body');
  const decode = DECODERS[kind] as (body: unknown) => object;
  return { kind, round, ...decode(message[kind]) } as Message;
}

type Body<Kind> = Omit<Extract<Message, { kind: Kind }>, 'kind' | 'round'>;

const DECODERS: {
  [Kind in Message['kind']]: (body: NonNullable<wire.Message[Kind]>) => Body<Kind>;
} = {
  join: decodeJoin,
  joined: decodeJoined,
  agree: ({ features, references }) => ({ features, references }),
  step: ({ step, fields }) => ({ step, fields: decodeFields(fields) }),
  answer: ({ fields, seconds, messages, bytes, exchanges }) => {
    const spent = { messages: count(messages), bytes: count(bytes), exchanges: count(exchanges) };
    if (seconds < 0 || seconds > 1e9) throw new Error('its time is out of range');
    return { fields: decodeFields(fields), seconds, ...spent };
  },
  peerMessage: ({ step, exchange, fields }) => ({
    step,
    exchange: count(exchange),
    fields: decodeFields(fields),
  }),
  peerAbort: ({ exchange }) => ({ exchange: count(exchange) }),
  save: ({ checkpoint, keep }) => ({ checkpoint, keep }),
  restore: ({ checkpoint }) => ({ checkpoint }),
  done: () => ({}),
  reportRequest: ({ shared, solution, status }) => ({
    shared,
    solution,
    status: status ?? undefined,
  }),
  report: ({ shared, faults, solution, summary, ends }) => ({
    shared: decodeShared(shared),
    faults: faults.map(({ constraint, violation }) => ({ constraint, violation })),
    solution: solution ? decodeSolution(solution) : undefined,
    summary: summary ? decodeSummary(summary) : undefined,
    ends: ends.map(decodeBus),
  }),
  audit: ({ boundary }) => ({ boundary: decodeSolution(given(boundary)) }),
  audited: ({ maxViolation }) => ({ maxViolation }),
  failure: ({ cause, reason }) => ({
    cause: given(CAUSES.find((known) => known === cause)),
    reason: reason.slice(0, 4000),
  }),
};

function count(value: number): number {
  if (Number.isSafeInteger(value) && value >= 0) return value;
  throw new Error(`it holds ${value} where a count is due`);
}

function given<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw new Error('a value is missing');
  return value;
}

function encodeFields(fields: Fields): wire.Field.$Properties[] {
  return Object.entries(fields).map(([name, { buffer, byteOffset, byteLength }]) => ({
    name,
    values: new Uint8Array(buffer, byteOffset, byteLength),
  }));
}

function decodeFields(list: readonly wire.Field[]): Fields {
  const entries = list.map(({ name, values }) => {
    if (values.length % 8 !== 0) throw new Error('a field does not hold whole doubles');
    // Decoded bytes may be misaligned, so they are copied, not viewed.
    const numbers = new Float64Array(values.length / 8);
    new Uint8Array(numbers.buffer).set(values);
    if (!allFinite(numbers)) throw new Error('it holds a number that is not finite');
    return [name, numbers] as const;
  });
  const fields = Object.fromEntries(entries);
  if (Object.keys(fields).length < list.length) throw new Error('a field is there twice');
  return fields;
}

function decodeJoin({ settings, area, ties, warmStart, features }: wire.Join): Body<'join'> {
  const fail = (path: readonly PropertyKey[], problem: string): Error =>
    new Error(`the setting ${path.join('.')} ${problem}`);
  return {
    settings: parseWithSchema(settingsSchema, JSON.parse(settings), fail),
    area: area ? areaFromJson(area) : undefined,
    ties: ties ? boundaryFromJson(ties) : undefined,
    warmStart: warmStart ? decodeShared(warmStart.shared) : undefined,
    features: ifAny(features),
  };
}

function decodeJoined(joined: wire.Joined): Body<'joined'> {
  const { checkpoints, durable, tiesDigest, features, pieces, notes } = joined;
  return {
    checkpoints,
    durable,
    tiesDigest: tiesDigest ?? undefined,
    features: ifAny(features),
    pieces: ifAny(pieces.map(({ buses, reference }) => ({ buses, reference }))),
    notes: ifAny(notes.slice(0, 8).map((note) => note.slice(0, 4000))),
  };
}

/** Protobuf does not tell an empty list from an absent one. */
function ifAny<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined;
}

function encodeShared(shared: readonly SharedValue[]): wire.SharedValue.$Properties[] {
  return shared.map((value) => ({ ...value, neighbour: partyToken(value.neighbour) }));
}

function decodeShared(shared: readonly wire.SharedValue[]): SharedValue[] {
  return shared.map((row) => {
    const { neighbour: token, name, value, dual } = row;
    const neighbour = partyOf(token);
    if (neighbour === undefined || neighbour === COORDINATOR) throw new Error('it names no area');
    return { neighbour, name, value: given(value), dual: given(dual), ...some(row, ['penalty']) };
  });
}

const CAUSES: readonly Failure['cause'][] = [
  'infeasible',
  'iteration_limit',
  'diverged',
  'numerical_failure',
  'input',
  'internal',
  'neighbour',
];

function decodeSummary(summary: wire.Summary): AreaSummary {
  const { cost, generation, load, netExport, prices } = summary;
  return {
    cost,
    generation,
    load,
    netExport,
    ...(prices && { prices: { min: prices.min, max: prices.max } }),
    branches: summary.branches.map(decodeLine),
    dcLines: summary.dcLines.map(decodeLine),
  };
}

function decodeSolution({ buses, generators, branches, dcLines }: wire.Solution): Solution {
  return {
    buses: buses.map(decodeBus),
    generators: generators.map((gen) => ({ id: gen.id, pg: given(gen.pg), ...some(gen, ['qg']) })),
    branches: branches.map(decodeLine),
    dcLines: dcLines.map(decodeLine),
  };
}

function decodeBus(bus: wire.BusSolution): BusSolution {
  return { id: bus.id, ...some(bus, ['vm', 'va', 'price', 'reactivePrice']) };
}

function decodeLine(line: wire.LineSolution): BranchSolution {
  const { id, pf, pt } = line;
  return { id, pf: given(pf), pt: given(pt), ...some(line, ['qf', 'qt', 'wr', 'wi']) };
}

/** Those of the optional figures that are there. */
function some<Key extends string>(
  row: Partial<Record<NoInfer<Key>, number | null>>,
  keys: readonly Key[],
): Partial<Record<Key, number>> {
  const figures: Partial<Record<Key, number>> = {};
  for (const key of keys) {
    const figure = row[key];
    if (typeof figure === 'number') figures[key] = figure;
  }
  return figures;
}
