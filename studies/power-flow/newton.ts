import type { AcState } from './ac-state.js';
import type { Jacobian } from './jacobian.js';

export interface IterationLimits {
  /** On the largest mismatch, per unit. */
  tolerance: number;
  maxIterations: number;
}

export interface IterationOutcome {
  /** `iteration_limit` means that it was still gaining when the iterations ran out. */
  status: 'converged' | 'diverged' | 'iteration_limit';
  iterations: number;
}

/** A step that must be cut below this has met a fold of the equations: no solution lies ahead. */
const MIN_STEP = 2 ** -10;

/**
 * Newton's method in polar coordinates. Steps are halved until the mismatch falls, so a failure
 * ends near the least mismatch within reach, where the worst bus means something.
 */
export function newton(
  state: AcState,
  jacobian: Jacobian,
  { tolerance, maxIterations }: IterationLimits,
): IterationOutcome {
  state.evaluate();
  let length = 1;
  for (let iterations = 0; ; iterations++) {
    if (state.largestMismatch < tolerance) return { status: 'converged', iterations };
    if (iterations >= maxIterations) {
      return { status: length === 1 ? 'iteration_limit' : 'diverged', iterations };
    }
    length = jacobian.factor(state) ? advance(state, jacobian.newtonStep(state)) : 0;
    if (length === 0) return { status: 'diverged', iterations };
  }
}

/** Moves along `step`, and gives the share of it that was taken. */
function advance(state: AcState, step: Float64Array): number {
  const { x, vm, squaredMismatch } = state;
  const origin = x.slice();
  for (let length = 1; length >= MIN_STEP; length /= 2) {
    for (let k = 0; k < x.length; k++) x[k] = origin[k] + length * step[k];
    state.evaluate();
    if (state.squaredMismatch < squaredMismatch && vm.every((v) => v > 0)) return length;
  }
  x.set(origin);
  state.evaluate();
  return 0;
}
