import { Block } from './interior-point/block.js';
import { SchurSystem, UNCOUPLED } from './interior-point/schur-system.js';
import { InteriorPoint, type SolverProgress } from './interior-point/method.js';
import { answer, type Asking } from './interior-point/steps.js';
import {
  DEFAULT_TOLERANCE,
  type LocalSolver,
  type SolveOptions,
  type SolveOutcome,
} from './local-solver.js';
import type { Problem, Variable } from './problem.js';
import { prefixed, withPrefix } from '../../support/snapshot.js';

const MAX_ITERATIONS = 500;
/** A warm start that takes longer than this is given up for a cold one. */
const MAX_WARM_ITERATIONS = 60;
const WARM_BARRIER = 1e-4;

/** Our interior-point method on a problem that is one block. */
export class BuiltinSolver implements LocalSolver {
  private readonly block: Block;
  private readonly method = new InteriorPoint(new SchurSystem(UNCOUPLED), DEFAULT_TOLERANCE);
  private hasSolution = false;

  constructor(
    problem: Problem,
    private readonly onIteration?: (progress: SolverProgress) => void,
  ) {
    this.block = new Block(problem);
  }

  solve(options: SolveOptions = {}): SolveOutcome {
    const { block, method } = this;
    method.tolerance = options.tolerance ?? DEFAULT_TOLERANCE;
    let spent = 0;
    if (options.warm && this.hasSolution) {
      method.resume(block.measure(), options.warmBarrier ?? WARM_BARRIER);
      const outcome = this.converge(0, MAX_WARM_ITERATIONS, true);
      if (outcome.status === 'solved') return outcome;
      spent = outcome.iterations;
    }
    this.run(method.start(options.gradientScale));
    const outcome = this.converge(spent, spent + MAX_ITERATIONS, false);
    this.hasSolution = outcome.status === 'solved';
    return outcome;
  }

  /** The variables of a cold start's first iterate, so that another solver can start there too. */
  startingPoint(): Float64Array {
    this.hasSolution = false;
    this.run(this.method.start());
    return this.block.iterate().x.slice();
  }

  sensitivity(variables: readonly Variable[]): Float64Array {
    const matrix = new Float64Array(variables.length ** 2);
    variables.forEach((pushed, i) => {
      const move = this.block.response(pushed);
      variables.forEach((moved, j) => (matrix[i * variables.length + j] = move[moved]));
    });
    return matrix;
  }

  snapshot(): Record<string, Float64Array> {
    if (!this.hasSolution) return {};
    return {
      ...prefixed('block', this.block.snapshot()),
      ...prefixed('method', this.method.snapshot()),
    };
  }

  restore(snapshot: Record<string, Float64Array>): void {
    this.hasSolution = 'block.primal' in snapshot;
    if (!this.hasSolution) return;
    this.block.restore(withPrefix('block', snapshot));
    this.method.load(withPrefix('method', snapshot));
  }

  /** A `warm` attempt ends as soon as it needs restoration, since a cold start does better. */
  private converge(spent: number, limit: number, warm: boolean): SolveOutcome {
    const { block, method } = this;
    for (let iterations = spent + 1; ; iterations++) {
      const progress = this.run(method.iterate());
      this.onIteration?.(progress);
      const { verdict, objective, stepLength } = progress;
      if (verdict?.status === 'solved') {
        return { status: 'solved', iterations, objective, ...block.iterate() };
      }
      if (verdict?.status === 'infeasible') {
        return { status: 'infeasible', iterations, violations: block.violations() };
      }
      if (verdict?.status === 'numerical_failure') return { ...verdict, iterations };
      if (iterations === limit || (warm && stepLength === 0)) {
        const reason = `no optimum after ${iterations} interior-point iterations`;
        return { status: 'iteration_limit', iterations, reason };
      }
    }
  }

  private run<T>(asking: Asking<T>): T {
    let next = asking.next();
    while (!next.done) next = asking.next(answer(this.block, next.value.step, next.value.request));
    return next.value;
  }
}
