/** All that crosses the wire in a split run, against the tables of docs/guides/deployment.md. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { connect } from '@nats-io/transport-node';
import protobuf from 'protobufjs';
import { expect, onTestFinished, test } from 'vitest';
import { coordinate } from '../../dist/coordinator/solve.js';
import { ALGORITHMS } from '../../dist/shared/algorithms/registry.js';
import { serverForTest } from '../support/nats.js';
import { AREAS, example, operators } from './operators.js';

const pathOf = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const contract = new protobuf.Root().loadSync(pathOf('proto/tieline.proto'), { keepCase: true });

/** `Message.field` or `step.field` for each row of the tables whose heading has `title`. */
function documented(title) {
  const quoted = (text) => [...text.matchAll(/`(\w+)`/g)].map(([, name]) => name);
  const sections = readFileSync(pathOf('docs/guides/deployment.md'), 'utf8').split(/^#+ /m);
  const rows = sections
    .filter((section) => section.split('\n')[0].includes(title))
    .flatMap((section) => section.split('\n').filter((line) => line.startsWith('| `')));
  return rows.flatMap((row) => {
    const [, first, ...rest] = row.split('|');
    return quoted(first).flatMap((owner) => quoted(rest.join()).map((name) => `${owner}.${name}`));
  });
}

/** Decodes by reflection, apart from the product's codec, and keeps every name, number and text. */
class Wiretap {
  fields = new Set();
  arrays = new Set();
  numbers = new Set();
  texts = new Set();
  private readonly steps = new Map();

  read(typeName, bytes) {
    const type = contract.lookupType(typeName);
    const message = type.decode(bytes);
    // Nothing hides in fields that the contract lacks.
    expect(type.encode(type.fromObject(type.toObject(message))).finish().length).toBe(bytes.length);
    this.visit(type, message);
  }

  private visit(type, message) {
    if (type.name === 'Message') this.noteArrays(message);
    for (const field of type.fieldsArray.filter(({ name }) => Object.hasOwn(message, name))) {
      const name = `${type.name}.${field.name}`;
      for (const value of field.repeated ? message[field.name] : [message[field.name]]) {
        this.fields.add(name);
        if (field.resolve().resolvedType) this.visit(field.resolvedType, value);
        else if (name === 'Envelope.packet') this.read('Packet', value);
        else if (name === 'Part.data') this.read('Message', value);
        else if (name === 'Field.values')
          new Float64Array(Uint8Array.from(value).buffer).forEach((x) => this.numbers.add(x));
        else if (typeof value === 'string') this.texts.add(value);
        else if (field.type === 'double') this.numbers.add(value);
      }
    }
  }

  private noteArrays({ round, step, answer, peer_message: peer }) {
    if (step) this.steps.set(round, step.step);
    const owner = peer ? peer.step : this.steps.get(round);
    for (const { name } of (step ?? answer ?? peer)?.fields ?? [])
      this.arrays.add(`${owner}.${name.replace(/^\d+\./, '')}`);
  }
}

/** The example, with bus numbers, loads and costs that could not turn up by chance. */
function markedGrid() {
  const areaOf = new Map(example.buses.map((bus) => [bus.id, bus.area]));
  const ties = example.branches.filter(({ from, to }) => areaOf.get(from) !== areaOf.get(to));
  const ends = new Set(ties.flatMap(({ from, to }) => [from, to]));
  const renumber = (id) => (ends.has(id) ? id : 987_654_300 + id);
  let marks = 0;
  const mark = (value) => value * (1 + 1e-3 * Math.sin(++marks));
  const buses = example.buses.map((bus) => ({
    ...bus,
    id: renumber(bus.id),
    name: 'Secret',
    pd: mark(bus.pd),
    qd: mark(bus.qd),
  }));
  const generators = example.generators.map((gen) => ({
    ...gen,
    bus: renumber(gen.bus),
    cost: { kind: 'polynomial', coefficients: gen.cost.coefficients.map(mark) },
  }));
  const branches = example.branches.map((line) => ({
    ...line,
    from: renumber(line.from),
    to: renumber(line.to),
  }));
  const base = example.baseMva;
  const loads = (atEnds) =>
    buses
      .filter(({ id }) => ends.has(id) === atEnds)
      .flatMap(({ pd, qd }) => [pd, qd, pd / base, qd / base]);
  const secrets = [
    ...buses.map(({ id }) => id).filter((id) => !ends.has(id)),
    ...loads(false),
    ...generators.flatMap(({ cost }) => cost.coefficients.flatMap((c, k) => [c, c * base ** k])),
  ];
  return { network: { ...example, buses, generators, branches }, secrets, endLoads: loads(true) };
}

test('a split run sends only what the docs list: no interior bus, load or cost curve', async () => {
  const { network, secrets, endLoads } = markedGrid();
  const server = await serverForTest();
  const grid = operators(['--nats', server.url], network);
  AREAS.forEach((area) => grid.agent(area, '--stay', '--state', grid.path('state')));
  const client = await connect({ servers: server.url });
  onTestFinished(() => client.close());
  const traffic = [];
  client.subscribe('>', { callback: (_, { data }) => void traffic.push(Buffer.from(data)) });
  await client.flush();

  const runs = [
    ...ALGORITHMS.filter((name) => name !== 'central').map((name) => [name, {}]),
    ['admm-classic', { coordinated: true }],
    ['admm-classic', { termination: 'agents' }],
  ];
  for (const [algorithm, parameters] of runs) {
    const inFull = algorithm === 'admm' || algorithm === 'ipm';
    const nats = { servers: [server.url] };
    const result = await coordinate(grid.boundary, {
      algorithm,
      parameters,
      nats,
      maxIterations: inFull ? undefined : 4,
    });
    expect(result.status).toBe(inFull ? 'converged' : 'iteration_limit');
    await client.flush();
    const tap = new Wiretap();
    for (const data of traffic.splice(0)) tap.read('Envelope', data);

    const unlisted = (seen, listed) => [...seen].filter((name) => !listed.includes(name));
    expect(unlisted(tap.fields, documented('Every run'))).toEqual([]);
    expect.soft(unlisted(tap.arrays, documented(`\`${algorithm}\``)), algorithm).toEqual([]);
    const numbers = [...tap.numbers];
    const leaked = (secret) => numbers.some((x) => Math.abs(Math.abs(x / secret) - 1) < 1e-12);
    // As the docs warn, the power balances that ipm shares show the loads at the tie-lines' ends.
    const kept = algorithm === 'ipm' ? secrets : [...secrets, ...endLoads];
    expect.soft(kept.filter(leaked), algorithm).toEqual([]);
    expect(
      [...tap.texts].filter((text) => /9876543\d\d|Secret|coefficients|"pd"/.test(text)),
    ).toEqual([]);
    // The tap would have seen a secret: it sees what is meant to leave.
    expect(leaked((result.last ?? result).areas[1].load)).toBe(true);
    expect(tap.arrays.size).toBeGreaterThan(2);
  }
});
