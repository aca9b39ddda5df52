/** Joins what the areas report into one solution and one list of tie-line flows. */
import type { Area, AreaId, Boundary } from '../../shared/grid/areas/area.js';
import { joinById } from '../../shared/grid/areas/summary.js';
import type { Branch, DcLine, Network } from '../../shared/grid/network/network.js';
import type {
  BranchSolution,
  DcLineSolution,
  Solution,
} from '../../shared/grid/network/solution.js';
import type { TieLineFlow } from './result.js';

type Flows = Pick<Solution, 'branches' | 'dcLines'>;

/** Each bus and generator from its owner, in the network's order. `parts[k]` is of `areas[k]`. */
export function assembleSolution(
  network: Network,
  boundary: Boundary,
  areas: readonly Area[],
  parts: readonly Solution[],
): Solution {
  const buses = parts.flatMap((part, k) => {
    const dummies = new Set(areas[k].virtualGenerators.map((gen) => gen.bus));
    return part.buses.filter((bus) => !dummies.has(bus.id));
  });
  const generators = parts.flatMap((part) => part.generators);
  const { branches, dcLines } = mergeFlows(boundary, parts);
  const inOrder = <T extends { id: number }>(table: { id: number }[], rows: T[]): T[] =>
    joinById(table, rows, (_, row) => row);
  return {
    buses: inOrder(network.buses, buses),
    generators: inOrder(network.generators, generators),
    branches: inOrder(network.branches, branches),
    dcLines: inOrder(network.dcLines, dcLines),
  };
}

/** A line comes from the first area that gives it; if both do, each end comes from its own. */
function mergeFlows(boundary: Boundary, parts: readonly Flows[]): Flows {
  const owners = ownersOf(boundary);
  const merge = <T extends BranchSolution | DcLineSolution>(
    ties: readonly (Branch | DcLine)[],
    rowsOf: (part: Flows) => T[],
  ): T[] => {
    const fromAreas = new Map(ties.map((tie) => [tie.id, owners.get(tie.from)]));
    const merged = new Map<number, T>();
    parts.forEach((part, k) => {
      for (const row of rowsOf(part)) {
        const first = merged.get(row.id);
        const ownsFromEnd = fromAreas.get(row.id) === boundary.areas[k];
        merged.set(row.id, first ? { ...first, ...endOf(row, ownsFromEnd) } : row);
      }
    });
    return [...merged.values()];
  };
  return {
    branches: merge(boundary.branches, (part) => part.branches),
    dcLines: merge(boundary.dcLines, (part) => part.dcLines),
  };
}

function endOf({ pf, qf, pt, qt }: DcLineSolution, fromEnd: boolean): Partial<DcLineSolution> {
  if (fromEnd) return qf === undefined ? { pf } : { pf, qf };
  return qt === undefined ? { pt } : { pt, qt };
}

export function ownersOf(boundary: Boundary): Map<number, AreaId> {
  return new Map(boundary.buses.map((bus) => [bus.id, bus.area]));
}

export type TieLineAgreement = Pick<TieLineFlow, 'mismatch' | 'agreedAt'>;

/** The tie-lines that `parts`, in area order, give flows for. */
export function tieLineFlows(
  boundary: Boundary,
  parts: readonly Flows[],
  agreementOf: (line: Branch | DcLine) => TieLineAgreement,
): TieLineFlow[] {
  const owners = ownersOf(boundary);
  const flows = mergeFlows(boundary, parts);
  const describe = (
    kind: TieLineFlow['kind'],
    line: Branch | DcLine,
    { pf, qf }: DcLineSolution,
    [carried, limit]: [number, number],
  ): TieLineFlow => ({
    kind,
    id: line.id,
    from: line.from,
    to: line.to,
    fromArea: owners.get(line.from) as AreaId,
    toArea: owners.get(line.to) as AreaId,
    pf,
    ...(qf !== undefined && { qf }),
    ...(limit > 0 && limit < Infinity && { limit, loading: carried / limit }),
    ...agreementOf(line),
  });
  return [
    ...joinById(boundary.branches, flows.branches, (branch, flow) => {
      const { pf, pt, qf = 0, qt = 0 } = flow;
      const apparent = Math.max(Math.hypot(pf, qf), Math.hypot(pt, qt));
      return describe('branch', branch, flow, [apparent, branch.rateA]);
    }),
    ...joinById(boundary.dcLines, flows.dcLines, (line, flow) =>
      describe('dcLine', line, flow, [Math.abs(flow.pf), flow.pf >= 0 ? line.pmax : -line.pmin]),
    ),
  ];
}
