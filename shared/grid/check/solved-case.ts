/** The operating point that a solved case file holds. */
import { inService } from '../network/in-service.js';
import type { Branch, Network } from '../network/network.js';
import type { ModelName, Solution } from '../network/solution.js';
import { checkSolution } from './check.js';
import { hasVoltages } from './flows.js';

type Flow = 'pf' | 'pt' | 'qf' | 'qt';

const stored = (branch: Branch, flow: Flow): number => Number(branch.extra?.[flow] ?? 0);

const carries = ({ branches }: Network, ...flows: Flow[]): boolean =>
  branches.some((branch) => flows.some((flow) => stored(branch, flow) !== 0));

/** The quantities that `model` has. A case without flow columns gives no branches. */
export function solutionInCase(whole: Network, model: ModelName = 'ac'): Solution {
  const network = inService(whole);
  const ac = <T>(values: T): T | undefined => (hasVoltages(model) ? values : undefined);
  const hasAngles = model !== 'nfa' && model !== 'soc';
  const hasFlows = carries(network, 'pf', 'pt', 'qf', 'qt');
  return {
    buses: network.buses.map(({ id, vm, va }) => ({ id, ...ac({ vm }), ...(hasAngles && { va }) })),
    generators: network.generators.map(({ id, pg, qg }) => ({ id, pg, ...ac({ qg }) })),
    branches: (hasFlows ? network.branches : []).map((branch) => ({
      id: branch.id,
      pf: stored(branch, 'pf'),
      pt: stored(branch, 'pt'),
      ...ac({ qf: stored(branch, 'qf'), qt: stored(branch, 'qt') }),
    })),
    dcLines: network.dcLines.map(({ id, pf, pt, qf, qt }) => ({ id, pf, pt, ...ac({ qf, qt }) })),
  };
}

/**
 * The model that a case was solved in, as far as its results show: flows without angles come from
 * `soc` or `nfa`, and active flows alone at 1 p.u. from the DC model that fits them better.
 */
export function inferModel(whole: Network): ModelName {
  const network = inService(whole);
  if (!carries(network, 'pf', 'pt')) return 'ac';
  const hasAngles = network.buses.some(({ va }) => va !== 0);
  if (carries(network, 'qf', 'qt') || network.buses.some(({ vm }) => vm !== 1)) {
    return hasAngles ? 'ac' : 'soc';
  }
  if (!hasAngles) return 'nfa';
  const misfit = (model: ModelName): number =>
    checkSolution(network, solutionInCase(network, model), model).families.find(
      ({ family }) => family === 'ohm',
    )?.sum ?? 0;
  return misfit('dc') < misfit('dcmp') ? 'dc' : 'dcmp';
}
