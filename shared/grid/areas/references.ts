/**
 * One angle reference for each island of the joined grid: a second would fix the angle between the
 * two, and so the flows. A piece is an AC island of an area's own network, dummy buses included.
 */
import type { Warnings } from '../network/warnings.js';
import { connected, endsOf, islandBuses } from '../network/topology.js';
import { isReference, ReferenceRule } from '../network/validate-islands.js';
import type { Area, AreaId, Boundary } from './area.js';

/** All that is told of a piece with AC tie-lines. */
export interface Piece {
  /** The area's own ends of those tie-lines. */
  buses: number[];
  reference: boolean;
}

/**
 * Gives each piece without a tie-line one reference, and each other at most one: if `agreed` is
 * given, exactly where that says. An area that needs no change is returned itself.
 */
export function settleReferences(
  area: Area,
  warnings?: Warnings,
  agreed?: readonly boolean[],
): { area: Area; pieces: Piece[] } {
  const { network } = area;
  const dummies = new Set(area.virtualGenerators.map((gen) => gen.bus));
  const ties = network.branches.filter(({ from, to }) => dummies.has(from) || dummies.has(to));
  const ends = endsOf(ties);
  const rule = new ReferenceRule(network.generators, warnings);
  const pieces: Piece[] = [];
  for (const island of islandBuses(network)) {
    const own = island.filter((bus) => !dummies.has(bus.id));
    const buses = own.filter((bus) => ends.has(bus.id)).map((bus) => bus.id);
    if (buses.length > 0) {
      const reference = agreed?.[pieces.length] ?? own.some(isReference);
      pieces.push({ buses: buses.sort((a, b) => a - b), reference });
      rule.settle(own, reference);
    } else if (own.length > 0) rule.settle(own);
  }
  const buses = rule.applied(network.buses);
  if (buses === network.buses) return { area, pieces };
  return { area: { ...area, network: { ...network, buses } }, pieces };
}

/** What the coordinator knows of an area's references. */
export interface AreaReferences {
  /** Absent if unknown. The area then counts as one piece, which may have a reference. */
  pieces?: readonly Piece[];
  /** Its agent cannot change them. */
  fixed: boolean;
}

export interface ReferencePlan {
  /** By area and piece: whether it is to have a reference. */
  references: boolean[][];
  /** For each island that had several: the area that keeps its own, and those that do not. */
  dropped: { keeper: AreaId; areas: AreaId[] }[];
  /** For each island that had none: the area that supplies one. */
  added: AreaId[];
}

/** The first piece with a reference keeps it, unless a fixed one has one too. */
export function planReferences(
  boundary: Boundary,
  byArea: readonly AreaReferences[],
): ReferencePlan {
  const links: { from: number; to: number }[] = [...boundary.branches];
  const ends = endsOf(links);
  const members = byArea.flatMap(({ pieces, fixed }, peer) => {
    const area = boundary.areas[peer];
    const own = new Set(boundary.buses.flatMap((bus) => (bus.area === area ? bus.id : [])));
    return (pieces ?? [{ buses: [...own], reference: false }]).map((piece, k) => {
      const buses = piece.buses.filter((bus) => own.has(bus) && ends.has(bus));
      return { area, peer, k, buses, reference: piece.reference, fixed, known: !!pieces };
    });
  });
  for (const { buses } of members) for (const to of buses) links.push({ from: buses[0], to });
  const islandOf = new Map<number, typeof members>();
  const islands = connected(boundary.buses, links).map((buses) => {
    const island: typeof members = [];
    for (const { id } of buses) islandOf.set(id, island);
    return island;
  });
  for (const member of members) islandOf.get(member.buses[0])?.push(member);

  const references = byArea.map(({ pieces = [] }) => pieces.map((piece) => piece.reference));
  const plan: ReferencePlan = { references, dropped: [], added: [] };
  for (const island of islands) {
    const holders = island.filter((member) => member.reference);
    const keeper = holders.find((member) => member.fixed) ?? holders.at(0);
    const surplus = holders.filter((member) => member !== keeper && !member.fixed);
    const able = island.find((member) => !member.fixed);
    if (keeper && surplus.length > 0) {
      for (const { peer, k } of surplus) references[peer][k] = false;
      plan.dropped.push({ keeper: keeper.area, areas: [...new Set(surplus.map((m) => m.area))] });
    } else if (!keeper && able && island.every((member) => member.known)) {
      references[able.peer][able.k] = true;
      plan.added.push(able.area);
    }
  }
  return plan;
}
