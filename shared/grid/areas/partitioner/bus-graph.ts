import { positionsById } from '../../network/by-id.js';
import { inService } from '../../network/in-service.js';
import type { Network } from '../../network/network.js';

/** Buses, by their place in `buses`, and the lines between them. */
export interface BusGraph {
  buses: number[];
  from: number[];
  to: number[];
}

/** The parts of a network that its in-service AC and DC lines hold together, in bus order. */
export function connectedGraphs(network: Network): BusGraph[] {
  const { buses, branches, dcLines } = inService(network);
  const rowOf = positionsById(buses);
  const lines = [...branches, ...dcLines];
  const from = lines.map((line) => rowOf.get(line.from) ?? 0);
  const to = lines.map((line) => rowOf.get(line.to) ?? 0);

  const leader = buses.map((_, row) => row);
  const find = (row: number): number => {
    while (leader[row] !== row) row = leader[row] = leader[leader[row]];
    return row;
  };
  from.forEach((row, k) => (leader[find(row)] = find(to[k])));

  const graphs: BusGraph[] = [];
  const graphOf = new Int32Array(buses.length).fill(-1);
  const place = buses.map((bus, row) => {
    const root = find(row);
    if (graphOf[root] < 0) graphOf[root] = graphs.push({ buses: [], from: [], to: [] }) - 1;
    return graphs[graphOf[root]].buses.push(bus.id) - 1;
  });
  from.forEach((row, k) => {
    const graph = graphs[graphOf[find(row)]];
    graph.from.push(place[row]);
    graph.to.push(place[to[k]]);
  });
  return graphs;
}
