import { describe, expect, it } from 'vitest';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { inService } from '../../dist/shared/grid/network/in-service.js';
import { formatCase } from '../../dist/studies/dataset/case-writer.js';
import { ScenarioSolver } from '../../dist/studies/dataset/scenario-solver.js';
import { createSampler } from '../../dist/studies/scenarios/sampler.js';
import { DEFAULT_SAMPLING } from '../../dist/studies/scenarios/sampling.js';
import { loadsOf } from '../../dist/studies/scenarios/scenario.js';
import { complementarityError, stationarityError } from './optimality.js';
import { awkwardGrid } from './support.js';

const network = await awkwardGrid();
const recipe = { network, models: [], sampling: DEFAULT_SAMPLING, solver: 'builtin' };
const { data } = JSON.parse(await formatCase(recipe, []));
const draw = createSampler(network, { loadRange: [0.7, 1.05], outages: 'any', outageRate: 0.5 });
const scenarios = Array.from({ length: 12 }, (_, seed) => draw(seed));

describe.each(['ac', 'dc', 'soc'])('in %s', (model) => {
  it("the duals meet the optimality conditions of PGLearn's model", async () => {
    const solver = await ScenarioSolver.create(network, model);
    const binding = new Set();
    for (const scenario of scenarios) {
      const { optimum } = await solver.solve(scenario);
      if (optimum === undefined) continue;
      expect(stationarityError(data, model, { ...optimum, scenario })).toBeLessThan(1e-7);
      expect(complementarityError(data, model, optimum)).toBeLessThan(1e-6 * optimum.objective);
      expect(optimum.dualObjective / optimum.objective).toBeCloseTo(1, 6);
      for (const [name, duals] of Object.entries(optimum.dual)) {
        if (duals.some((dual) => Math.abs(dual) > 1)) binding.add(name);
      }
      for (const { kind } of scenario.outages) binding.add(kind);
    }
    // Otherwise a wrong conversion of these would go unseen.
    const limits = model === 'dc' ? ['pf'] : ['sm_fr', 'sm_to', model === 'ac' ? 'vm' : 'w'];
    expect([...binding]).toEqual(
      expect.arrayContaining([...limits, 'pg', 'va_diff', 'branch', 'generator']),
    );
  });

  it('a nodal price is the cost of a little more load', async () => {
    const solver = await ScenarioSolver.create(network, model);
    const loads = loadsOf(network);
    const { dual } = (await solver.solve({ loads, outages: [] })).optimum;
    const step = 1e-4;
    for (const [k, { id: bus }] of network.buses.entries()) {
      for (const part of model === 'dc' ? ['p'] : ['p', 'q']) {
        const costs = [];
        for (const change of [step, -step]) {
          const extra = { bus, pd: 0, qd: 0, [`${part}d`]: change * network.baseMva };
          costs.push(
            (await solver.solve({ loads: [...loads, extra], outages: [] })).optimum.objective,
          );
        }
        const slope = (costs[0] - costs[1]) / (2 * step);
        expect(Math.abs(slope - dual[`kcl_${part}`][k])).toBeLessThan(1e-4 * dual.kcl_p[k]);
      }
    }
  });

  it('a result does not depend on the scenarios solved before it', async () => {
    const overload = createSampler(network, { loadRange: [3, 3] })(1);
    const list = [overload, ...scenarios, ...scenarios.slice(-1)];
    const solveAll = async (order) => {
      const solver = await ScenarioSolver.create(network, model);
      const optima = [];
      for (const scenario of order) optima.push((await solver.solve(scenario)).optimum);
      return optima;
    };
    expect((await solveAll(list.toReversed())).toReversed()).toEqual(await solveAll(list));
  });
});

it('gives a piecewise cost the bound dual of its slope, and DC lines their own arrays', async () => {
  const link = inService(await readCase('examples/dc-link.m'));
  const solver = await ScenarioSolver.create(link, 'dc');
  const at = async (factor) => {
    const loads = loadsOf(link).map((load) => ({ ...load, pd: load.pd * factor }));
    return (await solver.solve({ loads, outages: [] })).optimum;
  };
  // The island's unit costs 60 $/MWh up to 80 MW, and 80 $/MWh from there.
  const light = await at(0.5);
  expect(light.primal.pg[2]).toBeCloseTo(0.1, 7);
  expect(light.dual.pg[2]).toBeCloseTo(6000 - light.dual.kcl_p[4], 3);
  expect(light.dual.pg[2]).toBeGreaterThan(1000);

  const heavy = await at(1.3);
  expect(heavy.dual.kcl_p[4]).toBeCloseTo(8000, 3);
  expect(heavy.dual.pg[2]).toBeCloseTo(0, 3);
  expect(heavy.primal.dc_pf[0]).toBeCloseTo(0.8, 7);
  expect(heavy.dual.dc_pf[0]).toBeCloseTo(
    150 + heavy.dual.kcl_p[2] - 0.98 * heavy.dual.kcl_p[3],
    3,
  );
});
