import type { Bus, Network } from '../../shared/grid/network/network.js';

/** In MW and MVAr. */
export interface Load {
  bus: number;
  pd: number;
  qd: number;
}

export interface Outage {
  kind: 'branch' | 'generator';
  id: number;
}

/** One operating condition of a network. */
export interface Scenario {
  seed: number;
  /** A bus that is named here takes the sum of its loads as its demand. */
  loads: Load[];
  outages: Outage[];
}

/** One load for each bus in service that has demand, in the order of the buses. */
export function loadsOf(network: Network): Load[] {
  return network.buses
    .filter((bus) => bus.type !== 'isolated' && (bus.pd !== 0 || bus.qd !== 0))
    .map(({ id, pd, qd }) => ({ bus: id, pd, qd }));
}

export function demandByBus(loads: readonly Load[]): Map<number, Pick<Bus, 'pd' | 'qd'>> {
  const demands = new Map<number, Pick<Bus, 'pd' | 'qd'>>();
  for (const { bus, pd, qd } of loads) {
    const others = demands.get(bus);
    demands.set(bus, others ? { pd: others.pd + pd, qd: others.qd + qd } : { pd, qd });
  }
  return demands;
}

/** The network with the scenario's demand, and with its outages out of service. */
export function applyScenario(
  network: Network,
  { loads, outages }: Pick<Scenario, 'loads' | 'outages'>,
): Network {
  const demands = demandByBus(loads);
  const switchOff = <T extends { id: number }>(rows: T[], kind: Outage['kind']): T[] => {
    const out = idsOut(outages, kind);
    return rows.map((row) => (out.has(row.id) ? { ...row, inService: false } : row));
  };
  return {
    ...network,
    buses: network.buses.map((bus) => ({ ...bus, ...demands.get(bus.id) })),
    branches: switchOff(network.branches, 'branch'),
    generators: switchOff(network.generators, 'generator'),
  };
}

/** For each of the branches or generators: 1, or 0 if it is among the outages. */
export function inServiceFlags(
  components: readonly { id: number }[],
  kind: Outage['kind'],
  outages: readonly Outage[],
): number[] {
  const out = idsOut(outages, kind);
  return components.map(({ id }) => Number(!out.has(id)));
}

const idsOut = (outages: readonly Outage[], kind: Outage['kind']): Set<number> =>
  new Set(outages.filter((outage) => outage.kind === kind).map(({ id }) => id));
