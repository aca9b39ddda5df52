/**
 * MATPOWER's branch has equal charging at its ends and no conductance. What a branch has beyond
 * that is written into the shunts of its buses, where any program finds the same admittances, and
 * is listed in extra columns, by which our reader moves it back.
 */
import type { Branch, Bus, Network } from '../../network/network.js';
import { tidy } from '../conventions.js';

const COLUMNS = [
  ['gFrom', 'g_from_in_bus_shunt'],
  ['bFrom', 'b_from_in_bus_shunt'],
  ['gTo', 'g_to_in_bus_shunt'],
  ['bTo', 'b_to_in_bus_shunt'],
] as const;

type EndShunts = Pick<Branch, (typeof COLUMNS)[number][0]>;

/** Adds `scale` times the branch's end shunts, as its buses see them, to those buses. */
function addToBuses(buses: Map<number, Bus>, branch: Branch, ends: EndShunts, scale: number): void {
  if (!branch.inService) return;
  const [from, to] = [buses.get(branch.from), buses.get(branch.to)];
  if (!from || !to || from.type === 'isolated' || to.type === 'isolated') return;
  const add = (old: number, change: number): number =>
    Math.abs(old + change) < 1e-12 * Math.abs(change) ? 0 : tidy(old + change);
  from.gs = add(from.gs, (scale * ends.gFrom) / branch.tap ** 2);
  from.bs = add(from.bs, (scale * ends.bFrom) / branch.tap ** 2);
  to.gs = add(to.gs, scale * ends.gTo);
  to.bs = add(to.bs, scale * ends.bTo);
}

export function hasEndShunts(branch: Branch): boolean {
  return branch.gFrom !== 0 || branch.gTo !== 0 || branch.bFrom !== branch.bTo;
}

/** An electrically equal network in which no branch has end shunts. */
export function moveEndShunts(network: Network): Network {
  if (!network.branches.some(hasEndShunts)) return network;
  const buses = new Map(network.buses.map((bus) => [bus.id, { ...bus }]));
  const branches = network.branches.map((branch) => {
    if (!hasEndShunts(branch)) return branch;
    const charging = Math.max(0, Math.min(branch.bFrom, branch.bTo));
    const ends = { ...branch, bFrom: branch.bFrom - charging, bTo: branch.bTo - charging };
    addToBuses(buses, branch, ends, network.baseMva);
    const listed = Object.fromEntries(COLUMNS.map(([field, column]) => [column, ends[field]]));
    const extra = { ...branch.extra, ...listed };
    return { ...branch, gFrom: 0, gTo: 0, bFrom: charging, bTo: charging, extra };
  });
  return { ...network, buses: [...buses.values()], branches };
}

/** Undoes `moveEndShunts` in a network that is still being read. */
export function restoreEndShunts(network: Network): void {
  const moved = network.branches.filter((branch) => branch.extra?.[COLUMNS[0][1]] !== undefined);
  if (moved.length === 0) return;
  const buses = new Map(network.buses.map((bus) => [bus.id, bus]));
  for (const branch of moved) {
    const extra = new Map(Object.entries(branch.extra ?? {}));
    const ends = { gFrom: 0, bFrom: 0, gTo: 0, bTo: 0 };
    for (const [field, column] of COLUMNS) {
      ends[field] = Number(extra.get(column) ?? 0);
      branch[field] += ends[field];
      extra.delete(column);
    }
    addToBuses(buses, branch, ends, -network.baseMva);
    if (extra.size > 0) branch.extra = Object.fromEntries(extra);
    else delete branch.extra;
  }
}
