import { byId } from '../network/by-id.js';
import { evaluateCost } from '../network/cost.js';
import type { Branch, DcLine } from '../network/network.js';
import { isDispatchableLoad } from '../network/scale-load.js';
import type { BranchSolution, DcLineSolution, Solution } from '../network/solution.js';
import type { Area } from './area.js';

/** What an area tells others of its solution: totals and boundary figures. Plain JSON. */
export interface AreaSummary {
  /** $/h. A DC tie-line's cost counts in the area at its from end. */
  cost: number;
  /** MW. Dispatchable loads count as load. */
  generation: number;
  load: number;
  /** MW into the tie-lines at the area's own ends: generation less load, shunts and losses. */
  netExport: number;
  /** $/MWh, over the area's own buses. Absent when the solution has no prices. */
  prices?: { min: number; max: number };
  /** The tie-lines, as far as the solution has them. */
  branches: BranchSolution[];
  dcLines: DcLineSolution[];
}

export function summarizeArea(
  { network, virtualGenerators }: Area,
  solution: Solution,
): AreaSummary {
  const dummies = new Set(virtualGenerators.map((gen) => gen.bus));
  const isTie = (line: Branch | DcLine): boolean => dummies.has(line.from) || dummies.has(line.to);
  const totals = { cost: 0, generation: 0, load: 0, netExport: 0 };
  const summary: AreaSummary = { ...totals, branches: [], dcLines: [] };
  let losses = 0;

  const ownBuses = network.buses.filter((bus) => !dummies.has(bus.id));
  joinById(ownBuses, solution.buses, (bus, { vm = 1, price }) => {
    summary.load += bus.pd;
    losses += bus.gs * vm * vm;
    if (price === undefined) return;
    const prices = (summary.prices ??= { min: price, max: price });
    prices.min = Math.min(prices.min, price);
    prices.max = Math.max(prices.max, price);
  });
  joinById(network.generators, solution.generators, (gen, { pg, qg }) => {
    summary.cost += evaluateCost(gen.cost, pg);
    if (qg !== undefined) summary.cost += evaluateCost(gen.reactiveCost, qg);
    if (isDispatchableLoad(gen)) summary.load -= pg;
    else summary.generation += pg;
  });
  joinById(network.branches, solution.branches, (branch, flow) => {
    if (isTie(branch)) summary.branches.push(flow);
    else losses += flow.pf + flow.pt;
  });
  joinById(network.dcLines, solution.dcLines, (line, flow) => {
    if (!dummies.has(line.from)) summary.cost += evaluateCost(line.cost, flow.pf);
    if (isTie(line)) summary.dcLines.push(flow);
    else losses += flow.pf - flow.pt;
  });
  const hasTies = dummies.size > 0;
  summary.netExport = hasTies ? summary.generation - summary.load - losses : 0;
  return summary;
}

/** Maps each component that has a row in `values`, with that row, in the components' order. */
export function joinById<C extends { id: number }, V extends { id: number }, Joined>(
  components: readonly C[],
  values: readonly V[],
  join: (component: C, value: V) => Joined,
): Joined[] {
  const valueOf = byId(values);
  const joined: Joined[] = [];
  components.forEach((component) => {
    const value = valueOf.get(component.id);
    if (value !== undefined) joined.push(join(component, value));
  });
  return joined;
}
