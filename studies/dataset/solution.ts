import { hasVoltages } from '../../shared/grid/check/flows.js';
import { withRecomputedFlows } from '../../shared/grid/check/operating-point.js';
import { positionsById } from '../../shared/grid/network/by-id.js';
import type { Network } from '../../shared/grid/network/network.js';
import type { Solution } from '../../shared/grid/network/solution.js';
import { RADIANS_PER_DEGREE } from '../../shared/grid/network/units.js';
import { type Arrays, type DatasetModel } from './layout.js';

/**
 * A sample's primal arrays in the units of a `Solution`. `network` has the sample's scenario
 * applied. A flow that the arrays lack is the one that the voltages imply.
 */
export function solutionOf(network: Network, model: DatasetModel, primal: Arrays): Solution {
  const base = network.baseMva;
  const reactive = hasVoltages(model);
  const solution: Solution = {
    buses: network.buses.map(({ id }, k) => ({
      id,
      ...(reactive && { vm: model === 'soc' ? Math.sqrt(primal.w[k]) : primal.vm[k] }),
      ...(model !== 'soc' && { va: primal.va[k] / RADIANS_PER_DEGREE }),
    })),
    generators: network.generators.flatMap(({ id, inService }, k) =>
      inService
        ? { id, pg: primal.pg[k] * base, ...(reactive && { qg: primal.qg[k] * base }) }
        : [],
    ),
    branches: network.branches.map(({ id }, k) => ({
      ...{ id, pf: 0, pt: 0 },
      ...(model === 'soc' && { wr: primal.wr[k], wi: primal.wi[k] }),
    })),
    dcLines: network.dcLines.map(({ id, loss0, loss1 }, k) => ({
      id,
      pf: primal.dc_pf[k] * base,
      pt: (1 - loss1) * primal.dc_pf[k] * base - loss0,
      ...(reactive && { qf: primal.dc_qf[k] * base, qt: primal.dc_qt[k] * base }),
    })),
  };
  const completed = withRecomputedFlows(network, solution, model);
  const positions = positionsById(network.branches);
  for (const flow of FLOWS.filter((name) => name in primal)) {
    for (const branch of completed.branches) {
      branch[flow] = primal[flow][positions.get(branch.id) as number] * base;
    }
  }
  return completed;
}

export const FLOWS = ['pf', 'qf', 'pt', 'qt'] as const;
