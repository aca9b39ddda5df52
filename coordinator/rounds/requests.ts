/** What the coordinator asks of the agents outside the algorithm's own exchanges. */
import { RunFailure, type Status } from '../../shared/algorithms/algorithm.js';
import type { Boundary } from '../../shared/grid/areas/area.js';
import type { Solution } from '../../shared/grid/network/solution.js';
import type { ReportRequest, Report } from '../../shared/transport/messages.js';
import { AgentRestarted } from '../../shared/transport/transport.js';
import type { Watched } from './meter.js';
import type { AreaOutcome, RunRequest, RunVerdict } from './run-types.js';
import type { Session } from './session.js';

export async function watchedValues(
  session: Session,
  { watch }: RunRequest,
): Promise<Watched[] | undefined> {
  const { shared = false, solution = false } = watch ?? {};
  if (!shared && !solution) return undefined;
  const reports = await session.ask(() => ({ kind: 'reportRequest', shared, solution }), 'report');
  return reports.map((report) => ({
    shared: shared ? report.shared : undefined,
    solution: report.solution,
  }));
}

/** After one of these an area may have no iterate to report, and the failure stands. */
const FAILURES: readonly Status[] = ['infeasible', 'diverged', 'numerical_failure'];

/** Each area's last iterate, and the verdict once that has been audited. */
export async function collectReports(
  session: Session,
  request: RunRequest,
  verdict: RunVerdict,
): Promise<{ verdict: RunVerdict; areas: AreaOutcome[] }> {
  const { boundary, agents } = request;
  const { status } = verdict;
  if (!session.ready) return { verdict, areas: [] };
  const requestReports = (told?: Status): Promise<Report[]> => {
    const ask: ReportRequest = {
      kind: 'reportRequest',
      shared: true,
      solution: true,
      status: told,
    };
    return session.ask(() => ask, 'report', reportProblem);
  };
  try {
    // An agent stores its result on hearing a status, so `converged` waits for the audit.
    const reports = await requestReports(status === 'converged' ? undefined : status);
    const violations = await audit(session, boundary, reports);
    const areas = reports.map(({ shared, faults, solution, summary }, peer) => {
      const area = boundary.areas[peer];
      return { area, shared, faults, solution, summary, maxViolation: violations?.[peer] };
    });
    if (status !== 'converged') return { verdict, areas };
    const reason = request.audit?.(areas);
    const audited: RunVerdict = reason
      ? { status: 'numerical_failure', reason, failedAudit: true }
      : verdict;
    if (agents.kind === 'remote') await requestReports(audited.status);
    return { verdict: audited, areas };
  } catch (error) {
    if (error instanceof AgentRestarted) throw error;
    if (FAILURES.includes(status)) return { verdict, areas: [] };
    if (!(error instanceof RunFailure)) throw error;
    if (status === 'interrupted') return { verdict, areas: [] };
    return { verdict: { status: error.status, reason: error.message }, areas: [] };
  }
}

function reportProblem({ solution, summary }: Report): string | undefined {
  return (solution ?? summary) ? undefined : 'it has neither a solution nor a summary';
}

/** Where nobody holds the whole grid, each area checks its part of the assembled solution. */
async function audit(
  session: Session,
  boundary: Boundary,
  reports: readonly Report[],
): Promise<number[] | undefined> {
  if (!reports.every((report) => report.summary !== undefined)) return undefined;
  const { agreedBoundaries } = await import('../../shared/grid/areas/ties.js');
  const parts = reports.map(({ ends = [], summary }): Solution => {
    const { branches = [], dcLines = [] } = summary ?? {};
    return { buses: ends, generators: [], branches, dcLines };
  });
  const agreed = agreedBoundaries(boundary, parts);
  const audits = await session.ask(
    (peer) => ({ kind: 'audit', boundary: agreed[peer] }),
    'audited',
  );
  return audits.map(({ maxViolation }) => maxViolation);
}
