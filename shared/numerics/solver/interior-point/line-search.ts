/** The filter line search of Wächter and Biegler (2006), with their constants. */
import type { SchurSystem } from './schur-system.js';
import { type Accuracy, solve, type NewtonStep } from './newton-step.js';
import { ask, type Asking, type Measure } from './steps.js';

const VIOLATION_MARGIN = 1e-5;
const MERIT_MARGIN = 1e-8;
const ARMIJO_FRACTION = 1e-8;
const MAX_CORRECTIONS = 2;
const MAX_HALVINGS = 14;

/** What the filter compares: the infeasibility θ and the barrier function φ. */
export interface Merit {
  violation: number;
  value: number;
}

export interface Search {
  system: SchurSystem;
  accuracy: Accuracy;
  here: Merit;
  meritOf(measure: Measure): Merit;
  /** Pairs that a trial must beat in one of their two figures. The search adds to it. */
  filter: Merit[];
  /** The infeasibility at the start, but at least 1. */
  violationScale: number;
  /** Infeasibility below this is rounding, and never counts against a trial. */
  negligibleViolation: number;
}

export interface Accepted {
  measure: Measure;
  length: number;
}

export function* lineSearch(search: Search, step: NewtonStep): Asking<Accepted | undefined> {
  const { dualLength, slope } = step;
  let length = step.primalLength;
  for (let halvings = 0; halvings <= MAX_HALVINGS; halvings++, length /= 2) {
    const measure = yield* ask('trial', { primalLength: length, dualLength, corrected: 0 });
    const merit = search.meritOf(measure);
    const accepts = (trial: Merit): boolean => admit(search, trial, length, slope);
    if (accepts(merit)) return { measure, length };
    if (halvings === 0 && merit.violation >= search.here.violation && merit.violation < Infinity) {
      const corrected = yield* secondOrderCorrection(search, length, merit, accepts);
      if (corrected !== undefined) return corrected;
    }
  }
  return undefined;
}

/** Bends a step that the rows' curvature spoiled back towards them, with the same factors. */
function* secondOrderCorrection(
  search: Search,
  length: number,
  rejected: Merit,
  accepts: (trial: Merit) => boolean,
): Asking<Accepted | undefined> {
  for (let corrections = 0; corrections < MAX_CORRECTIONS; corrections++) {
    const { rhs } = yield* ask('correct', { length });
    const { primalLength, dualLength } = yield* solve(search.system, rhs, search.accuracy);
    length = primalLength;
    const measure = yield* ask('trial', { primalLength, dualLength, corrected: 1 });
    const merit = search.meritOf(measure);
    if (accepts(merit)) return { measure, length };
    if (!(merit.violation < 0.99 * rejected.violation)) break;
    rejected = merit;
  }
  return undefined;
}

/** Whether a trial is acceptable. Unless it passed as a descent step, the filter grows. */
function admit(search: Search, trial: Merit, length: number, slope: number): boolean {
  const { here, filter, violationScale, negligibleViolation } = search;
  if (!(trial.violation < 1e4 * violationScale) || !Number.isFinite(trial.value)) return false;
  const rounding = 1e-13 * Math.abs(here.value);
  const beats = (other: Merit): boolean =>
    trial.violation <= Math.max(other.violation, negligibleViolation) ||
    trial.value <= other.value + rounding;
  if (!filter.every(beats)) return false;

  const promisesDescent = slope < 0 && length * (-slope) ** 2.3 > here.violation ** 1.1;
  const descends = trial.value - here.value <= ARMIJO_FRACTION * length * slope + rounding;
  if (promisesDescent && here.violation <= 1e-4 * violationScale) return descends;
  const margin = {
    violation: (1 - VIOLATION_MARGIN) * here.violation,
    value: here.value - MERIT_MARGIN * here.violation,
  };
  if (!beats(margin)) return false;
  if (!(promisesDescent && descends)) filter.push(margin);
  return true;
}
