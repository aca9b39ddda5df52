/** What a power flow is given, per unit: injections, the buses that hold a voltage, the slack. */
import { InputError } from '../../shared/support/errors.js';
import type { DcLine, Generator, Network } from '../../shared/grid/network/network.js';
import { requireChoice } from '../../shared/support/option-checks.js';
import type { Grid } from './grid.js';

/** Shares of the slack: by `pmax`, by scheduled output, or weights by generator id. */
export type Participation = 'capacity' | 'dispatch' | ReadonlyMap<number, number>;

/** A generator, or one end of a DC line. It injects `p + λ·pGrowth + share·pickUp`. */
export interface Unit {
  bus: number;
  generator?: Generator;
  p: number;
  q: number;
  /** Change per unit of the continuation parameter λ. */
  pGrowth: number;
  qGrowth: number;
  qmin: number;
  qmax: number;
  vg: number;
  /** Whether it holds its bus's voltage, with whatever reactive power that takes. */
  regulates: boolean;
  /** Its part of its island's slack. */
  share: number;
}

/** Sums by bus: injection less load, and its growth with λ; the share of the slack. */
export interface BusTotals {
  p: Float64Array;
  q: Float64Array;
  pGrowth: Float64Array;
  qGrowth: Float64Array;
  share: Float64Array;
  regulated: Uint8Array;
}

export class Schedule {
  /** The generators in input order, then the from and to ends of each DC line. */
  readonly units: Unit[] = [];
  readonly unitsAt: Unit[][];
  readonly pd: Float64Array;
  readonly qd: Float64Array;
  readonly pdGrowth: Float64Array;
  readonly qdGrowth: Float64Array;
  /** Per island, the bus whose angle is held. It takes the slack unless that is distributed. */
  readonly slack: number[];
  /** The slack buses at the outset, to which reported angles stay referred. */
  readonly firstSlack: readonly number[];
  private readonly isDistributed: boolean[];

  /** `network` has the components of `grid.network`, perhaps with other loads and set-points. */
  constructor(
    readonly grid: Grid,
    readonly network: Network,
    participation?: Participation,
  ) {
    const { buses, baseMva } = network;
    this.pd = Float64Array.from(buses, ({ pd }) => pd / baseMva);
    this.qd = Float64Array.from(buses, ({ qd }) => qd / baseMva);
    this.pdGrowth = new Float64Array(buses.length);
    this.qdGrowth = new Float64Array(buses.length);
    this.unitsAt = buses.map(() => []);
    for (const generator of network.generators) this.addGenerator(generator);
    this.slack = grid.islands.map((members) => this.chooseSlack(members));
    this.firstSlack = [...this.slack];
    for (const line of network.dcLines) this.addDcLine(line);
    this.isDistributed = this.shareSlack(participation);
  }

  regulatorsAt(bus: number): Unit[] {
    return this.unitsAt[bus].filter((unit) => unit.regulates);
  }

  /** The voltage that a bus is held at. Where set-points differ the last wins, as in MATPOWER. */
  setPoint(bus: number): number | undefined {
    return this.unitsAt[bus].findLast((unit) => unit.regulates)?.vg;
  }

  /** Whether a generator holds the voltage of this bus, so that it could be the slack. */
  canBeSlack(bus: number): boolean {
    return this.unitsAt[bus].some((unit) => unit.regulates && unit.generator);
  }

  /** Whether the island has a generator to take its slack. */
  isSupplied(island: number): boolean {
    return this.unitsAt[this.slack[island]].some((unit) => unit.generator);
  }

  /** Makes `bus` the slack of its island. */
  moveSlack(bus: number): void {
    const island = this.grid.islandOf[bus];
    if (!this.isDistributed[island]) {
      for (const unit of this.unitsAt[this.slack[island]]) unit.share = 0;
      this.unitsAt[bus][0].share = 1;
    }
    this.slack[island] = bus;
  }

  totals(): BusTotals {
    const negated = (values: Float64Array): Float64Array => values.map((value) => -value);
    const totals = {
      p: negated(this.pd),
      q: negated(this.qd),
      pGrowth: negated(this.pdGrowth),
      qGrowth: negated(this.qdGrowth),
      share: new Float64Array(this.grid.size),
      regulated: new Uint8Array(this.grid.size),
    };
    for (const unit of this.units) {
      totals.p[unit.bus] += unit.p;
      totals.pGrowth[unit.bus] += unit.pGrowth;
      totals.share[unit.bus] += unit.share;
      if (unit.regulates) {
        totals.regulated[unit.bus] = 1;
      } else {
        totals.q[unit.bus] += unit.q;
        totals.qGrowth[unit.bus] += unit.qGrowth;
      }
    }
    // An island without a generator is solved with a stand-in, which must end up idle.
    this.slack.forEach((bus, island) => {
      if (!this.isSupplied(island)) totals.share[bus] = totals.regulated[bus] = 1;
    });
    return totals;
  }

  private addUnit(
    bus: number,
    [p, q, qmin, qmax]: number[],
    rest: Pick<Unit, 'vg' | 'regulates' | 'generator'>,
  ): void {
    const base = this.network.baseMva;
    const unit: Unit = {
      bus,
      generator: rest.generator,
      p: p / base,
      q: q / base,
      pGrowth: 0,
      qGrowth: 0,
      qmin: qmin / base,
      qmax: qmax / base,
      vg: rest.vg > 0 ? rest.vg : 1,
      regulates: rest.regulates,
      share: 0,
    };
    this.units.push(unit);
    this.unitsAt[bus].push(unit);
  }

  private addGenerator(generator: Generator): void {
    const { pg, qg, qmin, qmax, vg } = generator;
    const bus = this.grid.positionOf(generator.bus);
    const regulates = this.network.buses[bus].type !== 'pq';
    this.addUnit(bus, [pg, qg, qmin, qmax], { vg, regulates, generator });
  }

  /** A converter holds the voltage if it has a reactive range and no generator there does so. */
  private addDcLine(line: DcLine): void {
    const addEnd = (id: number, vg: number, [p, q, qmin, qmax]: number[]): void => {
      const bus = this.grid.positionOf(id);
      const regulates = qmin < qmax && !this.canBeSlack(bus);
      this.addUnit(bus, [p, qmin < qmax ? q : qmin, qmin, qmax], { vg, regulates });
    };
    const delivered = line.pf - line.loss0 - line.loss1 * line.pf;
    addEnd(line.from, line.vf, [-line.pf, line.qf, line.qminFrom, line.qmaxFrom]);
    addEnd(line.to, line.vt, [delivered, line.qt, line.qminTo, line.qmaxTo]);
  }

  /** The reference bus if it has a generator; else the first PV bus, or any bus, that has. */
  private chooseSlack(members: number[]): number {
    const reference = members.find((bus) => this.network.buses[bus].type === 'reference');
    const candidates = reference === undefined ? members : [reference, ...members];
    const slack =
      candidates.find((bus) => this.canBeSlack(bus)) ??
      candidates.find((bus) => this.unitsAt[bus].length > 0) ??
      candidates[0];
    for (const unit of this.unitsAt[slack]) unit.regulates = true;
    return slack;
  }

  /** Sets the shares, and tells which islands have participants. */
  private shareSlack(participation: Participation | undefined): boolean[] {
    const weightOf = weigher(participation, this.network);
    const { islandOf } = this.grid;
    const total = this.slack.map(() => 0);
    for (const unit of this.units) {
      unit.share = unit.generator ? weightOf(unit.generator) : 0;
      total[islandOf[unit.bus]] += unit.share;
    }
    for (const unit of this.units) unit.share /= total[islandOf[unit.bus]] || 1;
    return this.slack.map((bus, island) => {
      if (total[island] === 0 && this.isSupplied(island)) this.unitsAt[bus][0].share = 1;
      return total[island] > 0;
    });
  }
}

function weigher(
  participation: Participation | undefined,
  network: Network,
): (generator: Generator) => number {
  if (participation === undefined) return () => 0;
  if (participation === 'dispatch') return ({ pg }) => Math.max(0, pg);
  if (participation === 'capacity') {
    return ({ pmax, pg }) => Math.max(0, Number.isFinite(pmax) ? pmax : pg);
  }
  if (typeof participation === 'string') {
    requireChoice('participation', participation, ['capacity', 'dispatch']);
  }
  const known = new Set(network.generators.map(({ id }) => id));
  for (const [id, weight] of participation) {
    if (!known.has(id)) {
      throw new InputError(
        `generator ${id} cannot share the slack: it is not in service in this case`,
      );
    }
    if (!(weight >= 0 && weight < Infinity)) {
      throw new InputError(
        `the participation factor of generator ${id} must be 0 or more, not ${weight}`,
      );
    }
  }
  if (![...participation.values()].some((weight) => weight > 0)) {
    throw new InputError('at least one participation factor must be above 0');
  }
  return ({ id }) => participation.get(id) ?? 0;
}
