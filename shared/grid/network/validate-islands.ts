import type { Warnings } from './warnings.js';
import type { Bus, BusType, Generator, Network } from './network.js';
import { islandBuses } from './topology.js';

/** The buses, with exactly one reference in each island and with dead islands switched off. */
export function settleIslands(
  network: Network,
  isLive: (bus: number) => boolean,
  warnings: Warnings,
): Bus[] {
  const generators = network.generators.filter((gen) => gen.inService && isLive(gen.bus));
  const dcLines = network.dcLines.filter((l) => l.inService && isLive(l.from) && isLive(l.to));
  const sources = new Set(dcLines.flatMap((line) => [line.from, line.to]));
  for (const gen of generators) sources.add(gen.bus);
  const rule = new ReferenceRule(generators, warnings);

  for (const buses of islandBuses(network)) {
    const supplied = buses.some(({ id }) => sources.has(id));
    if (!supplied && buses.some((bus) => bus.pd !== 0 || bus.qd !== 0)) {
      warnings.add('no generator or DC line supplies the load of the island', `bus ${buses[0].id}`);
    } else if (!supplied && !buses.some(isReference) && generators.length > 0) {
      for (const bus of buses) {
        rule.retype(bus, 'isolated', 'switched off, as no load or generator is connected');
      }
      continue;
    }
    rule.settle(buses);
  }
  return rule.applied(network.buses);
}

export const isReference = (bus: Bus): boolean => bus.type === 'reference';

/** Chooses reference buses, and gathers the changes of type that follow. */
export class ReferenceRule {
  private readonly capacity = new Map<number, number>();
  private readonly newTypes = new Map<Bus, BusType>();

  constructor(
    liveGenerators: readonly Generator[],
    private readonly warnings?: Warnings,
  ) {
    const { capacity } = this;
    for (const { bus, pmax } of liveGenerators) capacity.set(bus, (capacity.get(bus) ?? 0) + pmax);
  }

  /** Leaves one reference among these buses of one island, or none if it is not `wanted` here. */
  settle(buses: readonly Bus[], wanted = true): void {
    const { capacity } = this;
    const capacityAt = (bus: Bus): number => capacity.get(bus.id) ?? -Infinity;
    const references = buses.filter(isReference);
    if (wanted && references.length === 0) {
      const strongest = buses.reduce((a, b) => (capacityAt(b) > capacityAt(a) ? b : a));
      this.retype(strongest, 'reference', 'made the reference bus of an island that had none');
    }
    const kept = wanted && (references.find((bus) => capacity.has(bus.id)) ?? references[0]);
    for (const bus of references.filter((other) => other !== kept)) {
      const type = capacity.has(bus.id) ? 'pv' : 'pq';
      this.retype(bus, type, 'no longer a reference bus, as its island has another');
    }
  }

  retype(bus: Bus, type: BusType, problem: string): void {
    this.newTypes.set(bus, type);
    this.warnings?.add(problem, `bus ${bus.id}`);
  }

  /** The same array if nothing has changed. */
  applied(buses: Bus[]): Bus[] {
    if (this.newTypes.size === 0) return buses;
    return buses.map((bus) => {
      const type = this.newTypes.get(bus);
      return type === undefined ? bus : { ...bus, type };
    });
  }
}
