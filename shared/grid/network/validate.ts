import { InputError, type Warn } from '../../support/errors.js';
import { labelOf, TABLES, type Component } from './components.js';
import { Warnings } from './warnings.js';
import type { Branch, Bus, Cost, DcLine, Generator, Network } from './network.js';
import { RADIANS_PER_DEGREE } from './units.js';
import { validateCost } from './validate-cost.js';
import { settleIslands } from './validate-islands.js';

/** Per unit. Stands in for no impedance at all; it is PSS/E's threshold for a jumper. */
export const JUMPER_REACTANCE = 1e-4;

export interface ValidateOptions {
  file?: string;
  warn?: Warn;
  /** The line of the file that a component or a cost came from. Asked only after a fault. */
  lineOf?: (item: Component | Cost) => number | undefined;
}

type NumberField<T> = { [K in keyof T]-?: T[K] extends number ? K : never }[keyof T] & string;

interface NumberRules<T> {
  finite: NumberField<T>[];
  /** Lower and upper limits, which may be infinite. */
  ranges: [NumberField<T>, NumberField<T>][];
  /** A quick proof that the rules hold. Looking fields up by name is slow on the largest tables. */
  surelyValid?(component: T): boolean;
}

const BUS: NumberRules<Bus> = {
  finite: ['pd', 'qd', 'gs', 'bs', 'area', 'zone', 'vm', 'va', 'baseKv'],
  ranges: [['vmin', 'vmax']],
  surelyValid: (b) =>
    b.vmin < b.vmax &&
    Number.isFinite(b.pd + b.qd + b.gs + b.bs + b.area + b.zone + b.vm + b.va + b.baseKv),
};
const GENERATOR: NumberRules<Generator> = {
  finite: ['pg', 'qg', 'vg', 'mbase'],
  ranges: [
    ['pmin', 'pmax'],
    ['qmin', 'qmax'],
  ],
};
const BRANCH: NumberRules<Branch> = {
  finite: ['r', 'x', 'gFrom', 'bFrom', 'gTo', 'bTo', 'tap', 'shift'],
  ranges: [['angmin', 'angmax']],
  surelyValid: (b) =>
    b.angmin < b.angmax &&
    Number.isFinite(b.r + b.x + b.gFrom + b.bFrom + b.gTo + b.bTo + b.tap + b.shift),
};
const DC_LINE: NumberRules<DcLine> = {
  finite: ['pf', 'pt', 'qf', 'qt', 'vf', 'vt', 'loss0', 'loss1'],
  ranges: [
    ['pmin', 'pmax'],
    ['qminFrom', 'qmaxFrom'],
    ['qminTo', 'qmaxTo'],
  ],
};

/**
 * The one pass that ends every reader. It throws where the meaning is in doubt, and otherwise
 * gives a repaired network: one reference bus in each island, no zero impedance in service,
 * convex piecewise costs. Validating the result again repairs nothing.
 */
export function validateNetwork(network: Network, options: ValidateOptions = {}): Network {
  const { file } = options;
  if (!(network.baseMva > 0 && network.baseMva < Infinity)) {
    throw new InputError(`the base MVA must be positive, not ${network.baseMva}`, { file });
  }
  if (network.buses.length === 0) throw new InputError('the case has no buses', { file });

  const validator = new Validator(network, options);
  for (const table of TABLES) validator.checkIds(network[table]);
  network.buses.forEach((bus) => validator.checkNumbers(bus, BUS, bus.type !== 'isolated'));
  const repaired: Network = {
    ...network,
    generators: network.generators.map((gen) => validator.generator(gen)),
    branches: network.branches.map((branch) => validator.branch(branch)),
    dcLines: network.dcLines.map((line) => validator.dcLine(line)),
  };
  if (validator.loops.length > 0) repaired.buses = withLoopsAsShunts(network, validator.loops);
  repaired.buses = settleIslands(repaired, validator.isLive, validator.warnings);
  validator.warnings.report(options);
  return repaired;
}

/** With one voltage at both its ends, a branch is the sum of its four admittances. */
function withLoopsAsShunts({ buses, baseMva }: Network, loops: Branch[]): Bus[] {
  const copies = new Map(buses.map((bus) => [bus.id, { ...bus }]));
  for (const { from, r, x, tap, shift, gFrom, bFrom, gTo, bTo } of loops) {
    const bus = copies.get(from) as Bus;
    const mismatch = 1 / tap ** 2 + 1 - (2 * Math.cos(shift * RADIANS_PER_DEGREE)) / tap;
    const series = mismatch / (r ** 2 + x ** 2 || Infinity);
    bus.gs += baseMva * (series * r + gFrom / tap ** 2 + gTo);
    bus.bs += baseMva * (-series * x + bFrom / tap ** 2 + bTo);
  }
  return [...copies.values()];
}

class Validator {
  readonly warnings = new Warnings();
  /** Branches in service from a bus to itself. */
  readonly loops: Branch[] = [];
  private readonly busIsLive = new Map<number, boolean>();

  constructor(
    network: Network,
    private readonly options: ValidateOptions,
  ) {
    network.buses.forEach((bus) => this.busIsLive.set(bus.id, bus.type !== 'isolated'));
  }

  readonly isLive = (bus: number): boolean => this.busIsLive.get(bus) === true;

  checkIds(components: readonly Component[]): void {
    const rises = ({ id }: Component, k: number): boolean =>
      Number.isSafeInteger(id) && id > (k > 0 ? components[k - 1].id : -1);
    if (components.every(rises)) return;
    const seen = new Set<number>();
    for (const component of components) {
      const { id } = component;
      if (!Number.isSafeInteger(id) || id < 0) {
        this.fail(component, 'its number must be whole and not negative');
      }
      if (seen.has(id)) {
        const line = this.options.lineOf?.(components.find((c) => c.id === id) as Component);
        this.fail(component, `duplicate number${line ? `, first used on line ${line}` : ''}`);
      }
      seen.add(id);
    }
  }

  /** Limits are compared only where they apply: files leave anything in unused equipment. */
  checkNumbers<T extends Component>(component: T, rules: NumberRules<T>, live: boolean): void {
    if (rules.surelyValid?.(component)) return;
    for (const field of rules.finite) {
      if (!Number.isFinite(component[field])) {
        this.fail(component, `${field} must be a finite number, not ${component[field]}`);
      }
    }
    for (const range of rules.ranges) {
      const lower = component[range[0]] as number;
      const upper = component[range[1]] as number;
      if (lower <= upper && lower < Infinity && upper > -Infinity) continue;
      const limits = `${range[0]} is ${lower} and ${range[1]} is ${upper}`;
      if (!(lower > upper)) this.fail(component, `no value lies within its limits: ${limits}`);
      if (live) this.fail(component, `reversed limits: ${limits}`);
    }
  }

  generator(gen: Generator): Generator {
    const live = this.attached(gen, gen.bus) && gen.inService;
    this.checkNumbers(gen, GENERATOR, live);
    const curve = gen.capability;
    if (curve && !(Object.values(curve).every(Number.isFinite) && curve.pc1 !== curve.pc2)) {
      this.fail(gen, 'its capability curve needs finite limits at two different powers');
    }
    return this.withValidCost(this.withValidCost(gen, 'cost', live), 'reactiveCost', live);
  }

  branch(branch: Branch): Branch {
    const live = this.connects(branch);
    this.checkNumbers(branch, BRANCH, live);
    if (!(branch.tap > 0)) this.fail(branch, `its tap ratio must be positive, not ${branch.tap}`);
    const rating = Math.min(branch.rateA, branch.rateB, branch.rateC);
    if (!(rating > 0)) this.fail(branch, `a rating must be positive or absent, not ${rating}`);
    if (live && branch.from === branch.to) {
      this.warnings.add('both ends are at one bus, so it became a shunt there', labelOf(branch));
      this.loops.push(branch);
      return { ...branch, inService: false };
    }
    if (!live || branch.r ** 2 + branch.x ** 2 > 0) return branch;
    this.warnings.add(`zero impedance replaced by x = ${JUMPER_REACTANCE} p.u.`, labelOf(branch));
    return { ...branch, x: JUMPER_REACTANCE };
  }

  dcLine(line: DcLine): DcLine {
    const live = this.connects(line);
    this.checkNumbers(line, DC_LINE, live);
    if (live && line.from === line.to) this.fail(line, 'both its ends are at the same bus');
    return this.withValidCost(line, 'cost', live);
  }

  private withValidCost<K extends string, T extends Component & { [key in K]?: Cost }>(
    component: T,
    field: K,
    live: boolean,
  ): T {
    const cost: Cost | undefined = component[field];
    if (cost === undefined) return component;
    const valid = validateCost(cost, live, {
      fail: (problem) => this.fail(component, problem, cost),
      repaired: (repair) => this.warnings.add(repair, labelOf(component)),
    });
    return valid === cost ? component : { ...component, [field]: valid };
  }

  private connects(line: Branch | DcLine): boolean {
    const fromIsLive = this.attached(line, line.from);
    return this.attached(line, line.to) && fromIsLive && line.inService;
  }

  /** Whether the bus, which must exist, is in service. */
  private attached(component: Component, bus: number): boolean {
    return this.busIsLive.get(bus) ?? this.fail(component, `the case has no bus ${bus}`);
  }

  private fail(component: Component, problem: string, cost?: Cost): never {
    const { file, lineOf } = this.options;
    const line = (cost && lineOf?.(cost)) ?? lineOf?.(component);
    throw new InputError(`${labelOf(component)}: ${problem}`, { file, line });
  }
}
