/** The runs of a sweep, gathered into groups that differ only by chance, and their statistics. */
import { readLog } from '../../coordinator/run-directory/read-log.js';
import { groupsOf } from '../../shared/support/collections.js';
import {
  readOutcome,
  runFolder,
  type Labels,
  type Outcome,
  type SweepPlan,
} from '../sweep/sweep-folder.js';
import { columnsOf, MEASURED, type Columns } from './convergence.js';
import { isFigure } from './figure.js';

/** The runs that share all labels but seed and scenario. */
export interface Group {
  labels: Labels;
  outcomes: Outcome[];
  /** Medians, with bands where there are several runs. */
  columns: Columns;
}

/** The shares of the runs that lie below each edge of a band. */
export const BAND = { low: 0.1, high: 0.9 } as const;

/** Interpolates between the two nearest values. NaN for no values. */
export function quantile(values: readonly number[], share: number): number {
  const sorted = Float64Array.from(values.filter(isFigure)).sort();
  if (sorted.length === 0) return NaN;
  const rank = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
  return below + (rank - Math.floor(rank)) * (above - below);
}

export function groupBy<T extends { labels: Labels }>(
  items: readonly T[],
  names: readonly string[],
): T[][] {
  return groupsOf(items, ({ labels }) => JSON.stringify(names.map((name) => labels[name])));
}

/** Runs that have not finished are left out. */
export async function readGroups(
  folder: string,
  plan: SweepPlan,
  names: readonly string[],
): Promise<Group[]> {
  const groups: Group[] = [];
  for (const runs of groupBy(plan.runs, names)) {
    const outcomes: Outcome[] = [];
    const logs: Columns[] = [];
    for (const { id, error } of runs) {
      const outcome = await readOutcome(folder, id);
      if (outcome) logs.push(columnsOf(await readLog(runFolder(folder, id))));
      if (outcome ?? error) outcomes.push(outcome ?? { status: 'error', reason: error });
    }
    if (outcomes.length > 0)
      groups.push({ labels: runs[0].labels, outcomes, columns: medianCurve(logs) });
  }
  return groups;
}

/**
 * Round by round, for as long as half the runs go on. One that has ended keeps its last values:
 * leaving it out would make the median jump towards the slow runs.
 */
export function medianCurve(all: readonly Columns[]): Columns {
  const logs = all.filter((log) => log.iteration.length > 0);
  const lengths = logs.map((log) => log.iteration.length);
  const length = Math.ceil(quantile(lengths, 0.5)) || 0;
  const curve: Columns = { iteration: Array.from({ length }, (_, k) => k + 1) };
  const names = new Set(logs.flatMap((log) => Object.keys(log)));
  for (const name of [...names].filter((name) => name !== 'iteration')) {
    const rounds = curve.iteration.map((_, k) =>
      logs.map((log) => log[name]?.[k] ?? log[name]?.at(-1) ?? NaN),
    );
    curve[name] = rounds.map((values) => quantile(values, 0.5));
    if (logs.length < 2 || !MEASURED.includes(name)) continue;
    curve[`${name}_low`] = rounds.map((values) => quantile(values, BAND.low));
    curve[`${name}_high`] = rounds.map((values) => quantile(values, BAND.high));
  }
  return curve;
}
