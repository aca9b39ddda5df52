import { inKernelMemory, type Placed } from './arena.js';
import {
  type DerivativePatterns,
  derivativePatterns,
  loadCosts,
  placeFunctions,
} from './derivative-patterns.js';
import type { Kernel } from './generated/kernel.js';
import type { Problem } from './problem.js';

type Arrays = Record<'x' | 'trig' | 'gradient' | 'perRow' | 'jacobian' | 'hessian', Float64Array>;

/** A problem's objective and rows with their exact derivatives, on the caller's own arrays. */
export class Evaluator {
  readonly jacobian: DerivativePatterns['jacobian'];
  readonly hessian: DerivativePatterns['hessian'];
  private readonly memory: Arrays & { kernel: Kernel; functions: Placed<'Functions'> };

  constructor(readonly problem: Problem) {
    const patterns = derivativePatterns(problem);
    this.jacobian = patterns.jacobian;
    this.hessian = patterns.hessian;
    this.memory = inKernelMemory((arena) => ({
      functions: placeFunctions(arena, problem, patterns),
      x: arena.reals(problem.lower.length),
      trig: arena.reals(problem.phasors.length / 2),
      gradient: arena.reals(problem.lower.length),
      perRow: arena.reals(problem.rowLower.length),
      jacobian: arena.reals(patterns.jacobian.columns.length),
      hessian: arena.reals(patterns.hessian.rows.length),
    }));
  }

  /** The objective at `at`. Overwrites `out` with its gradient. */
  objective(at: Float64Array, out: Float64Array): number {
    const { kernel, functions, x, gradient } = this.memory;
    x.set(at);
    loadCosts(functions, this.problem);
    const value = kernel.evaluateObjective(functions.address, x.byteOffset, gradient.byteOffset);
    out.set(gradient);
    return this.problem.objective.constant + value;
  }

  /** Overwrites `values` with the rows at `at`, and `derivatives` with the Jacobian there. */
  rows(at: Float64Array, values: Float64Array, derivatives: Float64Array): void {
    const { kernel, functions, x, trig, perRow, jacobian } = this.moveTo(at);
    kernel.evaluateRows(
      functions.address,
      x.byteOffset,
      trig.byteOffset,
      perRow.byteOffset,
      jacobian.byteOffset,
    );
    values.set(perRow);
    derivatives.set(jacobian);
  }

  /** Overwrites `out` with the Hessian of `weight · objective + Σ y[i] · row[i]` at `at`. */
  lagrangianHessian(at: Float64Array, weight: number, y: Float64Array, out: Float64Array): void {
    const { kernel, functions, x, trig, perRow, hessian } = this.moveTo(at);
    perRow.set(y);
    loadCosts(functions, this.problem);
    kernel.evaluateHessian(
      functions.address,
      x.byteOffset,
      trig.byteOffset,
      weight,
      perRow.byteOffset,
      hessian.byteOffset,
    );
    out.set(hessian);
  }

  private moveTo(at: Float64Array): Evaluator['memory'] {
    const { kernel, functions, x, trig } = this.memory;
    x.set(at);
    kernel.evaluatePhasors(functions.address, x.byteOffset, trig.byteOffset);
    return this.memory;
  }
}
