/**
 * Only differences of angles matter. Holding the reference bus at 0 during the rounds would make
 * every other area's angles move whenever its area's flows change, so it floats until the end.
 */
import type { Area } from '../../grid/areas/area.js';
import type { Solution } from '../../grid/network/solution.js';
import { islands } from '../../grid/network/topology.js';
import { RADIANS_PER_DEGREE } from '../../grid/network/units.js';
import type { FloatingReference } from '../area-problem.js';
import type { Ties } from './tie-couplings.js';

export interface FreedArea {
  area: Area;
  /** The buses that are no longer references. */
  references: number[];
  /** The connected piece of the area that each bus is in. */
  pieceOf: Map<number, number>;
}

/** Frees the reference buses that tie-lines connect to other areas. */
export function freeReferences(area: Area): FreedArea {
  const pieceOf = new Map(
    islands(area.network).flatMap((piece, k) => piece.map((bus) => [bus, k])),
  );
  const tied = new Set(area.virtualGenerators.map(({ bus }) => pieceOf.get(bus)));
  const references: number[] = [];
  const buses = area.network.buses.map((bus) => {
    if (bus.type !== 'reference' || !tied.has(pieceOf.get(bus.id))) return bus;
    references.push(bus.id);
    return { ...bus, type: 'pv' as const };
  });
  return { area: { ...area, network: { ...area.network, buses } }, references, pieceOf };
}

export class FloatingAngles implements FloatingReference {
  /** By piece: the angle of its island's reference bus, once that is known. */
  private readonly angleOffsets = new Map<number | undefined, number>();
  /** By neighbour: the buses whose angle the two share. */
  private readonly buses: number[][];

  constructor(
    private readonly freed: FreedArea,
    private readonly links: readonly Ties[],
    private readonly angleAt: (bus: number) => number,
  ) {
    this.buses = links.map(({ couplings }) =>
      couplings.filter((c) => c.quantity === 'va' || c.quantity === 'vi').map((c) => c.element.id),
    );
  }

  offsets(peer: number): Float64Array {
    const { references, pieceOf } = this.freed;
    for (const bus of references) this.angleOffsets.set(pieceOf.get(bus), this.angleAt(bus));
    return Float64Array.from(this.buses[peer], (bus) => this.offsetAt(bus, NaN));
  }

  adopt(peer: number, offsets: Float64Array): boolean {
    const { angleOffsets } = this;
    const before = angleOffsets.size;
    this.buses[peer].forEach((bus, k) => {
      const piece = this.freed.pieceOf.get(bus);
      if (!Number.isNaN(offsets[k]) && !angleOffsets.has(piece))
        angleOffsets.set(piece, offsets[k]);
    });
    return angleOffsets.size > before;
  }

  align(values: Float64Array, duals: Float64Array): void {
    let start = 0;
    for (const { couplings } of this.links) {
      couplings.forEach(({ quantity, element }, k) => {
        if (quantity === 'va') values[start + k] -= this.offsetAt(element.id);
        if (quantity !== 'vi') return;
        const offset = this.offsetAt(element.id);
        const real = couplings.findIndex((c) => c.quantity === 'vr' && c.element.id === element.id);
        for (const array of [values, duals]) {
          const [x, y] = [array[start + real], array[start + k]];
          array[start + real] = x * Math.cos(offset) + y * Math.sin(offset);
          array[start + k] = y * Math.cos(offset) - x * Math.sin(offset);
        }
      });
      start += couplings.length;
    }
  }

  alignSolution(solution: Solution): Solution {
    const buses = solution.buses.map((bus) =>
      bus.va === undefined
        ? bus
        : { ...bus, va: bus.va - this.offsetAt(bus.id) / RADIANS_PER_DEGREE },
    );
    return { ...solution, buses };
  }

  private offsetAt(bus: number, unknown = 0): number {
    return this.angleOffsets.get(this.freed.pieceOf.get(bus)) ?? unknown;
  }
}
