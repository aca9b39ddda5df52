import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tieline as wire } from '../../dist/proto/generated/tieline.js';
import { encodedSize } from '../../dist/shared/transport/fields.js';
import { decodeMessage, encodeMessage } from '../../dist/shared/transport/nats/codec.js';
import { decodePacket } from '../../dist/shared/transport/nats/packets.js';
import { partyOf, partyToken, runToken } from '../../dist/shared/transport/nats/subjects.js';
import { chain, toySettings } from './toy.js';

const SEEDED = { seed: 20, numRuns: 300 };
const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
const arrays = fc
  .array(finite, { maxLength: 40, size: 'max' })
  .map((values) => Float64Array.from(values));
const fields = fc.dictionary(fc.string({ minLength: 1, unit: 'grapheme' }), arrays, {
  noNullPrototype: true,
});

const solution = {
  buses: [{ id: 7, vm: 1.02, va: -0, price: 31.5 }],
  generators: [{ id: 1, pg: 0 }],
  branches: [{ id: 2, pf: 5, pt: -4.9, qf: 0, qt: 1, wr: 1, wi: -0.1 }],
  dcLines: [{ id: 1, pf: 3, pt: 2.9 }],
};
const shared = [{ neighbour: 'north', name: 'va:7', value: -0, dual: 1e-300, penalty: 3 }];
const summary = {
  cost: 9,
  generation: 8,
  load: 7,
  netExport: 1,
  branches: solution.branches,
  dcLines: [],
};
const x = Float64Array.of(1.5, -2);
const { areas, boundary } = chain();
const MESSAGES = [
  {
    kind: 'join',
    settings: toySettings({ a: 1 }, { channel: { seed: 1, loss: 0.1 } }),
    area: areas[1],
    ties: boundary,
    warmStart: shared,
    features: ['f', 'g'],
  },
  { kind: 'agree', features: ['f'], references: [false, true] },
  { kind: 'step', step: 'mix', fields: { x } },
  { kind: 'save', checkpoint: 'b', keep: 'a' },
  { kind: 'restore', checkpoint: 'a' },
  { kind: 'reportRequest', shared: true, solution: false, status: 'converged' },
  { kind: 'audit', boundary: solution },
  { kind: 'joined', checkpoints: ['a', 'b'], durable: true, tiesDigest: 'c' },
  {
    kind: 'joined',
    checkpoints: [],
    durable: false,
    features: ['f'],
    pieces: [{ buses: [0, 7], reference: true }],
    notes: ['n'],
  },
  { kind: 'answer', fields: { x }, seconds: 0.5, messages: 2, bytes: 30, exchanges: 1 },
  {
    kind: 'report',
    shared,
    faults: [{ constraint: 'a', violation: 1 }],
    solution,
    summary,
    ends: solution.buses,
  },
  { kind: 'audited', maxViolation: 1e-7 },
  { kind: 'done' },
  { kind: 'failure', cause: 'infeasible', reason: 'no' },
  { kind: 'peerMessage', exchange: 0, step: 'gossip', fields: { x } },
  { kind: 'peerAbort', exchange: 2 },
].map((message, k) => ({ ...message, round: k + 1 }));

test.each(MESSAGES)('a $kind message comes back as it was sent', (message) => {
  expect(decodeMessage(encodeMessage(message))).toEqual(message);
});

test('arrays come back bit for bit, and their size is known without encoding them', () => {
  const empty = wire.StepRequest.encode({}).finish().length;
  fc.assert(
    fc.property(fields, (sent) => {
      const bytes = encodeMessage({ kind: 'step', round: 1, step: '', fields: sent });
      expect(Object.entries(decodeMessage(bytes).fields)).toEqual(Object.entries(sent));
      expect(encodedSize(sent)).toBe(
        wire.StepRequest.encode(wire.Message.decode(bytes).step).finish().length - empty,
      );
    }),
    SEEDED,
  );
});

test('a message with a byte changed is refused, or else holds finite numbers only', () => {
  const numbersIn = (value) =>
    typeof value === 'object' && value !== null
      ? Object.values(value).flatMap(numbersIn)
      : typeof value === 'number'
        ? [value]
        : [];
  let refused = 0;
  for (const message of MESSAGES.slice(1)) {
    const bytes = encodeMessage(message);
    for (let at = 0; at < bytes.length; at++) {
      let decoded;
      try {
        decoded = decodeMessage(bytes.map((byte, k) => (k === at ? 0x7f : byte)));
      } catch {
        refused++;
      }
      expect(numbersIn(decoded).every(Number.isFinite)).toBe(true);
    }
  }
  expect(refused).toBeGreaterThan(100);
});

test.each([
  [{ model: 'hvdc' }, /setting model/],
  [{ file: './code.js' }, /setting file is not a known field/],
  [{ channel: { loss: 2 } }, /channel.loss/],
])('settings with %j are refused', (change, problem) => {
  const bytes = encodeMessage({ kind: 'join', round: 1, settings: toySettings({}, change) });
  expect(() => decodeMessage(bytes)).toThrow(problem);
});

test('a packet of version 1 is still read', () => {
  const sample = readFileSync(
    new URL('../fixtures/runtime/packet-v1.hex', import.meta.url),
    'utf8',
  );
  const data = Buffer.from(sample.replace(/#.*|\s/g, ''), 'hex');
  const address = { run: 'r', sender: 'area-1', receiver: 'area-2' };
  const { frame } = decodePacket(data, address);
  expect([frame.epoch, frame.part.id, frame.part.count]).toEqual(['e', 1, 1]);
  expect(decodeMessage(frame.part.data)).toEqual({
    kind: 'peerMessage',
    round: 3,
    exchange: 0,
    step: 'gossip',
    fields: { x },
  });
  expect(() => decodePacket(data, { ...address, sender: 'area-3' })).toThrow(/than its subject/);
});

test('any name is one token of a subject, and comes back from it', () => {
  const names = fc.string({ unit: 'grapheme', maxLength: 3 }).map((text) => `n${text}.`);
  fc.assert(
    fc.property(fc.oneof(fc.integer(), names), (area) => {
      expect(partyToken(area)).toMatch(/^area-[\w%-]+$/);
      expect(partyOf(partyToken(area))).toBe(area);
    }),
    SEEDED,
  );
  expect(['presence', 'area-', 'area-01', 'area-%zz', '1'].map(partyOf)).toEqual(
    new Array(5).fill(undefined),
  );
  expect(() => runToken('x'.repeat(200))).toThrow(/too long/);
});
