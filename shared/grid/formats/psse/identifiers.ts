import type { Generator } from '../../network/network.js';

/**
 * RAW tells the machines at a bus, or the circuits between two buses, apart by two characters.
 * The default is 1, 2, 3 in file order, so a network needs to hold only those that differ.
 */
export class Identifiers {
  private readonly counts = new Map<string | number, number>();

  /** The default for the next item at this place. */
  next(place: string | number): string {
    const count = (this.counts.get(place) ?? 0) + 1;
    this.counts.set(place, count);
    // After 99 come A0, A1 and so on.
    return count < 100 ? String(count) : (count + 260).toString(36).toUpperCase();
  }
}

export function circuitPlace(from: number, to: number): string {
  return from < to ? `${from}-${to}` : `${to}-${from}`;
}

/** The machine identifier of each generator. */
export function machineIds(generators: readonly Generator[]): string[] {
  const defaults = new Identifiers();
  return generators.map((gen) => {
    const byOrder = defaults.next(gen.bus);
    return String(gen.extra?.machine_id ?? byOrder);
  });
}
