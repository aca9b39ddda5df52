/** What a case holds, in all and by area, before any solve. */
import { inService } from '../network/in-service.js';
import type { Branch, DcLine, Network } from '../network/network.js';
import { islands } from '../network/topology.js';
import { compareAreaIds, type AreaId, type Partition } from './area.js';

/** Of the equipment in service, in MW and MVAr. */
export interface Totals {
  buses: number;
  generators: number;
  load: number;
  reactiveLoad: number;
  capacity: number;
  tieLines: number;
}

/** The tie-lines between two areas. `rating` is their sum in MVA. */
export interface Interface {
  areas: [AreaId, AreaId];
  branches: number;
  dcLines: number;
  rating: number;
}

export interface Overview {
  islands: number;
  totals: Totals;
  areas: (Totals & { area: AreaId })[];
  interfaces: Interface[];
}

export function overviewOf(network: Network, partition: Partition): Overview {
  const live = inService(network);
  const empty = { buses: 0, generators: 0, load: 0, reactiveLoad: 0, capacity: 0, tieLines: 0 };
  const totals = { ...empty };
  const areas = [...new Set(partition.values())]
    .sort(compareAreaIds)
    .map((area) => ({ area, ...empty }));
  const positions = new Map(areas.map(({ area }, k) => [area, k]));
  const positionOf = (bus: number): number => positions.get(partition.get(bus) as AreaId) as number;

  for (const bus of live.buses) {
    for (const sum of [totals, areas[positionOf(bus.id)]]) {
      sum.buses++;
      sum.load += bus.pd;
      sum.reactiveLoad += bus.qd;
    }
  }
  for (const gen of live.generators) {
    for (const sum of [totals, areas[positionOf(gen.bus)]]) {
      sum.generators++;
      sum.capacity += gen.pmax;
    }
  }

  const interfaces = new Map<number, Interface>();
  const addLine = (line: Branch | DcLine, kind: 'branches' | 'dcLines', rating: number): void => {
    const [a, b] = [positionOf(line.from), positionOf(line.to)].sort((x, y) => x - y);
    if (a === b) return;
    for (const sum of [totals, areas[a], areas[b]]) sum.tieLines++;
    const key = a * areas.length + b;
    const pair: Interface['areas'] = [areas[a].area, areas[b].area];
    const ties = interfaces.get(key) ?? { areas: pair, branches: 0, dcLines: 0, rating: 0 };
    ties[kind]++;
    ties.rating += rating;
    interfaces.set(key, ties);
  };
  for (const branch of live.branches) addLine(branch, 'branches', branch.rateA);
  for (const line of live.dcLines) addLine(line, 'dcLines', Math.max(line.pmax, -line.pmin));
  const ordered = [...interfaces].sort(([a], [b]) => a - b).map(([, ties]) => ties);
  return { islands: islands(network).length, totals, areas, interfaces: ordered };
}
