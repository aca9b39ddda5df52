/** Turns the outcome of the round loop into a result. */
import type { RunSettings } from '../../shared/algorithms/algorithm.js';
import type { Area, Boundary } from '../../shared/grid/areas/area.js';
import { summarizeArea } from '../../shared/grid/areas/summary.js';
import { checkPoint } from '../../shared/grid/check/check.js';
import { impliedFlows, operatingPoint } from '../../shared/grid/check/operating-point.js';
import type { Network } from '../../shared/grid/network/network.js';
import type { Agreement } from './agreement.js';
import { assembleSolution, tieLineFlows } from './assemble.js';
import type {
  AnyPoint,
  BoundaryPoint,
  GridPoint,
  NotConverged,
  Result,
  RunFacts,
} from './result.js';
import type { AreaOutcome, RunOutcome } from '../rounds/run-types.js';

/** What the coordinator holds: the boundary always, the rest only if it was given the case. */
export interface KnownGrid {
  boundary: Boundary;
  whole?: { network: Network; areas: Area[] };
}

const USUAL_REASONS: Record<NotConverged<never>['status'], string> = {
  infeasible: 'no dispatch meets all constraints',
  iteration_limit: 'the iteration limit was reached before the tolerance',
  time_limit: 'the time limit was reached before the tolerance',
  diverged: 'the iterates moved away from agreement',
  numerical_failure: 'a solve failed for numerical reasons',
  interrupted: 'the run was cancelled',
};

/** The solution of the whole grid and its audit, as far as the coordinator can know them. */
export type JoinedPoint = Partial<Pick<GridPoint, 'solution' | 'maxViolation'>>;

/** `joined` saves joining the areas' reports a second time. */
export function conclude(
  grid: KnownGrid,
  settings: RunSettings,
  outcome: RunOutcome,
  agreement: Agreement,
  joined?: JoinedPoint,
): Result<AnyPoint> {
  const { status, iterations, seconds, messages, bytes, exchanges } = outcome;
  const agents = grid.boundary.areas.map((area, k) => {
    const { shared = [], solveSeconds = 0, waitSeconds = 0 } = outcome.areas[k] ?? {};
    return { area, shared, solveSeconds, waitSeconds };
  });
  const traffic = { messages, bytes, exchanges, droppedMessages: outcome.dropped };
  const details = outcome.last?.details ?? {};
  const facts: RunFacts = { settings, iterations, seconds, ...traffic, details, agents };
  const hasPoint = status === 'numerical_failure' ? outcome.failedAudit : status !== 'infeasible';
  const figures = hasPoint ? finalIterate(grid, outcome, agreement) : undefined;
  const point = figures && {
    ...figures,
    ...(joined ?? joinReports(grid, settings, outcome.areas)),
  };
  if (status === 'converged') {
    if (point === undefined) throw new Error('a run converged without the reports of its areas');
    return { status, ...point, ...facts };
  }
  const faults = outcome.areas
    .flatMap((report) => report.faults.map((fault) => ({ ...fault, area: report.area })))
    .sort((a, b) => b.violation - a.violation);
  const reason = outcome.reason ?? USUAL_REASONS[status];
  return { status, reason, faults, ...(point && { last: point }), ...facts };
}

function finalIterate(
  { boundary, whole }: KnownGrid,
  { last, areas: reports, iterations }: RunOutcome,
  agreement: Agreement,
): BoundaryPoint | undefined {
  const parts = reports.flatMap((report) => report.solution ?? []);
  const isWhole = whole !== undefined && parts.length === boundary.areas.length;
  const summaries = isWhole
    ? parts.map((part, k) => summarizeArea(whole.areas[k], part))
    : reports.flatMap((report) => report.summary ?? []);
  if (last === undefined || summaries.length < boundary.areas.length) return undefined;

  agreement.record(iterations, reports);
  return {
    objective: last.objective,
    mismatch: last.mismatch,
    dualResidual: last.dualResidual,
    areas: summaries.map(({ cost, generation, load, netExport, prices }, k) => {
      const area = boundary.areas[k];
      return { area, cost, generation, load, netExport, ...(prices && { prices }) };
    }),
    tieLines: tieLineFlows(boundary, summaries, (line) => agreement.of(line, iterations)),
  };
}

export function joinReports(
  { boundary, whole }: KnownGrid,
  { model }: RunSettings,
  reports: readonly AreaOutcome[],
): JoinedPoint {
  const parts = reports.flatMap((report) => report.solution ?? []);
  if (whole === undefined || parts.length < boundary.areas.length) {
    const violations = reports.flatMap((report) => report.maxViolation ?? []);
    if (violations.length < reports.length) return {};
    return { maxViolation: violations.reduce((a, b) => Math.max(a, b)) };
  }
  const { network, areas } = whole;
  const assembled = assembleSolution(network, boundary, areas, parts);
  const state = operatingPoint(network, assembled, model);
  const solution = { ...assembled, branches: impliedFlows(state) };
  return { solution, maxViolation: checkPoint(state, false).maxViolation };
}
