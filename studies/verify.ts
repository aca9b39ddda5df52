/** What a dispatch does once it is applied to the AC network. */
import { type CheckReport, checkSolution } from '../shared/grid/check/check.js';
import { dispatchCost } from '../shared/grid/check/compare.js';
import { byId } from '../shared/grid/network/by-id.js';
import { inService } from '../shared/grid/network/in-service.js';
import type { Generator, Network } from '../shared/grid/network/network.js';
import { isDispatchableLoad } from '../shared/grid/network/scale-load.js';
import type { Solution } from '../shared/grid/network/solution.js';
import {
  type FailedPowerFlow,
  powerFlow,
  type PowerFlowOptions,
  type SolvedPowerFlow,
} from './power-flow/power-flow.js';

export type Verification =
  | FailedPowerFlow
  | (SolvedPowerFlow & {
      /** $/h, with the slack's pick-up. */
      cost: number;
      /** The power flow's solution against the AC constraints. */
      report: CheckReport;
    });

/**
 * Runs an AC power flow on the set-points of `dispatch`, which may come from any model: active
 * power, DC line flows and, where it has them, voltages and reactive power. The case gives the rest.
 */
export function verifyDispatch(
  network: Network,
  dispatch: Solution,
  options: Pick<PowerFlowOptions, 'participation' | 'reactiveLimits'> = {},
): Verification {
  const result = powerFlow(withSetPoints(inService(network), dispatch), options);
  if (result.status !== 'converged') return result;
  const { solution } = result;
  return {
    ...result,
    cost: dispatchCost(network, solution),
    report: checkSolution(network, solution, 'ac'),
  };
}

function withSetPoints(network: Network, dispatch: Solution): Network {
  const buses = byId(dispatch.buses);
  const generators = byId(dispatch.generators);
  const dcLines = byId(dispatch.dcLines);
  const reactiveAt = (gen: Generator, pg: number): number =>
    isDispatchableLoad(gen) && gen.qmin * gen.qmax === 0
      ? (pg * (gen.qmin + gen.qmax)) / gen.pmin
      : gen.qg;
  return {
    ...network,
    buses: network.buses.map((bus) => {
      const { vm = bus.vm, va = bus.va } = buses.get(bus.id) ?? {};
      return { ...bus, vm, va };
    }),
    generators: network.generators.map((gen) => {
      const { pg = gen.pg, qg = reactiveAt(gen, pg) } = generators.get(gen.id) ?? {};
      return { ...gen, pg, qg, vg: buses.get(gen.bus)?.vm ?? gen.vg };
    }),
    dcLines: network.dcLines.map((line) => {
      const { pf = line.pf, qf = line.qf, qt = line.qt } = dcLines.get(line.id) ?? {};
      const vf = buses.get(line.from)?.vm ?? line.vf;
      return { ...line, pf, qf, qt, vf, vt: buses.get(line.to)?.vm ?? line.vt };
    }),
  };
}
