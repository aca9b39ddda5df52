/** What an area tells of each round, and what the sums say. The tests are those of `admm`. */
import type { Point } from '../admm/point.js';
import { type Bounds, BOUNDS_LENGTH, hasConverged, measureBounds } from '../admm/verdict.js';
import type { IterationReport } from '../../algorithm.js';
import { exceedsAnyCost } from '../infeasibility.js';
import type { LocalProblem } from '../local-problem.js';
import type { Scale } from '../price.js';
import {
  measureResiduals,
  type Residuals,
  RESIDUALS_LENGTH,
  type StoppingRule,
  totalResiduals,
} from '../stopping.js';

export const FIGURES_LENGTH = RESIDUALS_LENGTH + BOUNDS_LENGTH;

/** In a nonconvex model one round's bound proves nothing, so it must hold for this many in a row. */
const INFEASIBLE_STREAK = 5;

/** `point` compares the area's last solution with `theirs`, the neighbours' values. */
export function measureFigures(
  { shared, values: own, cost, violation }: LocalProblem,
  theirs: Float64Array,
  point: Point,
  scale: Scale,
): Float64Array {
  const residuals = measureResiduals({ shared, own, theirs, cost, violation, ...point }, scale);
  return Float64Array.of(...residuals, ...measureBounds(shared, point, scale));
}

export function totalFigures(parts: readonly Float64Array[], { price }: Scale): Residuals & Bounds {
  const sum = (k: number): number =>
    parts.reduce((total, part) => total + part[RESIDUALS_LENGTH + k], 0);
  return { ...totalResiduals(parts, price), saving: sum(0), surcharge: sum(1) };
}

export class ConvergenceTest {
  /** The rounds in a row in which the areas seemed unable to agree. */
  doubts = 0;

  constructor(
    private readonly tolerance: number,
    private readonly rule: StoppingRule,
  ) {}

  /** A round's line of the log, from each area's figures. */
  report(parts: readonly Float64Array[], scale: Scale): IterationReport {
    const figures = totalFigures(parts, scale);
    const { mismatch, dualResidual, objective } = figures;
    const report = { mismatch, dualResidual, objective };
    if (hasConverged(figures, scale, this.tolerance, this.rule)) {
      return { ...report, outcome: { status: 'converged' } };
    }
    this.doubts = exceedsAnyCost(figures, scale) ? this.doubts + 1 : 0;
    if (this.doubts < INFEASIBLE_STREAK) return report;
    const reason = 'each area is feasible alone, but no price on the tie-lines makes them agree';
    return { ...report, outcome: { status: 'infeasible', reason } };
  }
}
