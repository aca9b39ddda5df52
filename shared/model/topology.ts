/** All that an algorithm's coordinator half knows of the areas. */
import type { AreaId, Boundary } from '../grid/areas/area.js';

/** Each area's neighbours, all as positions in the list of areas, in order. */
export type AreaGraph = readonly (readonly number[])[];

export interface Topology {
  areas: readonly AreaId[];
  graph: AreaGraph;
  /** As `BlockProblem.nodes` and `AreaProblem.workingBase`. */
  nodes: readonly number[];
  workingBase: number;
}

/** The base that the consensus methods' constants refer to. */
export const WORKING_BASE_MVA = 100;

export function topologyOf({ areas, buses, branches, dcLines, baseMva }: Boundary): Topology {
  const positions = new Map(areas.map((id, position) => [id, position]));
  const owners = new Map(buses.map(({ id, area }) => [id, positions.get(area)]));
  const neighbours = areas.map(() => new Set<number>());
  for (const { from, to } of [...branches, ...dcLines]) {
    const [a, b] = [owners.get(from), owners.get(to)] as number[];
    neighbours[a].add(b);
    neighbours[b].add(a);
  }
  const graph = neighbours.map((set) => [...set].sort((a, b) => a - b));
  return { areas, graph, nodes: [...owners.keys()], workingBase: WORKING_BASE_MVA / baseMva };
}

/** The most hops between two areas that are connected at all. */
export function diameterOf(graph: AreaGraph): number {
  let diameter = 0;
  graph.forEach((_, source) => {
    const hops = new Map([[source, 0]]);
    for (const [area, distance] of hops) {
      diameter = Math.max(diameter, distance);
      for (const next of graph[area]) if (!hops.has(next)) hops.set(next, distance + 1);
    }
  });
  return diameter;
}
