import { InputError } from '../../../support/errors.js';
import { graphKernel } from '../../../numerics/wasm/graph-kernel.js';
import { inService } from '../../network/in-service.js';
import type { Network } from '../../network/network.js';
import { connectedGraphs, type BusGraph } from './bus-graph.js';

export interface PartitionQuality {
  areas: number;
  /** Distinct pairs of buses that an in-service line joins across areas. */
  edgeCut: number;
  /** Buses in the largest area over the mean. */
  imbalance: number;
}

/** The partitioner aims to keep each area within this multiple of the mean. */
const MAX_IMBALANCE = 1.08;

/** See `assembly/multilevel.ts`. */
const withKernel = graphKernel<{
  partition(size: number, from: number, to: number, parts: number, upper: number): number;
}>();

/**
 * Cuts a network into `count` connected areas of similar size with few lines between them, and
 * gives each bus's area, from 1. Isolated buses, and islands too small for an area of their own,
 * join the smallest areas. Equal networks give equal partitions.
 */
export function partitionNetwork(network: Network, count: number): Map<number, number> {
  const islands = connectedGraphs(network).sort((a, b) => b.buses.length - a.buses.length);
  const live = islands.reduce((sum, island) => sum + island.buses.length, 0);
  if (!Number.isInteger(count) || count < 1) {
    throw new InputError(`the number of areas must be a whole number, 1 or more, not ${count}`);
  }
  if (count > live) {
    throw new InputError(`cannot make ${count} areas of ${live} buses in service; ask for fewer`);
  }

  const limit = Math.floor((MAX_IMBALANCE * live) / count);
  const shares = shareAreas(islands, count, live / count);
  const areas = islands.flatMap((island, i) => cutIsland(island, shares[i], limit));
  const leftOver = [
    ...islands.filter((_, i) => shares[i] === 0).map((island) => island.buses),
    ...network.buses.filter((bus) => bus.type === 'isolated').map((bus) => [bus.id]),
  ];
  addToSmallest(areas, leftOver, network.buses.length / count);

  // The kernel has chosen the order of an island's areas to suit `ipm`.
  const areaOf = new Map(network.buses.map((bus) => [bus.id, 0]));
  areas.forEach((buses, area) => buses.forEach((bus) => areaOf.set(bus, area + 1)));
  return areaOf;
}

/** One area for each island of half the mean size or more; each further one where areas are largest. */
function shareAreas(islands: BusGraph[], count: number, mean: number): number[] {
  const claims = islands.flatMap(({ buses: { length: size } }, island) =>
    Array.from({ length: Math.min(size, count) }, (_, held) => ({
      island,
      need: held === 0 && size >= mean / 2 ? Number.MAX_VALUE : size / Math.max(held, 1),
    })),
  );
  const shares = islands.map(() => 0);
  for (const { island } of claims.sort((a, b) => b.need - a.need).slice(0, count)) shares[island]++;
  return shares;
}

function cutIsland({ buses, from, to }: BusGraph, parts: number, limit: number): number[][] {
  if (parts <= 1) return parts === 1 ? [buses] : [];
  // An island with fewer areas than its due cannot meet the limit, and still needs some slack.
  const upper = Math.max(limit, Math.ceil((1.02 * buses.length) / parts - 0.02));
  const areas = Array.from({ length: parts }, (): number[] => []);
  withKernel(({ kernel, put, view }) => {
    const ends = [put(Int32Array.from(from)), put(Int32Array.from(to))] as const;
    const partOf = view(kernel.partition(buses.length, ...ends, parts, upper), buses.length);
    partOf.forEach((part, i) => areas[part].push(buses[i]));
  });
  return areas;
}

/** Adds the sets of buses, in turn, to the areas that are below the mean. */
function addToSmallest(areas: number[][], leftOver: number[][], mean: number): void {
  let open = areas;
  for (let added = 0; added < leftOver.length;) {
    open = open.filter((area) => area.length < mean).sort((a, b) => a.length - b.length);
    for (const area of open.slice(0, leftOver.length - added)) {
      for (const bus of leftOver[added++]) area.push(bus);
    }
  }
}

export function partitionQuality(
  network: Network,
  partition: ReadonlyMap<number, number>,
): PartitionQuality {
  const sizes = new Map<number | undefined, number>();
  let largest = 0;
  for (const bus of network.buses) {
    const area = partition.get(bus.id);
    const size = (sizes.get(area) ?? 0) + 1;
    sizes.set(area, size);
    largest = Math.max(largest, size);
  }
  const { branches, dcLines } = inService(network);
  const pairs = [...branches, ...dcLines]
    .filter(({ from, to }) => partition.get(from) !== partition.get(to))
    .map(({ from, to }) => (from < to ? `${from} ${to}` : `${to} ${from}`));
  return {
    areas: sizes.size,
    edgeCut: new Set(pairs).size,
    imbalance: (largest * sizes.size) / network.buses.length,
  };
}

/**
 * An area count for a case that has none. Work inside areas falls with the count while the
 * boundary grows, so it rises slowly: 2 areas at 14 buses, 3 at 118, 8 at 2,000, 16 from 16,000.
 */
export function suggestAreaCount(network: Network): number {
  const buses = network.buses.filter((bus) => bus.type !== 'isolated').length;
  return Math.min(buses, 16, Math.max(2, Math.round(0.635 * Math.cbrt(buses))));
}
