import {
  finalPoint,
  relativeGap,
  type AnyPoint,
  type AreaTotals,
  type Result,
  type TieLineFlow,
} from '../results/result.js';
import type { Headline, StoredTieLine, StoredTotals } from './stored.js';

/** A result without its solution, under the names and in the units that files and `--json` use. */
export function headline(result: Result<AnyPoint>): Headline {
  const point = finalPoint(result);
  const { status, iterations, seconds, messages, bytes, exchanges, comparison } = result;
  const central = comparison && objectiveOf(comparison.central);
  const last = result.status === 'converged' ? undefined : result.last;
  return {
    status,
    ...(result.status !== 'converged' && { reason: result.reason }),
    objective: objectiveOf(result),
    iterations,
    mismatch: point?.mismatch ?? null,
    dual_residual: point?.dualResidual ?? null,
    max_violation: point?.maxViolation ?? null,
    areas: result.agents.length,
    seconds,
    messages,
    bytes,
    exchanges,
    dropped_messages: result.droppedMessages,
    virtual_time: result.details.virtual_time,
    solver_iterations: result.details.solver_iterations,
    ...(comparison && {
      central_status: comparison.central.status,
      central_objective: central,
      gap: comparison.gap ?? null,
    }),
    ...(comparison?.relaxation && {
      bound_model: comparison.relaxation.settings.model,
      lower_bound: objectiveOf(comparison.relaxation),
      bound_gap: comparison.boundGap ?? null,
    }),
    ...(last && { last_objective: last.objective }),
    ...(last && typeof central === 'number' && { last_gap: relativeGap(last.objective, central) }),
    ...(result.status === 'infeasible' && { faults: result.faults }),
    ...(point && { area_totals: point.areas.map(totals), tie_lines: point.tieLines.map(tieLine) }),
  };
}

function objectiveOf(result: Result<AnyPoint>): number | null {
  return result.status === 'converged' ? result.objective : null;
}

function totals({ area, cost, generation, load, netExport, prices }: AreaTotals): StoredTotals {
  return {
    area,
    cost,
    generation_mw: generation,
    load_mw: load,
    net_export_mw: netExport,
    min_price: prices?.min,
    max_price: prices?.max,
  };
}

function tieLine(line: TieLineFlow): StoredTieLine {
  return {
    kind: line.kind === 'branch' ? 'branch' : 'dcline',
    id: line.id,
    from_bus: line.from,
    to_bus: line.to,
    from_area: line.fromArea,
    to_area: line.toArea,
    pf_mw: line.pf,
    qf_mvar: line.qf,
    limit: line.limit,
    loading: line.loading,
    mismatch: line.mismatch,
    agreed_at: line.agreedAt,
  };
}
