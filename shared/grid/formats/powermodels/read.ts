import { InputError } from '../../../support/errors.js';
import { labelOf, type Component } from '../../network/components.js';
import { Warnings, quote } from '../../network/warnings.js';
import type { Branch, Bus, Cost, DcLine, Extension, Generator } from '../../network/network.js';
import type { Network } from '../../network/network.js';
import { validateNetwork } from '../../network/validate.js';
import { angleLimitsOf, BUS_TYPES, capabilityOf, nameFromFile } from '../conventions.js';
import { ratingOf, tidy } from '../conventions.js';
import { costOf, rescaleCost } from '../cost-rows.js';
import { normalizeText } from '../../../support/encoding.js';
import { LIMITS } from '../../../support/limits.js';
import type { ParseOptions } from '../options.js';
import { Origins } from '../origins.js';
import { reportUnmodelled, unmodelledKind } from '../unmodelled.js';
import { Entry, type FileContext } from './entry.js';
import { JsonObject, parseJson, type Json } from './json.js';
import { CAPABILITY_KEYS, CARRIED_POWERS, HEADER_KEYS, TABLE_KEYS } from './units.js';

const NOT_KEPT = 'values that are not numbers, text or tables are not kept';

/** The validated network in the text of a PowerModels JSON file. */
export function parsePowerModels(text: string, options: ParseOptions = {}): Network {
  const { file } = options;
  const root = parseJson(normalizeText(text), file);
  const fail = (problem: string): never => {
    throw new InputError(problem, { file, line: root instanceof JsonObject ? root.line : 1 });
  };
  if (!(root instanceof JsonObject)) return fail('not a PowerModels network: it is no object');
  if (root.has('nw')) fail('a multinetwork is not supported; save one of its "nw" entries');
  if (root.has('conductors')) fail('a network with several conductors is not supported');
  if (root.has('termination_status')) fail('this is the result of a solve, not a network');
  if (!root.has('bus')) fail('not a PowerModels network: it has no "bus" table');
  const [baseMva, perUnit, name] = ['baseMVA', 'per_unit', 'name'].map((key) => root.get(key));
  if (typeof baseMva !== 'number') return fail('"baseMVA" is missing, or is not a number');
  if (typeof perUnit !== 'boolean') return fail('"per_unit" must be given, as true or false');

  const reader = new TableReader(root, { file, perUnit, powerUnit: perUnit ? baseMva : 1 });
  const network = reader.network(typeof name === 'string' ? name : nameFromFile(file), baseMva);
  const valid = validateNetwork(network, { ...options, lineOf: reader.origins.lineOf });
  reader.warnings.report(options);
  return valid;
}

class TableReader {
  readonly origins = new Origins();
  readonly warnings = new Warnings();

  constructor(
    private readonly root: JsonObject,
    private readonly context: FileContext,
  ) {}

  network(name: string, baseMva: number): Network {
    const network: Network = {
      name,
      baseMva,
      buses: this.table('bus', busOf),
      generators: this.table('gen', (entry) => this.generator(entry, baseMva)),
      branches: this.table('branch', branchOf),
      dcLines: this.table('dcline', (entry) => this.withCost(dcLineOf(entry), entry)),
    };
    const buses = new Map(network.buses.map((bus) => [bus.id, bus]));
    this.addToBuses(buses, 'load', ['pd', 'qd']);
    this.addToBuses(buses, 'shunt', ['gs', 'bs']);
    const extensions = this.extensions();
    if (extensions.length > 0) network.extensions = Object.fromEntries(extensions);
    reportUnmodelled(network, this.warnings);
    return network;
  }

  private table<T extends Component>(table: string, make: (entry: Entry) => T): T[] {
    return Entry.all(this.root, table, this.context).map((entry) => {
      const component = make(entry);
      const name = entry.take('name');
      if (isCell(name) && String(name).trim() !== '') component.name = String(name).trim();
      const extra: [string, number | string][] = [];
      for (const key of entry.rest()) {
        const value = entry.take(key);
        if (typeof value === 'number' && CARRIED_POWERS.has(key)) {
          if (value !== 0) extra.push([key, tidy(value * this.context.powerUnit)]);
        } else if (isCell(value)) extra.push([key, value]);
        else if (value !== null) this.warnings.add(NOT_KEPT, `${quote(key)} of ${table}`);
      }
      if (extra.length > 0) component.extra = Object.fromEntries(extra);
      return this.origins.note(component, entry.object.line);
    });
  }

  private addToBuses(
    buses: Map<number, Bus>,
    table: 'load' | 'shunt',
    fields: ('pd' | 'qd' | 'gs' | 'bs')[],
  ): void {
    const seen = new Set<Bus>();
    for (const entry of Entry.all(this.root, table, this.context)) {
      const id = entry.number(`${table}_bus`);
      const bus = buses.get(id) ?? entry.fail(`the case has no bus ${id}`);
      if (!entry.inService('status')) {
        this.warnings.add('out of service, so not kept', `${table} at bus ${id}`);
        continue;
      }
      if (seen.has(bus)) this.warnings.add(`several ${table}s are summed`, labelOf(bus));
      seen.add(bus);
      for (const field of fields) bus[field] = tidy(bus[field] + entry.power(field));
      for (const key of entry.rest()) {
        this.warnings.add(
          `a ${table} is part of its bus, so its other keys are not kept`,
          quote(key),
        );
      }
    }
  }

  private generator(entry: Entry, baseMva: number): Generator {
    const gen: Generator = {
      id: entry.id,
      bus: entry.number('gen_bus'),
      pg: entry.power('pg', 0),
      qg: entry.power('qg', 0),
      qmax: entry.power('qmax', Infinity),
      qmin: entry.power('qmin', -Infinity),
      vg: entry.number('vg', 1),
      mbase: entry.number('mbase', baseMva),
      inService: entry.inService('gen_status'),
      pmax: entry.power('pmax', Infinity),
      pmin: entry.power('pmin', -Infinity),
    };
    const capability = capabilityOf(CAPABILITY_KEYS.map((key) => entry.number(key, 0)));
    if (capability) gen.capability = capability;
    const reactiveCost = this.cost(entry, 'reactive_');
    if (reactiveCost) gen.reactiveCost = reactiveCost;
    return this.withCost(gen, entry);
  }

  private withCost<T extends Generator | DcLine>(component: T, entry: Entry): T {
    const cost = this.cost(entry, '');
    if (cost) component.cost = cost;
    return component;
  }

  /** PowerModels goes by the length of `cost`, not by `ncost`. */
  private cost(entry: Entry, prefix: string): Cost | undefined {
    const values = entry.take(`${prefix}cost`) ?? [];
    if (!Array.isArray(values) || !values.every((value) => typeof value === 'number')) {
      return entry.fail(`"${prefix}cost" must be a list of numbers`);
    }
    entry.take(`${prefix}ncost`);
    const model = entry.number(`${prefix}model`, values.length === 0 ? 2 : undefined);
    const [startup, shutdown] = ['startup', 'shutdown'].map((key) => entry.number(prefix + key, 0));
    const row = [model, startup, shutdown, values.length / (model === 1 ? 2 : 1)].concat(values);
    const cost = costOf(row, (problem) => entry.fail(`its cost ${problem}`));
    return cost && rescaleCost(cost, this.context.powerUnit, tidy);
  }

  private extensions(): [string, Extension][] {
    const kept: [string, Extension][] = [];
    for (const [key, value] of this.root) {
      const size =
        value instanceof JsonObject ? value.size : Array.isArray(value) ? value.length : 1;
      if (HEADER_KEYS.includes(key) || TABLE_KEYS.includes(key) || size === 0) continue;
      const kind = unmodelledKind(key);
      const extension = isCell(value) ? value : tableOf(value);
      // Their units differ between the formats in ways that only their own models know.
      if (kind) this.warnings.add(`not modelled, so left out: ${kind}`, `${key} (${size} in all)`);
      else if (extension === undefined) this.warnings.add(NOT_KEPT, quote(key));
      else kept.push([key, extension]);
    }
    return kept;
  }
}

function isCell(value: Json | undefined): value is number | string {
  return typeof value === 'number' || typeof value === 'string';
}

/** An object of flat objects. PowerModels calls columns without a name `col_1`, `col_2` and so on. */
function tableOf(value: Json): Extension | undefined {
  if (!(value instanceof JsonObject)) return undefined;
  const entries = [...value].sort(([a], [b]) => Number(a) - Number(b)).map(([, entry]) => entry);
  if (!entries.every((entry) => entry instanceof JsonObject)) return undefined;
  const keys = new Set(entries.flatMap((entry) => [...entry.keys()]));
  const columns = [...keys].filter((key) => key !== 'index' && key !== 'source_id');
  if (columns.length * entries.length > LIMITS.values) return undefined;
  const unnamed = columns.every((_, k) => keys.has(`col_${k + 1}`));
  const order = unnamed ? columns.map((_, k) => `col_${k + 1}`) : columns;
  const rows = entries.map((entry) => order.map((key) => entry.get(key) ?? NaN));
  if (!rows.every((row) => row.every(isCell))) return undefined;
  return unnamed ? { rows } : { columns, rows };
}

function busOf(entry: Entry): Bus {
  const id = entry.number('bus_i', entry.id);
  if (id !== entry.id) entry.fail(`"bus_i" is ${id}, but its index is ${entry.id}`);
  const code = entry.number('bus_type');
  return {
    id,
    type: BUS_TYPES[code - 1] ?? entry.fail(`"bus_type" must be 1, 2, 3 or 4, not ${code}`),
    pd: 0,
    qd: 0,
    gs: 0,
    bs: 0,
    area: entry.number('area', 1),
    vm: entry.number('vm', 1),
    va: entry.angle('va', 0),
    baseKv: entry.number('base_kv', 0),
    zone: entry.number('zone', 1),
    vmax: entry.number('vmax', Infinity),
    vmin: entry.number('vmin', 0),
  };
}

function branchOf(entry: Entry): Branch {
  const tap = entry.number('tap', 1) || 1;
  const shift = entry.angle('shift', 0);
  // Early versions of PowerModels kept MATPOWER's total charging.
  const halfCharging = entry.number('br_b', 0) / 2;
  return {
    id: entry.id,
    from: entry.number('f_bus'),
    to: entry.number('t_bus'),
    r: entry.number('br_r'),
    x: entry.number('br_x'),
    gFrom: entry.number('g_fr', 0),
    bFrom: entry.number('b_fr', halfCharging),
    gTo: entry.number('g_to', 0),
    bTo: entry.number('b_to', halfCharging),
    rateA: ratingOf(entry.power('rate_a', 0)),
    rateB: ratingOf(entry.power('rate_b', 0)),
    rateC: ratingOf(entry.power('rate_c', 0)),
    tap,
    shift,
    transformer: entry.number('transformer', 0) !== 0 || tap !== 1 || shift !== 0,
    inService: entry.inService('br_status'),
    ...angleLimitsOf(entry.angle('angmin', -Infinity), entry.angle('angmax', Infinity)),
  };
}

/** PowerModels counts every flow into the line, and limits both ends. */
function dcLineOf(entry: Entry): DcLine {
  const [loss0, loss1] = [entry.power('loss0', 0), entry.number('loss1', 0)];
  const sent = (intoToEnd: number): number => tidy((loss0 - intoToEnd) / (1 - loss1));
  /** The limit of the from end, unless that of the to end is tighter by more than rounding. */
  const tighter = (own: number, other: number, sign: number): number =>
    sign * (own - other) > 1e-9 * (1 + Math.abs(other)) ? other : own;
  const injected = (key: string, fallback: number): number => 0 - entry.power(key, fallback);
  for (const key of ['mp_pmin', 'mp_pmax']) entry.take(key);
  return {
    id: entry.id,
    from: entry.number('f_bus'),
    to: entry.number('t_bus'),
    inService: entry.inService('br_status'),
    pf: entry.power('pf', 0),
    pt: injected('pt', 0),
    qf: injected('qf', 0),
    qt: injected('qt', 0),
    vf: entry.number('vf', 1),
    vt: entry.number('vt', 1),
    pmin: tighter(entry.power('pminf', -Infinity), sent(entry.power('pmaxt', Infinity)), -1),
    pmax: tighter(entry.power('pmaxf', Infinity), sent(entry.power('pmint', -Infinity)), 1),
    qminFrom: injected('qmaxf', Infinity),
    qmaxFrom: injected('qminf', -Infinity),
    qminTo: injected('qmaxt', Infinity),
    qmaxTo: injected('qmint', -Infinity),
    loss0,
    loss1,
  };
}
