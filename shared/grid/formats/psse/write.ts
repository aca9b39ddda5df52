import { InputError } from '../../../support/errors.js';
import { append } from '../../../support/collections.js';
import { labelOf, type Component } from '../../network/components.js';
import { Warnings, quote } from '../../network/warnings.js';
import type { Branch, Bus, Cost, DcLine, Generator, Network } from '../../network/network.js';
import { BUS_TYPES, capabilityValues, ratingInFile, tidy } from '../conventions.js';
import { singleLine } from '../../../support/encoding.js';
import type { WriteOptions } from '../options.js';
import { circuitPlace, Identifiers } from './identifiers.js';
import { layoutsOf, NAME_TABLES, sectionsOf } from './layouts.js';
import type { Layouts, RecordKind, Section } from './layouts.js';
import { formatNote, type Note } from './notes.js';
import { NOTED_DC_FIELDS } from './read-dc-line.js';

export interface RawWriteOptions extends WriteOptions {
  /** 33, the default, or 35. */
  revision?: number;
  /** The caller keeps the costs elsewhere, so their loss needs no warning. */
  costsKept?: boolean;
}

type Values = Record<string, number | string | undefined>;

/** PSS/E's own stand-in for no limit. */
const UNLIMITED = 9999;
const MAX_BUS = 999_997;
const IN_COMMENTS = 'RAW has no field for these, so they are in comments that only tieline reads';

/** The text of a PSS/E RAW file. */
export function formatRaw(network: Network, options: RawWriteOptions = {}): string {
  const { revision = 33 } = options;
  if (revision !== 33 && revision !== 35) {
    throw new InputError(`RAW is written in revision 33 or 35, not ${revision}`);
  }
  const writer = new RawWriter(network, layoutsOf(revision));
  if (!options.costsKept && hasOwnCosts(network)) {
    writer.warnings.add(
      'RAW has no costs, so they are lost; convert --write-costs FILE.csv keeps them',
    );
  }
  const { description = '', frequency = 0, ...tables } = network.extensions ?? {};
  network.buses.forEach((bus) => writer.bus(bus));
  network.generators.forEach((gen) => writer.generator(gen));
  writer.branches();
  network.dcLines.forEach((line) => writer.dcLine(line));
  writer.tables(tables);

  const title = (text: unknown): string => singleLine(String(text)).replace(/^\s*@!/, '@ !');
  const hertz = typeof frequency === 'number' && frequency > 0 ? `, ${frequency}` : '';
  const parts = [
    `0, ${network.baseMva}, ${revision}, 0, 0${hertz} / written by tieline`,
    title(network.name),
    title(typeof description === 'object' ? '' : description),
  ];
  if (revision === 35) parts.push('0 / END OF SYSTEM-WIDE DATA, BEGIN BUS DATA');
  sectionsOf(revision).forEach((section, k, sections) => {
    const next = k + 1 < sections.length ? `, BEGIN ${sections[k + 1]} DATA` : '';
    const records = writer.sections.get(section);
    if (records) parts.push(records.join('\n'));
    parts.push(`0 / END OF ${section} DATA${next}`.toUpperCase());
  });
  writer.warnings.report(options);
  return `${parts.join('\n')}\nQ\n`;
}

/** Whether any cost differs from the 1 $/MWh that a RAW file is read with. */
function hasOwnCosts({ generators, dcLines }: Network): boolean {
  const isDefault = (cost?: Cost): boolean =>
    cost === undefined || (cost.kind === 'polynomial' && cost.coefficients.join() === '0,1');
  return (
    generators.some((gen) => !isDefault(gen.cost) || gen.reactiveCost) ||
    dcLines.some((line) => line.cost)
  );
}

class RawWriter {
  readonly sections = new Map<Section, string[]>();
  readonly warnings = new Warnings();
  private readonly defaults = new Identifiers();
  private readonly taken = new Set<string>();

  constructor(
    private readonly network: Network,
    private readonly layouts: Layouts,
  ) {}

  bus(bus: Bus): void {
    const { id: i, name, area, zone, vm, va } = bus;
    if (i === 0) throw new InputError('RAW cannot hold a bus numbered 0; renumber it');
    if (i > MAX_BUS) this.warnings.add(`PSS/E takes no bus above ${MAX_BUS}`, `bus ${i}`);
    const note = this.infinite(bus, ['vmin', 'vmax']);
    const { star_point_of, ...extra } = bus.extra ?? {};
    if (star_point_of !== undefined) {
      this.warnings.add('three-winding transformers become three around a star bus', `bus ${i}`);
      note.star_point_of = star_point_of;
    }
    const ide = BUS_TYPES.indexOf(bus.type) + 1;
    const own = { i, name, baskv: bus.baseKv, ide, area, zone, vm, va };
    const values = { ...this.carried(extra, 'bus'), ...own, nvhi: bus.vmax, nvlo: bus.vmin };
    this.add('bus', 'bus', values, note);
    if (bus.pd !== 0 || bus.qd !== 0) {
      this.add('load', 'load', { i, area, zone, pl: bus.pd, ql: bus.qd });
    }
    this.shunt(i, bus.gs, bus.bs, true);
  }

  generator(gen: Generator): void {
    const { machine_id, ...extra } = gen.extra ?? {};
    const note = { ...this.infinite(gen, ['pmin', 'pmax', 'qmin', 'qmax']), ...this.name(gen) };
    if (gen.capability) {
      note.capability = capabilityValues(gen.capability);
      this.warnings.add(IN_COMMENTS, 'capability curves');
    }
    const { bus: i, pg, qg, vg: vs, mbase } = gen;
    const own = { i, id: this.identifier(`machine ${i}`, machine_id), pg, qg, vs, mbase };
    const limits = { qt: gen.qmax, qb: gen.qmin, pt: gen.pmax, pb: gen.pmin };
    const values = { ...this.carried(extra, 'generator'), ...own, ...limits };
    this.add('generator', 'generator', { ...values, stat: Number(gen.inService) }, note);
  }

  /** RAW lists the lines before the transformers. */
  branches(): void {
    const isTransformer = (b: Branch): boolean => b.transformer || b.tap !== 1 || b.shift !== 0;
    const given = this.network.branches;
    const order = [...given.keys()].sort(
      (a, b) => Number(isTransformer(given[a])) - Number(isTransformer(given[b])),
    );
    const reordered = order.some((row, k) => row !== k);
    if (reordered) this.warnings.add(IN_COMMENTS, 'the order of the branches');
    for (const row of order) {
      const branch = given[row];
      const { circuit, ...extra } = branch.extra ?? {};
      const note: Note = reordered ? { row: row + 1 } : {};
      for (const limit of ['angmin', 'angmax'] as const) {
        if (!Number.isFinite(branch[limit])) continue;
        note[limit] = branch[limit];
        this.warnings.add(IN_COMMENTS, 'angle limits');
      }
      const { from: i, to: j, name } = branch;
      const [rate1, rate2, rate3] = [branch.rateA, branch.rateB, branch.rateC].map(ratingInFile);
      const ckt = this.identifier(circuitPlace(i, j), circuit);
      const shared = { i, j, ckt, name, rate1, rate2, rate3, stat: Number(branch.inService) };
      if (isTransformer(branch)) {
        this.transformer(
          branch,
          { ...this.carried(extra, 'transformer', 'winding'), ...shared },
          note,
        );
      } else this.line(branch, { ...this.carried(extra, 'branch'), ...shared }, note);
    }
  }

  dcLine(line: DcLine): void {
    this.carried(line.extra ?? {}, 'VSC DC line');
    this.warnings.add('written as VSC lines, with one rating for both directions', labelOf(line));
    this.warnings.add(IN_COMMENTS, "DC lines' flows and exact limits");
    const note = this.infinite(line, ['qminFrom', 'qmaxFrom', 'qminTo', 'qmaxTo']);
    for (const field of NOTED_DC_FIELDS) note[field] = line[field];
    const section = 'VSC DC line';
    this.add(section, section, { name: line.name, mdc: Number(line.inService) }, note);
    const smax = ratingInFile(Math.max(Math.abs(line.pmin), Math.abs(line.pmax)));
    const losses = { aloss: tidy(line.loss0 * 1000), bloss: tidy(line.loss1 * 1000) };
    const from = { ibus: line.from, acset: line.vf, minq: line.qminFrom, maxq: line.qmaxFrom };
    const to = { ibus: line.to, acset: line.vt, minq: line.qminTo, maxq: line.qmaxTo };
    this.add(section, 'VSC converter', { ...from, ...losses, smax, type: 2, dcset: -line.pf });
    // At 1000 kV, BLOSS in kW per ampere is also kW per MW, so every reader finds the same loss.
    this.add(section, 'VSC converter', { ...to, smax, type: 1, dcset: 1000 });
  }

  tables(extensions: NonNullable<Network['extensions']>): void {
    for (const [key, table] of Object.entries(extensions)) {
      const section = NAME_TABLES.find(([, name]) => name === key)?.[0];
      if (section === undefined || typeof table !== 'object' || !table.columns?.includes('i')) {
        this.warnings.add('RAW has no place for these fields, so they are lost', quote(key));
        continue;
      }
      for (const row of table.rows) {
        this.add(section, section, Object.fromEntries(table.columns.map((c, k) => [c, row[k]])));
      }
    }
  }

  private line(branch: Branch, values: Values, note: Note): void {
    const { r, x, gFrom: gi, gTo: gj, bFrom, bTo } = branch;
    const half = bFrom === bTo ? bFrom : Math.max(0, Math.min(bFrom, bTo));
    const own = { r, x, b: 2 * half, gi, gj, bi: tidy(bFrom - half), bj: tidy(bTo - half) };
    const name = this.layouts.branch.has('name') ? {} : this.name(branch);
    this.add('branch', 'branch', { ...values, ...own }, { ...note, ...name });
  }

  private transformer(branch: Branch, values: Values, note: Note): void {
    const { from, to, tap, inService } = branch;
    const { baseMva } = this.network;
    const hasCharging = branch.gTo !== 0 || branch.bTo !== 0;
    if (hasCharging) {
      this.warnings.add(
        "other programs will see transformers' charging as shunts",
        labelOf(branch),
      );
      const transformer = `${from}-${to}-${values.ckt}`;
      const [g, b] = [branch.gFrom, branch.bFrom].map((y) => (y * baseMva) / tap ** 2);
      this.shunt(from, g, b, inService, { transformer, end: 'from' });
      this.shunt(to, branch.gTo * baseMva, branch.bTo * baseMva, inService, {
        transformer,
        end: 'to',
      });
    }
    const magnetizing = hasCharging ? {} : { mag1: branch.gFrom, mag2: branch.bFrom };
    this.add('transformer', 'transformer', { ...values, ...magnetizing }, note);
    append(this.sections, 'transformer', `${branch.r}, ${branch.x}, ${baseMva}`);
    this.add('transformer', 'winding', { ...values, windv: tap, ang: branch.shift });
    append(this.sections, 'transformer', '1, 0');
  }

  private shunt(i: number, gl: number, bl: number, inService: boolean, note?: Note): void {
    if (gl === 0 && bl === 0) return;
    const id = this.identifier(`shunt ${i}`);
    this.add('fixed shunt', 'fixed shunt', { i, id, status: Number(inService), gl, bl }, note);
  }

  /** The wanted identifier or else the default, unless another item at the place has it. */
  private identifier(place: string, wanted?: number | string): string {
    const byOrder = this.defaults.next(place);
    let id = singleLine(String(wanted ?? '')).trim() || byOrder;
    while (this.taken.has(`${place} ${id}`)) id = this.defaults.next(`spare ${place}`);
    this.taken.add(`${place} ${id}`);
    return id;
  }

  /** Those of the extras that the records have a field for. */
  private carried(extra: Values, ...kinds: RecordKind[]): Values {
    const entries = Object.entries(extra).filter(([key, value]) => {
      const field = kinds.map((kind) => this.layouts[kind].get(key)).find((f) => f?.carried);
      if (field && typeof field.fallback === typeof value) return true;
      const problem = `RAW has no place for these ${kinds[0]} columns, so they are lost`;
      this.warnings.add(problem, quote(key));
      return false;
    });
    return Object.fromEntries(entries);
  }

  private infinite<K extends string>(component: Record<K, number>, limits: K[]): Note {
    const absent = limits.filter((limit) => !Number.isFinite(component[limit]));
    if (absent.length > 0) this.warnings.add(`other programs will see no limit as ±${UNLIMITED}`);
    return Object.fromEntries(absent.map((limit) => [limit, component[limit]]));
  }

  private name({ name }: Component): Note {
    if (name === undefined) return {};
    this.warnings.add(IN_COMMENTS, 'names of generators or lines');
    return { name: singleLine(name) };
  }

  private add(section: Section, kind: RecordKind, values: Values, note: Note = {}): void {
    const cells = Array.from(this.layouts[kind].values(), ({ name, fallback = 0 }) => {
      const value = values[name] ?? fallback;
      if (typeof fallback === 'string') return this.quoted(String(value));
      return Number.isFinite(value) ? value : Math.sign(Number(value)) * UNLIMITED || 0;
    });
    append(this.sections, section, cells.join(', ') + formatNote(note));
  }

  private quoted(given: string): string {
    const text = singleLine(given);
    if (text !== given) this.warnings.add('control characters became spaces', quote(given));
    const mark = text.includes("'") && !text.includes('"') ? '"' : "'";
    return mark + (text.replaceAll(mark, mark + mark) || ' ') + mark;
  }
}
