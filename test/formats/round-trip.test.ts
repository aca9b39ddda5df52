import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readCase, writeCase } from '../../dist/shared/grid/formats/case-file.js';
import { validateNetwork } from '../../dist/shared/grid/network/validate.js';
import { scratchFolder } from '../support/cli.js';
import { differences, fixturePath, without } from './support.js';

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
/** Decimals as people write them, and doubles with all their digits. */
const between = (low, high) =>
  fc.tuple(fc.nat(1000), fc.constantFrom(1000, 1009)).map(([k, n]) => low + ((high - low) * k) / n);
const around = (size) => fc.oneof(fc.constant(0), between(-size, size));
const upper = (size) => fc.oneof(fc.constant(Infinity), between(size / 2, size));
const lower = (size) => upper(size).map((x) => -x);
const name = fc
  .string({ unit: fc.constantFrom(...`ab0Q ,;/%'"\\@!{}[]=.ø漢😀`), minLength: 1 })
  .map((text) => text.trim())
  .filter((text) => text !== '' && !text.startsWith('@!'));

const polynomial = fc.record({
  kind: fc.constant('polynomial'),
  coefficients: fc.array(around(50), { minLength: 1, maxLength: 4 }),
  startup: maybe(between(1, 900)),
});
const piecewise = fc.array(between(1, 40), { minLength: 2, maxLength: 5 }).map((steps) => {
  let power = -10;
  return {
    kind: 'piecewise',
    points: steps.map((step) => ({ power: (power += step), cost: power ** 2 })),
  };
});
const cost = fc.oneof(polynomial, piecewise);
const common = {
  name: maybe(name),
  extra: maybe(fc.record({ note: name, weight: between(1, 2) })),
};
const ends = { from: fc.nat(), to: fc.nat(), inService: fc.boolean() };

// prettier-ignore
const parts = fc.record({
  name,
  baseMva: fc.constantFrom(100, 1, 50 / 3),
  buses: fc.array(fc.record({
    ...common, id: fc.integer({ min: 1, max: 999 }), type: fc.constantFrom('pq', 'pv', 'reference', 'isolated'),
    pd: around(500), qd: around(90), gs: around(9), bs: around(90), area: fc.nat(3), zone: fc.nat(3),
    vm: between(0.9, 1.1), va: around(170), baseKv: fc.constantFrom(0, 13.8), vmin: between(0, 1), vmax: upper(2),
  }), { minLength: 2, maxLength: 6 }),
  generators: fc.array(fc.record({
    ...common, bus: fc.nat(), inService: fc.boolean(), pg: around(99), qg: around(99),
    pmin: lower(9), pmax: upper(900), qmin: lower(90), qmax: upper(90), vg: between(0.9, 1.1), mbase: between(1, 900),
    cost, reactiveCost: maybe(cost),
    capability: maybe(fc.record({
      pc1: between(0, 9), pc2: between(10, 90), qc1min: around(9), qc1max: around(9), qc2min: around(9), qc2max: around(9),
    })),
  }), { minLength: 1, maxLength: 4 }),
  branches: fc.array(fc.record({
    ...common, ...ends, r: around(0.1), x: around(1), gFrom: around(0.1), bFrom: around(1), gTo: around(0.1), bTo: around(1),
    rateA: upper(900), rateB: upper(900), rateC: upper(900), transformer: fc.boolean(),
    tap: between(0.9, 1.1), shift: around(30), angmin: lower(60), angmax: upper(60),
  }), { maxLength: 8 }),
  dcLines: fc.array(fc.record({
    ...common, ...ends, pf: around(90), pt: around(90), qf: around(9), qt: around(9), vf: between(0.9, 1.1), vt: between(0.9, 1.1),
    pmin: lower(90), pmax: upper(300), qminFrom: lower(50), qmaxFrom: upper(60), qminTo: lower(70), qmaxTo: upper(80),
    loss0: around(2), loss1: between(0, 0.1), cost: maybe(cost),
  }), { maxLength: 2 }),
});

/** The parts joined up: rising bus numbers, lines between two different buses, no tap on a line. */
const networks = parts.map((given) => {
  let number = 0;
  const buses = given.buses.map((bus) => ({ ...bus, id: (number += bus.id) }));
  const busAt = (k) => buses[k % buses.length].id;
  const joined = (line, k) => {
    const to = line.from + 1 + (line.to % (buses.length - 1));
    const ratio = line.transformer === false && { tap: 1, shift: 0 };
    return { ...line, id: k + 1, from: busAt(line.from), to: busAt(to), ...ratio };
  };
  return validateNetwork({
    ...given,
    buses,
    generators: given.generators.map((gen, k) => ({ ...gen, id: k + 1, bus: busAt(gen.bus) })),
    branches: given.branches.map(joined),
    dcLines: given.dcLines.map(joined),
  });
});

describe('writing and reading back', () => {
  it.each([
    ['a.m', undefined],
    ['a.json', undefined],
    ['a.raw', 33],
    ['a.raw', 35],
  ])('keeps any network in %s %s', async (file, rawRevision) => {
    const folder = scratchFolder();
    const costs = rawRevision && join(folder, 'costs.csv');
    const keeps = async (network) => {
      await writeCase(join(folder, file), network, { rawRevision, costs });
      const back = await readCase(join(folder, file), { costs });
      // RAW has no place for columns that it does not know.
      expect(differences(back, rawRevision ? without(network, 'extra') : network, 1e-10)).toEqual(
        [],
      );
    };
    await fc.assert(fc.asyncProperty(networks, keeps), { seed: 5, numRuns: 100 });
  });

  it("keeps RAW's own columns and tables through the other formats", async () => {
    const folder = scratchFolder();
    const first = await readCase(fixturePath('four-bus.raw'));
    let network = first;
    for (const file of ['a.m', 'a.json', 'a.raw']) {
      await writeCase(join(folder, file), network);
      network = await readCase(join(folder, file));
    }
    expect(network).toEqual(first);
  });
});
