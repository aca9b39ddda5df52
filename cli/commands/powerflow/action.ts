import { join } from 'node:path';
import { withSolution, writeCase } from '../../../library/cases.js';
import { powerFlowOptions, ptdfOptions, type PowerFlowOptions } from '../../../library/options.js';
import { powerFlow, powerFlowSeries, ptdf } from '../../../library/power-flow.js';
import { InputError, messageOf } from '../../../shared/support/errors.js';
import type { CsvCell } from '../../../shared/grid/formats/csv/write.js';
import { inService } from '../../../shared/grid/network/in-service.js';
import type { Network } from '../../../shared/grid/network/network.js';
import { readTimeSteps } from '../../../studies/power-flow/steps-file.js';
import { applyTimeStep, checkTimeStep } from '../../../studies/power-flow/time-step.js';
import { sumOf } from '../../../shared/support/collections.js';
import { type CaseOptions, loadCase } from '../../case-input.js';
import { prepareOutputs, writeCsv } from '../../output-files.js';
import { counted, EXIT, fixed, formatTable, note, print, printJson, warn } from '../../output.js';
import {
  type Figures,
  figuresOf,
  formatSummary,
  formatTables,
  type Row,
  TABLE_NAMES,
  type Tables,
  tablesOf,
} from './output.js';

export interface PowerFlowFlags extends CaseOptions, PowerFlowOptions {
  steps?: string;
  tables?: boolean;
  csv?: string;
  out?: string;
  ptdf?: string;
  branches?: number[];
  json?: boolean;
}

export async function runPowerFlow(path: string, flags: PowerFlowFlags): Promise<void> {
  if (flags.branches && flags.ptdf === undefined) throw new InputError('--branches needs --ptdf');
  const network = await loadCase(path, flags);
  const { csv } = flags;
  const options = { ...powerFlowOptions.pick(flags), warn };
  const tableFiles = csv === undefined ? [] : TABLE_NAMES.map((name) => join(csv, `${name}.csv`));
  prepareOutputs([flags.out, flags.ptdf, ...tableFiles], [path, flags.steps]);

  if (flags.ptdf !== undefined) writePtdf(flags.ptdf, network, options, flags.branches);
  if (flags.steps === undefined) await solveOnce(network, options, flags);
  else await solveSteps(network, options, flags, flags.steps);
}

function writePtdf(
  file: string,
  network: Network,
  options: PowerFlowOptions,
  only?: number[],
): void {
  const factors = ptdf(network, ptdfOptions.pick(options));
  // Chosen rows come first, so that a wrong id leaves no partial file.
  const chosen = only?.map((id) => [id, ...factors.row(id)]);
  function* rows(): Generator<CsvCell[]> {
    yield ['branch', ...factors.buses];
    if (chosen) yield* chosen;
    else for (const id of factors.branches) yield [id, ...factors.row(id)];
  }
  writeCsv(file, rows());
}

/** A time step's label goes in a first column. */
function writeTables(folder: string, tables: Tables, append: boolean, step?: string): void {
  const labelled = (row: Row): Record<string, CsvCell> =>
    step === undefined ? row : { step, ...row };
  for (const name of TABLE_NAMES) {
    const rows = tables[name].map(labelled);
    if (rows.length === 0) continue;
    const header = append ? [] : [Object.keys(rows[0])];
    writeCsv(
      join(folder, `${name}.csv`),
      [...header, ...rows.map((row) => Object.values(row))],
      append,
    );
  }
}

async function solveOnce(
  network: Network,
  options: PowerFlowOptions,
  flags: PowerFlowFlags,
): Promise<void> {
  const result = powerFlow(network, options);
  if (result.status !== 'converged') {
    process.exitCode = EXIT.failure;
    if (flags.json) printJson(figuresOf(result));
    else print(`No solution after ${counted(result.iterations, 'iteration')}: ${result.reason}.`);
    if ((flags.out ?? flags.csv) !== undefined) note('Nothing was written to --out or --csv.');
    return;
  }
  const tables = tablesOf(network, result);
  if (flags.csv !== undefined) writeTables(flags.csv, tables, false);
  if (flags.out !== undefined) {
    await writeCase(flags.out, withSolution(network, result.solution), { warn });
  }
  if (flags.json) return printJson({ ...figuresOf(result), ...tables });
  print(formatSummary(result, tables, flags.slack !== undefined));
  const showsTables = flags.tables || (flags.lossFactors && flags.csv === undefined);
  if (showsTables) print(`\n${formatTables(tables)}`);
}

async function solveSteps(
  network: Network,
  options: PowerFlowOptions,
  flags: PowerFlowFlags,
  file: string,
): Promise<void> {
  const steps = await readTimeSteps(file);
  const live = inService(network);
  for (const { step, line } of steps) {
    try {
      checkTimeStep(live, step);
    } catch (cause) {
      throw new InputError(messageOf(cause), { file, line, cause });
    }
  }
  const figures: (Figures & { step: string })[] = [];
  let hasWritten = false;
  for (const result of powerFlowSeries(
    live,
    steps.map(({ step }) => step),
    options,
  )) {
    const { label, step } = steps[figures.length];
    figures.push({ step: label, ...figuresOf(result) });
    if (result.status !== 'converged') {
      process.exitCode = EXIT.failure;
      warn(`step ${label}: ${result.reason}`);
    } else if (flags.csv !== undefined || flags.tables) {
      const tables = tablesOf(applyTimeStep(live, step), result);
      if (flags.csv !== undefined) writeTables(flags.csv, tables, hasWritten, label);
      hasWritten = true;
      if (flags.tables && flags.json) Object.assign(figures[figures.length - 1], tables);
      else if (flags.tables) print(`Step ${label}\n\n${formatTables(tables)}\n`);
    }
  }
  if (flags.json) return printJson({ ...worstOf(figures), steps: figures });
  const rows = figures.map(({ step, status, iterations, loss_mw, min_vm, slack_mw }) => [
    ...[step, status, iterations, fixed(loss_mw ?? undefined, 3)],
    ...[fixed(slack_mw, 3), fixed(min_vm ?? undefined, 4)],
  ]);
  print(formatTable(['step', 'status', 'iterations', 'loss_mw', 'slack_mw', 'min_vm'], rows));
}

/** The first failure, the iterations in all, the largest loss and the lowest voltage. */
function worstOf(steps: Figures[]): Figures {
  const extreme = (field: 'loss_mw' | 'min_vm', pick: typeof Math.min): number | null => {
    const values = steps.flatMap((step) => step[field] ?? []);
    return values.length === 0 ? null : values.reduce((a, b) => pick(a, b));
  };
  return {
    status: steps.find(({ status }) => status !== 'converged')?.status ?? 'converged',
    iterations: sumOf(steps, ({ iterations }) => iterations),
    loss_mw: extreme('loss_mw', Math.max),
    min_vm: extreme('min_vm', Math.min),
  };
}
