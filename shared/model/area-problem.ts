/** What an algorithm may ask of an area. It need not be a grid. */
import type { AreaId } from '../grid/areas/area.js';
import type { Solution } from '../grid/network/solution.js';
import type { SharedUnknowns } from '../numerics/solver/interior-point/steps.js';
import type { Optimum, RowViolation, SolveOptions } from '../numerics/solver/local-solver.js';
import type { Problem } from '../numerics/solver/problem.js';
import type { Resumable } from '../support/snapshot.js';
import type { Coupling } from './coupling.js';

export type { AreaId, Solution };

/** An area's problem in each form that an algorithm may need. Each is built when asked for. */
export interface AreaModel {
  /** For the consensus methods. With `floating`, the problem may have a `reference`. */
  overlapping(options: { floating: boolean }): AreaProblem | Promise<AreaProblem>;
  /** For `ipm` and `central`. */
  disjoint(): BlockProblem;
}

/**
 * An area with its own copy of everything that it shares. Each array has one entry per coupling,
 * link after link, so a variable that is shared with two neighbours is there twice.
 */
export interface AreaProblem extends Resumable {
  /** In area order. Two neighbours list the same couplings in the same order. */
  readonly links: readonly { neighbour: AreaId; couplings: readonly Coupling[] }[];
  readonly convex: boolean;
  /** The power that the area can adjust, per unit, and what that whole range costs in $/h. */
  readonly totals: { capacity: number; cost: number };
  /** 100 MVA, per unit. The same in every area. */
  readonly workingBase: number;
  /** The last solution, which a failed solve leaves as it was. The cost is without the penalty. */
  readonly latest?: { values: Float64Array; cost: number };
  readonly reference?: FloatingReference;

  /** Minimizes the cost plus the penalty, from the last solution if there is one. */
  solve(penalty: Penalty, options: SolveOptions): LocalOutcome;
  /** The worst violation of the area's constraints once it is joined to `theirs`, per unit. */
  violation(own: Float64Array, theirs: Float64Array): number;
  /** The mean size of the area's own prices at the last solution, in $/h per unit. */
  meanPrice?(): number;
  /** Minus the derivative of the copies by their duals: dense, row after row. `aladin` needs it. */
  sensitivity?(): Float64Array | undefined;
  /** In words, such as `the angle of bus 7`. */
  describe(coupling: Coupling, neighbour: AreaId): string;
  solution(): Solution;
  /** After a solve that was infeasible: the constraints most at fault, worst first. */
  faults(): Fault[];
}

/** Adds `Σ duals·x + penalties/2 · (x − targets)²` over the copies x to the cost. */
export interface Penalty {
  duals: Float64Array;
  penalties: Float64Array;
  targets: Float64Array;
}

export interface LocalOutcome {
  status: 'solved' | 'infeasible' | 'failed';
  /** The local solver's. */
  iterations: number;
  reason?: string;
}

export interface Fault {
  /** In words, such as `active power balance at bus 14`. */
  constraint: string;
  /** Per unit or radians. */
  violation: number;
}

/**
 * Some copies, such as angles, matter only by their differences. Their reference may float during
 * the rounds. At the end its offset spreads from neighbour to neighbour, and all subtract it.
 */
export interface FloatingReference {
  /** The offsets that concern the neighbour at position `peer`; NaN for those not known yet. */
  offsets(peer: number): Float64Array;
  /** Takes in that neighbour's offsets, and says whether any was new. */
  adopt(peer: number, offsets: Float64Array): boolean;
  /** Changes the copies and their duals in place, as `solution` now is. */
  align(values: Float64Array, duals: Float64Array): void;
}

/** An area as its exact share of the centralized problem, with nothing modelled twice. */
export interface BlockProblem {
  problem: Problem;
  /** Node after node: its variables, then its rows. */
  shared: SharedUnknowns;
  /** The node of each shared unknown, such as a bus number. */
  nodes: number[];
  solution(point: Pick<Optimum, 'x' | 'rowDuals'>): Solution;
  faults(violations: readonly RowViolation[]): Fault[];
}
