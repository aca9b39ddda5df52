import { groupsOf } from '../../support/collections.js';
import { positionsById } from './by-id.js';
import type { Bus, Network } from './network.js';

/**
 * The bus ids of each AC island: the in-service buses that in-service branches join.
 * DC lines join nothing. Islands, and the buses in each, come in input order.
 */
export function islands(network: Network): number[][] {
  return islandBuses(network).map((island) => island.map((bus) => bus.id));
}

/** The same, with the buses themselves. */
export function islandBuses(network: Network): Bus[][] {
  const buses = network.buses.filter((bus) => bus.type !== 'isolated');
  const branches = network.branches.filter((branch) => branch.inService);
  return connected(buses, branches);
}

/** The groups of buses that the lines join, in input order. */
export function connected<Node extends { id: number }>(
  buses: readonly Node[],
  lines: readonly { from: number; to: number }[],
): Node[][] {
  const position = positionsById(buses);
  const parent = new Int32Array(buses.length).map((_, k) => k);
  const rootOf = (start: number): number => {
    let k = start;
    for (; parent[k] !== k; k = parent[k]) parent[k] = parent[parent[k]];
    return k;
  };

  lines.forEach((line) => {
    const from = position.get(line.from);
    const to = position.get(line.to);
    if (from !== undefined && to !== undefined) parent[rootOf(from)] = rootOf(to);
  });
  return groupsOf(buses, (_, k) => rootOf(k));
}

/** The buses at which the lines end. */
export function endsOf(...tables: readonly { from: number; to: number }[][]): Set<number> {
  return new Set(tables.flat().flatMap(({ from, to }) => [from, to]));
}
