/** A power flow's figures and tables. The same names serve text, CSV and JSON. */
import { lookUp } from '../../../shared/grid/check/operating-point.js';
import { byId } from '../../../shared/grid/network/by-id.js';
import type { Network } from '../../../shared/grid/network/network.js';
import type { PowerFlowResult, SolvedPowerFlow } from '../../../studies/power-flow/power-flow.js';
import { sumOf } from '../../../shared/support/collections.js';
import { counted, fixed, formatTable } from '../../output.js';

export type Row = Record<string, number | undefined>;

export const TABLE_NAMES = ['buses', 'generators', 'branches', 'dc_lines'] as const;
export type Tables = Record<(typeof TABLE_NAMES)[number], Row[]>;

/** `network` has the loads that were solved for. */
export function tablesOf(network: Network, { solution, lossFactors }: SolvedPowerFlow): Tables {
  const bus = lookUp(network.buses, 'bus');
  const generator = lookUp(network.generators, 'generator');
  const branch = lookUp(network.branches, 'branch');
  const dcLines = byId(network.dcLines);
  return {
    buses: solution.buses.map(({ id, vm, va }) => ({
      id,
      vm: vm ?? 1,
      va,
      pd: bus(id).pd,
      ...(vm !== undefined && { qd: bus(id).qd }),
      ...(lossFactors && { loss_factor: lossFactors.get(id) }),
    })),
    generators: solution.generators.map(({ id, ...power }) => ({
      id,
      bus: generator(id).bus,
      ...power,
    })),
    branches: solution.branches.map(({ id, ...flows }) => {
      const { from, to, rateA } = branch(id);
      const { pf, pt, qf = 0, qt = 0 } = flows;
      const mva = Math.max(Math.hypot(pf, qf), Math.hypot(pt, qt));
      const loading = rateA < Infinity ? mva / rateA : undefined;
      return { id, from, to, ...flows, loss_mw: pf + pt, loading };
    }),
    dc_lines: solution.dcLines.map(({ id, ...flows }) => {
      const { from, to } = dcLines.get(id) ?? {};
      return { id, from, to, ...flows };
    }),
  };
}

const DECIMALS: Record<string, number> = { id: 0, bus: 0, from: 0, to: 0, vm: 5, loss_factor: 5 };

export function formatTables(tables: Tables): string {
  const format = (rows: Row[]): string =>
    formatTable(
      Object.keys(rows[0]),
      rows.map((row) =>
        Object.entries(row).map(([key, value]) => fixed(value, DECIMALS[key] ?? 3)),
      ),
    );
  return TABLE_NAMES.filter((name) => tables[name].length > 0)
    .map((name) => `${name}\n${format(tables[name])}`)
    .join('\n\n');
}

function extreme(rows: Row[], column: string, sign: 1 | -1): Row | undefined {
  const height = (row?: Row): number => sign * (row?.[column] ?? -sign * Infinity);
  return rows.reduce<Row | undefined>(
    (best, row) => (height(row) > height(best) ? row : best),
    undefined,
  );
}

/** The fields of `--json`. A power flow without a solution has no losses or voltages. */
export interface Figures {
  status: PowerFlowResult['status'];
  iterations: number;
  loss_mw: number | null;
  min_vm: number | null;
  slack_mw?: number;
  [field: string]: unknown;
}

export function figuresOf(result: PowerFlowResult): Figures {
  const { status, iterations, mismatch } = result;
  if (status !== 'converged') {
    const { worstBus, reason } = result;
    return {
      status,
      iterations,
      loss_mw: null,
      min_vm: null,
      mismatch,
      worst_bus: worstBus,
      reason,
    };
  }
  const magnitudes = result.solution.buses.map(({ vm = 1 }) => vm);
  return {
    status,
    iterations,
    loss_mw: result.lossMw,
    min_vm: magnitudes.reduce((a, b) => Math.min(a, b)),
    max_vm: magnitudes.reduce((a, b) => Math.max(a, b)),
    mismatch,
    loss_mvar: result.lossMvar,
    slack_mw: result.slackMw,
    slack_buses: result.slackBuses,
    limited_buses: result.limitedBuses,
  };
}

function busList(ids: number[]): string {
  const more = ids.length > 10 ? ` and ${ids.length - 10} more` : '';
  return `${ids.length === 1 ? 'bus' : 'buses'} ${ids.slice(0, 10).join(', ')}${more}`;
}

export function formatSummary(
  result: SolvedPowerFlow,
  tables: Tables,
  isDistributed: boolean,
): string {
  const { buses, generators, branches } = tables;
  const isAc = result.solution.buses[0].vm !== undefined;
  const power = (mw: number, mvar: number): string =>
    `${fixed(mw, 2)} MW${isAc ? `, ${fixed(mvar, 2)} MVAr` : ''}`;
  const total = (rows: Row[], column: string): number => sumOf(rows, (row) => row[column] ?? 0);
  const voltage = (bus?: Row): string => `${fixed(bus?.vm, 4)} p.u. at bus ${bus?.id}`;
  const where = isDistributed ? 'distributed' : `at ${busList(result.slackBuses)}`;
  const rows = [
    ['Status', isAc ? `converged in ${counted(result.iterations, 'iteration')}` : 'converged (DC)'],
    ['Generation', power(total(generators, 'pg'), total(generators, 'qg'))],
    ['Load', power(total(buses, 'pd'), total(buses, 'qd'))],
    ['Losses', power(result.lossMw, result.lossMvar)],
    ['Slack', `${fixed(result.slackMw, 2)} MW beyond the set-points, ${where}`],
  ];
  if (isAc) {
    rows.push([
      'Voltage',
      `${voltage(extreme(buses, 'vm', -1))} to ${voltage(extreme(buses, 'vm', 1))}`,
    ]);
  }
  const busiest = extreme(branches, 'loading', 1);
  if (busiest) {
    const { id, from, to, loading = 0 } = busiest;
    rows.push([
      'Most loaded',
      `branch ${id} (${from}-${to}), ${fixed(100 * loading, 1)}% of its rating`,
    ]);
  }
  if (result.limitedBuses.length > 0) rows.push(['At a Q limit', busList(result.limitedBuses)]);
  return formatTable([], rows);
}
