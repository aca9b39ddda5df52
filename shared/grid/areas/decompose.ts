import { InputError } from '../../support/errors.js';
import { inService } from '../network/in-service.js';
import type { Branch, Bus, DcLine, Network } from '../network/network.js';
import { compareAreaIds, type Area, type AreaId, type Boundary, type Partition } from './area.js';

export interface Decomposition {
  /** In the order of `boundary.areas`. */
  areas: Area[];
  boundary: Boundary;
}

type BoundaryBus = Boundary['buses'][number];

/**
 * Cuts the in-service network into areas, in time linear in its size. Components keep their input
 * order, and each area's dummy buses follow its own. The cost of a DC tie-line stays with the area
 * at its from end, so it counts once and no other party learns it.
 */
export function decompose(network: Network, partition: Partition): Decomposition {
  const { name, baseMva, buses, generators, branches, dcLines } = inService(network);
  const byId = new Map<AreaId, Area>();
  const owners = new Map<number, Area>();
  for (const bus of buses) {
    const id = partition.get(bus.id);
    if (id === undefined) throw new InputError(`the partition gives no area for bus ${bus.id}`);
    let area = byId.get(id);
    if (area === undefined) byId.set(id, (area = emptyArea(id, name, baseMva)));
    area.network.buses.push(withoutExtra(bus));
    owners.set(bus.id, area);
  }
  const ownerOf = (bus: number): Area => {
    const owner = owners.get(bus);
    if (owner === undefined) throw new InputError(`bus ${bus} is not in the network`);
    return owner;
  };
  for (const gen of generators) ownerOf(gen.bus).network.generators.push(withoutExtra(gen));

  const areas = [...byId.values()].sort((a, b) => compareAreaIds(a.id, b.id));
  const boundary: Boundary = {
    name,
    baseMva,
    areas: areas.map((area) => area.id),
    buses: [],
    branches: [],
    dcLines: [],
  };
  /** For each end of a tie-line, the areas that see it from the other end. */
  const seenFrom = new Map<number, Set<Area>>();
  const noteTie = ({ from, to }: Branch | DcLine): void => {
    seenFrom.set(from, (seenFrom.get(from) ?? new Set<Area>()).add(ownerOf(to)));
    seenFrom.set(to, (seenFrom.get(to) ?? new Set<Area>()).add(ownerOf(from)));
  };

  branches.map(withoutExtra).forEach((branch) => {
    const from = ownerOf(branch.from);
    const to = ownerOf(branch.to);
    from.network.branches.push(branch);
    if (from === to) return;
    to.network.branches.push(branch);
    boundary.branches.push(branch);
    noteTie(branch);
  });
  for (const line of dcLines.map(withoutExtra)) {
    ownerOf(line.from).network.dcLines.push(line);
    if (ownerOf(line.from) === ownerOf(line.to)) continue;
    const costless = { ...line };
    delete costless.cost;
    ownerOf(line.to).network.dcLines.push(costless);
    boundary.dcLines.push(costless);
    noteTie(line);
  }
  for (const { id, vmin, vmax } of buses) {
    const neighbours = seenFrom.get(id);
    if (neighbours === undefined) continue;
    const end = { id, area: ownerOf(id).id, vmin, vmax };
    boundary.buses.push(end);
    for (const neighbour of neighbours) addDummyBus(neighbour, end);
  }
  return { areas, boundary };
}

/** The whole network as area 1, with no boundary. */
export function asOneArea(network: Network): Decomposition {
  const { name, baseMva } = network;
  return {
    areas: [{ id: 1, network: inService(network), virtualGenerators: [] }],
    boundary: { name, baseMva, areas: [1], buses: [], branches: [], dcLines: [] },
  };
}

/** Gives `area` a stand-in for another area's bus, with its virtual generator. */
export function addDummyBus(area: Area, { id, area: owner, vmin, vmax }: BoundaryBus): void {
  const blank = { pd: 0, qd: 0, gs: 0, bs: 0, area: 0, zone: 0, vm: 1, va: 0, baseKv: 0 };
  const bus: Bus = { id, type: 'pq', ...blank, vmin, vmax };
  area.network.buses.push(bus);
  area.virtualGenerators.push({ bus: id, area: owner });
}

function emptyArea(id: AreaId, name: string, baseMva: number): Area {
  const network = { name, baseMva, buses: [], generators: [], branches: [], dcLines: [] };
  return { id, network, virtualGenerators: [] };
}

/** Unused columns of the source file may describe anything, other areas included. */
function withoutExtra<T extends { extra?: unknown }>(component: T): T {
  if (component.extra === undefined) return component;
  const copy = { ...component };
  delete copy.extra;
  return copy;
}
