import { describe, expect, it } from 'vitest';
import { parseMatpower } from '../../dist/shared/grid/formats/matpower/index.js';
import { islands } from '../../dist/shared/grid/network/topology.js';
import { validateNetwork } from '../../dist/shared/grid/network/validate.js';
import { fixture, withWarnings } from './support.js';

const TEXT = `${fixture('four-bus.m')}define_constants;`;
const read = (statements) => withWarnings(parseMatpower, TEXT + statements, { file: 'c.m' });
const types = (network) => network.buses.map((bus) => bus.type).join(' ');

describe('validation', () => {
  it.each([
    ['mpc.bus(4, BUS_I) = 2', 'c.m:11: bus 2: duplicate number, first used on line 9'],
    ['mpc.bus(4, BUS_I) = 9.5', 'c.m:11: bus 9.5: its number must be whole'],
    ['mpc.gen(3, GEN_BUS) = 7', 'c.m:18: generator 3 (bus 7): the case has no bus 7'],
    ['mpc.branch(2, T_BUS) = 8', 'c.m:24: branch 2 (1-8): the case has no bus 8'],
    ['mpc.gen(2, PMIN) = 121', 'c.m:17: generator 2 (bus 2): reversed limits: pmin is 121'],
    ['mpc.bus(1, VMAX) = 0.8', 'c.m:8: bus 1: reversed limits: vmin is 0.9 and vmax is 0.8'],
    ['mpc.branch(1, 12:13) = [9 -9]', 'c.m:23: branch 1 (1-2): reversed limits'],
    ['mpc.bus(3, PD) = NaN', 'c.m:10: bus 5: pd must be a finite number, not NaN'],
    ['mpc.gen(1, QMAX) = NaN', 'no value lies within its limits'],
    ['mpc.branch(1, RATE_A) = -1', 'a rating must be positive'],
    ['mpc.branch(4, TAP) = -1', 'its tap ratio must be positive'],
    ['mpc.baseMVA = 0', 'the base MVA must be positive'],
    ['mpc.gencost(2, 8) = 2000', 'c.m:31: generator 2 (bus 2): its piecewise cost is not convex'],
    ['mpc.gencost(2, 7) = 130', 'must come by rising power'],
  ])('refuses %s', (statement, message) => {
    expect(() => read(statement)).toThrow(message);
  });

  it('knows the lines of a matrix that holds expressions', () => {
    const text = TEXT.replace('2\t0\t0\t20\t-20\t1.01\t100\t0', '7 0 0 20 -20 1.01 100 false');
    expect(() => parseMatpower(text)).toThrow('line 18: generator 3 (bus 7)');
  });

  it('lets equipment that is out of service hold anything', () => {
    const statements = 'mpc.gen(3, PMIN) = 99; mpc.branch(1, [BR_R BR_X BR_STATUS]) = 0';
    expect(read(statements).warnings).toEqual([]);
  });

  // prettier-ignore
  it.each([
    ['mpc.branch(1:2, 3:4) = 0', /x = 0.0001 p.u.: branch 1 \(1-2\), branch 2 \(1-5\)$/, (n) => n.branches[1].x, 1e-4],
    ['mpc.bus(1, 2) = PV; mpc.gen(2, PMAX) = 500', /had none: bus 2$/, types, 'pv reference pq pq'],
    ['mpc.bus([2 3], 2) = REF', /has another: bus 2, bus 5$/, types, 'reference pv pq pq'],
    ['mpc.bus(4, 3:4) = 0; mpc.branch(4, 11) = 0', /switched off.*: bus 9$/, types, 'reference pv pq isolated'],
    ['mpc.gencost(2, 8) = 1500.01', /rounding.*: generator 2/, (n) => n.generators[1].cost.points.length, 2],
    ['mpc.gencost(2, 5:10) = [5 9 5 9 5 9]', /single point/, (n) => n.generators[1].cost.coefficients, [9]],
    // All that is left of a line from a bus to itself is its charging: 0.05 p.u.
    ['mpc.branch(3, F_BUS) = 5', /one bus.*: branch 3/, (n) => [n.buses[2].bs, n.branches[2].inService], [24, false]],
  ])('repairs %s, and says so once', (statements, warning, pick, expected) => {
    const { network, warnings } = read(statements);
    expect(warnings).toEqual([expect.stringMatching(warning)]);
    expect(pick(network)).toEqual(expected);
    expect(withWarnings(validateNetwork, network)).toEqual({ network, warnings: [] });
  });

  it('gives each island a reference, and warns of load that nothing supplies', () => {
    const { network, warnings } = read('mpc.branch(2:3, BR_STATUS) = 0');
    expect(islands(network)).toEqual([
      [1, 2],
      [5, 9],
    ]);
    expect(types(network)).toBe('reference pv reference pq');
    expect(warnings[0]).toMatch(/no generator or DC line supplies.*bus 5/);
  });

  it('leaves the network that it is given alone', () => {
    const network = parseMatpower(TEXT);
    network.buses[0].type = 'pq';
    Object.assign(network.branches[0], { r: 0, x: 0 });
    network.branches[2].from = 5;
    const before = structuredClone(network);
    expect(validateNetwork(network)).not.toEqual(before);
    expect(network).toEqual(before);
  });
});
