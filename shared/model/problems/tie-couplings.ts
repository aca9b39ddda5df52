/** The couplings of a snapshot: the voltages at both ends of its tie-lines, and their flows. */
import { type Area, type AreaId, neighboursOf } from '../../grid/areas/area.js';
import type { Branch, DcLine } from '../../grid/network/network.js';
import type { Variable } from '../../numerics/solver/problem.js';
import { type Coupling, coupling, couplingName } from '../coupling.js';
import type { Named } from '../formulations/formulation.js';
import { admittanceOf } from '../formulations/ohm.js';
import type { NetworkModel } from './opf-model.js';

interface Quantity extends Partial<Pick<Coupling, 'first' | 'magnitude'>> {
  type: 'bus' | 'branch' | 'dcLine';
  kind: Coupling['kind'];
  /** Of a flow. */
  end?: 'from' | 'to';
}

const ANGLE: Quantity = { type: 'bus', kind: 'voltage' };
const MAGNITUDE: Quantity = { ...ANGLE, first: 1, magnitude: true };

/** All that a formulation may share. */
const QUANTITIES: Readonly<Record<string, Quantity>> = {
  va: ANGLE,
  vi: ANGLE,
  vm: MAGNITUDE,
  vr: MAGNITUDE,
  w: MAGNITUDE,
  wr: { type: 'branch', kind: 'voltage', first: 1 },
  wi: { type: 'branch', kind: 'voltage' },
  pf: { type: 'branch', kind: 'active', end: 'from' },
  pt: { type: 'branch', kind: 'active', end: 'to' },
  qf: { type: 'branch', kind: 'reactive', end: 'from' },
  qt: { type: 'branch', kind: 'reactive', end: 'to' },
  dc_pf: { type: 'dcLine', kind: 'active', end: 'from' },
  dc_qf: { type: 'dcLine', kind: 'reactive', end: 'from' },
  dc_qt: { type: 'dcLine', kind: 'reactive', end: 'to' },
};

/** The tie-lines to one neighbour, as positions in the network's lists, and what they share. */
export interface Ties {
  neighbour: AreaId;
  branches: number[];
  dcLines: number[];
  couplings: (Coupling & { variable: Variable })[];
}

export function tieCouplings(area: Area, model: NetworkModel): Ties[] {
  const owners = new Map(area.virtualGenerators.map(({ bus, area: owner }) => [bus, owner]));
  const { network, period } = model;
  return neighboursOf(area).map((neighbour) => {
    const isFar = (bus: number): boolean => owners.get(bus) === neighbour;
    const [branches, dcLines] = [network.branches, network.dcLines].map((lines) =>
      lines.flatMap(({ from, to }, k) => (isFar(from) || isFar(to) ? k : [])),
    );
    const shared = new Map<string, Ties['couplings'][number]>();
    const share = (id: number, variables: Partial<Named>, line: Branch | DcLine): void => {
      for (const [quantity, variable] of Object.entries(variables)) {
        if (variable === undefined) continue;
        const { type, end, ...traits } = QUANTITIES[quantity];
        const made = coupling({ element: { type, id }, quantity, period, ...traits });
        const entry = shared.get(made.name) ?? { ...made, variable, scale: end ? 1 : 0 };
        shared.set(made.name, entry);
        if (end) entry.limit = ratingOf(line) / network.baseMva;
        else if ('x' in line) entry.scale += admittanceOf(line);
        if (end && entry.kind === 'active') entry.exports = isFar(line[end]) ? -1 : 1;
        entry.periodic = quantity === 'va' && 'vm' in variables;
      }
    };
    for (const k of branches) {
      const branch = network.branches[k];
      for (const bus of [branch.from, branch.to]) share(bus, model.busAt(bus).variables, branch);
      share(branch.id, { ...model.lines[k].flows, ...model.lines[k].alsoShared }, branch);
    }
    for (const k of dcLines) {
      const { pf, qf, qt } = model.dcLines[k];
      share(network.dcLines[k].id, { dc_pf: pf, dc_qf: qf, dc_qt: qt }, network.dcLines[k]);
    }
    const couplings = [...shared.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
    return { neighbour, branches, dcLines, couplings };
  });
}

function ratingOf(line: Branch | DcLine): number {
  if ('rateA' in line) return line.rateA;
  const { pmin, pmax, qminFrom, qmaxFrom, qminTo, qmaxTo } = line;
  return Math.max(-pmin, pmax, -qminFrom, qmaxFrom, -qminTo, qmaxTo);
}

/** The names of all that any model may share for a tie-line. */
export function namesOfTie(line: Branch | DcLine): string[] {
  const ids: Partial<Record<Quantity['type'], number[]>> =
    'x' in line ? { bus: [line.from, line.to], branch: [line.id] } : { dcLine: [line.id] };
  return Object.entries(QUANTITIES).flatMap(([quantity, { type }]) =>
    (ids[type] ?? []).map((id) => couplingName(quantity, id)),
  );
}

/** The coupling in words, with its tie-line. A bus may have several to the same neighbour. */
export function describeCoupling(
  { network }: NetworkModel,
  ties: Ties,
  { element: { type, id }, quantity, kind }: Coupling,
): string {
  const lines =
    type === 'dcLine'
      ? ties.dcLines.map((k) => network.dcLines[k])
      : ties.branches.map((k) => network.branches[k]);
  const named = lines
    .filter((line) => (type === 'bus' ? line.from === id || line.to === id : line.id === id))
    .map((l) => `${type === 'dcLine' ? 'DC line' : 'branch'} ${l.id} (bus ${l.from} to ${l.to})`)
    .join(' and ');
  if (kind !== 'voltage')
    return `the ${kind} flow at the ${QUANTITIES[quantity].end} end of ${named}`;
  if (type === 'branch') return `the voltages across ${named}`;
  return `the ${quantity === 'va' ? 'angle' : 'voltage'} of bus ${id}, an end of ${named}`;
}
