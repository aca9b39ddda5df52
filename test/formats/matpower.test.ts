import { describe, expect, it } from 'vitest';
import { formatMatpower, parseMatpower } from '../../dist/shared/grid/formats/matpower/index.js';
import { parseMat } from '../../dist/shared/grid/formats/matpower/mat.js';
import { fieldsOf, matFile } from './mat-writer.js';
import { edited, fixture, withWarnings, without } from './support.js';

const TEXT = fixture('four-bus.m');
const CLEAN = parseMatpower(TEXT);
const read = (text) => withWarnings(parseMatpower, text, { file: 'c.m' });

describe('reading a MATPOWER case', () => {
  it('gives each column its meaning', () => {
    // prettier-ignore
    expect([CLEAN.buses[2], CLEAN.generators[0], CLEAN.branches[3]]).toEqual([
      { id: 5, name: "O'Hare 5/6", type: 'pq', pd: 90, qd: 30, gs: 1.5, bs: 19, area: 2, zone: 3,
        vm: 0.99, va: -4, baseKv: 230, vmin: 0.9, vmax: 1.1 },
      { id: 1, bus: 1, inService: true, pg: 100, qg: 10, qmax: 80, qmin: -60, vg: 1.02, mbase: 150,
        pmax: 200, pmin: 10, cost: { kind: 'polynomial', coefficients: [100, 18, 0.02] } },
      { id: 4, from: 5, to: 9, inService: true, r: 0.002, x: 0.15, gFrom: 0, bFrom: 0, gTo: 0, bTo: 0,
        rateA: 80, rateB: Infinity, rateC: Infinity, tap: 0.975, shift: -3, transformer: true,
        angmin: -Infinity, angmax: Infinity },
    ]);
    expect(CLEAN.branches[2]).toMatchObject({ tap: 1, bTo: 0.025, angmax: Infinity });
    expect(CLEAN.generators[1].cost.points[2]).toEqual({ power: 120, cost: 3000 });
    expect(CLEAN.generators[2]).toMatchObject({ inService: false, cost: { startup: 50 } });
  });

  it.each([
    ['commas', (t) => t.replace(/(\d)\t/g, '$1, ')],
    ['no semicolons', (t) => t.replaceAll(';', '')],
    ['one line for each matrix', (t) => t.replace(/(\d;)\n/g, '$1')],
    ['continued rows', (t) => t.replace(/\t230\t/g, ' ... kV\n 230 ')],
    ['another output name', (t) => t.replaceAll('mpc', 'grid')],
    ['a closing end', (t) => `${t}end\n`],
    ['a row of names', (t) => t.replace(/';\n\t'/g, "', '")],
    ['a hidden assignment', (t) => `${t}%{\nmpc.baseMVA = 1;\n%}\n`],
  ])('gives the same network with %s', (_, change) => {
    expect(change(TEXT)).not.toBe(TEXT);
    expect(read(change(TEXT))).toEqual({ network: CLEAN, warnings: [] });
  });

  it('applies closing statements that convert ohms, kW and a power factor', () => {
    const { buses, branches } = parseMatpower(`${TEXT}
      [PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
        VA, BASE_KV] = idx_bus;
      [F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
      volts = mpc.bus(1, BASE_KV) * 1e3;
      mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e6));
      mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(0.8));
      mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;`);
    expect(branches[0].x).toBeCloseTo(0.08 / 529, 15);
    expect(buses[2].pd).toBe(0.09);
    expect(buses[2].qd).toBeCloseTo(0.054, 15);
  });

  it('reads version 1, whose results follow the status at once', () => {
    const text = TEXT.replace('mpc = ', '[baseMVA, bus, gen, branch, areas, gencost] = ')
      .replace(/mpc\.version.*|mpc\./g, '')
      .replace(/\t(-360\t360|0\t0);(?=\n(\t\d+\t\d\t0\.|\];\n\ngencost))/g, '\t71\t-5\t-70\t6;');
    const network = parseMatpower(text);
    expect(without(network, 'name', 'extra')).toEqual(without(CLEAN, 'name'));
    expect(network.branches[0].extra).toEqual({ pf: 71, qf: -5, pt: -70, qt: 6 });
  });

  it('reads reactive and cubic costs, capability curves and DC lines', () => {
    const network = parseMatpower(`${TEXT}
      mpc.gen(1, 11:16) = [0 200 -60 80 -20 30];
      mpc.gencost(4:6, 1:8) = [2 0 0 4 1 2 3 4; 2 0 0 0 0 0 0 0; 2 0 0 1 7 0 0 0];
      mpc.dcline = [1 9 1 10 8.9 1 2 1.01 1 -5 40 -11 12 -13 14 1 0.01];
      mpc.dclinecost = [2 0 0 2 7.3 0];`);
    const curve = { pc1: 0, pc2: 200, qc1min: -60, qc1max: 80, qc2min: -20, qc2max: 30 };
    expect(network.generators[0].capability).toEqual(curve);
    const terms = network.generators.map((gen) => gen.reactiveCost?.coefficients);
    expect(terms).toEqual([[4, 3, 2, 1], undefined, [7]]);
    // prettier-ignore
    expect(network.dcLines).toEqual([
      { id: 1, from: 1, to: 9, inService: true, pf: 10, pt: 8.9, qf: 1, qt: 2, vf: 1.01, vt: 1,
        pmin: -5, pmax: 40, qminFrom: -11, qmaxFrom: 12, qminTo: -13, qmaxTo: 14, loss0: 1,
        loss1: 0.01, cost: { kind: 'polynomial', coefficients: [0, 7.3] } },
    ]);
  });

  it('keeps extension tables, and names what it does not model', () => {
    const { network, warnings } = read(`${TEXT}
      %column_names% name fuel
      mpc.gen_labels = {'A' 'gas'; 'B' 'coal'; 'C' 'oil'};
      mpc.bus(2, 19) = 7;
      mpc.areas = [1 1; 2 5];
      mpc.reserves.req = 50;
      mpc.storage = [5 0 0 20];`);
    expect(network.generators[1]).toMatchObject({ name: 'B', extra: { fuel: 'coal' } });
    expect(network.buses[1].extra).toEqual({ column_19: 7 });
    expect(Object.keys(network.extensions)).toEqual(['areas', 'reserves.req', 'storage']);
    expect(warnings.join('\n')).toMatch(/left out: reserves.*\n.*left out: storage/);
    expect(parseMatpower(formatMatpower(network))).toEqual(network);
  });

  it.each([
    ['\t9\t1\t45.5', '\t9\t7\t45.5', 'c.m:11: bus 9: its type must be 1, 2, 3 or 4, not 7'],
    ['\t2\t50\t0\t2\t45', '\t3\t50\t0\t2\t45', 'c.m:32: row 3 of mpc.gencost has cost model 3'],
    ['\t1\t0\t0\t3\t0', '\t1\t0\t0\t4\t0', 'c.m:31: row 2 of mpc.gencost needs 8 cost values'],
    ['\t2\t50\t0\t2\t45\t0\t0\t0\t0\t0;\n', '', 'c.m:30: mpc.gencost has 2 rows, but needs 3'],
    ['mpc.baseMVA = 100;', '', 'c.m: mpc.baseMVA is missing'],
    ['mpc.bus_name', 'mpc.gen(:, 10) = []; names', 'c.m:16: mpc.gen needs 10 columns, but has 9'],
    ['mpc.bus_name', 'mpc.bus(1, 1e3) = 1; names', 'c.m:8: mpc.bus has more than the limit of 999'],
    ["'2'", "'3'", "mpc.version must be '1' or '2'"],
  ])('refuses %j changed to %j', (piece, replacement, message) => {
    expect(() => read(edited(TEXT, piece, replacement))).toThrow(message);
  });
});

describe('writing a MATPOWER case', () => {
  it("puts a solution in MATPOWER's result columns, and drops older results", () => {
    const solution = {
      buses: CLEAN.buses.map(({ id }) => ({ id, vm: 1.05, va: -id, price: 20, reactivePrice: 1 })),
      generators: [{ id: 1, pg: 77, qg: 7 }],
      branches: [{ id: 2, pf: 10, qf: 11, pt: -9, qt: -12 }],
      dcLines: [],
    };
    const stale = parseMatpower(`${TEXT} mpc.bus(:, 16) = 3;`);
    const { bus, gen, branch } = fieldsOf(formatMatpower(stale, { solution }));
    expect(bus[2]).toEqual([5, 1, 90, 30, 1.5, 19, 2, 1.05, -5, 230, 3, 1.1, 0.9, 20, 1, 0, 0]);
    expect(gen[0].slice(0, 6)).toEqual([1, 77, 7, 80, -60, 1.05]);
    expect(gen[0]).toHaveLength(25);
    expect(branch[1].slice(11)).toEqual([-360, 360, 10, 11, -9, -12, 0, 0, 0, 0]);
  });

  it('shows other programs the shunts at branch ends as bus shunts', () => {
    const network = structuredClone(CLEAN);
    Object.assign(network.branches[3], { gFrom: 0.01, bTo: -0.04 });
    const { network: text, warnings } = withWarnings(formatMatpower, network);
    const { bus } = fieldsOf(text);
    expect(bus[2][4]).toBeCloseTo(1.5 + 1 / 0.975 ** 2, 12);
    expect(bus[3][5]).toBe(-4);
    expect(warnings).toEqual([expect.stringContaining('branch 4 (5-9)')]);
  });

  it('never lets a name become code', () => {
    const name = "x';\nmpc.baseMVA = 1; %";
    const network = { ...CLEAN, name, buses: CLEAN.buses.map((bus) => ({ ...bus, name })) };
    const back = parseMatpower(formatMatpower(network));
    expect([back.baseMva, back.buses[0].name]).toEqual([100, name.replace('\n', ' ')]);
  });
});

describe('reading a MAT-file', () => {
  const mpc = { ...fieldsOf(TEXT), bus_name: { cells: CLEAN.buses.map((bus) => bus.name) } };

  it.each([{}, { compressed: true }, { bigEndian: true }])('reads one with %j', (options) => {
    expect(parseMat(matFile({ other: 1, mpc }, options), { file: 'four_bus.mat' })).toEqual(CLEAN);
  });

  it('finds the case under another name, or as separate matrices', () => {
    expect(parseMat(matFile({ grid: mpc })).buses).toEqual(CLEAN.buses);
    expect(parseMat(matFile(mpc)).generators).toEqual(CLEAN.generators);
  });

  it('says what is wrong with others', () => {
    const deep = Array.from({ length: 70 }).reduce((inner) => ({ inner }), 1);
    expect(() => parseMat(Buffer.from('MATLAB 7.3 MAT-file'))).toThrow(/7\.3.*'-v7'/);
    expect(() => parseMat(matFile({ mpc }).subarray(0, 500))).toThrow('byte 128: the MAT-file is');
    expect(() => parseMat(matFile({ a: mpc, b: mpc }))).toThrow('several cases');
    expect(() => parseMat(matFile({ deep }))).toThrow('nested more than 64 deep');
  });
});
