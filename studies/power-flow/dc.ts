/** The linear power flow: flow = b · (θfrom − θto − shift), with shunt conductance as load. */
import { InputError } from '../../shared/support/errors.js';
import type { Branch } from '../../shared/grid/network/network.js';
import type { Solution } from '../../shared/grid/network/solution.js';
import { RADIANS_PER_DEGREE } from '../../shared/grid/network/units.js';
import { sumOf } from '../../shared/support/collections.js';
import { factorReduced, type Grid, type ReducedSolve } from './grid.js';
import type { Schedule } from './schedule.js';
import { unitSolutions } from './unit-solutions.js';

/** MATPOWER's model, or that of PowerModels and PGLib. */
export type DcModelName = 'dcmp' | 'dc';

/** A branch's susceptance, and its phase shift in radians. */
type Linearization = (branch: Branch) => { b: number; shift: number };

export const LINEARIZATIONS = {
  dcmp: ({ id, x, tap, shift }) => {
    if (x === 0) throw new InputError(`branch ${id} has no reactance, which a DC power flow needs`);
    return { b: 1 / (x * tap), shift: shift * RADIANS_PER_DEGREE };
  },
  dc: ({ r, x }) => ({ b: x / (r * r + x * x), shift: 0 }),
  /** For the start of an AC power flow: by the size of the impedance, so defined on any grid. */
  start: ({ r, x, tap, shift }) => ({
    b: (x < 0 ? -1 : 1) / (Math.hypot(r, x) * tap),
    shift: shift * RADIANS_PER_DEGREE,
  }),
} satisfies Record<DcModelName | 'start', Linearization>;

/** Takes each island's sum off its buses by their shares, which add up to 1, and gives the sums. */
export function spreadImbalance(grid: Grid, power: Float64Array, share: Float64Array): number[] {
  return grid.islands.map((members) => {
    const sum = sumOf(members, (bus) => power[bus]);
    for (const bus of members) power[bus] -= share[bus] * sum;
    return sum;
  });
}

/** The susceptance matrix, factored once. */
export class DcModel {
  private constructor(
    readonly grid: Grid,
    readonly branches: ReturnType<Linearization>[],
    /** Angles from injections, with the slack buses at 0 and no phase shifts. */
    readonly solve: ReducedSolve,
  ) {}

  /** Undefined if the matrix is singular. */
  static of({ grid, slack }: Schedule, linearize: Linearization): DcModel | undefined {
    const branches = grid.network.branches.map(linearize);
    const matrix = grid.assemble((k) => {
      const { b } = branches[k];
      return [b, -b, -b, b];
    });
    const solve = factorReduced(grid, matrix, (bus) => slack[grid.islandOf[bus]] === bus);
    return solve && new DcModel(grid, branches, solve);
  }

  /** The angles that balanced injections give, phase shifts included. */
  angles(injection: Float64Array): Float64Array {
    const { from, to } = this.grid;
    const va = injection.slice();
    this.branches.forEach(({ b, shift }, k) => {
      va[from[k]] += b * shift;
      va[to[k]] -= b * shift;
    });
    this.solve(va);
    return va;
  }

  solution(schedule: Schedule): { solution: Solution; pickUp: number[] } {
    const { from, to, islandOf } = this.grid;
    const { buses, branches, baseMva } = schedule.network;
    const { p, share } = schedule.totals();
    const injection = p.map((power, bus) => power - buses[bus].gs / baseMva);
    const pickUp = spreadImbalance(this.grid, injection, share).map((surplus) => -surplus);
    const va = this.angles(injection);
    const solution = {
      buses: buses.map(({ id }, bus) => ({
        id,
        va: va[bus] / RADIANS_PER_DEGREE + buses[schedule.slack[islandOf[bus]]].va,
      })),
      branches: this.branches.map(({ b, shift }, k) => {
        const pf = b * (va[from[k]] - va[to[k]] - shift) * baseMva;
        return { id: branches[k].id, pf, pt: -pf };
      }),
      ...unitSolutions(schedule, (unit) => unit.p + unit.share * pickUp[islandOf[unit.bus]]),
    };
    return { solution, pickUp };
  }
}
