/** The report of one run, or of several side by side. */
import type { LogLine, StoredResult } from '../../coordinator/run-directory/stored.js';
import { tielineVersion } from '../../shared/support/version.js';
import { areaGraph } from './area-graph.js';
import { columnsOf, convergenceFigures } from './convergence.js';
import { decimal, scientific, tableOf, type Page, type Section, type Table } from './figure.js';
import { agentTimes, dispatchAndPrices, slowestTieLines } from './run-figures.js';

export interface ReportedRun {
  /** Tells it from the other runs, such as its folder. */
  name: string;
  log: readonly LogLine[];
  /** Absent from a run that never finished. Of one that is `running`, its latest iterate. */
  result?: StoredResult;
  running?: boolean;
}

export function runPage(run: ReportedRun): Page {
  const { name, log, result } = run;
  const curves = [{ label: name, columns: columnsOf(log) }];
  const figures = convergenceFigures(curves, { tolerance: result?.settings.tolerance });
  const reason = !run.running && result?.reason ? ` No solution: ${result.reason}.` : '';
  return {
    title: result?.input.name ?? name,
    subtitle: result
      ? `${describeMethod(result)}, ${result.settings.model} model, ${result.areas} area${result.areas === 1 ? '' : 's'}.${reason}`
      : '',
    facts: factsOf(run),
    sections: [{ title: 'Convergence', figures }, ...(result ? resultSections(result, '') : [])],
    footer: result ? provenance(result) : `tieline ${tielineVersion()}`,
  };
}

export function runsPage(runs: readonly ReportedRun[]): Page {
  const curves = runs.map(({ name, log }) => ({ label: name, columns: columnsOf(log) }));
  const facts = runs.map(factsOf);
  const labels = [...new Set(facts.flat().map((fact) => fact.label))];
  const table: Table = {
    header: ['Run', 'Case', 'Method', 'Model', ...labels],
    rows: runs.map(({ name, result }, k) => [
      name,
      result?.input.name,
      result && describeMethod(result),
      result?.settings.model,
      ...labels.map((label) => facts[k].find((fact) => fact.label === label)?.value),
    ]),
  };
  const cases = new Set(runs.flatMap(({ result }) => result?.input.name ?? []));
  return {
    title: `${runs.length} runs`,
    subtitle: [...cases].join(', '),
    facts: [],
    sections: [
      { title: 'Convergence', figures: convergenceFigures(curves), tables: [table] },
      ...runs.flatMap(({ name, result }) => (result ? resultSections(result, `${name}: `) : [])),
    ],
    footer: `tieline ${tielineVersion()}`,
  };
}

function describeMethod({ settings: { algorithm, parameters } }: StoredResult): string {
  const given = Object.entries(parameters).map(([name, value]) => `${name}=${value}`);
  return given.length === 0 ? algorithm : `${algorithm} (${given.join(', ')})`;
}

function factsOf({ log, result, running }: ReportedRun): Page['facts'] {
  const last = log.at(-1);
  const status = running ? 'running' : (result?.status.replace('_', ' ') ?? 'unfinished');
  const solved = status === 'converged';
  const known = [
    [
      solved ? 'Cost ($/h)' : 'Last iterate ($/h)',
      decimal(status === 'infeasible' ? null : last?.objective, 2),
    ],
    ['Gap', scientific(status === 'infeasible' ? null : last?.gap)],
    ['Lower bound ($/h)', decimal(result?.lower_bound, 2)],
    ['Rounds', decimal(last?.iteration ?? 0)],
    ['Mismatch', scientific(last?.mismatch)],
    ['Worst violation (p.u.)', scientific(result?.max_violation)],
    ['Time (s)', decimal(last?.seconds, 2)],
    ['Sent (kB)', decimal(log.reduce((sum, line) => sum + line.bytes, 0) / 1000)],
  ].filter(([, value]) => value !== decimal(null));
  return [
    { label: 'Status', value: status, alarming: !solved && !running },
    ...known.map(([label, value]) => ({ label, value })),
  ];
}

function resultSections(result: StoredResult, prefix: string): Section[] {
  const { area_totals: areas = [], tie_lines: tieLines = [], faults = [] } = result;
  const graph = areas.length > 1 ? [areaGraph(areas, tieLines)] : [];
  const figures = [...graph, ...slowestTieLines(result), ...dispatchAndPrices(result)];
  const halves = figures.filter((figure) => figure.span === undefined).length;
  const totals = tableOf(areas, {
    Area: ({ area }) => area,
    'Cost ($/h)': (area) => decimal(area.cost, 2),
    'Generation (MW)': (area) => decimal(area.generation_mw, 1),
    'Load (MW)': (area) => decimal(area.load_mw, 1),
    'Net export (MW)': (area) => decimal(area.net_export_mw, 1),
    'Lowest price ($/MWh)': (area) => decimal(area.min_price, 2),
    'Highest price ($/MWh)': (area) => decimal(area.max_price, 2),
  });
  const faultTable = tableOf(faults, {
    Constraint: ({ constraint }) => constraint,
    Area: ({ area }) => area,
    'Violation (p.u.)': ({ violation }) => scientific(violation),
  });
  const sections = [
    { title: 'Most at fault', figures: [], tables: [faultTable] },
    {
      title: 'Areas',
      figures: [...figures, ...agentTimes(result, halves % 2 === 0 ? 'whole' : undefined)],
      tables: [totals],
    },
  ];
  return sections
    .filter(({ tables }) => tables[0].rows.length > 0)
    .map((section) => ({ ...section, title: prefix + section.title }));
}

function provenance({ tieline_version, input, settings }: StoredResult): string {
  return `tieline ${tieline_version}. Input SHA-256 ${input.sha256}. Settings ${JSON.stringify(settings)}`;
}
