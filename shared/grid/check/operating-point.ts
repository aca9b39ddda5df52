import { InputError } from '../../support/errors.js';
import { byId, positionsById } from '../network/by-id.js';
import { inService } from '../network/in-service.js';
import type { Network } from '../network/network.js';
import type {
  BranchSolution,
  BusSolution,
  DcLineSolution,
  GeneratorSolution,
  ModelName,
  Solution,
} from '../network/solution.js';
import { type BranchState, branchState, hasVoltages } from './flows.js';

/** A solution laid beside the in-service network: entry k of a list belongs to component k. */
export interface OperatingPoint {
  model: ModelName;
  network: Network;
  busIndex: Map<number, number>;
  buses: BusSolution[];
  generators: GeneratorSolution[];
  dcLines: DcLineSolution[];
  reportedFlows: (BranchSolution | undefined)[];
  /** Recomputed from the voltages. */
  branches: BranchState[];
}

export function lookUp<T extends { id: number }>(
  rows: readonly T[],
  noun: string,
): (id: number) => T {
  const found = byId(rows);
  return (id) => {
    const row = found.get(id);
    if (row === undefined) throw new InputError(`the solution has no values for ${noun} ${id}`);
    return row;
  };
}

export function operatingPoint(
  whole: Network,
  solution: Solution,
  model: ModelName,
): OperatingPoint {
  const network = inService(whole);
  const bus = lookUp(solution.buses, 'bus');
  const generator = lookUp(solution.generators, 'generator');
  const dcLine = lookUp(solution.dcLines, 'DC line');
  const flows = byId(solution.branches);
  const reportedFlows = network.branches.map(({ id }) => flows.get(id));
  return {
    model,
    network,
    busIndex: positionsById(network.buses),
    buses: network.buses.map(({ id }) => bus(id)),
    generators: network.generators.map(({ id }) => generator(id)),
    dcLines: network.dcLines.map(({ id }) => dcLine(id)),
    reportedFlows,
    branches: network.branches.map((branch, k) =>
      branchState(model, branch, bus(branch.from), bus(branch.to), reportedFlows[k], whole.baseMva),
    ),
  };
}

/** The solution with the branch flows that its voltages imply in place of those it reports. */
export function withRecomputedFlows(
  network: Network,
  solution: Solution,
  model: ModelName,
): Solution {
  return { ...solution, branches: impliedFlows(operatingPoint(network, solution, model)) };
}

export function impliedFlows(point: OperatingPoint): BranchSolution[] {
  const { baseMva, branches } = point.network;
  const reactive = hasVoltages(point.model);
  return point.branches.map(({ from, to }, k) => {
    const flow = Object.assign({ id: branches[k].id, pf: 0, pt: 0 }, point.reportedFlows[k]);
    flow.pf = from.re * baseMva;
    flow.pt = to.re * baseMva;
    if (!reactive) return flow;
    flow.qf = from.im * baseMva;
    flow.qt = to.im * baseMva;
    return flow;
  });
}
