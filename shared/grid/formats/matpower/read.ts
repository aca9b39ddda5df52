import { InputError } from '../../../support/errors.js';
import type { Component } from '../../network/components.js';
import { Warnings } from '../../network/warnings.js';
import type { Branch, Bus, Cost, DcLine, Generator, Network } from '../../network/network.js';
import { validateNetwork } from '../../network/validate.js';
import { angleLimitsOf, BUS_TYPES, capabilityOf, ratingOf } from '../conventions.js';
import { costOf } from '../cost-rows.js';
import { LIMITS, overLimit } from '../../../support/limits.js';
import { is, isScalar, zeros, type Matrix, type Struct, type Value } from '../matlab/values.js';
import type { ParseOptions } from '../options.js';
import { Origins } from '../origins.js';
import { LAYOUTS, type MatrixName } from './columns.js';
import { restoreEndShunts } from './end-shunts.js';
import { readExtensions } from './read-extensions.js';

type Fields = ReadonlyMap<string, Value>;

/** The columns that version 2 inserted before the results: where, and how many. */
const ADDED_IN_VERSION_2: Partial<Record<MatrixName, [number, number]>> = {
  gen: [10, 11],
  branch: [11, 2],
};

/**
 * The validated network among the variables of a `.m` or `.mat` file: a structure with a `bus`
 * field, preferably the one named `output`, or else the separate matrices of version 1.
 */
export function networkFromWorkspace(
  workspace: Struct,
  { name, output = 'mpc' }: { name: string; output?: string },
  options: ParseOptions,
): Network {
  const holdsCase = (value?: Value): value is Struct =>
    is(value, 'struct') && value.fields.has('bus');
  const named = workspace.fields.get(output);
  const found = is(named, 'struct') ? [named] : [...workspace.fields.values()].filter(holdsCase);
  const { file } = options;
  if (found.length > 1) throw new InputError('holds several cases; name one of them mpc', { file });
  if (found.length === 1) return new CaseReader(found[0].fields, options).network(name);
  if (!workspace.fields.has('bus')) {
    throw new InputError('not a MATPOWER case: it sets neither mpc.bus nor bus', { file });
  }

  const fields = new Map<string, Value>();
  for (const key of ['baseMVA', 'bus', 'gen', 'branch', 'areas', 'gencost']) {
    const value = workspace.fields.get(key);
    if (value !== undefined) fields.set(key, value);
  }
  const width = (value?: Value): number => (is(value, 'matrix') ? value.columns : 0);
  const hasVersion2Columns =
    width(fields.get('gen')) >= LAYOUTS.gen.inputs ||
    [LAYOUTS.branch.inputs, LAYOUTS.branch.columns.length].includes(width(fields.get('branch')));
  fields.set('version', hasVersion2Columns ? '2' : '1');
  return new CaseReader(fields, options).network(name);
}

class CaseReader {
  private readonly origins = new Origins();
  private readonly warnings = new Warnings();
  private readonly version: string;

  constructor(
    private readonly fields: Fields,
    private readonly options: ParseOptions,
  ) {
    const version = fields.get('version') ?? '2';
    this.version = isScalar(version) ? String(version.data[0]) : String(version);
    if (this.version !== '1' && this.version !== '2') this.fail("mpc.version must be '1' or '2'");
  }

  network(name: string): Network {
    const baseMva = this.fields.get('baseMVA');
    if (!isScalar(baseMva)) this.fail('mpc.baseMVA is missing, or is not one number');
    const network: Network = {
      name,
      baseMva: baseMva.data[0],
      buses: this.table('bus', (row, _, line) => this.bus(row, line)),
      generators: this.table('gen', generatorOf),
      branches: this.table('branch', branchOf),
      dcLines: this.fields.has('dcline') ? this.table('dcline', dcLineOf) : [],
    };
    this.addCosts(network);
    readExtensions(network, this.fields, this.warnings, this.options.file);
    restoreEndShunts(network);
    const valid = validateNetwork(network, { ...this.options, lineOf: this.origins.lineOf });
    this.warnings.report(this.options);
    return valid;
  }

  private fail(problem: string, line?: number): never {
    throw new InputError(problem, { file: this.options.file, line });
  }

  private matrix(name: string): Matrix {
    const value = this.fields.get(name) ?? this.fail(`mpc.${name} is missing`);
    const line = is(value, 'matrix') || is(value, 'cell') ? value.lines?.[0] : undefined;
    if (!is(value, 'matrix')) this.fail(`mpc.${name} must be a matrix of numbers`, line);
    if (value.rows <= LIMITS.records) return value;
    return this.fail(`mpc.${name} has ${overLimit('records', 'rows')}`, line);
  }

  /** `make` gets each row in the layout of version 2, padded with zeros. */
  private table<T extends Component>(
    name: MatrixName,
    make: (row: Float64Array, id: number, line?: number) => T,
  ): T[] {
    const { rows, columns, data, lines } = this.matrix(name);
    const layout = LAYOUTS[name];
    if (rows > 0 && columns < layout.required) {
      this.fail(`mpc.${name} needs ${layout.required} columns, but has ${columns}`, lines?.[0]);
    }
    if (columns > LIMITS.columns) {
      this.fail(`mpc.${name} has ${overLimit('columns', 'columns')}`, lines?.[0]);
    }
    const [gapAt, gap] = (this.version === '1' ? ADDED_IN_VERSION_2[name] : undefined) ?? [0, 0];
    const row = new Float64Array(Math.max(columns + gap, layout.modelled));
    const statusColumn = STATUS_COLUMN[name];
    const components: T[] = [];
    for (let k = 0; k < rows; k++) {
      row.set(data.subarray(k * columns, (k + 1) * columns));
      if (gap > 0) row.copyWithin(gapAt + gap, gapAt, columns).fill(0, gapAt, gapAt + gap);
      if (Number.isNaN(row[statusColumn])) this.fail('the status is NaN', lines?.[k]);
      const component = make(row, k + 1, lines?.[k]);
      for (let c = layout.modelled; c < row.length; c++) {
        if (row[c]) (component.extra ??= {})[layout.columns[c] ?? `column_${c + 1}`] = row[c];
      }
      components.push(this.origins.note(component, lines?.[k]));
    }
    return components;
  }

  private bus(row: Float64Array, line?: number): Bus {
    if (row[1] === 0) this.warnings.add('bus type 0 is read as 2 (PV)', `bus ${row[0]}`);
    const type =
      BUS_TYPES[(row[1] || 2) - 1] ??
      this.fail(`bus ${row[0]}: its type must be 1, 2, 3 or 4, not ${row[1]}`, line);
    return {
      id: row[0],
      type,
      pd: row[2],
      qd: row[3],
      gs: row[4],
      bs: row[5],
      area: row[6],
      vm: row[7],
      va: row[8],
      baseKv: row[9],
      zone: row[10],
      vmax: row[11],
      vmin: row[12],
    };
  }

  private addCosts({ generators, dcLines }: Network): void {
    const count = generators.length;
    this.costs('gencost', [count, 2 * count]).forEach((cost, k) => {
      if (cost) generators[k % count][k < count ? 'cost' : 'reactiveCost'] = cost;
    });
    this.costs('dclinecost', [dcLines.length]).forEach((cost, k) => {
      if (cost) dcLines[k].cost = cost;
    });
  }

  private costs(name: string, allowedRows: number[]): (Cost | undefined)[] {
    const { rows, columns, data, lines } = this.fields.has(name) ? this.matrix(name) : zeros(0, 0);
    if (data.length === 0) return [];
    if (!allowedRows.includes(rows)) {
      const wanted = allowedRows.join(' or, with reactive costs, ');
      this.fail(`mpc.${name} has ${rows} rows, but needs ${wanted}`, lines?.[0]);
    }
    return Array.from({ length: rows }, (_, k) => {
      const row = data.subarray(k * columns, (k + 1) * columns);
      const cost = costOf(row, (problem) =>
        this.fail(`row ${k + 1} of mpc.${name} ${problem}`, lines?.[k]),
      );
      return cost && this.origins.note(cost, lines?.[k]);
    });
  }
}

const STATUS_COLUMN: Record<MatrixName, number> = { bus: 1, gen: 7, branch: 10, dcline: 2 };

function generatorOf(row: Float64Array, id: number): Generator {
  const gen: Generator = {
    id,
    bus: row[0],
    pg: row[1],
    qg: row[2],
    qmax: row[3],
    qmin: row[4],
    vg: row[5],
    mbase: row[6],
    inService: row[7] > 0,
    pmax: row[8],
    pmin: row[9],
  };
  if (row[10] !== row[11]) gen.capability = capabilityOf(row.subarray(10, 16));
  return gen;
}

function branchOf(row: Float64Array, id: number): Branch {
  const { angmin, angmax } = angleLimitsOf(row[11], row[12]);
  return {
    id,
    from: row[0],
    to: row[1],
    r: row[2],
    x: row[3],
    gFrom: 0,
    bFrom: row[4] / 2,
    gTo: 0,
    bTo: row[4] / 2,
    rateA: ratingOf(row[5]),
    rateB: ratingOf(row[6]),
    rateC: ratingOf(row[7]),
    tap: row[8] === 0 ? 1 : row[8],
    shift: row[9],
    transformer: row[8] !== 0 || row[9] !== 0,
    inService: row[10] > 0,
    angmin,
    angmax,
  };
}

function dcLineOf(row: Float64Array, id: number): DcLine {
  const [from, to, status, pf, pt, qf, qt, vf, vt, pmin, pmax] = row;
  const [qminFrom, qmaxFrom, qminTo, qmaxTo, loss0, loss1] = row.subarray(11);
  const limits = { pmin, pmax, qminFrom, qmaxFrom, qminTo, qmaxTo };
  return { id, from, to, inService: status > 0, pf, pt, qf, qt, vf, vt, ...limits, loss0, loss1 };
}
