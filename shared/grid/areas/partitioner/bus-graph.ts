import { inService } from '../../network/in-service.js';
import type { Network } from '../../network/network.js';
import { connected } from '../../network/topology.js';

/** Buses, by their place in `buses`, and the lines between them. */
export interface BusGraph {
  buses: number[];
  from: number[];
  to: number[];
}

/** The parts of a network that its in-service AC and DC lines hold together, in bus order. */
export function connectedGraphs(network: Network): BusGraph[] {
  const { buses, branches, dcLines } = inService(network);
  const lines = [...branches, ...dcLines];
  const places = new Map<number, { graph: BusGraph; place: number }>();
  const graphs = connected(buses, lines).map((members) => {
    const graph: BusGraph = { buses: members.map(({ id }) => id), from: [], to: [] };
    members.forEach(({ id }, place) => places.set(id, { graph, place }));
    return graph;
  });
  for (const line of lines) {
    const [from, to] = [places.get(line.from), places.get(line.to)];
    from?.graph.from.push(from.place);
    to?.graph.to.push(to.place);
  }
  return graphs;
}
