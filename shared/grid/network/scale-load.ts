import { InputError } from '../../support/errors.js';
import { requireChoice } from '../../support/option-checks.js';
import type { Bus, Cost, Generator, Network } from './network.js';

/** The meanings are those of MATPOWER's `scale_load`. */
export interface LoadScaling {
  /** One value for the whole system, or one per area or zone. Those not named are left alone. */
  amount: number | ReadonlyMap<number, number>;
  /** `factor` (the default) multiplies; `mw` is the total active load to reach. */
  unit?: 'factor' | 'mw';
  /** What the keys of `amount` number. The default is `area`. */
  by?: 'area' | 'zone';
  /** `p` leaves reactive load alone. The default is `pq`. */
  power?: 'pq' | 'p';
  /** The loads that change; a total in MW counts all of them. The default is `both`. */
  loads?: 'both' | 'fixed' | 'dispatchable';
}

export const isDispatchableLoad = (gen: Generator): boolean => gen.pmin < 0 && gen.pmax === 0;

/** MW in one group of buses. A dispatchable load counts with its capacity. */
interface Demand {
  fixed: number;
  dispatchable: number;
}

function factorForTotal(total: number, demand: Demand, scaling: LoadScaling, of: string): number {
  const { loads = 'both' } = scaling;
  const all = demand.fixed + demand.dispatchable;
  const scalable = loads === 'both' ? all : demand[loads];
  const wanted = total - (all - scalable);
  if (scalable === 0 && wanted === 0) return 1;
  if (scalable === 0) {
    const kind = loads === 'both' ? 'load' : `${loads} load`;
    throw new InputError(`cannot bring ${of} to ${total} MW: it has no ${kind} to scale`);
  }
  return wanted / scalable;
}

/** The network with its loads scaled. */
export function scaleLoad(network: Network, scaling: LoadScaling): Network {
  const { amount, unit = 'factor', by = 'area', power = 'pq', loads = 'both' } = scaling;
  requireChoice('unit', unit, ['factor', 'mw']);
  requireChoice('by', by, ['area', 'zone']);
  requireChoice('power', power, ['pq', 'p']);
  requireChoice('loads', loads, ['both', 'fixed', 'dispatchable']);
  const wholeSystem = typeof amount === 'number';
  const groupOf = (bus: Bus): number => (wholeSystem ? 0 : bus[by]);
  const groupOfBus = new Map(network.buses.map((bus) => [bus.id, groupOf(bus)]));
  const isLoad = (gen: Generator): boolean => gen.inService && isDispatchableLoad(gen);

  const demands = new Map<number | undefined, Demand>();
  for (const bus of network.buses) {
    const demand = demands.get(groupOf(bus)) ?? { fixed: 0, dispatchable: 0 };
    demand.fixed += bus.pd;
    demands.set(groupOf(bus), demand);
  }
  for (const gen of network.generators.filter(isLoad)) {
    const demand = demands.get(groupOfBus.get(gen.bus));
    if (demand !== undefined) demand.dispatchable -= gen.pmin;
  }

  const factors = new Map<number | undefined, number>();
  for (const [group, value] of wholeSystem ? [[0, amount]] : amount) {
    const name = wholeSystem ? 'the system' : `${by} ${group}`;
    const demand = demands.get(group);
    if (demand === undefined)
      throw new InputError(`cannot scale the load of ${name}: no bus is in it`);
    const factor = unit === 'mw' ? factorForTotal(value, demand, scaling, name) : value;
    if (!Number.isFinite(factor) || factor < 0) {
      throw new InputError(
        `cannot scale the load of ${name} by ${factor}: a factor must be 0 or more`,
      );
    }
    factors.set(group, factor);
  }

  const factorsAt = (bus: number): { p: number; q: number } => {
    const p = factors.get(groupOfBus.get(bus)) ?? 1;
    return { p, q: power === 'pq' ? p : 1 };
  };
  const scaleFixed = (bus: Bus): Bus => {
    const { p, q } = factorsAt(bus.id);
    return { ...bus, pd: bus.pd * p, qd: bus.qd * q };
  };
  const scaleDispatchable = (gen: Generator): Generator =>
    isLoad(gen) ? scaledLoad(gen, factorsAt(gen.bus)) : gen;
  return {
    ...network,
    buses: loads === 'dispatchable' ? network.buses : network.buses.map(scaleFixed),
    generators: loads === 'fixed' ? network.generators : network.generators.map(scaleDispatchable),
  };
}

/** The benefit curve stretches with the load, so that each share of it keeps its price. */
function scaledLoad(gen: Generator, { p, q }: { p: number; q: number }): Generator {
  const times = (value: number, factor: number): number => (factor === 0 ? 0 : value * factor);
  return {
    ...gen,
    pg: times(gen.pg, p),
    pmin: times(gen.pmin, p),
    qg: times(gen.qg, q),
    qmin: times(gen.qmin, q),
    qmax: times(gen.qmax, q),
    ...(gen.cost && { cost: stretched(gen.cost, p) }),
    ...(gen.reactiveCost && { reactiveCost: stretched(gen.reactiveCost, q) }),
  };
}

/** factor · cost(power / factor). */
function stretched(cost: Cost, factor: number): Cost {
  if (factor === 0) return { kind: 'polynomial', coefficients: [0] };
  if (cost.kind === 'polynomial') {
    return { ...cost, coefficients: cost.coefficients.map((c, k) => c * factor ** (1 - k)) };
  }
  const points = cost.points.map((at) => ({ power: at.power * factor, cost: at.cost * factor }));
  return { ...cost, points };
}
