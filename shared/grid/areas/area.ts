import type { Branch, DcLine, Network } from '../network/network.js';

/** A whole number, 0 included, or a name. Text that spells a whole number is that number. */
export type AreaId = number | string;

/** The area of each bus, by bus number. */
export type Partition = ReadonlyMap<number, AreaId>;

/** All that one agent knows of the grid. */
export interface Area {
  id: AreaId;
  /**
   * The area's in-service equipment, its tie-lines, and a dummy bus at the far end of each.
   * A dummy bus has the real bus's number and voltage limits, type `pq`, and nothing else of it.
   */
  network: Network;
  /** One per dummy bus: a free, costless source that stands for the rest of the grid. */
  virtualGenerators: VirtualGenerator[];
}

export interface VirtualGenerator {
  bus: number;
  /** The area that owns the real bus. */
  area: AreaId;
}

/** All that the coordinator needs to know of the grid. */
export interface Boundary {
  name: string;
  baseMva: number;
  /** In the order of `compareAreaIds`. */
  areas: AreaId[];
  /** The ends of the tie-lines. */
  buses: { id: number; area: AreaId; vmin: number; vmax: number }[];
  branches: Branch[];
  dcLines: DcLine[];
}

/** The order in which every party sums over areas: numbers by value, then names by code unit. */
export function compareAreaIds(a: AreaId, b: AreaId): number {
  if (typeof a === 'number') return typeof b === 'number' ? a - b : -1;
  if (typeof b === 'number') return 1;
  return a < b ? -1 : Number(a > b);
}

export function parseAreaId(text: string): AreaId {
  const trimmed = text.trim();
  return /^[+-]?\d{1,15}$/.test(trimmed) ? Number(trimmed) + 0 : trimmed;
}

/** The areas at the far ends of an area's tie-lines, in order. */
export function neighboursOf(area: Area): AreaId[] {
  return [...new Set(area.virtualGenerators.map((gen) => gen.area))].sort(compareAreaIds);
}
