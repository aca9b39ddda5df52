/** The part of a boundary that one area touches, and whether two parties agree on it. */
import { createHash } from 'node:crypto';
import type { Branch, DcLine } from '../network/network.js';
import type { Solution } from '../network/solution.js';
import { endsOf } from '../network/topology.js';
import { byId } from '../network/by-id.js';
import { type Area, type AreaId, type Boundary, compareAreaIds } from './area.js';

/** For each area in order: its tie-lines, both their ends, and the areas that own those. */
export function tiesByArea(boundary: Boundary): Boundary[] {
  const { name, baseMva } = boundary;
  const buses = byId(boundary.buses);
  const lines = new Map<AreaId | undefined, Pick<Boundary, 'branches' | 'dcLines'>>();
  for (const area of boundary.areas) lines.set(area, { branches: [], dcLines: [] });
  const sidesOf = ({ from, to }: Branch | DcLine): Pick<Boundary, 'branches' | 'dcLines'>[] =>
    [from, to].flatMap((bus) => lines.get(buses.get(bus)?.area) ?? []);
  for (const line of boundary.branches) for (const side of sidesOf(line)) side.branches.push(line);
  for (const line of boundary.dcLines) for (const side of sidesOf(line)) side.dcLines.push(line);
  return boundary.areas.map((area) => {
    const { branches = [], dcLines = [] } = lines.get(area) ?? {};
    const ends = [...endsOf(branches, dcLines)].flatMap((id) => buses.get(id) ?? []);
    return { name, baseMva, areas: ownersOf(area, ends), buses: ends, branches, dcLines };
  });
}

/** The same, from the area's own data. */
export function tiesOf({ id, network, virtualGenerators }: Area): Boundary {
  const owners = new Map(virtualGenerators.map((gen) => [gen.bus, gen.area]));
  const isTie = ({ from, to }: Branch | DcLine): boolean => owners.has(from) || owners.has(to);
  const branches = network.branches.filter(isTie);
  const dcLines = network.dcLines.filter(isTie);
  const ends = endsOf(branches, dcLines);
  const buses = network.buses
    .filter((bus) => ends.has(bus.id))
    .map((bus) => ({ id: bus.id, area: owners.get(bus.id) ?? id, vmin: bus.vmin, vmax: bus.vmax }));
  const { name, baseMva } = network;
  return { name, baseMva, areas: ownersOf(id, buses), buses, branches, dcLines };
}

function ownersOf(area: AreaId, buses: Boundary['buses']): AreaId[] {
  return [...new Set([area, ...buses.map((bus) => bus.area)])].sort(compareAreaIds);
}

/** The data that shape the problem. Names, set-points and costs may differ. */
const BUS_TERMS = ['area', 'vmin', 'vmax'] as const;
// prettier-ignore
const BRANCH_TERMS = [
  'from', 'to', 'r', 'x', 'gFrom', 'bFrom', 'gTo', 'bTo', 'rateA', 'tap', 'shift', 'angmin', 'angmax',
] as const;
// prettier-ignore
const DC_LINE_TERMS = [
  'from', 'to', 'pmin', 'pmax', 'qminFrom', 'qmaxFrom', 'qminTo', 'qmaxTo', 'loss0', 'loss1',
] as const;

/** For each thing, such as `tie-line 7`, its terms. */
type Terms = Map<string, Record<string, number | string>>;

function termsOf({ baseMva, buses, branches, dcLines }: Boundary): Terms {
  const terms: Terms = new Map([['the base power', { baseMva }]]);
  const add = <Key extends string>(
    noun: string,
    rows: readonly ({ id: number } & Record<Key, number | string>)[],
    keys: readonly Key[],
  ): void => {
    for (const row of rows.toSorted((a, b) => a.id - b.id)) {
      terms.set(`${noun} ${row.id}`, Object.fromEntries(keys.map((key) => [key, row[key]])));
    }
  };
  add('tie-line', branches, BRANCH_TERMS);
  add('DC tie-line', dcLines, DC_LINE_TERMS);
  add('bus', buses, BUS_TERMS);
  return terms;
}

export function digestTies(ties: Boundary): string {
  const rows = [...termsOf(ties)].map(([thing, terms]) => [thing, ...Object.values(terms)].join());
  return createHash('sha256').update(rows.join('\n')).digest('hex');
}

/** In words, each way in which an area's view of its ties differs from the coordinator's. */
export function tieDifferences(areaView: Boundary, coordinatorView: Boundary): string[] {
  const [ours, theirs] = [termsOf(areaView), termsOf(coordinatorView)];
  const differences: string[] = [];
  for (const [thing, terms] of ours) {
    const other = theirs.get(thing);
    if (other === undefined) differences.push(`${thing} is in the area file only`);
    for (const [key, value] of Object.entries(other ?? {})) {
      if (terms[key] === value) continue;
      differences.push(
        `${thing} has ${key} ${terms[key]} in the area file but ${value} at the coordinator`,
      );
    }
  }
  for (const thing of theirs.keys()) {
    if (!ours.has(thing)) differences.push(`${thing} is missing from the area file`);
  }
  return differences;
}

/**
 * For each area, its far buses as their owners solved them and its tie-lines as the earlier of
 * their two areas did. `parts` holds each area's own boundary buses and its tie-lines.
 */
export function agreedBoundaries(boundary: Boundary, parts: readonly Solution[]): Solution[] {
  const ties = tiesByArea(boundary);
  const agree = <Table extends 'buses' | 'branches' | 'dcLines'>(
    table: Table,
  ): Solution[Table][] => {
    const rows = new Map<number, Solution[Table][number]>();
    parts.forEach((part, peer) => {
      const mayReport = byId<{ id: number; area?: AreaId }>(ties[peer][table]);
      for (const row of part[table]) {
        const known = mayReport.get(row.id);
        const isOwn = table === 'buses' ? known?.area === boundary.areas[peer] : known;
        if (isOwn && !rows.has(row.id)) rows.set(row.id, row);
      }
    });
    return ties.map((own) => own[table].flatMap(({ id }) => rows.get(id) ?? []) as Solution[Table]);
  };
  const [branches, dcLines] = [agree('branches'), agree('dcLines')];
  return agree('buses').map((buses, k) => ({
    buses,
    generators: [],
    branches: branches[k],
    dcLines: dcLines[k],
  }));
}
