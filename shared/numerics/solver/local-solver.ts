import type { Row, Variable } from './problem.js';

export const SOLVERS = ['builtin', 'ipopt', 'highs'] as const;
export type SolverName = (typeof SOLVERS)[number];

export interface SolveOptions {
  /** On the scaled optimality error, as Ipopt defines it. */
  tolerance?: number;
  /** Start from the last solution, if there is one. */
  warm?: boolean;
  /** The barrier parameter that a warm start begins with: smaller when less has changed. */
  warmBarrier?: number;
  /** A typical size of the objective's gradient. By default, its largest entry at the start. */
  gradientScale?: number;
}

export interface Optimum {
  status: 'solved';
  iterations: number;
  objective: number;
  /** The arrays may belong to the solver, and hold until its next solve. */
  x: Float64Array;
  /** The objective's derivative by each row's active bound: ≥ 0 at a lower, ≤ 0 at an upper. */
  rowDuals: Float64Array;
  /** Likewise for each variable's bounds, so that `gradient = Jᵀ · rowDuals + boundDuals`. */
  boundDuals: Float64Array;
}

export interface RowViolation {
  row: Row;
  violation: number;
}

export type SolveOutcome =
  | Optimum
  /** `violations` are those at the point of least infeasibility, worst first, if it is known. */
  | { status: 'infeasible'; iterations: number; violations: RowViolation[] }
  | { status: 'iteration_limit' | 'numerical_failure'; iterations: number; reason: string };

/** Solves one `Problem`, again and again as its objective or right-hand sides change. */
export interface LocalSolver {
  solve(options?: SolveOptions): SolveOutcome;
  /** What a warm start needs, as a copy. Empty before the first solution. */
  snapshot(): Record<string, Float64Array>;
  restore(snapshot: Record<string, Float64Array>): void;
  /**
   * After a solution: minus the derivative of the `variables` by their linear costs, which is the
   * inverse of the reduced Hessian on them. Dense, row after row. Only our own solver has it.
   */
  sensitivity?(variables: readonly Variable[]): Float64Array;
}

export const DEFAULT_TOLERANCE = 1e-8;
