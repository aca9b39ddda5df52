import type { Boundary } from '../../../grid/areas/area.js';

/** Each area's neighbours, all as positions in the boundary's list of areas, in order. */
export type AreaGraph = readonly (readonly number[])[];

export function areaGraph({ areas, buses, branches, dcLines }: Boundary): AreaGraph {
  const positions = new Map(areas.map((id, position) => [id, position]));
  const owners = new Map(buses.map(({ id, area }) => [id, positions.get(area)]));
  const neighbours = areas.map(() => new Set<number>());
  for (const { from, to } of [...branches, ...dcLines]) {
    const [a, b] = [owners.get(from), owners.get(to)] as number[];
    neighbours[a].add(b);
    neighbours[b].add(a);
  }
  return neighbours.map((set) => [...set].sort((a, b) => a - b));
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
