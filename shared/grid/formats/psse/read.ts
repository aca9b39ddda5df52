import { append } from '../../../support/collections.js';
import { labelOf } from '../../network/components.js';
import { Warnings, quote } from '../../network/warnings.js';
import type { Branch, Bus, Extension, Generator, Network } from '../../network/network.js';
import { validateNetwork } from '../../network/validate.js';
import { BUS_TYPES, capabilityOf, nameFromFile, tidy } from '../conventions.js';
import { normalizeText } from '../../../support/encoding.js';
import type { ParseOptions } from '../options.js';
import { NetworkBuilder } from './builder.js';
import { layoutsOf, NAME_TABLES, type Section } from './layouts.js';
import { applyNote, notedNumber, noteOf } from './notes.js';
import { addTwoTerminalLine, addVscLine } from './read-dc-line.js';
import { addTransformer } from './read-transformer.js';
import type { RawRecord } from './record.js';
import { RawFile } from './sections.js';

export interface RawParseOptions extends ParseOptions {
  /** Overrides the header. */
  revision?: number;
}

/** The validated network in the text of a PSS/E RAW file. It has no costs. */
export function parseRaw(text: string, options: RawParseOptions = {}): Network {
  const warnings = new Warnings();
  const raw = new RawFile(normalizeText(text), warnings, options.file, options.revision);
  const builder = new NetworkBuilder(
    raw.titles[0] || nameFromFile(options.file),
    raw.baseMva,
    warnings,
  );
  const reader = new RecordReader(builder);
  for (const [section, records] of raw.records()) reader.add(section, records);
  reader.finish();

  const { network, origins } = builder;
  const extensions = reader.nameTables();
  if (raw.titles[1] !== '') extensions.description = raw.titles[1];
  if (raw.frequency !== 0) extensions.frequency = raw.frequency;
  if (Object.keys(extensions).length > 0) network.extensions = extensions;
  const valid = validateNetwork(network, { ...options, lineOf: origins.lineOf });
  warnings.report(options);
  return valid;
}

class RecordReader {
  private readonly warnings: Warnings;
  private readonly loaded = new Set<Bus>();
  private readonly names: [Section, RawRecord][] = [];
  /** Fixed shunts that tieline wrote for the ends of a transformer, by its `from-to-circuit`. */
  private readonly endShunts = new Map<string, RawRecord[]>();

  constructor(private readonly builder: NetworkBuilder) {
    this.warnings = builder.warnings;
  }

  add(section: Section, records: RawRecord[]): void {
    const [record] = records;
    switch (section) {
      case 'bus':
        return this.addBus(record);
      case 'load':
        return this.addLoad(record);
      case 'fixed shunt':
        return this.addFixedShunt(record);
      case 'switched shunt':
        return this.addSwitchedShunt(record);
      case 'generator':
        return this.addGenerator(record);
      case 'branch':
        return this.addLine(record);
      case 'switching device':
        return this.addSwitch(record);
      case 'transformer':
        return this.restoreEndShunts(addTransformer(this.builder, records)[0], record);
      case 'two-terminal DC line':
        return addTwoTerminalLine(this.builder, records);
      case 'VSC DC line':
        return addVscLine(this.builder, records);
      case 'area':
      case 'zone':
      case 'owner':
        this.names.push([section, record]);
        return;
      case 'impedance correction':
      case 'multi-section line':
      case 'inter-area transfer':
        return this.warnings.add('records that add no equipment are not kept', `${section} data`);
      case 'multi-terminal DC line':
      case 'FACTS device':
      case 'GNE device':
      case 'induction machine':
      case 'substation': {
        const name = record.text('name') || record.source.fields[0];
        const what = section === 'substation' ? 'node-breaker detail of substation' : section;
        const subject = `${quote(name)} (line ${record.line})`;
        return this.warnings.add(`not modelled, so left out: ${what}s`, subject);
      }
    }
  }

  finish(): void {
    for (const records of this.endShunts.values()) records.forEach((r) => this.addShunt(r));
    const { network, notedRows } = this.builder;
    if (notedRows.size === 0) return;
    const rowOf = (branch: Branch): number => notedRows.get(branch) ?? Number.MAX_SAFE_INTEGER;
    network.branches.sort((a, b) => rowOf(a) - rowOf(b)).forEach((b, k) => (b.id = k + 1));
  }

  nameTables(): Record<string, Extension> {
    const layouts = layoutsOf(33);
    const tables: Record<string, Extension> = {};
    for (const [kind, key] of NAME_TABLES) {
      const columns = [...layouts[kind].keys()];
      const rows = this.names
        .filter(([section]) => section === kind)
        .map(([, record]) =>
          columns.map((c) => (c === 'name' ? record.text(c) : record.number(c))),
        );
      if (rows.length > 0) tables[key] = { columns, rows };
    }
    return tables;
  }

  private addBus(record: RawRecord): void {
    const id = record.bus('i');
    if (id === 0) record.fail('bus numbers start at 1, since a 0 ends the section');
    const bus: Bus = {
      id,
      type: BUS_TYPES[record.code('ide', [1, 2, -2, 3, 4]) === -2 ? 1 : record.number('ide') - 1],
      pd: 0,
      qd: 0,
      gs: record.number('gl', 0),
      bs: record.number('bl', 0),
      area: record.number('area'),
      vm: record.number('vm'),
      va: record.number('va'),
      baseKv: record.number('baskv'),
      zone: record.number('zone'),
      vmax: record.number('nvhi', 1.1),
      vmin: record.number('nvlo', 0.9),
    };
    const note = noteOf(record);
    applyNote(bus, note, ['vmin', 'vmax']);
    const extra = record.carried();
    if (typeof note.star_point_of === 'string') extra.star_point_of = note.star_point_of;
    this.builder.addBus(this.builder.describe(bus, record, extra));
  }

  /** The bus of a load or shunt that is in service. */
  private servedBus(record: RawRecord, kind: string, status: string): Bus | undefined {
    const bus = this.builder.busOf(record, 'i');
    if (record.has('id')) this.builder.checkIdentity(kind, bus.id, record.text('id'));
    if (record.inService(status)) return bus;
    this.warnings.add('out of service, so not kept', `${kind} at bus ${bus.id}`);
    return undefined;
  }

  private addLoad(record: RawRecord): void {
    const bus = this.servedBus(record, 'load', 'status');
    if (bus === undefined) return;
    if (this.loaded.has(bus)) this.warnings.add('several loads are summed', labelOf(bus));
    this.loaded.add(bus);
    const [ip, iq] = [record.number('ip'), record.number('iq')];
    if (ip !== 0 || iq !== 0) {
      this.warnings.add("constant-current load is fixed at the file's voltage", labelOf(bus));
    }
    const generating = Number(record.number('dgenf', 0) !== 0);
    const demand = (power: string, current: number, generation: string): number =>
      record.number(power) + current * bus.vm - generating * record.number(generation, 0);
    bus.pd = tidy(bus.pd + demand('pl', ip, 'dgenp'));
    bus.qd = tidy(bus.qd + demand('ql', iq, 'dgenq'));
    // A constant admittance is exactly a shunt. YQ is negative for an inductive load.
    bus.gs = tidy(bus.gs + record.number('yp'));
    bus.bs = tidy(bus.bs + record.number('yq'));
  }

  private addFixedShunt(record: RawRecord): void {
    const { transformer } = noteOf(record);
    if (typeof transformer !== 'string') this.addShunt(record);
    else append(this.endShunts, transformer, record);
  }

  private addShunt(record: RawRecord): void {
    const bus = this.servedBus(record, 'shunt', 'status');
    if (bus === undefined) return;
    bus.gs = tidy(bus.gs + record.number('gl'));
    bus.bs = tidy(bus.bs + record.number('bl'));
  }

  private restoreEndShunts(branch: Branch, record: RawRecord): void {
    const key = `${branch.from}-${branch.to}-${record.text('ckt')}`;
    for (const shunt of this.endShunts.get(key) ?? []) {
      const atFrom = noteOf(shunt).end === 'from';
      const scale = (atFrom ? branch.tap ** 2 : 1) / this.builder.network.baseMva;
      branch[atFrom ? 'gFrom' : 'gTo'] += tidy(shunt.number('gl') * scale);
      branch[atFrom ? 'bFrom' : 'bTo'] += tidy(shunt.number('bl') * scale);
    }
    this.endShunts.delete(key);
  }

  private addSwitchedShunt(record: RawRecord): void {
    // In the wrong revision, the text RMIDNT falls on one of these.
    for (const field of ['swreg', 'rmpct']) record.number(field);
    const bus = this.servedBus(record, 'switched shunt', 'stat');
    if (bus === undefined) return;
    bus.bs = tidy(bus.bs + record.number('binit'));
    this.warnings.add('switched shunts are held at BINIT', labelOf(bus));
  }

  private addGenerator(record: RawRecord): void {
    const { network, machines } = this.builder;
    const gen: Generator = {
      id: network.generators.length + 1,
      bus: record.bus('i'),
      pg: record.number('pg'),
      qg: record.number('qg'),
      qmax: record.number('qt'),
      qmin: record.number('qb'),
      vg: record.number('vs'),
      mbase: record.number('mbase', network.baseMva),
      inService: record.inService('stat'),
      pmax: record.number('pt'),
      pmin: record.number('pb'),
    };
    const extra = record.carried();
    this.builder.checkIdentity('machine', gen.bus, record.text('id'));
    if (record.text('id') !== machines.next(gen.bus)) extra.machine_id = record.text('id');
    if (gen.inService && (extra.ireg ?? gen.bus) !== gen.bus) {
      this.warnings.add('remote voltage control is not modelled; VS applies locally', labelOf(gen));
    }
    const note = noteOf(record);
    applyNote(gen, note, ['pmin', 'pmax', 'qmin', 'qmax']);
    const capability =
      Array.isArray(note.capability) && capabilityOf(note.capability.map(notedNumber));
    if (capability) gen.capability = capability;
    network.generators.push(this.builder.describe(gen, record, extra));
  }

  private addLine(record: RawRecord): void {
    const charging = record.number('b') / 2;
    const part = {
      from: record.bus('i'),
      to: record.bus('j'),
      r: record.number('r'),
      x: record.number('x'),
      gFrom: record.number('gi'),
      bFrom: charging + record.number('bi'),
      gTo: record.number('gj'),
      bTo: charging + record.number('bj'),
      inService: record.inService('stat'),
    };
    this.builder.addBranch(part, record);
  }

  private addSwitch(record: RawRecord): void {
    // Open, closed or stuck closed.
    const inService = record.code('stat', [0, 1, 2]) !== 0;
    const [from, to] = [record.bus('i'), record.bus('j')];
    this.builder.addBranch({ from, to, r: 0, x: record.number('x'), inService }, record);
  }
}
