/** Costs in a CSV file, for cases that have none or to replace those that they have. */
import { InputError, type Warn } from '../../../support/errors.js';
import { append } from '../../../support/collections.js';
import { labelOf } from '../../network/components.js';
import { Warnings, listSome, quote } from '../../network/warnings.js';
import type { Cost, DcLine, Generator, Network } from '../../network/network.js';
import { validateCost } from '../../network/validate-cost.js';
import { machineIds } from '../psse/identifiers.js';
import { readCsv, type CsvRow, type CsvTable } from './read.js';
import { csvRow } from './write.js';

const ALIASES = new Map(
  Object.entries({
    bus: 'i busi busid busno busnumber genbus',
    id: 'machine machineid unit unitid',
    gen: 'generator',
    c1: 'cost price marginalcost linear',
    c2: 'quadratic',
    c0: 'constant fixed noload',
  }).flatMap(([name, aliases]) => aliases.split(' ').map((alias) => [alias, name])),
);
const KNOWN_COLUMN = /^(bus|id|gen|dcline|power|startup|shutdown|c\d|[pf][1-9]\d{0,3})$/;
/** These may hold numbers that mean nothing here: a name, or a data frame's row label. */
const COMMENT_COLUMN = /^(name|busname|)$/;
/** The columns of a file without a header, by their number. */
const WITHOUT_HEADER: Record<number, string[] | undefined> = {
  2: ['bus', 'c1'],
  4: ['bus', 'c2', 'c1', 'c0'],
  5: ['bus', 'id', 'c2', 'c1', 'c0'],
};

const canonical = (name: string): string => ALIASES.get(name) ?? name;

/** The network with the file's costs. Each generator in service must end up with one. */
export async function withCostsFromCsv(
  network: Network,
  path: string,
  { warn }: { warn?: Warn } = {},
): Promise<Network> {
  const table = await readCsv(
    path,
    (names) => names.some((name) => ['bus', 'gen', 'dcline'].includes(canonical(name))),
    warn,
  );
  const reader = new CostReader(network, table);
  for (const row of table.rows) reader.apply(row);
  const { generators, dcLines, warnings } = reader;
  const lacking = generators.filter((gen) => gen.inService && gen.cost === undefined);
  if (lacking.length > 0) {
    throw new InputError(`gives no cost for ${listSome(lacking.map(labelOf))}`, table);
  }
  warnings.report({ file: table.file, warn });
  return { ...network, generators, dcLines };
}

class CostReader {
  readonly generators: Generator[];
  readonly dcLines: DcLine[];
  readonly warnings = new Warnings();
  private readonly columns: Map<string, number>;
  private readonly width: number;
  /** By `gen 3`, `dcline 1`, `bus 7` or `bus 7 id G1`. */
  private readonly targets = new Map<string, (Generator | DcLine)[]>();
  private readonly firstLines = new Map<string, number>();

  constructor(
    network: Network,
    private readonly table: CsvTable,
  ) {
    this.generators = network.generators.map((gen) => ({ ...gen }));
    this.dcLines = network.dcLines.map((line) => ({ ...line }));
    const ids = machineIds(this.generators);
    this.generators.forEach((gen, k) => {
      append(this.targets, `gen ${gen.id}`, gen);
      append(this.targets, `bus ${gen.bus}`, gen);
      append(this.targets, `bus ${gen.bus} id ${ids[k].toUpperCase()}`, gen);
    });
    for (const line of this.dcLines) append(this.targets, `dcline ${line.id}`, line);
    const names = this.columnNames();
    this.columns = new Map(names.map((name, k) => [name, k]));
    this.width = names.length;
  }

  apply(row: CsvRow): void {
    const { length } = row.cells;
    if (this.table.header ? length > this.width : length !== this.width) {
      this.fail(`expected ${this.width} cells, found ${length}`, row);
    }
    const power = this.cell(row, 'power').toLowerCase() || 'active';
    if (power !== 'active' && power !== 'reactive') {
      this.fail(`power must be "active" or "reactive", not ${quote(power)}`, row);
    }
    const cost = this.cost(row);
    for (const target of this.targetsOf(row)) {
      const label = labelOf(target);
      const earlier = this.firstLines.get(power + label);
      if (earlier !== undefined) this.fail(`${label} already has a cost, on line ${earlier}`, row);
      this.firstLines.set(power + label, row.line);
      const valid = validateCost(cost, target.inService, {
        fail: (problem) => this.fail(`${label}: ${problem}`, row),
        repaired: (repair) => this.warnings.add(repair, label),
      });
      if (power === 'active') target.cost = valid;
      else if ('bus' in target) target.reactiveCost = valid;
      else this.fail('a DC line has no reactive cost', row);
    }
  }

  private fail(problem: string, { line }: CsvRow): never {
    throw new InputError(problem, { file: this.table.file, line });
  }

  private columnNames(): string[] {
    const { header, rows } = this.table;
    if (header === undefined) {
      const problem =
        'without a header, rows must be "bus,c1", "bus,c2,c1,c0" or "bus,id,c2,c1,c0"';
      return WITHOUT_HEADER[rows[0].cells.length] ?? this.fail(problem, rows[0]);
    }
    const names = header.cells.map(canonical);
    const seen = new Set<string>();
    for (const [k, name] of names.entries()) {
      if (!KNOWN_COLUMN.test(name)) {
        const isText = rows.every(({ cells }) => Number.isNaN(this.table.numberIn(cells[k] ?? '')));
        if (isText || COMMENT_COLUMN.test(name)) continue;
        this.fail(`unknown column ${quote(name)}; a header reads like "bus,id,c2,c1,c0"`, header);
      }
      if (seen.has(name)) this.fail(`two columns give ${name}`, header);
      seen.add(name);
    }
    return names;
  }

  private cell(row: CsvRow, column: string): string {
    return row.cells[this.columns.get(column) ?? Infinity] ?? '';
  }

  private number(row: CsvRow, column: string): number | undefined {
    const cell = this.cell(row, column);
    if (cell === '') return undefined;
    const value = this.table.numberIn(cell);
    return Number.isFinite(value)
      ? value + 0
      : this.fail(
          `${column} must be a number with no thousands separator, not ${quote(cell)}`,
          row,
        );
  }

  private targetsOf(row: CsvRow): (Generator | DcLine)[] {
    const column =
      ['dcline', 'gen', 'bus'].find((name) => this.cell(row, name) !== '') ??
      this.fail('the row names no bus, gen or dcline', row);
    const number = this.number(row, column);
    // RAW quotes and pads its identifiers, and people paste them that way.
    const id = this.cell(row, 'id').replaceAll("'", '').trim().toUpperCase();
    if (column === 'bus') {
      const which = id === '' ? '' : ` with id ${quote(id)}`;
      const found = this.targets.get(id === '' ? `bus ${number}` : `bus ${number} id ${id}`);
      return found ?? this.fail(`the case has no generator at bus ${number}${which}`, row);
    }
    const [target] =
      this.targets.get(`${column} ${number}`) ??
      this.fail(`the case has no ${column} ${number}`, row);
    const bus = this.number(row, 'bus');
    if ('bus' in target && bus !== undefined && bus !== target.bus) {
      this.fail(`${labelOf(target)} is not at bus ${bus}`, row);
    }
    return [target];
  }

  private cost(row: CsvRow): Cost {
    const given = Array.from({ length: 10 }, (_, k) => this.number(row, `c${k}`));
    const coefficients = given.slice(0, given.findLastIndex((c) => c !== undefined) + 1);
    const points: { power: number; cost: number }[] = [];
    for (let k = 1; this.columns.has(`p${k}`) || this.columns.has(`f${k}`); k++) {
      const [power, cost] = [this.number(row, `p${k}`), this.number(row, `f${k}`)];
      if (power !== undefined && cost !== undefined) points.push({ power, cost });
      else if ((power ?? cost) !== undefined) this.fail(`p${k} and f${k} come together`, row);
    }
    if (points.length > 0 === coefficients.length > 0) {
      this.fail('give either coefficients (c2, c1, c0) or points (p1, f1, p2, f2)', row);
    }
    const cost: Cost =
      points.length > 0
        ? { kind: 'piecewise', points }
        : { kind: 'polynomial', coefficients: coefficients.map((c) => c ?? 0) };
    for (const key of ['startup', 'shutdown'] as const) {
      const value = this.number(row, key);
      if (value) cost[key] = value;
    }
    return cost;
  }
}

/** The network's costs, as `withCostsFromCsv` reads them. A generator without one gets 0. */
export function formatCostsCsv({ generators, dcLines }: Network): string {
  const ids = machineIds(generators);
  // Writing a case may renumber its generators, unless their numbers are their rows already.
  const byRow = generators.every((gen, k) => gen.id === k + 1);
  const rows: Record<string, number | string | undefined>[] = [];
  generators.forEach(({ bus, cost, reactiveCost }, k) => {
    const names = { gen: byRow ? k + 1 : undefined, bus, id: ids[k] };
    rows.push({ ...names, ...costCells(cost) });
    if (reactiveCost) rows.push({ ...names, power: 'reactive', ...costCells(reactiveCost) });
  });
  dcLines.forEach(({ cost }, k) => cost && rows.push({ dcline: k + 1, ...costCells(cost) }));
  const used = rows.flatMap((row) => Object.keys(row).filter((key) => row[key] !== undefined));
  const columns = [...new Set(['gen', 'bus', 'id', ...used])];
  return csvRow(columns) + rows.map((row) => csvRow(columns.map((key) => row[key]))).join('');
}

function costCells(cost: Cost | undefined): Record<string, number | undefined> {
  const coefficients = cost?.kind === 'polynomial' ? cost.coefficients : [];
  const cells =
    cost?.kind === 'piecewise'
      ? cost.points.flatMap((point, k) => [
          [`p${k + 1}`, point.power],
          [`f${k + 1}`, point.cost],
        ])
      : (coefficients.length > 0 ? coefficients : [0]).map((c, k) => [`c${k}`, c]).reverse();
  return { ...Object.fromEntries(cells), startup: cost?.startup, shutdown: cost?.shutdown };
}
