import { type Area, compareAreaIds } from '../../grid/areas/area.js';
import type { Branch, DcLine } from '../../grid/network/network.js';
import type { ModelName } from '../../grid/network/solution.js';
import type { BlockProblem } from '../area-problem.js';
import { describeFaults } from './faults.js';
import { buildOpf } from './opf-model.js';
import { readSolution } from './read-solution.js';

/**
 * An area as its exact share of the centralized problem. Each tie-line is modelled once: an AC
 * line by the earlier of its areas, a DC line by the one at its from end, which holds its cost.
 * That area borrows the far bus, whose variables and balance rows are all that is shared.
 */
export function buildDisjointArea(area: Area, modelName: ModelName): BlockProblem {
  const owners = new Map(area.virtualGenerators.map(({ bus, area: owner }) => [bus, owner]));
  const dummyBuses = new Set<number>();
  const lent = new Set<number>();
  const holds = (line: Branch | DcLine): boolean => {
    const far = owners.has(line.from) ? line.from : line.to;
    const neighbour = owners.get(far);
    if (neighbour === undefined) return true;
    const held = 'x' in line ? compareAreaIds(area.id, neighbour) < 0 : far === line.to;
    if (held) dummyBuses.add(far);
    else lent.add(far === line.to ? line.from : line.to);
    return held;
  };
  const branches = area.network.branches.filter(holds);
  const dcLines = area.network.dcLines.filter(holds);
  const buses = area.network.buses.filter(({ id }) => !owners.has(id) || dummyBuses.has(id));
  const network = { ...area.network, buses, branches, dcLines };
  const model = buildOpf(network, modelName, { ids: dummyBuses, role: 'borrowed' });

  const { lower, upper } = model.problem;
  const unknowns: number[] = [];
  const nodes: number[] = [];
  for (const bus of [...dummyBuses, ...lent].sort((a, b) => a - b)) {
    const position = model.busPositions.get(bus) as number;
    const variables = Object.values(model.buses[position].variables);
    const rows = Object.values(model.balances[position] ?? {}).map((row) => lower.length + row);
    for (const unknown of [...variables, ...rows]) {
      unknowns.push(unknown);
      nodes.push(bus);
    }
    if (lent.has(bus)) continue;
    for (const variable of variables) [lower[variable], upper[variable]] = [-Infinity, Infinity];
  }
  const owned = Uint8Array.from(nodes, (bus) => Number(lent.has(bus)));
  return {
    problem: model.problem,
    shared: { unknowns: Int32Array.from(unknowns), owned },
    nodes,
    solution: (point) => readSolution(model, point, dummyBuses),
    faults: (violations) => describeFaults(model, violations),
  };
}
