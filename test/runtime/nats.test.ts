/** The NATS transport on a real server, with all parties in this process. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { connect } from '@nats-io/transport-node';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { serveAgent } from '../../dist/agent/serve.js';
import { unreliable } from '../../dist/bench/nats/proxy.js';
import { tieline as wire } from '../../dist/proto/generated/tieline.js';
import { CommunicationError } from '../../dist/shared/support/errors.js';
import { encodePacket } from '../../dist/shared/transport/nats/packets.js';
import { scratchFolder } from '../support/cli.js';
import { proxyForTest, serverForFile, serverForTest } from '../support/nats.js';
import { averaging, chain, iterates, runToy } from './toy.js';

const server = await serverForFile();
let runs = 0;

function overNats(url, { grid = chain(), nats: more = {}, onEvent = undefined, ...request } = {}) {
  const nats = { servers: [url], run: `run-${++runs}`, heartbeat: 0.1, ...more };
  const stop = new AbortController();
  const agents = grid.boundary.areas.map((id) =>
    serveAgent({ area: { id }, nats, algorithm: averaging, signal: stop.signal, onEvent }),
  );
  const ended = Promise.allSettled(agents);
  onTestFinished(() => (stop.abort(), ended));
  return runToy({ grid, agents: { kind: 'remote', nats }, ...request });
}

test('areas may have any names, and the reports come back whole', async () => {
  const grid = chain([-1, 'coordinator', 'Île de *.>', 'presence'], 1);
  const request = {
    grid,
    watch: { shared: true, solution: true },
    warmStart: new Map([[-1, [{ neighbour: 'coordinator', name: 'x', value: 0.1, dual: 0 }]]]),
  };
  const [remote, embedded] = [await overNats(server.url, request), await runToy(request)];
  const values = (areas) => areas.map(({ area, shared, solution }) => [area, shared, solution]);
  expect(iterates(remote.log)).toEqual(iterates(embedded.log));
  expect(values(remote.log[0].areas)).toEqual(values(embedded.log[0].areas));
  expect(values(remote.areas)).toEqual(values(embedded.areas));
  expect(remote.dropped).toBe(0);
});

test('runs with different names share a server', async () => {
  const requests = [0.1, 0.3].map((rate) => ({ parameters: { rate, gossips: 4 } }));
  const remote = await Promise.all(requests.map((request) => overNats(server.url, request)));
  for (const [k, request] of requests.entries()) {
    expect(iterates(remote[k].log)).toEqual(iterates((await runToy(request)).log));
  }
});

test('blocks of 5 MB pass a server that takes 1 MiB', async () => {
  const request = {
    grid: chain([1, 2]),
    parameters: { block: 625_000 },
    limits: { maxIterations: 2 },
  };
  expect(iterates((await overNats(server.url, request)).log)).toEqual(
    iterates((await runToy(request)).log),
  );
});

test('blocks in many parts pass a small and unreliable server', async () => {
  const config = join(scratchFolder(), 'small.conf');
  writeFileSync(config, 'max_payload: 2048');
  const draws = fc.sample(fc.noBias(fc.nat(999)), { seed: 1, numRuns: 9973 });
  let draw = 0;
  const fate = unreliable(() => draws[draw++ % draws.length] / 1000);
  const proxy = await proxyForTest(await serverForTest('-c', config), fate);
  const request = { parameters: { block: 10_000, gossips: 3 }, limits: { maxIterations: 3 } };
  expect(iterates((await overNats(proxy.url, request)).log)).toEqual(
    iterates((await runToy(request)).log),
  );
});

/** Ways to spoil a message that carries arrays, each with valid checksums. */
const doubles = (...values) => new Uint8Array(Float64Array.from(values).buffer);
const SPOILERS = [
  (body) => (body.fields[0].values = doubles(NaN)),
  (body) => (body.fields[0].values = doubles(-Infinity)),
  (body) => (body.fields[0].values = doubles(1, 2, 3)),
  (body) => (body.fields[0].values = new Uint8Array(7)),
  (body) => (body.fields[0].name = '__proto__'),
  (body) => body.fields.push(body.fields[0]),
  (body) => body.fields.push({ name: 'extra', values: doubles(1) }),
  (body) => (body.fields = []),
  (_, message) => (message.round += 7),
  (_, message) => (message.round = 0.5),
  (_, message, packet) => (packet.sender = 'area-9'),
  (_, message, packet) => (packet.run = 'another'),
  (_, message, packet) => (packet.frame.part.index = 3),
];

test('bad messages are dropped and counted, and none enters the sums', async () => {
  const sent = { coordinator: 0, agents: 0 };
  const proxy = await proxyForTest(server, (subject, data) => {
    const packet = wire.Packet.decode(wire.Envelope.decode(Buffer.from(data)).packet);
    const part = packet.frame?.part;
    const message = part?.data.length > 0 && wire.Message.decode(part.data);
    const body = message && message[message.body];
    if (!body?.fields?.length) return [{ data }];
    const count = sent[subject.endsWith('.coordinator') ? 'coordinator' : 'agents']++;
    SPOILERS[count % SPOILERS.length](body, message, packet);
    part.data = wire.Message.encode(message).finish();
    part.checksum = crc32(part.data);
    const flipped = Buffer.from(data);
    flipped[flipped.length - 1 - (count % 30)] ^= 4;
    const bad = [encodePacket(packet), flipped, data.subarray(0, count % data.length)];
    return [...bad, data].map((copy) => ({ data: copy }));
  });
  const warnings = [];
  const request = { parameters: { block: 1 }, limits: { maxIterations: 30 } };
  const run = await overNats(proxy.url, {
    ...request,
    onEvent: (event) => warnings.push(event.message),
  });
  expect(iterates(run.log)).toEqual(iterates((await runToy(request)).log));
  expect(sent.coordinator).toBeGreaterThanOrEqual(90);
  expect(run.dropped).toBeGreaterThanOrEqual(3 * 90);
  expect(run.dropped).toBeLessThanOrEqual(3 * sent.coordinator);
  expect(warnings.join()).toMatch(/dropped a bad message from .*\(100 so far\)/);
});

test('an agent that only ever sends bad answers ends the run, with the reason', async () => {
  const request = {
    parameters: { culprit: 2, fault: 'shape' },
    nats: { timeout: 2, joinTimeout: 60 },
  };
  await expect(overNats(server.url, request)).rejects.toThrow(
    /waits for area 2; it dropped a message from area 2: the field "x" has 2 numbers, not 1/,
  );
});

test('a round that takes too long ends the run', async () => {
  const request = { parameters: { gossips: 1e9 }, nats: { solveTimeout: 0.5 } };
  await expect(overNats(server.url, request)).rejects.toThrow(/took over 0.5 s to answer/);
});

test('a server that stays away ends the run', async () => {
  const own = await serverForTest();
  const run = overNats(own.url, {
    nats: { timeout: 1, joinTimeout: 60 },
    onIteration: () => own.kill(),
  });
  await expect(run).rejects.toThrow(
    new CommunicationError(
      `for 1 s, could not reach the NATS server at 127.0.0.1:${own.port} (connection refused)`,
    ),
  );
});

test('both sides name a protocol version that differs', async () => {
  const client = await connect({ servers: server.url });
  const packet = Buffer.from('of the future');
  const future = wire.Envelope.encode({ version: 2, checksum: crc32(packet), packet }).finish();
  const timer = setInterval(() => {
    client.publish('tieline.old-coordinator.area-2.presence', future);
    client.publish('tieline.old-agent.coordinator.presence', future);
  }, 20);
  onTestFinished(() => (clearInterval(timer), client.close()));
  const nats = (run) => ({ servers: [server.url], run });
  await expect(
    runToy({ agents: { kind: 'remote', nats: nats('old-coordinator') } }),
  ).rejects.toThrow(/area 2 speaks protocol version 2, and this party 1/);
  await expect(serveAgent({ area: { id: 1 }, nats: nats('old-agent') })).rejects.toThrow(
    /the coordinator speaks protocol version 2, and this party 1/,
  );
});

test('the replay of an earlier run disturbs nothing', async () => {
  const recording = [];
  const proxy = await proxyForTest(
    server,
    (subject, data) => (recording.push([subject, Buffer.from(data)]), [{ data }]),
  );
  await overNats(proxy.url, { nats: { run: 'replayed' }, parameters: { rate: 0.4 } });
  const client = await connect({ servers: server.url });
  onTestFinished(() => client.close());
  const replay = ({ iteration }) => {
    if (iteration === 3) for (const [subject, data] of recording) client.publish(subject, data);
    return client.flush();
  };
  const run = await overNats(server.url, {
    nats: { run: 'replayed', heartbeat: 2 },
    onIteration: replay,
  });
  expect(iterates(run.log)).toEqual(iterates((await runToy()).log));
});

test('an agent refuses an algorithm that its operator does not accept', async () => {
  const nats = { servers: [server.url], run: 'choosy' };
  const agent = serveAgent({ area: { id: 1 }, nats, algorithm: averaging, accept: ['admm'] });
  await expect(runToy({ grid: chain([1]), agents: { kind: 'remote', nats } })).rejects.toThrow(
    'its agent accepts admm, not averaging',
  );
  expect((await agent).status).toBe('bad_input');
});
