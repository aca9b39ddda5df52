import { describe, expect, it } from 'vitest';
import { parseMatpower } from '../../dist/shared/grid/formats/matpower/index.js';
import { parsePowerModels } from '../../dist/shared/grid/formats/powermodels/read.js';
import { formatPowerModels } from '../../dist/shared/grid/formats/powermodels/write.js';
import { edited, fixture, withWarnings } from './support.js';

const TEXT = fixture('four-bus.json');
const read = (text) => withWarnings(parsePowerModels, text, { file: 'c.json' });

describe('PowerModels JSON', () => {
  it('gives the network of its MATPOWER twin', () => {
    expect(read(TEXT)).toEqual({ network: parseMatpower(fixture('four-bus.m')), warnings: [] });
  });

  it.each(['null', 'Infinity', 'Inf', '"Inf"'])('takes %s as no limit', (word) => {
    const limits = `"qmin": ${word.replace('I', '-I')}, "qmax": ${word}`;
    const { network } = read(edited(TEXT, '"qmin": -0.6, "qmax": 0.8', limits));
    expect(network.generators[0]).toMatchObject({ qmin: -Infinity, qmax: Infinity });
  });

  it('converts nothing when per_unit is false', () => {
    const { buses, generators } = read(
      edited(TEXT, '"per_unit": true', '"per_unit": false'),
    ).network;
    expect([buses[2].pd, buses[2].va]).toEqual([0.9, -0.06981317007977318]);
    expect(generators[0].cost.coefficients).toEqual([100, 1800, 200]);
  });

  it("turns a DC line's flows into MATPOWER's signs, and holds the limits of both ends", () => {
    // prettier-ignore
    const line = {
      f_bus: 1, t_bus: 9, pf: 0.5, pt: -0.44, qf: 0.1, qt: -0.2, loss0: 0.01, loss1: 0.1,
      pminf: 0.1, pmaxf: 2, pmint: -0.89, pmaxt: 0, qminf: -0.3, qmaxf: 0.4,
    };
    const { network } = read(
      edited(TEXT, '"dcline": {}', `"dcline": {"7": ${JSON.stringify(line)}}`),
    );
    expect(network.dcLines).toMatchObject([
      { id: 7, pf: 50, pt: 44, qf: -10, qt: 20, pmin: 10, pmax: 100, qminFrom: -40, qmaxFrom: 30 },
    ]);
  });

  it('names storage', () => {
    const { warnings } = read(edited(TEXT, '"storage": {}', '"storage": {"1": {"index": 1}}'));
    expect(warnings).toEqual(['c.json: not modelled, so left out: storage: storage (1 in all)']);
  });

  it('writes strict JSON in the units of PowerModels', () => {
    const [written, source] = [formatPowerModels(read(TEXT).network), TEXT].map((t) =>
      JSON.parse(t),
    );
    for (const table of ['load', 'shunt', 'gen'])
      expect(written[table]).toMatchObject(source[table]);
    expect(written.branch[4]).toMatchObject({ ...source.branch[4], angmax: 2 * Math.PI });
    expect(written.branch[2]).not.toHaveProperty('rate_a');
  });

  it.each([
    [
      '"2": {"index": 2, "load_bus"',
      '"1": {"index": 2, "load_bus"',
      'c.json:14: duplicate key "1"',
    ],
    ['"load_bus": 9', '"load_bus": 8', 'c.json:15: load "3": the case has no bus 8'],
    ['"t_bus": 9', '"t_bus": 8', 'c.json:29: branch 4 (5-8): the case has no bus 8'],
    ['"br_x": 0.08, ', '', 'c.json:26: branch "1": "br_x" is missing'],
    ['"pd": 0.2,', '"pd": 0.2', 'c.json:13: not valid JSON: expected "," or "}"'],
    ['"per_unit": true,', '', '"per_unit" must be given'],
    ['"switch"', '"nw"', 'a multinetwork is not supported'],
    ['"matpower"', '['.repeat(100_000), 'c.json:5: nested more than 64 deep'],
  ])('refuses fault %#', (piece, replacement, message) => {
    expect(() => read(edited(TEXT, piece, replacement))).toThrow(message);
  });
});
