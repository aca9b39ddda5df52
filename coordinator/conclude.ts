/** Turns the outcome of the round loop into a result. */
import type { RunSettings } from '../shared/algorithms/algorithm.js';
import type { Area, Boundary } from '../shared/areas/area.js';
import { summarizeArea } from '../shared/areas/summary.js';
import { checkPoint } from '../shared/check/check.js';
import { impliedFlows, operatingPoint } from '../shared/check/operating-point.js';
import type { Network } from '../shared/network/network.js';
import type { Agreement } from './agreement.js';
import { assembleSolution, tieLineFlows } from './assemble.js';
import type { AnyPoint, BoundaryPoint, NotConverged, Result, RunFacts } from './result.js';
import type { RunOutcome } from './run-types.js';

/** What the coordinator holds: the boundary always, the rest only if it was given the case. */
export interface Grid {
  boundary: Boundary;
  whole?: { network: Network; areas: Area[] };
}

const USUAL_REASONS: Record<NotConverged<never>['status'], string> = {
  infeasible: 'no dispatch meets all constraints',
  iteration_limit: 'the iteration limit was reached before the tolerance',
  diverged: 'the iterates moved away from agreement',
  numerical_failure: 'a solve failed for numerical reasons',
  interrupted: 'the run was cancelled',
};

export function conclude(
  grid: Grid,
  settings: RunSettings,
  outcome: RunOutcome,
  agreement: Agreement,
): Result<AnyPoint> {
  const { status, iterations, seconds, messages, bytes, exchanges } = outcome;
  const agents = grid.boundary.areas.map((area, k) => {
    const { shared = [], solveSeconds = 0, waitSeconds = 0 } = outcome.areas[k] ?? {};
    return { area, shared, solveSeconds, waitSeconds };
  });
  const traffic = { messages, bytes, exchanges, droppedMessages: outcome.dropped };
  const details = outcome.last?.details ?? {};
  const facts: RunFacts = { settings, iterations, seconds, ...traffic, details, agents };
  const hasPoint = status === 'converged' || status === 'iteration_limit' || status === 'diverged';
  const point = hasPoint ? finalIterate(grid, settings, outcome, agreement) : undefined;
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
  { boundary, whole }: Grid,
  { model }: RunSettings,
  { last, areas: reports, iterations }: RunOutcome,
  agreement: Agreement,
): AnyPoint | undefined {
  const parts = reports.flatMap((report) => report.solution ?? []);
  const isWhole = whole !== undefined && parts.length === boundary.areas.length;
  const summaries = isWhole
    ? parts.map((part, k) => summarizeArea(whole.areas[k], part))
    : reports.flatMap((report) => report.summary ?? []);
  if (last === undefined || summaries.length < boundary.areas.length) return undefined;

  agreement.record(iterations, reports);
  const point: BoundaryPoint = {
    objective: last.objective,
    mismatch: last.mismatch,
    dualResidual: last.dualResidual,
    areas: summaries.map(({ cost, generation, load, netExport, prices }, k) => {
      const area = boundary.areas[k];
      return { area, cost, generation, load, netExport, ...(prices && { prices }) };
    }),
    tieLines: tieLineFlows(boundary, summaries, (line) => agreement.of(line, iterations)),
  };
  if (!isWhole) {
    const violations = reports.flatMap((report) => report.maxViolation ?? []);
    if (violations.length < reports.length) return point;
    return { ...point, maxViolation: violations.reduce((a, b) => Math.max(a, b)) };
  }
  const { network, areas } = whole;
  const assembled = assembleSolution(network, boundary, areas, parts);
  const state = operatingPoint(network, assembled, model);
  const solution = { ...assembled, branches: impliedFlows(state) };
  return { ...point, solution, maxViolation: checkPoint(state, false).maxViolation };
}
