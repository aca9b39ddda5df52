import { describe, expect, it, vi } from 'vitest';
import {
  checkSolution,
  InputError,
  powerFlow,
  powerFlowSeries,
  ptdf,
  scaleLoad,
} from '../../dist/index.js';
import { SparseLu } from '../../dist/shared/numerics/linalg/lu.js';
import { evaluateCost } from '../../dist/shared/grid/network/cost.js';
import {
  edited,
  largestGap,
  readExample,
  roughGrid,
  rowOf,
  twoBuses,
  twoBusVoltage,
} from '../support/grids.js';

const AC_METHODS = ['newton', 'fdxb', 'fdbx'];
const grid = await roughGrid();
const link = await readExample('dc-link.m');

/** The largest residual of the circuit's equations, by the independent check. */
function residual(network, result, model = 'ac') {
  expect(result.status).toBe('converged');
  const { families } = checkSolution(network, result.solution, model);
  return Math.max(...families.filter((f) => /balance|ohm|loss/.test(f.family)).map((f) => f.max));
}

const column = (rows, field) => rows.map((row) => row[field]);
const withLoad = (network, bus, mw) =>
  edited(network, 'buses', bus, { pd: rowOf(network.buses, bus).pd + mw });

describe.each(AC_METHODS)('%s', (method) => {
  it('gives the voltage of a two-bus line', () => {
    const { solution } = powerFlow(twoBuses(300), { method });
    expect(solution.buses[1].vm).toBeCloseTo(twoBusVoltage(300), 8);
  });

  it.each(['auto', 'case', 'flat', 'dc'])('satisfies the circuit from start %s', (start) => {
    for (const network of [grid, link]) {
      expect(residual(network, powerFlow(network, { method, start }))).toBeLessThan(1e-7);
    }
  });

  it('shares the slack by the factors', () => {
    const loaded = withLoad(grid, 9, 40);
    const result = powerFlow(loaded, {
      method,
      participation: new Map([
        [2, 3],
        [5, 1],
      ]),
    });
    const changes = result.solution.generators.map(({ pg }, k) => pg - grid.generators[k].pg);
    expect(residual(loaded, result)).toBeLessThan(1e-7);
    expect(result.slackMw).toBeGreaterThan(30);
    expect(
      largestGap(
        changes,
        [0, 0.75, 0, 0, 0.25, 0].map((share) => share * result.slackMw),
      ),
    ).toBeLessThan(1e-9);
  });

  it('names the bus that cannot be supplied', () => {
    const result = powerFlow(twoBuses(700), { method });
    expect(result).toMatchObject({ status: 'diverged', worstBus: 2 });
    expect(result.reason).toMatch(/diverged.*bus 2/);
    expect(result.solution).toBeUndefined();
  });

  it('tells too few iterations from divergence', () => {
    expect(powerFlow(grid, { method, maxIterations: 1 }).status).toBe('iteration_limit');
  });

  it('solves a branch without reactance', () => {
    const network = edited(grid, 'branches', 4, { x: 0, r: 0.2 });
    expect(residual(network, powerFlow(network, { method }))).toBeLessThan(1e-7);
  });
});

describe('set-points', () => {
  it('leaves out what is not in service, and the input as it was', () => {
    const network = edited(edited(grid, 'buses', 10, { type: 'isolated' }), 'generators', 4, {
      inService: false,
    });
    const before = structuredClone(network);
    const result = powerFlow(network);
    expect(residual(network, result)).toBeLessThan(1e-7);
    expect(column(result.solution.generators, 'id')).toEqual([1, 2, 3, 6]);
    expect(network).toEqual(before);
  });

  it('holds the angle of the reference bus', () => {
    for (const method of ['newton', 'dc']) {
      expect(powerFlow(edited(grid, 'buses', 1, { va: 25 }), { method }).solution.buses[0].va).toBe(
        25,
      );
    }
  });

  it('gives each island a slack, and lets converters hold their voltages', () => {
    const { slackBuses, solution } = powerFlow(link);
    expect(slackBuses).toEqual([1, 12]);
    expect([3, 11].map((id) => rowOf(solution.buses, id).vm)).toEqual([1.01, 1.01]);
    expect(solution.dcLines[0].pt).toBeCloseTo(80 - 1 - 0.02 * 80, 9);
  });

  it('refuses an island that lacks both a generator and a balance', () => {
    for (const method of ['newton', 'dc']) {
      const result = powerFlow(edited(link, 'generators', 3, { inService: false }), { method });
      expect(result.status).toBe('infeasible');
      expect(result.reason).toMatch(/has no generator/);
    }
  });

  it('puts the generators of one bus at the same point of their ranges', () => {
    const withTwin = (limits) => ({
      ...grid,
      generators: [...grid.generators, { ...grid.generators[2], id: 7, pg: 0, ...limits }],
    });
    const outputs = (network) =>
      [3, 7].map((id) => rowOf(powerFlow(network).solution.generators, id).qg);
    const [first, second] = outputs(withTwin({ qmin: 0, qmax: 10 }));
    expect((first + 60) / 190).toBeCloseTo(second / 10, 9);
    const unlimited = outputs(withTwin({ qmin: -Infinity, qmax: Infinity }));
    expect(unlimited[0] + unlimited[1]).toBeCloseTo(first + second, 7);
  });

  it.each([
    { method: 'gauss' },
    { tolerance: 0 },
    { participation: new Map([[99, 1]]) },
    { participation: 'all' },
    { participation: new Map([[1, 0]]) },
    { method: 'dc', lossFactors: true },
  ])('refuses %o', (options) => expect(() => powerFlow(grid, options)).toThrow(InputError));
});

describe.each(['all-at-once', 'one-at-a-time'])('reactive limits, %s', (reactiveLimits) => {
  const free = powerFlow(grid).solution.generators;
  const capped = (id) => edited(grid, 'generators', id, { qmax: rowOf(free, id).qg - 10 });

  it('hold a generator at its limit and let its voltage sag', () => {
    const result = powerFlow(capped(3), { reactiveLimits });
    expect(residual(grid, result)).toBeLessThan(1e-7);
    expect(result.limitedBuses).toEqual([6]);
    expect(rowOf(result.solution.generators, 3).qg).toBeCloseTo(rowOf(free, 3).qg - 10, 9);
    expect(rowOf(result.solution.buses, 6).vm).toBeLessThan(1.019);
  });

  it('hand the slack to the first PV bus', () => {
    const { slackBuses, solution } = powerFlow(capped(1), { reactiveLimits });
    expect(slackBuses).toEqual([2]);
    expect(solution.generators[0].pg).toBeCloseTo(free[0].pg, 6);
    expect(solution.buses[0].va).toBe(0);
  });

  it('find no solution when no generator is left', () => {
    const network = edited(twoBuses(300), 'generators', 1, { qmax: 10 });
    expect(powerFlow(network, { reactiveLimits })).toMatchObject({
      status: 'infeasible',
      worstBus: 1,
    });
  });
});

describe.each([undefined, 'capacity'])('sensitivities with participation %s', (participation) => {
  it('loss factors are the derivatives of the losses', () => {
    const supply = (bus, mw) =>
      powerFlow(withLoad(grid, bus, -mw), { participation, tolerance: 1e-11 }).slackMw + mw;
    const { lossFactors } = powerFlow(grid, { participation, lossFactors: true });
    const differences = grid.buses.map(({ id }) => (supply(id, 0.01) - supply(id, -0.01)) / 0.02);
    expect(largestGap([...lossFactors.values()], differences)).toBeLessThan(1e-6);
  });

  it.each(['dcmp', 'dc'])('a PTDF row is the change of a %s flow', (dcModel) => {
    for (const network of [grid, link]) {
      const options = { method: 'dc', dcModel, participation };
      expect(residual(network, powerFlow(network, options), dcModel)).toBeLessThan(1e-10);
      const flow = (variant) => rowOf(powerFlow(variant, options).solution.branches, 4).pf;
      const changes = network.buses.map(
        ({ id }) => flow(withLoad(network, id, -1)) - flow(network),
      );
      expect(largestGap(ptdf(network, options).row(4), changes)).toBeLessThan(1e-9);
    }
  });
});

describe('time steps', () => {
  const steps = [
    { loadFactor: 0.9 },
    { pd: new Map([[3, 95]]), vg: new Map([[2, 1.04]]) },
    { pg: new Map([[4, 20]]) },
  ];
  const cases = [
    scaleLoad(grid, { amount: 0.9 }),
    edited(withLoad(grid, 3, 25), 'generators', 2, { vg: 1.04 }),
    edited(grid, 'generators', 4, { pg: 20 }),
  ];

  it.each([...AC_METHODS, 'dc'])('by %s equal separate power flows', (method) => {
    const flows = (result) => column(result.solution.branches, 'pf');
    const series = [...powerFlowSeries(grid, steps, { method })].flatMap(flows);
    expect(
      largestGap(
        series,
        cases.flatMap((network) => flows(powerFlow(network, { method }))),
      ),
    ).toBeLessThan(1e-5);
  });

  it.each(['dc', 'fdxb'])('by %s factor nothing after the first', (method) => {
    const series = powerFlowSeries(grid, steps, { method });
    const factor = vi.spyOn(SparseLu.prototype, 'factor');
    series.next();
    const atFirst = factor.mock.calls.length;
    expect([...series]).toHaveLength(2);
    expect(atFirst).toBeGreaterThan(0);
    expect(factor).toHaveBeenCalledTimes(atFirst);
    factor.mockRestore();
  });

  it('go on after one that diverges', () => {
    const series = powerFlowSeries(twoBuses(100), [{}, { loadFactor: 9 }, { loadFactor: 2 }]);
    expect(column([...series], 'status')).toEqual(['converged', 'diverged', 'converged']);
  });
});

describe('scaleLoad', () => {
  const cost = { kind: 'polynomial', coefficients: [5, 40, 0.2] };
  const load = {
    ...grid.generators[0],
    id: 7,
    bus: 3,
    pg: -20,
    qg: -10,
    pmin: -50,
    pmax: 0,
    qmin: -25,
    qmax: 0,
    cost,
  };
  const network = { ...grid, generators: [...grid.generators, load] };

  // The fixed load is 750 MW and the dispatchable 50 MW.
  it.each([
    ['both', 1.25, 1.25],
    ['fixed', 950 / 750, 1],
    ['dispatchable', 1, 5],
  ])('reaches a total by scaling %s loads', (loads, fixed, dispatchable) => {
    const scaled = scaleLoad(network, { amount: 1000, unit: 'mw', loads });
    expect(rowOf(scaled.buses, 3).qd).toBeCloseTo(20 * fixed, 9);
    expect(rowOf(scaled.generators, 7)).toMatchObject({
      pmin: -50 * dispatchable,
      qmin: -25 * dispatchable,
    });
    expect(scaled.generators[0]).toEqual(grid.generators[0]);
  });

  it('stretches the benefit of a dispatchable load with it', () => {
    const scaled = rowOf(scaleLoad(network, { amount: 2 }).generators, 7);
    expect(evaluateCost(scaled.cost, -60)).toBeCloseTo(2 * evaluateCost(cost, -30), 9);
  });

  it('scales the zones named, and no other', () => {
    const { buses } = scaleLoad(grid, { amount: new Map([[2, 2]]), by: 'zone', power: 'p' });
    expect([3, 9].map((id) => rowOf(buses, id))).toMatchObject([{ pd: 70 }, { pd: 130, qd: 20 }]);
  });

  it.each([
    [{ amount: new Map([[9, 1]]) }, /area 9: no bus/],
    [{ amount: 900, unit: 'mw', loads: 'dispatchable' }, /no dispatchable load/],
    [{ amount: -1 }, /0 or more/],
    [{ amount: 900, unit: 'MW' }, /unit must be one of/],
  ])('refuses %o', (scaling, message) => expect(() => scaleLoad(grid, scaling)).toThrow(message));
});
