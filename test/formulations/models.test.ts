import { describe, expect, it } from 'vitest';
import { solve } from '../../dist/coordinator/solve.js';
import { MODELS } from '../../dist/shared/grid/network/solution.js';
import { edited, roughGrid, rowOf, twoBuses } from '../support/grids.js';

const central = (network, model) => solve(network, { algorithm: 'central', model });
const linear = (slope) => ({ kind: 'polynomial', coefficients: [0, slope] });

/** 100 MW of load beside a generator at 50 $/MWh, and one at 10 $/MWh across the line. */
function twoMarkets(branch = {}, cheap = {}) {
  let network = edited(twoBuses(100), 'branches', 1, branch);
  const dear = { ...network.generators[0], id: 2, bus: 2, cost: linear(50) };
  network = edited(network, 'generators', 1, cheap);
  return { ...network, generators: [...network.generators, dear] };
}

const imported = ({ solution }) => solution.generators[0].pg;

describe('a line between two markets', () => {
  it.each(['dc', 'dcmp', 'nfa'])('parts the prices at its rating in %s', async (model) => {
    const { objective, solution } = await central(twoMarkets({ rateA: 60 }), model);
    expect(objective).toBeCloseTo(60 * 10 + 40 * 50, 3);
    expect(solution.buses.map(({ price }) => price)).toEqual(
      [10, 50].map((p) => expect.closeTo(p, 5)),
    );
  });

  const limit = (3 * Math.PI) / 180;
  const transformer = { r: 0.05, tap: 1.1, shift: 1, angmin: -3, angmax: 3 };

  it.each([
    ['dc', transformer, (100 * limit * 0.1) / (0.05 ** 2 + 0.1 ** 2)],
    ['dcmp', transformer, (100 * limit * (2 / 3)) / (0.1 * 1.1)],
    ['nfa', transformer, 100],
    // Without losses, p = vm·vm·sin(angle) / x, with both magnitudes at 1.1.
    ['ac', { angmin: -3, angmax: 3 }, (100 * 1.21 * Math.sin(limit)) / 0.1],
    ['acr', { angmin: -3, angmax: 3 }, (100 * 1.21 * Math.sin(limit)) / 0.1],
  ])('carries what its angle limit allows in %s', async (model, branch, mw) => {
    expect(imported(await central(twoMarkets(branch), model))).toBeCloseTo(mw, 4);
  });

  it('refuses dcmp without a reactance', async () => {
    await expect(central(twoMarkets({ r: 0.1, x: 0 }), 'dcmp')).rejects.toThrow(/no reactance/);
  });
});

describe('generators', () => {
  const piecewise = (...pairs) => ({
    kind: 'piecewise',
    points: pairs.map(([power, cost]) => ({ power, cost })),
  });

  it.each([
    [
      'stops at the bend past the rival price',
      piecewise([0, 0], [30, 300], [200, 13900]),
      30,
      3800,
    ],
    ['runs beyond the last point', piecewise([10, 100], [20, 200], [40, 600]), 100, 1800],
    ['runs below the first point', piecewise([50, 3000], [80, 4800]), 0, 5000],
    // The slope 0.06·p² meets 50 at √(2500/3).
    [
      'follows a cubic',
      { kind: 'polynomial', coefficients: [0, 0, 0, 0.02] },
      Math.sqrt(2500 / 3),
      5000 - (100 / 3) * Math.sqrt(2500 / 3),
    ],
  ])('%s', async (_, cost, mw, objective) => {
    const result = await central(twoMarkets({}, { cost }), 'dc');
    expect([imported(result), result.objective]).toEqual([
      expect.closeTo(mw, 4),
      expect.closeTo(objective, 3),
    ]);
  });

  it('keeps the objective exact when it is tiny beside the steepest cost', async () => {
    const { objective } = await central(twoMarkets({}, { cost: linear(1e-3) }), 'dc');
    expect(objective / (100 * 1e-3)).toBeCloseTo(1, 6);
  });

  it.each(['ac', 'dc'])(
    'can be needed to their last MW in %s, with no room left',
    async (model) => {
      const { objective } = await central(
        edited(twoBuses(100), 'generators', 1, { pmax: 100 }),
        model,
      );
      expect(objective).toBeCloseTo(1000, 4);
    },
  );

  it('keeps the power factor of a dispatchable load', async () => {
    const load = { pmin: -40, pmax: 0, qmin: -10, qmax: 0, cost: linear(80) };
    const { solution } = await central(twoMarkets({}, load), 'ac');
    expect(solution.generators[0]).toMatchObject({
      pg: expect.closeTo(-40, 4),
      qg: expect.closeTo(-10, 4),
    });
  });
});

describe('a meshed grid with a phase shifter and opposite parallel lines', async () => {
  const network = await roughGrid();
  const results = {};
  for (const model of MODELS) results[model] = await central(network, model);

  it.each(MODELS)('passes the independent check in %s', (model) => {
    expect(results[model].status).toBe('converged');
    expect(results[model].maxViolation).toBeLessThan(1e-6);
  });

  it('orders the relaxations below the exact models, which agree', () => {
    const { soc, qc, ac, acr } = results;
    expect(soc.objective).toBeLessThan(qc.objective + 1e-3);
    expect(qc.objective).toBeLessThan(ac.objective + 1e-3);
    expect(acr.objective).toBeCloseTo(ac.objective, 2);
  });

  it.each(['ac', 'dc', 'soc'])('prices a bus at the cost of more load in %s', async (model) => {
    const { pd } = rowOf(network.buses, 7);
    const costAt = async (change) =>
      (await central(edited(network, 'buses', 7, { pd: pd + change }), model)).objective;
    const slope = ((await costAt(0.1)) - (await costAt(-0.1))) / 0.2;
    expect(rowOf(results[model].solution.buses, 7).price).toBeCloseTo(slope, 2);
  });
});

it('names the bus that cannot be served, and by how much', async () => {
  const network = edited(twoBuses(100), 'generators', 1, { pmax: 70 });
  const { status, faults } = await central(edited(network, 'branches', 1, { r: 0.001 }), 'ac');
  expect(status).toBe('infeasible');
  expect(faults[0]).toMatchObject({
    constraint: 'active power balance at bus 2',
    violation: expect.closeTo(0.3, 1),
  });
});
