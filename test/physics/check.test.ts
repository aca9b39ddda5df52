import { describe, expect, it } from 'vitest';
import {
  checkSolution,
  compareSolutions,
  InputError,
  solutionInCase,
  solve,
  verifyDispatch,
  violations,
  withSolution,
} from '../../dist/index.js';
import { inferModel } from '../../dist/shared/grid/check/solved-case.js';
import { MODELS } from '../../dist/shared/grid/network/solution.js';
import {
  edited,
  readExample,
  roughGrid,
  rowOf,
  twoBuses,
  twoBusVoltage,
} from '../support/grids.js';

const RADIANS = Math.PI / 180;
const grid = await roughGrid();
const link = await readExample('dc-link.m');

async function optimum(network, model = 'ac', algorithm = 'central') {
  const result = await solve(network, { model, algorithm, threads: 1 });
  expect(result.status).toBe('converged');
  return result;
}

const [ac, soc, dc, linked] = [
  await optimum(grid),
  await optimum(grid, 'soc'),
  await optimum(grid, 'dc'),
  await optimum(link),
].map(({ solution }) => solution);

const found = (network, solution, model = 'ac') =>
  violations(checkSolution(network, solution, model), 1e-6).map((v) => [v.family, v.id, v.amount]);

const only = (family, id, amount) => [[family, id, expect.closeTo(amount, 6)]];

describe.each(MODELS)('a converged %s solution', (model) => {
  it.each([
    ['three areas', grid],
    ['a DC link', link],
  ])('by ipm has no violation on %s', async (_, network) => {
    expect(found(network, (await optimum(network, model, 'ipm')).solution, model)).toEqual([]);
  });

  it('has none once stored in a case, whose results show the model', async () => {
    const stored = withSolution(grid, (await optimum(grid, model)).solution);
    expect(found(stored, solutionInCase(stored, model), model)).toEqual([]);
    if (model !== 'qc') expect(inferModel(stored)).toBe(model === 'acr' ? 'ac' : model);
  });
});

describe('a planted violation', () => {
  const { vm } = rowOf(ac.buses, 5);
  const { pg, qg } = rowOf(ac.generators, 3);
  const { pf, qf, pt, qt } = rowOf(ac.branches, 14);
  const mva = Math.max(Math.hypot(pf, qf), Math.hypot(pt, qt));
  const angle = rowOf(ac.buses, 4).va - rowOf(ac.buses, 9).va;
  const sloped = { pc1: pg - 10, pc2: pg + 30, qc1min: -500, qc2min: -500 };

  it.each([
    ['voltage', 'buses', 5, { vmax: vm - 0.02 }, 0.02],
    ['voltage', 'buses', 5, { vmin: vm + 0.001, vmax: 2 }, 0.001],
    ['active_generation', 'generators', 3, { pmax: pg - 7 }, 0.07],
    ['active_generation', 'generators', 3, { pmin: pg + 2, pmax: 999 }, 0.02],
    ['reactive_generation', 'generators', 3, { qmax: qg - 4 }, 0.04],
    ['reactive_generation', 'generators', 3, { qmin: qg + 1 }, 0.01],
    [
      'capability',
      'generators',
      3,
      { capability: { ...sloped, qc1max: qg, qc2max: qg - 20 } },
      0.05,
    ],
    ['thermal', 'branches', 14, { rateA: mva - 3 }, 0.03],
    ['angle', 'branches', 14, { angmax: angle - 1 }, RADIANS],
    ['angle', 'branches', 14, { angmin: angle + 2 }, 2 * RADIANS],
    ['active_balance', 'buses', 3, { pd: 70 + 6 }, 0.06],
    ['active_balance', 'buses', 5, { gs: 10 }, 0.1 * vm ** 2],
    ['reactive_balance', 'buses', 3, { qd: 20 - 9 }, 0.09],
  ])('of %s, by changing %s %d', (family, table, id, change, size) => {
    expect(found(edited(grid, table, id, change), ac)).toEqual(only(family, id, size));
  });

  it.each(['pf', 'qf', 'pt', 'qt'])("of Ohm's law in %s", (flow) => {
    const wrong = edited(ac, 'branches', 14, { [flow]: rowOf(ac.branches, 14)[flow] + 8 });
    expect(found(grid, wrong)).toEqual(only('ohm', 14, 0.08));
  });

  it("of a dispatchable load's power factor", () => {
    const load = { ...grid.generators[0], id: 7, bus: 3, pmin: -40, pmax: 0, qmin: -20, qmax: 0 };
    const network = edited({ ...grid, generators: [...grid.generators, load] }, 'buses', 3, {
      pd: 50,
      qd: 13,
    });
    const solution = { ...ac, generators: [...ac.generators, { id: 7, pg: -20, qg: -7 }] };
    expect(found(network, solution)).toEqual(only('power_factor', 7, 0.03));
  });

  it("of a DC line's limits and losses", () => {
    const [line] = linked.dcLines;
    const planted = (change) => found(edited(link, 'dcLines', 1, change), linked);
    expect(planted({ pmax: line.pf - 5 })).toEqual(only('dc_line_limits', 1, 0.05));
    expect(planted({ qmaxTo: line.qt - 2 })).toEqual(only('dc_line_limits', 1, 0.02));
    expect(planted({ loss0: 4 })).toEqual(only('dc_line_loss', 1, 0.03));
  });

  it('of the cone, and of the product that parallel branches share', () => {
    const size = rowOf(soc.buses, 1).vm * rowOf(soc.buses, 2).vm;
    const { wr, wi } = rowOf(soc.branches, 17);
    const outside = Math.sqrt(size ** 2 + 0.01 - wi ** 2);
    const all = found(grid, edited(soc, 'branches', 17, { wr: outside }), 'soc');
    expect(all).toContainEqual(only('cone', 17, 0.01)[0]);
    expect(all).toContainEqual(only('parallel', 17, outside - wr)[0]);
  });

  it('in a DC solution', () => {
    const rateA = Math.abs(rowOf(dc.branches, 2).pf) - 5;
    expect(found(edited(grid, 'branches', 2, { rateA }), dc, 'dc')).toEqual(
      only('thermal', 2, 0.05),
    );
    expect(found(edited(grid, 'buses', 3, { gs: 2 }), dc, 'dc')).toEqual(
      only('active_balance', 3, 0.02),
    );
  });

  it('of 60 degrees, where dc has no angle limit and dcmp needs none', () => {
    const mw = 1000 * 70 * RADIANS;
    const network = edited(twoBuses(mw), 'generators', 1, { pmax: Infinity });
    const solution = {
      buses: [
        { id: 1, va: 0 },
        { id: 2, va: -70 },
      ],
      generators: [{ id: 1, pg: mw }],
      branches: [],
      dcLines: [],
    };
    expect(found(network, solution, 'dc')).toEqual(only('angle', 1, 10 * RADIANS));
    expect(found(network, solution, 'dcmp')).toEqual([]);
  });
});

describe('a report', () => {
  it('gives mean, sum, maximum and the worst component', () => {
    const network = edited(edited(grid, 'buses', 3, { pd: 73 }), 'buses', 9, { pd: 56 });
    const report = checkSolution(network, ac, 'ac');
    expect(report.maxViolation).toBeCloseTo(0.09, 6);
    expect(report.families.find(({ family }) => family === 'active_balance')).toMatchObject({
      worst: 9,
      sum: expect.closeTo(0.12, 6),
      mean: expect.closeTo(0.01, 6),
    });
  });

  it('counts a value that is not a number as an infinite violation', () => {
    expect(checkSolution(grid, edited(ac, 'buses', 5, { va: NaN }), 'ac').maxViolation).toBe(
      Infinity,
    );
  });

  it('is refused for a solution that lacks what the model needs, or an unknown model', () => {
    expect(() => checkSolution(grid, dc, 'ac')).toThrow(/no vm for bus 1/);
    expect(() => checkSolution(grid, { ...ac, generators: [] }, 'ac')).toThrow(InputError);
    expect(() => checkSolution(grid, ac, 'sdp')).toThrow(InputError);
  });
});

describe('compareSolutions', () => {
  it('finds a difference, whatever the reference angle', () => {
    const turned = { ...ac, buses: ac.buses.map((bus) => ({ ...bus, va: bus.va + 30 })) };
    const { pg } = rowOf(ac.generators, 2);
    const errors = compareSolutions(grid, ac, edited(turned, 'generators', 2, { pg: pg + 12 }));
    expect(errors.quantities.filter(({ max }) => max > 1e-12)).toMatchObject([
      { quantity: 'pg', worst: 2, max: expect.closeTo(0.12, 9), mean: expect.closeTo(0.02, 9) },
    ]);
    expect(errors.otherCost - errors.cost).toBeCloseTo(12 * 17 + 0.015 * (24 * pg + 144), 6);
  });

  it('compares only what both have', () => {
    const { quantities } = compareSolutions(grid, ac, dc);
    expect(quantities.map(({ quantity }) => quantity)).toEqual(['va', 'pg', 'pf', 'pt']);
  });
});

describe('verifyDispatch', () => {
  it.each([
    ['three areas', grid],
    ['a DC link', link],
  ])('confirms the AC optimum of %s', async (_, network) => {
    const { solution, objective } = await optimum(network);
    const verification = verifyDispatch(network, solution);
    expect(verification.slackMw).toBeCloseTo(0, 4);
    expect(verification.cost).toBeCloseTo(objective, 2);
    expect(verification.report.maxViolation).toBeLessThan(1e-6);
  });

  it('leaves the losses that a DC dispatch ignores to the slack', () => {
    const { slackMw, lossMw, solution } = verifyDispatch(grid, dc);
    expect(lossMw).toBeGreaterThan(1);
    expect(slackMw).toBeCloseTo(lossMw + 3 * (rowOf(solution.buses, 7).vm ** 2 - 1), 4);
  });

  it('shows the low voltage that a DC dispatch hides, or that it cannot be carried', async () => {
    const verified = async (mw) =>
      verifyDispatch(twoBuses(mw), (await optimum(twoBuses(mw), 'dc')).solution);
    expect(violations((await verified(450)).report)).toMatchObject([
      { family: 'voltage', id: 2, amount: expect.closeTo(0.9 - twoBusVoltage(450), 7) },
    ]);
    expect(await verified(600)).toMatchObject({ status: 'diverged', worstBus: 2 });
  });
});
