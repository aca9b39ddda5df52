/** What the coordinator asks of the agents outside the algorithm's own exchanges. */
import { RunFailure } from '../shared/algorithms/algorithm.js';
import type { Boundary } from '../shared/areas/area.js';
import type { Solution } from '../shared/network/solution.js';
import type { Inquiry, Report } from '../shared/transport/messages.js';
import { Regroup } from '../shared/transport/transport.js';
import type { Findings, Watched } from './ledger.js';
import type { RunRequest, Verdict } from './run-types.js';
import type { Session } from './session.js';

export async function watchedValues(
  session: Session,
  { watch }: RunRequest,
): Promise<Watched[] | undefined> {
  const { shared = false, solution = false } = watch ?? {};
  if (!shared && !solution) return undefined;
  const reports = await session.ask(() => ({ kind: 'inquiry', shared, solution }), 'report');
  return reports.map((report) => ({
    shared: shared ? report.shared : undefined,
    solution: report.solution,
  }));
}

/** Each area's last iterate. After a failure there may be none, and that failure stands. */
export async function collectReports(
  session: Session,
  { boundary, signal }: RunRequest,
  verdict: Verdict,
): Promise<{ verdict: Verdict; areas: Findings[] }> {
  const { status } = verdict;
  if (!session.ready) return { verdict, areas: [] };
  try {
    const inquiry: Inquiry = { kind: 'inquiry', shared: true, solution: true, status };
    const reports = await session.ask(() => inquiry, 'report', reportProblem);
    const violations = await audit(session, boundary, reports);
    const areas = reports.map(({ shared, faults, solution, summary }, peer) => {
      const area = boundary.areas[peer];
      return { area, shared, faults, solution, summary, maxViolation: violations?.[peer] };
    });
    return { verdict, areas };
  } catch (error) {
    if (error instanceof Regroup || signal?.aborted) throw error;
    if (status !== 'converged' && status !== 'iteration_limit') return { verdict, areas: [] };
    if (!(error instanceof RunFailure)) throw error;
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
  const { agreedBoundaries } = await import('../shared/areas/ties.js');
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
