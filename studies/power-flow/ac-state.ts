import type { Solution } from '../../shared/grid/network/solution.js';
import { RADIANS_PER_DEGREE } from '../../shared/grid/network/units.js';
import { sumOf } from '../../shared/support/collections.js';
import type { Admittance } from './admittance.js';
import type { Grid } from './grid.js';
import type { BusTotals, Schedule, Unit } from './schedule.js';
import { unitSolutions } from './unit-solutions.js';

/** Voltages, and the power balance that they give against a schedule. Per unit and radians. */
export class AcState {
  readonly grid: Grid;
  /** All angles, all magnitudes, then λ. */
  readonly x: Float64Array;
  readonly va: Float64Array;
  readonly vm: Float64Array;
  /** Call `scheduleChanged` after editing the schedule. */
  totals: BusTotals;

  // The rest is as of the last `evaluate`.
  /** V = e + jf. */
  readonly e: Float64Array;
  readonly f: Float64Array;
  /** The power that each bus sends into the network. */
  readonly p: Float64Array;
  readonly q: Float64Array;
  /** Sent less scheduled. The reactive mismatch of a regulated bus is 0. */
  readonly pMismatch: Float64Array;
  readonly qMismatch: Float64Array;
  /** The slack of each island. */
  readonly pickUp: Float64Array;
  largestMismatch = Infinity;
  squaredMismatch = Infinity;
  worstBus = 0;

  constructor(
    readonly admittance: Admittance,
    readonly schedule: Schedule,
  ) {
    const { size, islands } = (this.grid = admittance.grid);
    this.x = new Float64Array(2 * size + 1);
    this.va = this.x.subarray(0, size);
    this.vm = this.x.subarray(size, 2 * size);
    this.totals = schedule.totals();
    [this.e, this.f, this.p, this.q, this.pMismatch, this.qMismatch] = Array.from(
      { length: 6 },
      () => new Float64Array(size),
    );
    this.pickUp = new Float64Array(islands.length);
  }

  get lambda(): number {
    return this.x[this.x.length - 1];
  }

  scheduleChanged(): void {
    this.totals = this.schedule.totals();
  }

  evaluate(): void {
    this.computeInjections();
    const { p, q, pMismatch, qMismatch, totals, lambda } = this;
    for (let bus = 0; bus < p.length; bus++) {
      pMismatch[bus] = p[bus] - totals.p[bus] - lambda * totals.pGrowth[bus];
      qMismatch[bus] = totals.regulated[bus] ? 0 : this.reactiveNeed(bus);
    }
    this.absorbSlack();
    let largest = 0;
    let squared = 0;
    for (let bus = 0; bus < q.length; bus++) {
      const size = Math.max(Math.abs(pMismatch[bus]), Math.abs(qMismatch[bus]));
      squared += pMismatch[bus] ** 2 + qMismatch[bus] ** 2;
      if (size > largest) {
        largest = size;
        this.worstBus = bus;
      }
    }
    this.largestMismatch = Number.isNaN(squared) ? Infinity : largest;
    this.squaredMismatch = Number.isNaN(squared) ? Infinity : squared;
  }

  /** The reactive power that the units regulating this bus must give together. */
  reactiveNeed(bus: number): number {
    return this.q[bus] - this.totals.q[bus] - this.lambda * this.totals.qGrowth[bus];
  }

  activeOutput(unit: Unit): number {
    const pickUp = this.pickUp[this.grid.islandOf[unit.bus]];
    return unit.p + this.lambda * unit.pGrowth + unit.share * pickUp;
  }

  /** Units that regulate one bus sit at the same point of their ranges, as in MATPOWER. */
  reactiveOutput(unit: Unit): number {
    if (!unit.regulates) return unit.q + this.lambda * unit.qGrowth;
    const need = this.reactiveNeed(unit.bus);
    const peers = this.schedule.regulatorsAt(unit.bus);
    if (peers.length === 1) return need;
    const finiteSize = (limit: number): number => (Number.isFinite(limit) ? Math.abs(limit) : 0);
    // Stands in for an infinite limit: beyond anything that the bus can ask.
    const far = Math.abs(need) + sumOf(peers, (u) => finiteSize(u.qmin) + finiteSize(u.qmax));
    const low = ({ qmin }: Unit): number => Math.max(qmin, -far);
    const range = (u: Unit): number => Math.min(u.qmax, far) - low(u);
    const totalRange = sumOf(peers, range);
    const part = totalRange > 0 ? range(unit) / totalRange : 1 / peers.length;
    return low(unit) + part * (need - sumOf(peers, low));
  }

  solution(): Solution {
    const { network, firstSlack } = this.schedule;
    const { va, vm, grid } = this;
    const base = network.baseMva;
    const degrees = (bus: number): number => {
      const origin = firstSlack[grid.islandOf[bus]];
      const angle = (va[bus] - va[origin]) / RADIANS_PER_DEGREE + network.buses[origin].va;
      return angle - 360 * Math.round(angle / 360);
    };
    return {
      buses: network.buses.map(({ id }, bus) => ({ id, vm: vm[bus], va: degrees(bus) })),
      branches: network.branches.map(({ id }, k) => {
        const { pf, qf, pt, qt } = this.admittance.flow(k, vm, va);
        return { id, pf: pf * base, qf: qf * base, pt: pt * base, qt: qt * base };
      }),
      ...unitSolutions(
        this.schedule,
        (unit) => this.activeOutput(unit),
        (unit) => this.reactiveOutput(unit),
      ),
    };
  }

  /** S = V · conj(Y V). */
  private computeInjections(): void {
    const { e, f, p, q, va, vm } = this;
    const { size, columnStart, rowIndex } = this.grid;
    const { g, b } = this.admittance;
    p.fill(0);
    q.fill(0);
    for (let j = 0; j < size; j++) {
      e[j] = vm[j] * Math.cos(va[j]);
      f[j] = vm[j] * Math.sin(va[j]);
      for (let k = columnStart[j]; k < columnStart[j + 1]; k++) {
        p[rowIndex[k]] += g[k] * e[j] - b[k] * f[j];
        q[rowIndex[k]] += g[k] * f[j] + b[k] * e[j];
      }
    }
    for (let i = 0; i < size; i++) {
      const currentRe = p[i];
      p[i] = e[i] * currentRe + f[i] * q[i];
      q[i] = f[i] * currentRe - e[i] * q[i];
    }
  }

  /** Each island's pick-up is the one that leaves the least squared mismatch. */
  private absorbSlack(): void {
    const { pMismatch, pickUp } = this;
    const { share } = this.totals;
    this.grid.islands.forEach((members, island) => {
      let along = 0;
      let length = 0;
      for (const bus of members) {
        along += share[bus] * pMismatch[bus];
        length += share[bus] * share[bus];
      }
      pickUp[island] = along / length;
      for (const bus of members) pMismatch[bus] -= share[bus] * pickUp[island];
    });
  }
}
