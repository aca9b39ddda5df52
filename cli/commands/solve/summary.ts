/** The result of a run, for an operator to read. */
import {
  CONGESTED,
  finalPoint,
  relativeGap,
  type AnyPoint,
  type AreaTotals,
  type NotConverged,
  type Result,
  type TieLineFlow,
} from '../../../coordinator/results/result.js';
import { counted, fixed, formatTable, type Cell } from '../../output.js';

const SHOWN = { tieLines: 20, faults: 10 };

export const scientific = (value: number): string => value.toExponential(1);

export function formatSummary(name: string, result: Result<AnyPoint>): string {
  const { model, algorithm } = result.settings;
  const effort = `${counted(result.iterations, 'iteration')}, ${result.seconds.toFixed(2)} s`;
  const sections = [
    `${name}: ${model} model, ${algorithm}, ${counted(result.agents.length, 'area')}\n` +
      (result.status === 'converged'
        ? `Converged in ${effort}`
        : `No solution (${result.status}) after ${effort}: ${result.reason}`),
    labelled(figures(result)),
    ...(result.status === 'converged'
      ? [areaTable(result.areas), tieLineTable(result.tieLines)]
      : [faultTable(result.faults)]),
  ];
  return sections.filter((section) => section !== '').join('\n\n');
}

function labelled(rows: [string, string][]): string {
  return rows.map(([label, value]) => `${label.padEnd(18)}${value}`).join('\n');
}

function figures(result: Result<AnyPoint>): [string, string][] {
  const rows: [string, string][] = [];
  const point = finalPoint(result);
  const solved = result.status === 'converged';
  if (point) rows.push([solved ? 'Cost' : 'Last iterate', `${fixed(point.objective, 2)} $/h`]);
  const { central, relaxation, boundGap } = result.comparison ?? {};
  if (central?.status === 'converged') {
    const gap = point && ` (gap ${scientific(relativeGap(point.objective, central.objective))})`;
    rows.push(['Centralized cost', `${fixed(central.objective, 2)} $/h${gap ?? ''}`]);
  } else if (central) rows.push(['Centralized cost', `none (${central.status})`]);
  if (relaxation?.status === 'converged') {
    const most =
      boundGap === undefined
        ? ''
        : `: at most ${fixed(100 * Math.max(0, boundGap), 3)}% from the global optimum`;
    rows.push([
      'Lower bound',
      `${fixed(relaxation.objective, 2)} $/h (${relaxation.settings.model}${most})`,
    ]);
  } else if (relaxation) rows.push(['Lower bound', `none (${relaxation.status})`]);
  if (point === undefined) return rows;

  if (result.agents.length > 1) {
    const dual = `dual residual ${scientific(point.dualResidual)}`;
    rows.push(['Mismatch', `${scientific(point.mismatch)} (${dual})`]);
  }
  if (point.maxViolation !== undefined) {
    rows.push(['Worst violation', `${scientific(point.maxViolation)} p.u.`]);
  }
  const ranges = point.areas.flatMap((area) => area.prices ?? []);
  if (solved && ranges.length > 0) {
    const min = ranges.reduce((least, range) => Math.min(least, range.min), Infinity);
    const max = ranges.reduce((most, range) => Math.max(most, range.max), -Infinity);
    rows.push(['Prices', `${fixed(min, 2)} to ${fixed(max, 2)} $/MWh`]);
  }
  return rows;
}

function areaTable(areas: AreaTotals[]): string {
  const header = [
    'Area',
    'Cost $/h',
    'Generation MW',
    'Load MW',
    'Net export MW',
    'Min $/MWh',
    'Max $/MWh',
  ];
  const rows = areas.map(({ area, cost, generation, load, netExport, prices }): Cell[] => [
    area,
    fixed(cost, 2),
    ...[generation, load, netExport].map((power) => fixed(power, 1)),
    ...[prices?.min, prices?.max].map((price) => fixed(price, 2)),
  ]);
  return formatTable(header, rows);
}

/** A long list is cut to its most loaded lines. */
function tieLineTable(lines: TieLineFlow[]): string {
  if (lines.length === 0) return '';
  const hidden = lines.length - SHOWN.tieLines;
  const byLoading = (a: TieLineFlow, b: TieLineFlow): number =>
    (b.loading ?? 0) - (a.loading ?? 0) || Math.abs(b.pf) - Math.abs(a.pf);
  const shown = hidden > 0 ? lines.toSorted(byLoading).slice(0, SHOWN.tieLines) : lines;
  const reactive = (cell: string): string[] => (lines[0].qf === undefined ? [] : [cell]);
  const header = ['Tie-line', 'Buses', 'Areas', 'MW', ...reactive('MVAr'), 'Limit', 'Loading', ''];
  const rows = shown.map((line): Cell[] => [
    `${line.kind === 'branch' ? 'branch' : 'DC line'} ${line.id}`,
    `${line.from} -> ${line.to}`,
    `${line.fromArea} -> ${line.toArea}`,
    fixed(line.pf, 1),
    ...reactive(fixed(line.qf, 1)),
    fixed(line.limit, 0),
    line.loading === undefined ? '-' : `${fixed(100 * line.loading, 0)}%`,
    (line.loading ?? 0) >= CONGESTED ? 'congested' : '',
  ]);
  const rest = hidden > 0 ? `\nand ${hidden} less loaded; --json lists all` : '';
  return formatTable(header, rows) + rest;
}

function faultTable(faults: NotConverged<never>['faults']): string {
  if (faults.length === 0) return '';
  const rows = faults
    .slice(0, SHOWN.faults)
    .map(({ area, constraint, violation }) => [constraint, area, violation.toPrecision(3)]);
  return formatTable(['Most at fault', 'Area', 'Violation p.u.'], rows);
}
