import type { Topology } from '../../model/topology.js';
import { InputError } from '../../support/errors.js';
import type { SchurLayout } from '../../numerics/solver/interior-point/shared-vectors.js';
import type { Fields } from '../algorithm.js';
import { ROLE } from './wire.js';

/** More than any formulation's variables and balance rows at one bus. */
const MAX_UNKNOWNS_PER_BUS = 16;

interface Unknown {
  group: number;
  role: number;
  position: number;
}

/** Matches up the areas' shared unknowns: the k-th at a bus is the same one in every area. */
export function joinLayouts(topology: Topology, layouts: readonly Fields[]): SchurLayout {
  const groupOf = new Map(topology.nodes.map((id, group) => [id, group]));
  const byBus = topology.nodes.map((): Unknown[] => []);
  const areas = layouts.map(({ buses, roles }, area) => {
    const seen = new Map<number, number>();
    return Array.from(buses, (bus, at) => {
      const group = groupOf.get(bus);
      const k = seen.get(bus) ?? 0;
      seen.set(bus, k + 1);
      if (group === undefined || k >= MAX_UNKNOWNS_PER_BUS || roles.length !== buses.length) {
        throw new InputError(
          `area ${topology.areas[area]} shares unknowns at bus ${bus} that the boundary does not have`,
        );
      }
      const unknown = (byBus[group][k] ??= { group, role: roles[at], position: -1 });
      // Only the owner knows that a variable is fixed.
      if (roles[at] === ROLE.fixed) unknown.role = ROLE.fixed;
      return unknown;
    });
  });
  const all = byBus.flat();
  const free = all.filter(({ role }) => role !== ROLE.fixed);
  const fixed = all.filter(({ role }) => role === ROLE.fixed);
  [...free, ...fixed].forEach((unknown, position) => (unknown.position = position));
  return {
    positions: areas.map((unknowns) => Int32Array.from(unknowns, ({ position }) => position)),
    size: all.length,
    isRow: Uint8Array.from(free, ({ role }) => Number(role === ROLE.row)),
    groups: Int32Array.from(free, ({ group }) => group),
  };
}
