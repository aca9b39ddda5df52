import { describe, expect, it } from 'vitest';
import { parseMatpower } from '../../dist/shared/grid/formats/matpower/index.js';
import { parseRaw } from '../../dist/shared/grid/formats/psse/read.js';
import { formatRaw } from '../../dist/shared/grid/formats/psse/write.js';
import { differences, edited, fixture, gridOf, withWarnings, without } from './support.js';

const TEXT = fixture('four-bus.raw');
const TEXT_35 = fixture('four-bus-35.raw');
const CLEAN = parseRaw(TEXT);
const read = (text, options = {}) => withWarnings(parseRaw, text, { file: 'c.raw', ...options });

/** The text with records added at the end of a section. */
const adding = (section, records, text = TEXT) =>
  edited(text, `0 / END OF ${section}`, `${records.join('\n')}\n0 / END OF ${section}`);

describe('reading a RAW file', () => {
  it('gives the grid of its MATPOWER twin, and keeps the other columns', () => {
    expect(gridOf(CLEAN)).toEqual(gridOf(parseMatpower(fixture('four-bus.m'))));
    expect(CLEAN.generators[2].extra).toEqual({ machine_id: 'G2', zx: 0.25 });
    expect(CLEAN.branches[2].extra).toEqual({ len: 31.5 });
    expect(CLEAN.extensions.raw_areas.rows[1]).toEqual([2, 0, 0, 10, 'SOUTH']);
  });

  const switched = (rev, record) =>
    adding('SWITCHED SHUNT', [record], edited(TEXT, '1.5, 19.0', '1.5, 4.0')).replace(
      ' 33,',
      ` ${rev},`,
    );
  const revision34 = TEXT_35.replace(' 35,', ' 34,')
    .replace(/(1\.0[12], 0), 0,/g, '$1,')
    .replace(/, 0(, 1, 1\.0\n)/g, '$1')
    .replace('0, 0, 0, 1.1, 0.9', '0, 0, 1.1, 0.9')
    .replace("5,'1', 1, 0, 1, 1.05, 0.95, 0, 0,", '5, 1, 0, 1, 1.05, 0.95, 0,');

  it.each([
    ['revision 30', fixture('four-bus-30.raw')],
    ['revision 30 that does not say so', fixture('four-bus-30.raw').replace(' / PSS/E-30.3', '')],
    ['revision 31', switched(31, "5, 1, 1.05, 0.95, 0, 100, ' ', 15, 4, 5")],
    ['revision 32', switched(32, "5, 1, 0, 1, 1.05, 0.95, 0, 100, ' ', 15, 4, 5")],
    ['revision 34', revision34],
    ['revision 34 without system-wide data', revision34.replace(/GENERAL[^]*?BUS DATA\n/, '')],
    ['revision 35', TEXT_35],
    ['spaces for commas', TEXT.replace(/,(?! East)/g, ' ')],
    [
      'omitted fields',
      TEXT.replaceAll(', 0, 0, 0, 0, 1, 1', ',,, ,,,').replace(/, 1\.1, 0\.9.*/g, ''),
    ],
    ['Fortran exponents', TEXT.replaceAll('E-', 'D-0')],
    ['no final Q', TEXT.replace(/Q\n$/, '')],
    ['an early Q', TEXT.replace(/0 \/ END OF AREA[^]*/, 'Q')],
    ['blank and comment lines', TEXT.replaceAll('\n0 /', '\n\n / note\n@! note\n0 /')],
  ])('gives the same network in %s', (_, text) => {
    expect(text).not.toBe(TEXT);
    expect(without(parseRaw(text), 'extensions')).toEqual(without(CLEAN, 'extensions'));
  });

  it('takes any two lines as titles', () => {
    const network = parseRaw(edited(TEXT, 'four_bus\n\n', "0 / it's\nQ\n"));
    expect([network.name, network.extensions.description]).toEqual(["0 / it's", 'Q']);
    expect(network.buses).toEqual(CLEAN.buses);
  });

  it('refuses a wrong revision, until it is overridden', () => {
    const mislabelled = edited(TEXT, '100.00, 33', '100.00, 35');
    expect(() => read(mislabelled)).toThrow(/c.raw:15: generator record of revision 35: STAT/);
    expect(read(mislabelled, { revision: 33 }).network).toEqual(CLEAN);
    expect(() => read(TEXT, { revision: 30 })).toThrow(/^c.raw:\d+: .*revision 30/);
    expect(() => read(switched(33, "5, 1, 1, 1, 0, 100, ' ', 15, 4, 5"))).toThrow(/STAT|SWREG/);
  });

  it('turns the parts of a load into demand and a shunt', () => {
    const loads = ["5,'2',1,1,1, 1,2, 100,200, 3,-4", "5,'3',0,1,1, 500,500"];
    const { network, warnings } = read(adding('LOAD', loads));
    expect(network.buses[2]).toMatchObject({ pd: 91 + 99, qd: 32 + 198, gs: 4.5, bs: 15 });
    expect(warnings.join()).toMatch(
      /summed: bus 5.*constant-current.*out of service.*load at bus 5/,
    );
  });

  it("reads the shunts at a line's ends, and switching devices", () => {
    const line = adding('BRANCH', ['1,9,1, 0,0.1,0.5, 0,0,0, 0.01,0.125,0.03,-0.5']);
    const shunts = { gFrom: 0.01, bFrom: 0.375, gTo: 0.03, bTo: -0.25 };
    expect(parseRaw(line).branches[3]).toMatchObject(shunts);
    const devices = [1, 0].map(
      (stat) => `1,9,'@${stat}',0.0002, 300${',0'.repeat(11)}, ${stat},1,1,2,'CB'`,
    );
    expect(
      parseRaw(adding('SYSTEM SWITCHING', devices, TEXT_35)).branches.slice(3, 5),
    ).toMatchObject([{ x: 0.0002, rateA: 300, inService: true, name: 'CB' }, { inService: false }]);
  });

  it('warns of a record that is there twice', () => {
    const { warnings } = read(adding('GENERATOR', ["2,'G2'"], adding('LOAD', ["9,'1',0"])));
    expect(warnings[0]).toMatch(/same identifier.*: load "1" at 9, machine "G2" at 2$/);
  });

  it('does not lose equipment to a missing section', () => {
    const text = adding('SWITCHED SHUNT', ["5, 1, 0, 1, 1, 1, 0, 100, ' ', 15"]);
    expect(() => read(text.replace(/0 \/ END OF MULTI.*\n/g, ''))).toThrow(
      'announces switched shunt data, but revision 33 has its owner data here',
    );
  });

  it('names the equipment that it does not model', () => {
    let text = adding('MULTI-TERMINAL', ["'MT', 1, 1, 1, 1", '1, 2', '1, 5', '1, 2'], TEXT_35);
    text = adding('FACTS', ["'SVC', 5, 0"], text);
    text = adding('GNE', ["'G', 'MODEL', 1, 5, 1, 1, 0", '1, 1, 5', '0', '0'], text);
    text = adding('INDUCTION', ["9, '1'"], text);
    text = adding('SUBSTATION', ["1, 'YARD'", "1, 'N1', 1", '0', '0', '0'], text);
    const { network, warnings } = read(text);
    expect(network.buses).toEqual(CLEAN.buses);
    const named = warnings.flatMap((warning) => /left out: .*: "(\w+)"/.exec(warning)?.[1] ?? []);
    expect(named).toEqual(['MT', 'SVC', 'G', '9', 'YARD']);
  });

  it.each([
    ['0, 100.00', '1, 100.00', 'c.raw:1: IC is 1'],
    ['100.00, 33', '100.00, 36', 'c.raw:1: RAW revision 36 is not supported'],
    ["9,'1 ', 1, 2", "8,'1 ', 1, 2", 'c.raw:11: load record of revision 33: the case has no bus 8'],
    ['45.5', '45.5.', 'c.raw:11: load record of revision 33: PL must be a number, not "45.5."'],
    ["'Süd         '", "'Süd", "c.raw:7: a text is never closed by '"],
    [
      '1.0, 0.0\n0 /',
      '0 /',
      'c.raw:23: transformer record of revision 33: a line of it is missing',
    ],
    ['0.002, 0.15, 100.0', '0.002', 'c.raw:24: impedances record of revision 33: X1-2 is missing'],
    [TEXT.slice(TEXT.indexOf('1.5E-2') + 11), '', 'c.raw:21: the file ends in the branch data'],
  ])('refuses fault %#', (piece, replacement, message) => {
    expect(() => read(edited(TEXT, piece, replacement))).toThrow(message);
  });
});

describe('RAW transformers', () => {
  const transformer = (...lines) => parseRaw(adding('TRANSFORMER', lines));

  // One 50 MVA unit between buses of 230 and 115 kV, with taps at 241.5 and 126.5 kV, so that
  // t1 = 1.05 and t2 = 1.1. On its own base, z = 0.03 + j0.04 and the magnetizing y = 0.006 − j0.008.
  const ratios = [
    [1, '1.05, 0', '1.1, 0'],
    [2, '241.5, 0', '126.5, 0'],
    [3, '1.05, 0', '1, 126.5'],
  ];
  const impedances = [
    [1, '0.06, 0.08, 50'],
    [2, '0.03, 0.04, 50'],
    [3, '1.5E6, 0.05, 50'],
  ];
  const magnetizing = [
    [1, '0.003, -0.004'],
    [2, '3E5, 0.01'],
  ];
  const codes = ratios.flatMap((w) => impedances.flatMap((z) => magnetizing.map((m) => [w, z, m])));

  it.each(codes)('reads one unit alike in CW %j, CZ %j, CM %j', ([cw, ...w], [cz, z], [cm, y]) => {
    const { r, x, tap, gFrom, bFrom } = transformer(`2,9,0,'1',${cw},${cz},${cm},${y}`, z, ...w)
      .branches[4];
    const expected = [0.06 * 1.21, 0.08 * 1.21, 1.05 / 1.1, 0.003, -0.004];
    expect(differences([r, x, tap, gFrom, bFrom], expected)).toEqual([]);
  });

  it('refers an exciting current from NOMV1 to the bus base', () => {
    const { bFrom } = transformer("2,9,0,'1',1,1,2,0,0.01", '0,0.1,100', '1,115', '1').branches[4];
    expect(bFrom).toBeCloseTo(-0.04, 15);
  });

  it('refuses kV on a bus without a base voltage', () => {
    const text = adding('TRANSFORMER', ["2,9,0,'1',2", '0,0.1', '230', '115']);
    expect(() => read(edited(text, '115.0, 1', '0, 1'))).toThrow('bus 9 has no base voltage');
  });

  const threeWinding = (stat) =>
    transformer(
      `1,2,9,'T',1,2,1,0,-0.01,2,'Tee',${stat}`,
      '0,0.3,100, 0,0.25,50, 0,0.8,200, 1.03,-2',
      '1.02,0,0,300',
      '1,0,0,200',
      '0.98,0,30,50',
    );

  it('joins three windings at a star point', () => {
    const { buses, branches } = threeWinding(1);
    expect(buses[4]).toMatchObject({ id: 10, vm: 1.03, va: -2, area: 1, name: 'Tee' });
    // In pairs, 0.1 + 0.2, 0.2 + 0.3 and 0.3 + 0.1 are the file's 0.3, 0.5 and 0.4 on 100 MVA.
    const legs = branches
      .slice(4)
      .map((b) => [b.from, b.to, b.x, b.tap, b.shift, b.rateA, b.bFrom]);
    const expected = [
      [1, 10, 0.1, 1.02, 0, 300, -0.01],
      [2, 10, 0.2, 1, 0, 200, 0],
      [9, 10, 0.3, 0.98, 30, 50, 0],
    ];
    expect(differences(legs, expected)).toEqual([]);
  });

  it('switches off the winding that STAT names', () => {
    const state = (stat) =>
      threeWinding(stat)
        .branches.slice(4)
        .map((b) => Number(b.inService))
        .join('');
    expect([0, 1, 2, 3, 4].map(state)).toEqual(['000', '111', '101', '110', '011']);
  });
});

describe('RAW DC lines', () => {
  const twoTerminal = (head) =>
    parseRaw(adding('TWO-TERMINAL', [head, '1, 2, 60, 0', '9, 2, 60, 45'])).dcLines[0];

  // 400 A at 250 kV is 100 MW, and loses 0.8 MW in 5 ohms.
  it.each([
    ["'A', 1, 5, 100, 250", 100],
    ["'A', 1, 5, -100, 250", 100.8],
    ["'A', 2, 5, 400, 250", 100.8],
  ])('schedules %s', (head, pf) => {
    const line = twoTerminal(head);
    expect(line).toMatchObject({
      from: 1,
      to: 9,
      inService: true,
      pmin: 0,
      qmaxFrom: 0,
      qmaxTo: 0,
    });
    const found = [line.pmax, line.pf - line.pt, line.loss1 * pf, line.qt, line.qminFrom];
    expect(differences(found, [pf, 0.8, 0.8, -pf, -pf * Math.sqrt(3)])).toEqual([]);
  });

  it('takes a blocked line out of service', () => {
    expect(twoTerminal("'A', 0, 5, 100, 250").inService).toBe(false);
  });

  it('reads a VSC line', () => {
    const records = [
      "'V', 1, 0",
      '1,1,1,300,1.03,600,2,0,250,0,1,70,-60',
      '9,2,2,48,0.9,400,18,0,200',
    ];
    expect(parseRaw(adding('VSC', records)).dcLines[0]).toMatchObject({
      ...{ name: 'V', pf: 50, pt: 48, pmin: -200, pmax: 200, loss0: 1, loss1: 0.02 },
      ...{ vf: 1.03, vt: 1, qminFrom: -60, qmaxFrom: 70 },
    });
  });
});

describe("tieline's comments in RAW files", () => {
  const text = fixture('notes-1.raw');

  it('reads version 1', () => {
    const { buses, generators, branches, dcLines } = parseRaw(text);
    expect(buses).toMatchObject([{ vmax: Infinity, bs: 0 }, { bs: 0 }]);
    expect(generators).toMatchObject([
      { name: 'Unit A', qmin: -Infinity, capability: { pc2: 80 } },
    ]);
    expect(branches).toMatchObject([
      { id: 1, tap: 2, bFrom: 0.1, bTo: 0.1 },
      { id: 2, name: 'Tie', angmin: -12, angmax: 15 },
    ]);
    expect(dcLines).toMatchObject([{ pmin: 5, pmax: 40, qt: 2, loss0: 0.5, loss1: 0.05 }]);
  });

  it('refuses a newer version', () => {
    expect(() => read(edited(text, 'tieline 1', 'tieline 2'))).toThrow(
      /c.raw:4: .*upgrade tieline/,
    );
  });

  it('leaves a file that other programs read as the same grid', () => {
    const written = formatRaw(parseRaw(text)).replace(/ \/ tieline.*/g, '');
    const { buses, branches, dcLines } = parseRaw(written);
    expect([buses[0].bs, buses[1].bs, branches[1].bFrom]).toEqual([2.5, 10, 0]);
    expect(dcLines).toMatchObject([{ pf: 10, pmin: -40, pmax: 40, loss1: 0.05 }]);
  });
});
