import { labelOf, type Component } from '../../network/components.js';
import { Warnings, quote } from '../../network/warnings.js';
import type { Branch, Bus, Cost, DcLine, Extension, Generator } from '../../network/network.js';
import type { Network } from '../../network/network.js';
import { RADIANS_PER_DEGREE } from '../../network/units.js';
import { BUS_TYPES, capabilityValues } from '../conventions.js';
import { costRow, rescaleCost } from '../cost-rows.js';
import type { WriteOptions } from '../options.js';
import { unmodelledKind } from '../unmodelled.js';
import { CAPABILITY_KEYS, CARRIED_POWERS, HEADER_KEYS, TABLE_KEYS } from './units.js';

/** A key whose value is `undefined` is reserved, and not written. */
type Fields = Record<string, unknown>;

/** PowerModels' network dictionary, per unit, with a line for each component. No limit is `null`. */
export function formatPowerModels(network: Network, options: WriteOptions = {}): string {
  const writer = new TableWriter(network.baseMva);
  const { buses } = network;
  if (buses.some((bus, k) => k > 0 && bus.id < buses[k - 1].id)) {
    writer.warnings.add('JSON keeps no order, so the buses will come back sorted by number');
  }
  const tables: [string, Fields[]][] = [
    ['bus', buses.map((bus) => writer.bus(bus))],
    ['load', writer.atBuses(buses, 'load', ['pd', 'qd'])],
    ['shunt', writer.atBuses(buses, 'shunt', ['gs', 'bs'])],
    ['gen', network.generators.map((gen) => writer.generator(gen))],
    ['branch', network.branches.map((branch) => writer.branch(branch))],
    ['dcline', network.dcLines.map((line) => writer.dcLine(line))],
    ['storage', []],
    ['switch', []],
  ];
  const values: [string, unknown][] = [
    ['name', network.name],
    ['baseMVA', network.baseMva],
    ['per_unit', true],
  ];
  for (const [key, value] of Object.entries(network.extensions ?? {})) {
    const isEmpty = typeof value === 'object' && value.rows.length === 0;
    if (isEmpty || unmodelledKind(key) || HEADER_KEYS.includes(key) || TABLE_KEYS.includes(key)) {
      writer.warnings.add('these fields are not written to JSON', quote(key));
    } else if (typeof value === 'object') tables.push([key, extensionRows(value)]);
    else values.push([key, value]);
  }
  writer.warnings.report(options);

  const members = [
    ...values.map(([key, value]) => `${JSON.stringify(key)}: ${JSON.stringify(value)}`),
    ...tables.map(([key, rows]) => {
      const lines = rows.map((row) => `\n    "${row.index}": ${JSON.stringify(row)}`);
      return `${JSON.stringify(key)}: {${lines.join(',')}${rows.length > 0 ? '\n  ' : ''}}`;
    }),
  ];
  return `{\n  ${members.join(',\n  ')}\n}\n`;
}

function extensionRows({ columns, rows }: Exclude<Extension, number | string>): Fields[] {
  return rows.map((row, k) => ({
    ...Object.fromEntries(row.map((cell, c) => [columns?.[c] ?? `col_${c + 1}`, cell])),
    index: k + 1,
  }));
}

class TableWriter {
  readonly warnings = new Warnings();

  constructor(private readonly baseMva: number) {}

  bus(bus: Bus): Fields {
    const { area, zone, vm, vmin, vmax } = bus;
    const type = BUS_TYPES.indexOf(bus.type) + 1;
    const voltage = { vm, va: bus.va * RADIANS_PER_DEGREE, vmin, vmax, base_kv: bus.baseKv };
    return this.entry('bus', bus, { bus_i: bus.id, bus_type: type, area, zone, ...voltage });
  }

  atBuses(buses: Bus[], table: string, [p, q]: ('pd' | 'qd' | 'gs' | 'bs')[]): Fields[] {
    return buses
      .filter((bus) => bus[p] !== 0 || bus[q] !== 0)
      .map((bus, k) => ({
        index: k + 1,
        source_id: ['bus', bus.id],
        [`${table}_bus`]: bus.id,
        status: 1,
        ...this.perUnit({ [p]: bus[p], [q]: bus[q] }),
      }));
  }

  generator(gen: Generator): Fields {
    const { pg, qg, pmin, pmax, qmin, qmax, vg, mbase, capability } = gen;
    if (capability ?? gen.reactiveCost) {
      this.warnings.add('PowerModels ignores reactive costs and capability curves', labelOf(gen));
    }
    const curve = capability ? capabilityValues(capability) : [];
    return this.entry('gen', gen, {
      gen_bus: gen.bus,
      gen_status: Number(gen.inService),
      ...this.perUnit({ pg, qg, pmin, pmax, qmin, qmax }),
      vg,
      mbase,
      ...Object.fromEntries(CAPABILITY_KEYS.map((key, k) => [key, curve[k]])),
      ...this.cost(gen.cost, ''),
      ...(gen.reactiveCost && this.cost(gen.reactiveCost, 'reactive_')),
    });
  }

  branch(branch: Branch): Fields {
    const rating = (mva: number): number | undefined =>
      mva === Infinity ? undefined : mva / this.baseMva;
    return this.entry('branch', branch, {
      f_bus: branch.from,
      t_bus: branch.to,
      br_status: Number(branch.inService),
      br_r: branch.r,
      br_x: branch.x,
      br_b: undefined,
      g_fr: branch.gFrom,
      b_fr: branch.bFrom,
      g_to: branch.gTo,
      b_to: branch.bTo,
      transformer: branch.transformer,
      tap: branch.tap,
      shift: branch.shift * RADIANS_PER_DEGREE,
      // PowerModels needs numbers here.
      angmin: Math.max(branch.angmin, -360) * RADIANS_PER_DEGREE,
      angmax: Math.min(branch.angmax, 360) * RADIANS_PER_DEGREE,
      rate_a: rating(branch.rateA),
      rate_b: rating(branch.rateB),
      rate_c: rating(branch.rateC),
    });
  }

  /** PowerModels counts every flow into the line. */
  dcLine(line: DcLine): Fields {
    const { loss0, loss1, vf, vt } = line;
    const intoToEnd = (pf: number): number => loss0 - (1 - loss1) * pf;
    return this.entry('dcline', line, {
      f_bus: line.from,
      t_bus: line.to,
      br_status: Number(line.inService),
      ...this.perUnit({ pf: line.pf, pt: -line.pt, qf: -line.qf, qt: -line.qt }),
      ...this.perUnit({ pminf: line.pmin, pmaxf: line.pmax }),
      ...this.perUnit({ pmint: intoToEnd(line.pmax), pmaxt: intoToEnd(line.pmin) }),
      ...this.perUnit({ qminf: -line.qmaxFrom, qmaxf: -line.qminFrom }),
      ...this.perUnit({ qmint: -line.qmaxTo, qmaxt: -line.qminTo, loss0 }),
      loss1,
      vf,
      vt,
      ...this.cost(line.cost, ''),
    });
  }

  private perUnit(powers: Record<string, number>): Record<string, number> {
    for (const key in powers) powers[key] /= this.baseMva;
    return powers;
  }

  private cost(cost: Cost | undefined, prefix: string): Fields {
    const [model, startup, shutdown, ncost, ...values] = costRow(
      cost && rescaleCost(cost, 1 / this.baseMva, (value) => value),
    );
    const fields = Object.entries({ model, startup, shutdown, ncost, cost: values });
    return Object.fromEntries(fields.map(([key, value]) => [prefix + key, value]));
  }

  private entry(table: string, { id, name, extra }: Component, own: Fields): Fields {
    const fields: Fields = { index: id, source_id: [table, id], name, ...own };
    for (const [key, value] of Object.entries(extra ?? {})) {
      if (key in fields) {
        this.warnings.add(`these ${table} columns are lost, as JSON uses their keys`, quote(key));
      } else {
        fields[key] =
          typeof value === 'number' && CARRIED_POWERS.has(key) ? value / this.baseMva : value;
      }
    }
    return fields;
  }
}
