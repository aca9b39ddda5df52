/** The figures of one run's result, other than the graph of areas. */
import type {
  StoredAgent,
  StoredResult,
  StoredTieLine,
} from '../../coordinator/run-directory/stored.js';
import { maxOf, sumOf } from '../../shared/support/collections.js';
import { MARGIN } from '../plot/axes.js';
import { rowChart } from '../plot/bar-chart.js';
import { lineChart, type Series } from '../plot/line-chart.js';
import type { Markup } from '../plot/markup.js';
import type { Tick } from '../plot/scale.js';
import { COLOURS, shorten, textWidth } from '../plot/style.js';
import { isFigure, rounded, scientific, tableOf, type Figure } from './figure.js';

const SLOWEST_SHOWN = 12;

/** By the round of agreement where the run followed that, else by the final mismatch. */
export function slowestTieLines({ tie_lines = [], iterations, settings }: StoredResult): Figure[] {
  const shared = tie_lines.flatMap(({ mismatch, ...line }) =>
    mismatch === undefined ? [] : { ...line, mismatch },
  );
  if (shared.length === 0) return [];
  const title = 'Tie-lines slowest to agree';
  const followed = tie_lines.some((line) => line.agreed_at !== undefined);
  const roundOf = (line: StoredTieLine): number => line.agreed_at ?? iterations + 1;
  const lines = shared.toSorted((a, b) => roundOf(b) - roundOf(a) || b.mismatch - a.mismatch);
  const bars = lines.slice(0, SLOWEST_SHOWN).map((line) => {
    const label = `${line.kind === 'dcline' ? 'DC ' : ''}${line.from_bus}–${line.to_bus} (${shorten(String(line.from_area), 72)} → ${shorten(String(line.to_area), 72)})`;
    if (!followed)
      return {
        label,
        values: [isFigure(line.mismatch) ? line.mismatch : 0],
        note: scientific(line.mismatch),
      };
    if (line.agreed_at === undefined) return { label, values: [0, iterations], note: 'not yet' };
    return { label, values: [line.agreed_at, 0], note: String(line.agreed_at) };
  });
  const axis = followed ? { label: 'Round', whole: true } : { label: 'Mismatch at the end (p.u.)' };
  const parts = [{ colour: COLOURS.blue }, { colour: COLOURS.vermilion }];
  const header = [
    'kind',
    'id',
    'from_bus',
    'to_bus',
    'from_area',
    'to_area',
    'agreed_at',
    'mismatch',
    'pf_mw',
    'loading',
  ] as const;
  const rows = lines.map((line) => header.map((name) => line[name]));
  const note = followed
    ? `The round from which each line's own mismatch stayed within ${scientific(settings.tolerance)}. Labels give buses and areas.`
    : 'The lines on which the areas differed most at the end. Labels give buses and areas.';
  const svg = rowChart({ title, axis, parts, bars, height: 288 });
  return [{ title, note, table: { header: [...header], rows }, charts: [{ svg }] }];
}

const TIMES_TITLE = 'Time solving and waiting';
const MAX_BARS = 12;

export function agentTimes({ agents }: StoredResult, span?: 'whole'): Figure[] {
  if (agents.length < 2 || !agents.some((agent) => agent.solve_seconds > 0)) return [];
  const table = tableOf(agents, {
    position: (_, k) => k + 1,
    area: ({ area }) => area,
    solve_seconds: (agent) => rounded(agent.solve_seconds),
    wait_seconds: (agent) => rounded(agent.wait_seconds),
  });
  const svg = (agents.length <= MAX_BARS ? timeBars : timeDots)(agents, span ? 1260 : 620);
  const note = 'Agents that share a thread also wait for one another.';
  return [{ title: TIMES_TITLE, note, table, charts: [{ svg }], span }];
}

function timeBars(agents: StoredAgent[], width: number): Markup {
  const parts = [
    { label: 'solving', colour: COLOURS.blue },
    { label: 'waiting', colour: '#c9ced4' },
  ];
  const bars = agents.map(({ area, solve_seconds, wait_seconds }) => ({
    label: typeof area === 'number' ? `Area ${area}` : area,
    values: [solve_seconds, wait_seconds],
  }));
  return rowChart({ title: TIMES_TITLE, axis: { label: 'Time (s)' }, parts, bars, width });
}

/** A dot for each row of a table whose first column counts from 1. `y` is its `column`. */
function dots(y: number[], column: number, colour: string, label?: string): Series {
  const x = y.map((_, k) => k + 1);
  return { label, colour, x, y, marks: 'dots', rows: { first: 0, x: 0, y: column } };
}

/** Among many agents, each waits far longer than it solves, and only a log axis shows both. */
function timeDots(agents: StoredAgent[], width: number): Markup {
  const { ticks, stripes } = areaBands(agents, () => [0], width);
  const solving = agents.map((agent) => agent.solve_seconds);
  const waiting = agents.map((agent) => agent.wait_seconds);
  const series = [
    dots(solving, 2, COLOURS.blue, 'solving'),
    dots(waiting, 3, COLOURS.orange, 'waiting'),
  ];
  const axes = { x: { label: 'Area', tight: true, ticks }, y: { label: 'Time (s)', log: true } };
  return lineChart({ title: TIMES_TITLE, ...axes, series, stripes, size: { width, height: 280 } });
}

interface Quantity {
  title: string;
  label: string;
  /** The name of a row in the table, and of its two columns of values. */
  subject: 'generator' | 'bus';
  column: string;
  idsOf(agent: StoredAgent): number[] | undefined;
  valueIn(solution: StoredResult['central_solution'], id: number): number | undefined;
}

export function dispatchAndPrices(result: StoredResult): Figure[] {
  if (result.solution === undefined) return [];
  const { baseMVA } = result.solution;
  const dispatch: Quantity = {
    title: 'Dispatch',
    label: 'Active power (MW)',
    subject: 'generator',
    column: 'pg_mw',
    idsOf: (agent) => agent.generators,
    valueIn: (solution, id) => baseMVA * (solution?.gen[id]?.pg ?? NaN),
  };
  const prices: Quantity = {
    title: 'Nodal prices',
    label: 'Price ($/MWh)',
    subject: 'bus',
    column: 'price',
    idsOf: (agent) => agent.buses,
    valueIn: (solution, id) => solution?.bus[id]?.lmp,
  };
  return [dispatch, prices].flatMap((quantity) => besideCentral(result, quantity));
}

/** One dot for each generator or bus, area after area, inside a ring for the centralized value. */
function besideCentral(result: StoredResult, quantity: Quantity): Figure[] {
  const { title, label, subject, column, idsOf, valueIn } = quantity;
  const members = result.agents.flatMap((agent) =>
    (idsOf(agent) ?? []).map((id) => ({ area: agent.area, id })),
  );
  const [own, central] = [result.solution, result.central_solution].map((solution) =>
    members.map(({ id }) => valueIn(solution, id) ?? NaN),
  );
  if (!own.some(isFigure)) return [];
  const names = subject === 'bus' ? result.bus_names : undefined;
  const table = tableOf(members, {
    position: (_, k) => k + 1,
    area: ({ area }) => area,
    [subject]: ({ id }) => id,
    [column]: (_, k) => rounded(own[k]),
    [`central_${column}`]: (_, k) => rounded(central[k]),
    ...(names && { name: ({ id }) => names[id] }),
  });

  const compared = central.some(isFigure);
  const series = [dots(own, 3, COLOURS.blue, compared ? result.settings.algorithm : undefined)];
  if (compared)
    series.unshift({ ...dots(central, 4, COLOURS.orange, 'centralized'), marks: 'rings' });
  const { ticks, stripes } = areaBands(result.agents, idsOf, 620);
  const xLabel = `${subject === 'bus' ? 'Buses' : 'Generators'}, by area`;
  const svg = lineChart({
    title,
    x: { label: xLabel, tight: true, ticks },
    y: { label },
    series,
    stripes,
    size: { width: 620, height: 300 },
  });
  const difference = maxOf(own.keys(), (k) => Math.abs(own[k] - central[k]) || 0, 0);
  const unit = /\((.*)\)/.exec(label)?.[1];
  const note = compared
    ? `The largest difference is ${Number(difference.toPrecision(2))} ${unit}.`
    : undefined;
  return [{ title, note, table, charts: [{ svg }] }];
}

/** A tint behind every second area, and a label under each area that has room for one. */
function areaBands(
  agents: StoredAgent[],
  idsOf: Quantity['idsOf'],
  width: number,
): { ticks: Tick[]; stripes: [number, number][] } {
  const total = sumOf(agents, (agent) => idsOf(agent)?.length ?? 0);
  const pixelsEach = (width - MARGIN.left - MARGIN.right) / total;
  const ticks: Tick[] = [];
  const spans: [number, number][] = [];
  let [edge, free] = [0.5, -Infinity];
  for (const agent of agents) {
    const count = idsOf(agent)?.length ?? 0;
    if (count === 0) continue;
    spans.push([edge, (edge += count)]);
    const label = shorten(String(agent.area), Math.max(60, count * pixelsEach));
    const [value, reach] = [edge - count / 2, (textWidth(label) / 2 + 3) / pixelsEach];
    if (value - reach < free) continue;
    ticks.push({ value, label });
    free = value + reach;
  }
  // The empty stripe at the far end makes the axis reach it.
  return { ticks, stripes: [...spans.filter((_, k) => k % 2 === 0), [edge, edge]] };
}
