import type { Component } from '../../network/components.js';
import { quote, type Warnings } from '../../network/warnings.js';
import type { Branch, Bus, Network } from '../../network/network.js';
import { ratingOf } from '../conventions.js';
import { Origins } from '../origins.js';
import { circuitPlace, Identifiers } from './identifiers.js';
import { applyNote, noteOf } from './notes.js';
import type { RawRecord } from './record.js';

export type Extra = NonNullable<Component['extra']>;
type BranchPart = Pick<Branch, 'from' | 'to' | 'inService' | 'r' | 'x'> & Partial<Branch>;

/** The network that the records of a RAW file add up to. */
export class NetworkBuilder {
  readonly network: Network;
  readonly origins = new Origins();
  readonly machines = new Identifiers();
  /** The place of each branch in the case that this file was converted from. */
  readonly notedRows = new Map<Branch, number>();
  private readonly circuits = new Identifiers();
  private readonly busById = new Map<number, Bus>();
  private readonly identities = new Set<string>();
  private highestBus = 0;

  constructor(
    name: string,
    baseMva: number,
    readonly warnings: Warnings,
  ) {
    this.network = { name, baseMva, buses: [], generators: [], branches: [], dcLines: [] };
  }

  get unusedBusNumber(): number {
    return this.highestBus + 1;
  }

  /** The bus that a field of the record names. */
  busOf(record: RawRecord, field: string): Bus {
    const id = record.bus(field);
    return this.busById.get(id) ?? record.fail(`the case has no bus ${id}`);
  }

  /** PSS/E would keep only the last of two records with one identity; other readers keep both. */
  checkIdentity(kind: string, place: string | number, id: string): void {
    const { size } = this.identities;
    if (this.identities.add(`${kind} ${place} ${id}`).size > size) return;
    const problem = 'two records have the same identifier, and both are kept';
    this.warnings.add(problem, `${kind} ${quote(id)} at ${place}`);
  }

  /** Gives a component its line, and the name and carried fields if there are any. */
  describe<T extends Component>(component: T, record: RawRecord, extra: Extra): T {
    const name = record.text('name');
    if (name !== '') component.name ??= name;
    if (Object.keys(extra).length > 0) component.extra = extra;
    return this.origins.note(component, record.line);
  }

  addBus(bus: Bus): void {
    this.network.buses.push(bus);
    this.busById.set(bus.id, bus);
    this.highestBus = Math.max(this.highestBus, bus.id);
  }

  /** `rated` is the line that holds the ratings. */
  addBranch(part: BranchPart, record: RawRecord, rated = record, extra = record.carried()): Branch {
    const [rateA, rateB, rateC] = ['rate1', 'rate2', 'rate3'].map((f) => ratingOf(rated.number(f)));
    const branch: Branch = {
      id: this.network.branches.length + 1,
      from: part.from,
      to: part.to,
      r: part.r,
      x: part.x,
      gFrom: part.gFrom ?? 0,
      bFrom: part.bFrom ?? 0,
      gTo: part.gTo ?? 0,
      bTo: part.bTo ?? 0,
      rateA,
      rateB,
      rateC,
      tap: part.tap ?? 1,
      shift: part.shift ?? 0,
      transformer: part.tap !== undefined,
      inService: part.inService,
      angmin: -Infinity,
      angmax: Infinity,
    };
    const circuit = record.text('ckt');
    const place = circuitPlace(part.from, part.to);
    this.checkIdentity('circuit', place, circuit);
    if (circuit !== this.circuits.next(place)) extra.circuit = circuit;
    const note = noteOf(record);
    applyNote(branch, note, ['angmin', 'angmax']);
    if (typeof note.row === 'number') this.notedRows.set(branch, note.row);
    this.network.branches.push(this.describe(branch, record, extra));
    return branch;
  }
}
