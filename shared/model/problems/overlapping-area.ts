import { type Area, type AreaId, neighboursOf } from '../../grid/areas/area.js';
import type { Branch, DcLine } from '../../grid/network/network.js';
import type { ModelName } from '../../grid/network/solution.js';
import type { Variable } from '../../numerics/solver/problem.js';
import type { Named } from '../formulations/formulation.js';
import { type JoinedViolation, joinedViolation } from './joined-violation.js';
import { admittanceOf } from '../formulations/ohm.js';
import { buildOpf, type OpfModel } from './opf-model.js';

/** One area's copy of a variable that a neighbour has a copy of too. */
export interface SharedVariable {
  /** Such as `va:7`, `pf:12` or `dc_pf:1`: the quantity, then its bus or line. */
  name: string;
  quantity: string;
  /** The bus or line. */
  id: number;
  kind: 'voltage' | 'active' | 'reactive';
  variable: Variable;
  /** For a voltage: the flow that a unit of it drives over the tie-lines to this neighbour. */
  admittance: number;
  /** For an active flow: +1 if it is measured leaving this area, -1 if entering it. Else 0. */
  exports: number;
  /** For a flow: the largest size that its line allows, per unit. Else Infinity. */
  rating: number;
}

export interface OverlappingArea {
  model: OpfModel;
  /** Per neighbour, in area order. Both sides list their variables in the same order. */
  links: { neighbour: AreaId; variables: SharedVariable[] }[];
  violation: JoinedViolation;
}

/** An area with whole copies of its tie-lines, for methods that drive the copies to agree. */
export function buildOverlappingArea(area: Area, modelName: ModelName): OverlappingArea {
  const owners = new Map(area.virtualGenerators.map(({ bus, area: owner }) => [bus, owner]));
  const ids = new Set(owners.keys());
  const model = buildOpf(area.network, modelName, { ids, role: 'virtual-generator' });
  const links = neighboursOf(area).map((neighbour) => {
    const isFar = (bus: number): boolean => owners.get(bus) === neighbour;
    const tiesIn = (lines: readonly (Branch | DcLine)[]): number[] =>
      lines.flatMap(({ from, to }, k) => (isFar(from) || isFar(to) ? k : []));
    const [branches, dcLines] = [tiesIn(area.network.branches), tiesIn(area.network.dcLines)];
    return { neighbour, branches, dcLines, variables: sharedVariables(model, isFar) };
  });
  return { model, links, violation: joinedViolation(model, modelName, links, (id) => ids.has(id)) };
}

function sharedVariables(model: OpfModel, isFar: (bus: number) => boolean): SharedVariable[] {
  const shared = new Map<string, SharedVariable>();
  const share = (id: number, variables: Partial<Named>, line: Branch | DcLine): void => {
    for (const [quantity, variable] of Object.entries(variables)) {
      if (variable === undefined) continue;
      const name = `${quantity}:${id}`;
      const flow = /^(?:dc_)?([pq])([ft])$/.exec(quantity);
      const kind = flow === null ? 'voltage' : flow[1] === 'p' ? 'active' : 'reactive';
      const entry = shared.get(name) ?? {
        name,
        quantity,
        id,
        kind,
        variable,
        admittance: 0,
        exports: 0,
        rating: kind === 'voltage' ? Infinity : ratingOf(line) / model.network.baseMva,
      };
      if (kind === 'voltage' && 'x' in line) entry.admittance += admittanceOf(line);
      if (kind === 'active')
        entry.exports = isFar(flow?.[2] === 'f' ? line.to : line.from) ? 1 : -1;
      shared.set(name, entry);
    }
  };
  model.network.branches.forEach((branch, k) => {
    if (!isFar(branch.from) && !isFar(branch.to)) return;
    for (const bus of [branch.from, branch.to]) {
      share(bus, model.buses[model.busPositions.get(bus) as number].variables, branch);
    }
    share(branch.id, { ...model.lines[k].flows, ...model.lines[k].alsoShared }, branch);
  });
  model.network.dcLines.forEach((line, k) => {
    if (!isFar(line.from) && !isFar(line.to)) return;
    const { pf, qf, qt } = model.dcLines[k];
    share(line.id, { dc_pf: pf, dc_qf: qf, dc_qt: qt }, line);
  });
  return [...shared.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

function ratingOf(line: Branch | DcLine): number {
  if ('rateA' in line) return line.rateA;
  const { pmin, pmax, qminFrom, qmaxFrom, qminTo, qmaxTo } = line;
  return Math.max(-pmin, pmax, -qminFrom, qmaxFrom, -qminTo, qmaxTo);
}
