import { evaluateCost } from '../../grid/network/cost.js';
import type {
  BranchSolution,
  BusSolution,
  DcLineSolution,
  GeneratorSolution,
  Solution,
} from '../../grid/network/solution.js';
import { RADIANS_PER_DEGREE } from '../../grid/network/units.js';
import type { Optimum } from '../../numerics/solver/local-solver.js';
import type { NetworkModel } from './opf-model.js';

/** A point of the problem in the network's units, without the `dummyBuses`. */
export function readSolution(
  model: NetworkModel,
  { x, rowDuals }: Pick<Optimum, 'x' | 'rowDuals'>,
  dummyBuses: ReadonlySet<number> = new Set(),
): Solution {
  const { network, formulation } = model;
  const { baseMva } = network;
  const power = (variable: number): number => x[variable] * baseMva;
  // The solver relaxes bounds by a hair; a generator at its limit should read as that limit.
  const powerWithin = (variable: number, lower: number, upper: number): number =>
    Math.min(Math.max(power(variable), lower), upper);

  const buses: BusSolution[] = [];
  network.buses.forEach(({ id }, k) => {
    const rows = model.balances[k];
    if (rows === undefined || dummyBuses.has(id)) return;
    const { vm, va } = formulation.voltage(model.buses[k].variables, x);
    const bus: BusSolution = { id, price: rowDuals[rows.p] / baseMva };
    if (vm !== undefined) bus.vm = vm;
    if (va !== undefined) bus.va = va / RADIANS_PER_DEGREE;
    if (rows.q !== undefined) bus.reactivePrice = rowDuals[rows.q] / baseMva;
    buses.push(bus);
  });
  const generators = network.generators.map(({ id, pmin, pmax, qmin, qmax }, k) => {
    const { pg, qg } = model.generators[k];
    const gen: GeneratorSolution = { id, pg: powerWithin(pg, pmin, pmax) };
    if (qg !== undefined) gen.qg = powerWithin(qg, qmin, qmax);
    return gen;
  });
  const branches = network.branches.map(({ id }, k): BranchSolution => {
    const line = model.lines[k];
    const { pf, pt, qf, qt } = line.flows;
    const branch: BranchSolution = {
      id,
      pf: power(pf),
      pt: pt === undefined ? -power(pf) : power(pt),
    };
    if (qf !== undefined) branch.qf = power(qf);
    if (qt !== undefined) branch.qt = power(qt);
    return Object.assign(branch, line.voltageProduct?.(x));
  });
  const dcLines = network.dcLines.map(({ id, loss0, loss1 }, k) => {
    const { pf, qf, qt } = model.dcLines[k];
    const line: DcLineSolution = { id, pf: power(pf), pt: (1 - loss1) * power(pf) - loss0 };
    if (qf !== undefined) line.qf = power(qf);
    if (qt !== undefined) line.qt = power(qt);
    return line;
  });
  return { buses, generators, branches, dcLines };
}

/** The cost in $/h at `x`, whatever an algorithm has added to the problem's objective. */
export function dispatchCost(model: NetworkModel, x: Float64Array): number {
  const { generators, dcLines, baseMva } = model.network;
  let cost = 0;
  generators.forEach((gen, k) => {
    const { pg, qg } = model.generators[k];
    cost += evaluateCost(gen.cost, x[pg] * baseMva);
    if (qg !== undefined) cost += evaluateCost(gen.reactiveCost, x[qg] * baseMva);
  });
  dcLines.forEach((line, k) => (cost += evaluateCost(line.cost, x[model.dcLines[k].pf] * baseMva)));
  return cost;
}
