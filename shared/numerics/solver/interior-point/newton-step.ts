import type { SchurSystem } from './schur-system.js';
import { ask, type Asking, type Reply } from './steps.js';

/** Shifts of the Hessian's diagonal, as in Wächter and Biegler's inertia correction. */
const FIRST_SHIFT = 1e-4;
const LARGEST_SHIFT = 1e20;
/** Always present, so that redundant rows and unused variables leave the matrix regular. */
const MIN_PRIMAL_SHIFT = 1e-12;
const MIN_DUAL_SHIFT = 1e-12;
const MAX_REFINEMENTS = 4;

export type NewtonStep = Reply<'direction'> & {
  /** What the step leaves unsolved, over what was allowed. */
  excess: number;
};

/** The errors in the Newton equations that a step may leave. */
export interface Accuracy {
  primal: number;
  dual: number;
}

/**
 * Factors the Newton system, shifting its diagonal until the inertia is that of a minimum, and
 * solves it. `lastShift` is the last one that was needed. Gives nothing if no shift helps.
 */
export function* newtonStep(
  system: SchurSystem,
  barrier: number,
  lastShift: number,
  accuracy: Accuracy,
): Asking<(NewtonStep & { shift: number }) | undefined> {
  let shift = 0;
  let dualShift = MIN_DUAL_SHIFT;
  for (let advance = 1; shift < LARGEST_SHIFT; advance = 0) {
    const primalShift = Math.max(shift, MIN_PRIMAL_SHIFT);
    const interior = yield* ask('factor', { advance, barrier, primalShift, dualShift });
    const shared = system.factor(interior.schur);
    const surplus = interior.surplus + shared.surplus;
    const singular = interior.zeroPivots + shared.zeroPivots > 0 || surplus < 0;
    if (!singular && surplus === 0) {
      const step = yield* solve(system, interior.rhs, accuracy);
      if (step.excess < Infinity && Number.isFinite(step.slope)) return { ...step, shift };
    }
    if (singular) dualShift = Math.min(1e3 * dualShift, 1e-6);
    if (shift === 0) shift = lastShift === 0 ? FIRST_SHIFT : lastShift / 3;
    else shift *= lastShift === 0 ? 100 : 8;
  }
  return undefined;
}

/** Ends a solve that the blocks have begun, and refines it while that is needed and helps. */
export function* solve(
  system: SchurSystem,
  rhs: Float64Array,
  accuracy: Accuracy,
): Asking<NewtonStep> {
  let before = Infinity;
  for (let refinements = 0; ; refinements++) {
    const reply = yield* ask('direction', { step: system.solve(rhs) });
    const { variableMax, rowMax } = system.norms(reply.errors);
    const excess = Math.max(
      Math.max(reply.primalError, rowMax) / accuracy.primal,
      Math.max(reply.dualError, variableMax) / accuracy.dual,
    );
    const helps = excess > 1 && excess < before / 2;
    if (!helps || refinements === MAX_REFINEMENTS) return { ...reply, excess };
    before = excess;
    ({ rhs } = yield* ask('refine', {}));
  }
}
