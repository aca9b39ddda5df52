import { labelOf, type Component } from '../../network/components.js';
import { Warnings, quote } from '../../network/warnings.js';
import type { Branch, Bus, Cost, DcLine, Extension, Generator } from '../../network/network.js';
import type { Network } from '../../network/network.js';
import type { Solution } from '../../network/solution.js';
import { withSolution } from '../../network/with-solution.js';
import { BUS_TYPES, capabilityValues, ratingInFile } from '../conventions.js';
import { costRow } from '../cost-rows.js';
import { singleLine } from '../../../support/encoding.js';
import type { WriteOptions } from '../options.js';
import { LAYOUTS, type MatrixName } from './columns.js';
import { hasEndShunts, moveEndShunts } from './end-shunts.js';
import { CORE_FIELDS } from './read-extensions.js';

export interface MatpowerWriteOptions extends WriteOptions {
  /** Written as a solved case, with MATPOWER's columns for flows and prices. */
  solution?: Solution;
  /** MATLAB wants it to be the file's name. The default is the network's name. */
  functionName?: string;
}

type Row = (number | string)[];

/** The text of a version 2 case, with rows in the network's order and numbers in full. */
export function formatMatpower(given: Network, options: MatpowerWriteOptions = {}): string {
  const network = moveEndShunts(options.solution ? withSolution(given, options.solution) : given);
  const writer = new CaseWriter(options.solution !== undefined);
  for (const branch of given.branches.filter(hasEndShunts)) {
    writer.warnings.add(
      'MATPOWER has no shunts at branch ends; other programs will see them as bus shunts',
      labelOf(branch),
    );
  }

  const { generators, dcLines } = network;
  const functionName = identifier(options.functionName ?? network.name);
  writer.lines.push(`function mpc = ${functionName}`);
  writer.field('version', '2');
  if (functionName !== network.name) writer.field('name', network.name);
  writer.field('baseMVA', network.baseMva);
  writer.components('bus', network.buses, busRow);
  writer.components('gen', generators, generatorRow);
  writer.components('branch', network.branches, branchRow);
  const reactiveCosts = generators.map((gen) => gen.reactiveCost);
  const activeCosts = generators.map((gen) => gen.cost);
  writer.costs('gencost', activeCosts.concat(reactiveCosts.some(Boolean) ? reactiveCosts : []));
  if (dcLines.length > 0) writer.components('dcline', dcLines, dcLineRow);
  writer.costs(
    'dclinecost',
    dcLines.map((line) => line.cost),
  );
  writer.extensions(network.extensions ?? {});
  writer.warnings.report(options);
  return `${writer.lines.join('\n')}\n`;
}

class CaseWriter {
  readonly lines: string[] = [];
  readonly warnings = new Warnings();
  private readonly written = new Set(CORE_FIELDS).add('name');

  constructor(private readonly solved: boolean) {}

  field(name: string, value: Extension, comment?: string): void {
    this.written.add(name);
    if (typeof value !== 'object') {
      this.lines.push(`mpc.${name} = ${this.cell(value)};`);
      return;
    }
    const { columns, rows } = value;
    const hasText = rows.some((row) => row.some((cell) => typeof cell === 'string'));
    this.lines.push('');
    if (comment !== undefined) this.lines.push(`%\t${comment}`);
    if (columns) this.lines.push(`%column_names%\t${columns.map(columnName).join('\t')}`);
    this.lines.push(`mpc.${name} = ${hasText ? '{' : '['}`);
    for (const row of rows) this.lines.push(`\t${row.map((c) => this.cell(c)).join('\t')};`);
    this.lines.push(hasText ? '};' : '];');
  }

  /** A matrix, followed by the tables for its names and for the extras that have no column in it. */
  components<T extends Component>(name: MatrixName, components: T[], rowOf: (c: T) => Row): void {
    const { columns, modelled, inputs } = LAYOUTS[name];
    const keys = new Set<string>();
    const textKeys = new Set<string>();
    for (const { extra } of components) {
      for (const [key, value] of Object.entries(extra ?? {})) {
        keys.add(key);
        if (typeof value === 'string') textKeys.add(key);
      }
    }
    const place = (key: string): number => {
      if (textKeys.has(key)) return -1;
      const numbered = Number(/^column_([1-9]\d{1,2})$/.exec(key)?.[1]);
      return numbered > columns.length ? numbered - 1 : columns.indexOf(key, modelled);
    };
    const reach = [...keys].reduce((most, key) => Math.max(most, place(key) + 1), inputs);
    const width = this.solved || reach > inputs ? Math.max(reach, columns.length) : inputs;
    const header = Array.from({ length: width }, (_, c) => columns[c] ?? `column_${c + 1}`);
    const optional = header.slice(modelled);
    const rows = components.map((c) =>
      rowOf(c).concat(optional.map((key) => (textKeys.has(key) ? 0 : (c.extra?.[key] ?? 0)))),
    );
    this.field(name, { rows }, header.join('\t'));

    if (components.some((c) => c.name !== undefined)) {
      this.field(`${name}_name`, { rows: components.map((c) => [c.name ?? '']) });
    }
    const others = [...keys].filter((key) => place(key) < 0);
    if (others.length > 0) {
      const cells = components.map((c) => others.map((key) => c.extra?.[key] ?? NaN));
      this.field(`${name}_data`, { columns: others, rows: cells });
    }
  }

  costs(name: string, costs: (Cost | undefined)[]): void {
    if (!costs.some(Boolean)) return;
    const rows = costs.map(costRow);
    const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
    const padded = rows.map((row) => row.concat(new Array<number>(width - row.length).fill(0)));
    this.field(name, { rows: padded }, 'model\tstartup\tshutdown\tncost\tcost');
  }

  extensions(extensions: Record<string, Extension>): void {
    for (const [key, value] of Object.entries(extensions)) {
      const name = key.split('.').map(identifier).join('.');
      if (this.written.has(name) || this.written.has(name.split('.')[0])) {
        this.warnings.add('not written, as the case has another field of that name', quote(key));
      } else this.field(name, value);
    }
  }

  private cell(value: number | string): string {
    if (typeof value === 'number') {
      return Number.isFinite(value) ? String(value) : String(value).replace('Infinity', 'Inf');
    }
    const text = singleLine(value);
    if (text !== value) this.warnings.add('control characters became spaces', quote(value));
    return `'${text.replaceAll("'", "''")}'`;
  }
}

function identifier(text: string): string {
  const word = text.replace(/\W/g, '_');
  return /^[A-Za-z]/.test(word) ? word : `case_${word}`;
}

function columnName(text: string): string {
  return singleLine(text).replace(/[\s,]/g, '_') || '_';
}

function busRow(bus: Bus): Row {
  const { id, pd, qd, gs, bs, area, vm, va, baseKv, zone, vmax, vmin } = bus;
  const type = BUS_TYPES.indexOf(bus.type) + 1;
  return [id, type, pd, qd, gs, bs, area, vm, va, baseKv, zone, vmax, vmin];
}

function generatorRow(gen: Generator): Row {
  const { bus, pg, qg, qmax, qmin, vg, mbase, pmax, pmin, capability } = gen;
  const curve = capability ? capabilityValues(capability) : [0, 0, 0, 0, 0, 0];
  return [bus, pg, qg, qmax, qmin, vg, mbase, Number(gen.inService), pmax, pmin, ...curve];
}

function branchRow(branch: Branch): Row {
  const { from, to, r, x, shift } = branch;
  const ratings = [branch.rateA, branch.rateB, branch.rateC].map(ratingInFile);
  const tap = branch.transformer || branch.tap !== 1 ? branch.tap : 0;
  const angles = [Math.max(branch.angmin, -360), Math.min(branch.angmax, 360)];
  const charging = branch.bFrom + branch.bTo;
  return [from, to, r, x, charging, ...ratings, tap, shift, Number(branch.inService), ...angles];
}

function dcLineRow(line: DcLine): Row {
  const { from, to, pf, pt, qf, qt, vf, vt, loss0, loss1 } = line;
  const limits = [line.pmin, line.pmax, line.qminFrom, line.qmaxFrom, line.qminTo, line.qmaxTo];
  return [from, to, Number(line.inService), pf, pt, qf, qt, vf, vt, ...limits, loss0, loss1];
}
