/** When a consensus method has converged, or cannot. docs/internals/admm.md gives the rule. */
import type { IterationReport } from '../algorithm.js';
import type { Figures } from './figures.js';
import { exceedsAnyCost } from './infeasibility.js';
import type { ConsensusOptions } from './parameters.js';
import type { Scale } from './scale.js';

/**
 * Over the tolerance. On the case's base the rest is left to the local solves. The limit on the
 * working base is lower, so that the last round hardly moves with the case's base.
 */
const FLOW_ERROR = { caseBase: 0.9, workingBase: 0.3 };
/** Over the tolerance, relative to the cost. The rest is left to the dual residual. */
const COST_ERROR = 0.3;
/** A cost near 0 counts as this share of the cost of all capacity. */
const MIN_COST = 1e-3;
/** In a nonconvex model one round's bound proves nothing, so it must hold for this many in a row. */
const INFEASIBLE_STREAK = 5;

export function hasConverged(
  figures: Figures,
  { price, capacity, power }: Scale,
  tolerance: number,
  { norm = 2, stop = 'both' }: ConsensusOptions,
): boolean {
  if (!((norm === 2 ? figures.mismatch : figures.mismatchMax) <= tolerance)) return false;
  if (stop === 'mismatch') return true;
  const cost = Math.max(Math.abs(figures.objective), MIN_COST * price * capacity);
  return (
    (norm === 2 ? figures.dualResidual : figures.dualResidualMax) <= tolerance &&
    figures.flowError <=
      Math.min(FLOW_ERROR.caseBase, FLOW_ERROR.workingBase * power) * tolerance &&
    figures.costError <= COST_ERROR * tolerance * cost &&
    figures.saving <= tolerance * cost
  );
}

export class ConvergenceTest {
  /** The rounds in a row in which the areas seemed unable to agree. */
  infeasibleStreak = 0;

  constructor(
    private readonly tolerance: number,
    private readonly options: ConsensusOptions,
  ) {}

  /** A round's line of the log. Only `fullScale`, before any drop of its price, bounds all costs. */
  report(figures: Figures, scale: Scale, fullScale = scale): IterationReport {
    const { mismatch, dualResidual, objective } = figures;
    const report = { mismatch, dualResidual, objective };
    if (hasConverged(figures, scale, this.tolerance, this.options)) {
      return { ...report, outcome: { status: 'converged' } };
    }
    this.infeasibleStreak = exceedsAnyCost(figures, fullScale) ? this.infeasibleStreak + 1 : 0;
    if (this.infeasibleStreak < INFEASIBLE_STREAK) return report;
    const reason =
      'each area is feasible alone, but not all together: the prices on the tie-lines grow ' +
      `without bound while the mismatch stays at ${mismatch.toPrecision(2)}`;
    return { ...report, outcome: { status: 'infeasible', reason } };
  }
}
