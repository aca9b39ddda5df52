/** When `admm` has converged. */
import type { SharedVariable } from '../../../model/problems/overlapping-area.js';
import { measureSurcharge } from '../infeasibility.js';
import type { Scale } from '../price.js';
import { meetsTolerance, type Residuals, type StoppingRule } from '../stopping.js';
import type { Point } from './point.js';

/**
 * Over the tolerance. On the case's base the rest is left to the local solves. The limit on the
 * working base lies midway, so that the last round hardly moves with the base.
 */
const FLOW_ERROR = { caseBase: 0.9, workingBase: 0.3 };
/** Over the tolerance, relative to the cost. The rest is left to the dual residual. */
const COST_ERROR = 0.3;
/** A cost near 0 counts as this share of the cost of all capacity. */
const MIN_COST = 1e-3;
/** How far an area's voltage magnitudes might still move together: their usual range. */
const LEVEL_MOVE = 0.2;
const MAGNITUDES = new Set(['vm', 'vr', 'w']);

/** Both in $/h. */
export interface Bounds {
  /** What the dual residuals would save if each flow moved by its own size, and voltages rose or fell. */
  saving: number;
  /** In a convex model, the least that any agreed dispatch costs beyond the present one. */
  surcharge: number;
}

export const BOUNDS_LENGTH = 2;

/** An area's share of `saving` and `surcharge`. */
export function measureBounds(
  shared: readonly SharedVariable[],
  point: Point,
  scale: Scale,
): Float64Array {
  const { targets, dualResiduals } = point;
  let saving = 0;
  let levelSlope = 0;
  shared.forEach(({ kind, quantity }, k) => {
    const slope = Math.abs(dualResiduals[k]);
    const size = Math.abs(targets[k]);
    if (kind !== 'voltage') saving += slope * size;
    if (MAGNITUDES.has(quantity)) levelSlope += dualResiduals[k];
  });
  return Float64Array.of(
    saving + LEVEL_MOVE * Math.abs(levelSlope),
    measureSurcharge(shared, point, scale),
  );
}

export function hasConverged(
  figures: Residuals & Bounds,
  { price, capacity, power }: Scale,
  tolerance: number,
  rule: StoppingRule,
): boolean {
  if (!meetsTolerance(figures, tolerance, rule)) return false;
  if (rule.stop === 'mismatch') return true;
  const cost = Math.max(Math.abs(figures.objective), MIN_COST * price * capacity);
  return (
    figures.flowError <=
      Math.min(FLOW_ERROR.caseBase, FLOW_ERROR.workingBase * power) * tolerance &&
    figures.costError <= COST_ERROR * tolerance * cost &&
    figures.saving <= tolerance * cost
  );
}
