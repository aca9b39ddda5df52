/** What an area tells of each round, and the totals over all areas. */
import { measureSurcharge } from './infeasibility.js';
import type { LocalProblem } from './local-problem.js';
import type { Point } from './point.js';

export interface Figures {
  /** 2-norm and largest of the differences between copies. */
  mismatch: number;
  mismatchMax: number;
  /** The worst violation that joining the areas adds, per unit. Released agents estimate it. */
  flowError: number;
  /** 2-norm and largest, as a share of the price scale. */
  dualResidual: number;
  dualResidualMax: number;
  /** This and the rest are in $/h. */
  objective: number;
  /** To first order, what the disagreement saves or costs. */
  costError: number;
  /** What the dual residuals would save if each flow moved by its size, and the voltage level too. */
  saving: number;
  /** In a convex model, the least that any agreed dispatch costs beyond the present one. */
  surcharge: number;
}

/** An area's share is an array in the order of `Figures`. */
export const FIGURES_LENGTH = 9;
/** The part of that array before `saving`. */
export const RESIDUALS_LENGTH = 7;

/** How far an area's voltage magnitudes might still move together: their usual range. */
const LEVEL_MOVE = 0.2;

/** `point` compares the last solution with `theirs`. Both sides see each difference, so it counts half. */
export function measureFigures(
  local: LocalProblem,
  theirs: Float64Array,
  point: Point,
): Float64Array {
  const { couplings, values, scale } = local;
  const { targets, duals, dualResiduals } = point;
  let [squares, largest, dualSquares, dualLargest, costError] = [0, 0, 0, 0, 0];
  let [saving, levelSlope] = [0, 0];
  couplings.forEach(({ kind, scale: admittance, magnitude }, k) => {
    const difference = values[k] - theirs[k];
    const slope = Math.abs(dualResiduals[k]);
    const dual = kind === 'voltage' ? slope / Math.max(scale.power, admittance) : slope;
    squares += difference ** 2 / 2;
    largest = Math.max(largest, Math.abs(difference));
    dualSquares += dual ** 2 / 2;
    dualLargest = Math.max(dualLargest, dual);
    costError += (duals[k] * difference) / 2;
    if (kind !== 'voltage') saving += slope * Math.abs(targets[k]);
    if (magnitude) levelSlope += dualResiduals[k];
  });
  return Float64Array.of(
    ...[squares, largest, local.problem.violation(values, theirs), dualSquares, dualLargest],
    ...[local.problem.latest?.cost ?? 0, costError, saving + LEVEL_MOVE * Math.abs(levelSlope)],
    measureSurcharge(couplings, point, scale),
  );
}

/** `parts` are the areas' shares, in area order. */
export function totalFigures(parts: readonly Float64Array[], price: number): Figures {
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
    saving: sum(7),
    surcharge: sum(8),
  };
}
