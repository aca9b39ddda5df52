/** Whether what the areas have agreed on is a solution. */
import type { RunSettings } from '../../shared/algorithms/algorithm.js';
import type { Boundary } from '../../shared/grid/areas/area.js';
import { DEFAULT_TOLERANCE } from '../../shared/grid/check/check.js';
import { admittanceOf } from '../../shared/model/formulations/ohm.js';

/** A violation of more than this many tolerances is not the stopping rule's doing. */
const TOLERANCES = 100;
/** Plain agreement leaves tolerance × admittance for each voltage part and tie-line of a bus. */
const TERMS_PER_BUS = 10;
/** Ipopt ends by moving voltages back inside their bounds, which a stiff line magnifies. */
const IPOPT_VIOLATION = 0.01;

/** The worst violation, per unit, that a converged run may have. */
function violationLimit(settings: RunSettings, boundary: Boundary): number {
  const { tolerance, parameters, solver } = settings;
  const ties = parameters.stop === 'mismatch' ? boundary.branches : [];
  const factor = ties.reduce(
    (most, line) => Math.max(most, TERMS_PER_BUS * admittanceOf(line)),
    TOLERANCES,
  );
  return Math.max(solver === 'ipopt' ? IPOPT_VIOLATION : DEFAULT_TOLERANCE, factor * tolerance);
}

/** Why a run with this worst violation has not converged, if it has not. */
export function auditProblem(
  violation: number | undefined,
  settings: RunSettings,
  boundary: Boundary,
): string | undefined {
  const limit = violationLimit(settings, boundary);
  if (violation === undefined || violation <= limit) return undefined;
  return (
    `the stopping rule was met, but the joined solution violates a constraint by ` +
    `${violation.toPrecision(2)} p.u., and the tolerance explains ${limit.toPrecision(2)} at most; ` +
    `try a lower --tol or another --algorithm, and check the data at the tie-lines`
  );
}
