/** When consensus is reached. Each agent measures its share, and the coordinator adds them up. */
import type { JoinedViolation } from '../../model/problems/joined-violation.js';
import type { SharedVariable } from '../../model/problems/overlapping-area.js';
import { oneOf, type Values } from './parameters.js';
import type { Scale } from './price.js';

/** Spread these among an algorithm's own. By default the 2-norm, and both residuals. */
export const STOPPING_PARAMETERS = { norm: oneOf(2, 'max'), stop: oneOf('mismatch', 'both') };
export type StoppingRule = Values<typeof STOPPING_PARAMETERS>;

/** The length of what `measureResiduals` gives. */
export const RESIDUALS_LENGTH = 7;

export interface Iterate {
  shared: readonly SharedVariable[];
  own: Float64Array;
  /** The neighbours' copies. */
  theirs: Float64Array;
  /** $/h per unit of each variable, as they enter this area's cost. */
  duals: Float64Array;
  /** How far the two sides' marginal costs of each variable are from cancelling. */
  dualResiduals: Float64Array;
  /** The area's cost, in $/h. */
  cost: number;
  violation: JoinedViolation;
}

export interface Residuals {
  /** 2-norm and largest of the differences between copies. */
  mismatch: number;
  mismatchMax: number;
  /** The worst violation that joining the areas adds, per unit. Released agents estimate it. */
  flowError: number;
  /** 2-norm and largest, as a share of the price scale. */
  dualResidual: number;
  dualResidualMax: number;
  /** $/h. */
  objective: number;
  /** To first order, what the disagreement saves or costs, in $/h. */
  costError: number;
}

/** One area's share of the residuals. Both sides see each difference, so each counts half. */
export function measureResiduals(iterate: Iterate, { power }: Scale): Float64Array {
  const { shared, own, theirs, duals, dualResiduals, cost } = iterate;
  let [squares, largest, dualSquares, dualLargest, costError] = [0, 0, 0, 0, 0];
  const flowError = iterate.violation(own, theirs);
  shared.forEach(({ kind, admittance }, k) => {
    const difference = own[k] - theirs[k];
    const leverage = kind === 'voltage' ? Math.max(power, admittance) : 1;
    const dual = Math.abs(dualResiduals[k]) / leverage;
    squares += difference ** 2 / 2;
    largest = Math.max(largest, Math.abs(difference));
    dualSquares += dual ** 2 / 2;
    dualLargest = Math.max(dualLargest, dual);
    costError += (duals[k] * difference) / 2;
  });
  return Float64Array.of(squares, largest, flowError, dualSquares, dualLargest, cost, costError);
}

/** `parts` are the areas' measures, in area order. */
export function totalResiduals(parts: readonly Float64Array[], price: number): Residuals {
  const sum = (k: number): number => parts.reduce((total, part) => total + part[k], 0);
  const largest = (k: number): number => parts.reduce((most, part) => Math.max(most, part[k]), 0);
  return {
    mismatch: Math.sqrt(sum(0)),
    mismatchMax: largest(1),
    flowError: largest(2),
    dualResidual: Math.sqrt(sum(3)) / price,
    dualResidualMax: largest(4) / price,
    objective: sum(5),
    costError: Math.abs(sum(6)),
  };
}

/** The textbook rule: the mismatch, and unless `stop` says otherwise the dual residual too. */
export function meetsTolerance(
  residuals: Residuals,
  tolerance: number,
  { norm = 2, stop = 'both' }: StoppingRule,
): boolean {
  const mismatch = norm === 2 ? residuals.mismatch : residuals.mismatchMax;
  const dualResidual = norm === 2 ? residuals.dualResidual : residuals.dualResidualMax;
  return mismatch <= tolerance && (stop === 'mismatch' || dualResidual <= tolerance);
}
