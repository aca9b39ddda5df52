/** The report of a sweep: for each problem, how often and how fast each method converged. */
import { tielineVersion } from '../../shared/support/version.js';
import { type BarChart, rowChart } from '../plot/bar-chart.js';
import { lineChart, type Series } from '../plot/line-chart.js';
import { COLOURS } from '../plot/style.js';
import { labelNames, readPlan, type Labels, type Outcome } from '../sweep/sweep-folder.js';
import { convergenceFigures, MAX_ROWS } from './convergence.js';
import { decimal, isFigure, rounded, scientific, tableOf } from './figure.js';
import type { Cell, Figure, Page, Section, Table } from './figure.js';
import { BAND, groupBy, quantile, readGroups, type Group } from './sweep-groups.js';

const BY_CHANCE = ['seed', 'scenario'];
const OF_THE_PROBLEM = ['case', 'partition', 'model'];
/** Their values speak for themselves. */
const SELF_EXPLAINING = ['case', 'model', 'algorithm', 'solver', 'channel'];
const MAX_CURVES = Object.keys(COLOURS).length;
const BAND_IN_WORDS = `${100 * BAND.low}th to ${100 * BAND.high}th percentile`;

export async function sweepPage(folder: string): Promise<Page> {
  const plan = readPlan(folder);
  const names = labelNames(plan.runs).filter((name) => !BY_CHANCE.includes(name));
  const groups = await readGroups(folder, plan, names);
  const problems = groupBy(groups, OF_THE_PROBLEM);
  const methodNames = names.filter((name) => !OF_THE_PROBLEM.includes(name));
  const outcomes = groups.flatMap((group) => group.outcomes);
  const count = (status: string): number => outcomes.filter((run) => run.status === status).length;
  const facts = [
    { label: 'Runs', value: plan.runs.length },
    { label: 'Converged', value: count('converged') },
    { label: 'Not converged', value: outcomes.length - count('converged') - count('error') },
    { label: 'Could not be run', value: count('error'), alarming: true },
    { label: 'Not run yet', value: plan.runs.length - outcomes.length, alarming: true },
  ];
  return {
    title: plan.name,
    subtitle: `Lines and bars are medians over seeds and scenarios. Bands and whiskers run from the ${BAND_IN_WORDS}.`,
    facts: facts
      .filter(({ value, alarming }) => value > 0 || !alarming)
      .map((fact) => ({ ...fact, value: decimal(fact.value) })),
    sections: problems.flatMap((methods) => problemSections(methods, methodNames, problems.length)),
    footer: `tieline ${tielineVersion()}. Experiment ${JSON.stringify(plan.experiment)}`,
  };
}

function describe(labels: Labels, names: readonly string[]): string {
  const shown = names.filter((name) => labels[name] !== undefined && labels[name] !== 'auto');
  const words = shown.map((name) =>
    SELF_EXPLAINING.includes(name) ? String(labels[name]) : `${name} ${labels[name]}`,
  );
  return (
    words.join(', ') || (names.length > 0 ? `no ${names.join(' or ')}` : String(labels.algorithm))
  );
}

function varying(groups: readonly Group[], names: readonly string[]): string[] {
  return names.filter((name) =>
    groups.some(({ labels }) => labels[name] !== groups[0].labels[name]),
  );
}

function problemSections(groups: Group[], names: string[], problems: number): Section[] {
  const title = describe(groups[0].labels, OF_THE_PROBLEM);
  const varied = varying(groups, names);
  const outcomes = { title: `Outcomes: ${title}`, tables: [readable(groups, varied)] };
  if (groups.every((group) => group.columns.iteration.length === 0)) return [outcomes];
  const table = statistics(groups, varied);
  const figures = [
    ...varied.flatMap((name) => roundsAgainst(name, groups, varied)),
    ...barFigures(groups, table),
  ];
  const families = groups.length > MAX_CURVES ? groupBy(groups, varied.slice(0, -1)) : [groups];
  const curves = (families.length > groups.length / 2 ? [groups] : families).map(
    (family): Section => {
      const own = varying(family, varied);
      const common = varied.filter((name) => !own.includes(name));
      const lines = family.map(({ labels, columns }) => ({
        label: describe(labels, own),
        columns,
      }));
      const maxRows = Math.max(1000, MAX_ROWS / (problems * families.length));
      const subject = common.length > 0 ? `, ${describe(family[0].labels, common)}` : '';
      return {
        title: `Convergence: ${title}${subject}`,
        figures: convergenceFigures(lines, { maxRows }),
      };
    },
  );
  return [...curves, { ...outcomes, figures }];
}

const converged = ({ outcomes }: Group): Outcome[] =>
  outcomes.filter((run) => run.status === 'converged');

/** Over the runs that converged. */
function typical(group: Group, column: keyof Outcome, share = 0.5): number {
  const values = converged(group).map((run) => run[column]);
  return quantile(values.filter(isFigure), share);
}

const roundsOf = (group: Group): number[] =>
  [0.5, BAND.low, BAND.high].map((share) => typical(group, 'iterations', share));

function statistics(groups: Group[], names: string[]): Table {
  return {
    header: ['series', 'runs', 'converged', 'median_rounds', 'low_rounds', 'high_rounds'],
    rows: groups.map((group) => [
      describe(group.labels, names),
      group.outcomes.length,
      converged(group).length,
      ...roundsOf(group).map(rounded),
    ]),
  };
}

function barFigures(groups: Group[], table: Table): Figure[] {
  const label = (k: number): string => String(table.rows[k][0]);
  const figure = (note: string, chart: BarChart): Figure => {
    return { title: chart.title, note, table, charts: [{ svg: rowChart(chart) }] };
  };
  const success = figure('Within the iteration limit.', {
    title: 'Success rate',
    axis: { label: 'Runs that converged (%)' },
    reach: 100,
    parts: [{ colour: COLOURS.green }],
    bars: groups.map((group, k) => {
      const [good, all] = [converged(group).length, group.outcomes.length];
      return { label: label(k), values: [(100 * good) / all], note: `${good}/${all}` };
    }),
  });
  const rounds = figure('Of the runs that converged.', {
    title: 'Rounds to converge',
    axis: { label: 'Rounds', whole: true },
    parts: [{ colour: COLOURS.sky }],
    bars: groups.map((group, k) => {
      const [median, low, high] = roundsOf(group);
      if (!isFigure(median)) return { label: label(k), values: [0], note: 'none' };
      return {
        label: label(k),
        values: [median],
        note: decimal(median),
        ...(high > low && { range: [low, high] as [number, number] }),
      };
    }),
  });
  return [success, rounds];
}

/** For a setting with three or more numbers. A method that lacks it is drawn level. */
function roundsAgainst(name: string, groups: Group[], varied: string[]): Figure[] {
  const values = [...new Set(groups.map(({ labels }) => labels[name]).filter(isFigure))].sort(
    (a, b) => a - b,
  );
  if (values.length < 3 || groups.every((group) => converged(group).length === 0)) return [];
  const others = varied.filter((other) => other !== name);
  const rows: Cell[][] = [];
  const series = groupBy(groups, others).map((family): Series => {
    const label = describe(family[0].labels, others);
    const swept = family.filter(({ labels }) => isFigure(labels[name]));
    const points =
      swept.length > 0
        ? swept
            .map((group) => [Number(group.labels[name]), ...roundsOf(group)])
            .sort((a, b) => a[0] - b[0])
        : [values[0], values[values.length - 1]].map((value) => [value, ...roundsOf(family[0])]);
    const first = rows.length;
    rows.push(...points.map((point) => [label, ...point.map(rounded)]));
    const [x, y, low, high] = [0, 1, 2, 3].map((column) => points.map((point) => point[column]));
    return {
      label,
      x,
      y,
      band: { low, high },
      marks: swept.length > 0 ? 'line-and-dots' : 'line',
      rows: { first, x: 1, y: 2 },
    };
  });
  const title = `Rounds against ${name}`;
  const log = values[0] > 0 && values[values.length - 1] / values[0] >= 50;
  const svg = lineChart({
    title,
    x: { label: name, log },
    y: { label: 'Rounds to converge', log, zero: !log },
    series,
    size: { width: 1260, height: 340 },
  });
  const table = { header: ['series', name, 'median_rounds', 'low_rounds', 'high_rounds'], rows };
  const note = 'A point is missing where no run converged.';
  return [{ title, note, table, charts: [{ svg }], span: 'whole' }];
}

function readable(groups: Group[], names: string[]): Table {
  const failures = ({ outcomes }: Group): string => {
    const causes = outcomes.flatMap(({ status, reason }) =>
      status === 'converged' ? [] : status === 'error' ? String(reason) : status.replace('_', ' '),
    );
    return [...new Set(causes)].join('; ');
  };
  return tableOf(groups, {
    Method: (group) => describe(group.labels, names),
    Converged: (group) => `${converged(group).length} of ${group.outcomes.length}`,
    Rounds: (group) => decimal(typical(group, 'iterations')),
    Gap: (group) => scientific(typical(group, 'gap')),
    'Worst violation (p.u.)': (group) => scientific(typical(group, 'max_violation')),
    'Sent (kB)': (group) => decimal(typical(group, 'bytes') / 1000),
    'Time (s)': (group) => decimal(typical(group, 'seconds'), 2),
    Failures: failures,
  });
}
