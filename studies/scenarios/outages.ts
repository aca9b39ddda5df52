/** The single outages that leave every island whole and supplied. */
import { inService } from '../../shared/grid/network/in-service.js';
import type { Network } from '../../shared/grid/network/network.js';
import { isDispatchableLoad } from '../../shared/grid/network/scale-load.js';
import { islands } from '../../shared/grid/network/topology.js';
import type { Outage } from './scenario.js';

/** The branches in service that lie on a loop. */
export function branchOutages(network: Network): Outage[] {
  const live = inService(network);
  const bridges = findBridges(live);
  return live.branches.flatMap(({ id }, k) => (bridges.has(k) ? [] : [{ kind: 'branch', id }]));
}

/** The generators in service, except dispatchable loads and an island's only source of power. */
export function generatorOutages(network: Network): Outage[] {
  const islandOf = new Map(islands(network).flatMap((ids, k) => ids.map((id) => [id, k])));
  const generators = inService(network).generators.filter((gen) => !isDispatchableLoad(gen));
  const sources = new Map<number | undefined, number>();
  for (const { bus, pmax } of generators) {
    if (pmax > 0) sources.set(islandOf.get(bus), (sources.get(islandOf.get(bus)) ?? 0) + 1);
  }
  return generators
    .filter(({ bus, pmax }) => pmax <= 0 || sources.get(islandOf.get(bus)) !== 1)
    .map(({ id }) => ({ kind: 'generator', id }));
}

/**
 * The positions of the branches whose loss splits an island. In a depth-first tree, those are the
 * edges into a subtree from which no other edge reaches a bus that was found earlier.
 */
function findBridges({ buses, branches }: Network): Set<number> {
  const position = new Map(buses.map(({ id }, k) => [id, k]));
  const untried = buses.map((): { branch: number; far: number }[] => []);
  branches.forEach((line, branch) => {
    const [from, to] = [position.get(line.from), position.get(line.to)] as number[];
    untried[from].push({ branch, far: to });
    untried[to].push({ branch, far: from });
  });

  const bridges = new Set<number>();
  const foundAt = new Int32Array(buses.length);
  const reach = new Int32Array(buses.length);
  const path: { bus: number; via: number }[] = [];
  let clock = 0;
  const enter = (bus: number, via: number): void => {
    foundAt[bus] = reach[bus] = ++clock;
    path.push({ bus, via });
  };
  for (let root = 0; root < buses.length; root++) {
    if (foundAt[root] === 0) enter(root, -1);
    while (path.length > 0) {
      const { bus, via } = path[path.length - 1];
      const edge = untried[bus].pop();
      if (edge === undefined) {
        path.pop();
        const parent = path.at(-1)?.bus;
        if (parent === undefined) continue;
        if (reach[bus] > foundAt[parent]) bridges.add(via);
        reach[parent] = Math.min(reach[parent], reach[bus]);
      } else if (foundAt[edge.far] === 0) enter(edge.far, edge.branch);
      else if (edge.branch !== via) reach[bus] = Math.min(reach[bus], foundAt[edge.far]);
    }
  }
  return bridges;
}
