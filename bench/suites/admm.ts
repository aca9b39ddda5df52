import { basename } from 'node:path';
import type { SolveOptions } from '../../coordinator/options.js';
import type { Result } from '../../coordinator/results/result.js';
import { solve } from '../../coordinator/solve.js';
import { InputError } from '../../shared/support/errors.js';
import { readCase } from '../../shared/grid/formats/case-file.js';
import { readPartitionCsv } from '../../shared/grid/areas/partition-file.js';
import type { Network } from '../../shared/grid/network/network.js';
import { scaleLoad } from '../../shared/grid/network/scale-load.js';
import type { ModelName } from '../../shared/grid/network/solution.js';
import {
  casePath,
  dataFiles,
  MissingData,
  partitionOf,
  pglib,
  shortName,
  skipIfMissing,
} from '../data.js';
import { publishedCases, publishedRounds } from '../published.js';
import { HARD_FAMILIES, hardGrid } from '../synthetic/hard.js';
import { type Cell, median, printTable } from '../table.js';

export const description =
  "Rounds of admm beside PowerModelsADA's. Tables: rounds (default), models, others, hard, pglib.";

const matpower = (name: string): string => `matpower/${name}.m`;

/** Other grids, or other cuts of a grid, than those that the constants were chosen on. */
const OTHERS: [file: string, areas: number][] = [
  [pglib('3_lmbd'), 3],
  [matpower('case9'), 3],
  [matpower('case9Q'), 2],
  [matpower('t_case9_dcline'), 3],
  [pglib('14_ieee'), 14],
  [matpower('case30'), 4],
  [matpower('case30Q'), 2],
  [matpower('case33bw'), 4],
  [matpower('case39'), 5],
  [matpower('case57'), 4],
  [pglib('57_ieee'), 7],
  [matpower('case69'), 5],
  [matpower('case_RTS_GMLC'), 3],
  [pglib('73_ieee_rts'), 16],
  [matpower('case118'), 8],
  [pglib('162_ieee_dtc'), 4],
  [pglib('200_activ'), 5],
  [pglib('240_pserc'), 8],
  [matpower('case300'), 6],
  [pglib('588_sdet__api'), 4],
  [pglib('793_goc'), 6],
];

const TABLES: Record<string, [ModelName[], (model: ModelName) => Promise<void>]> = {
  rounds: [['ac', 'dc'], besidePublished],
  models: [['acr', 'soc', 'qc'], besidePublished],
  hard: [['ac', 'dc'], onHardGrids],
  pglib: [['ac', 'dc'], onPglib],
  others: [['ac', 'dc'], onOthers],
};

export async function run(args: string[]): Promise<void> {
  for (const name of args.length > 0 ? args : ['rounds']) {
    if (!Object.hasOwn(TABLES, name)) {
      throw new InputError(`no table "${name}"; choose from ${Object.keys(TABLES).join(', ')}`);
    }
    const [models, print] = TABLES[name];
    for (const model of models) await skipIfMissing(`${name} in ${model}`, () => print(model));
  }
}

async function besidePublished(model: ModelName): Promise<void> {
  const rows: Cell[][] = [];
  const warmShares: number[] = [];
  for (const file of publishedCases()) {
    const network = await readCase(casePath(file));
    const areas = await readPartitionCsv(casePath(partitionOf(file)));
    const { result, rough } = await measure(network, { model, areas });
    const changed = scaleLoad(network, { amount: 1.01 });
    const cold = await solve(changed, { model, areas });
    const warm = await solve(changed, { model, areas, warmStart: result });
    warmShares.push(warm.iterations / cold.iterations);
    const theirs = publishedRounds(file, model, 'admm');
    const after = [roundsOf(cold), roundsOf(warm)];
    rows.push([shortName(file), result.agents.length, theirs, rough, ...ending(result), ...after]);
  }
  const sum = (column: number): number => rows.reduce((all, row) => all + Number(row[column]), 0);
  printTable(
    `Rounds in ${model}`,
    ['Case', 'Areas', 'PowerModelsADA', 'To 0.01 and 1%', ...ENDING, '+1% cold', '+1% warm'],
    [...rows, ['Sum', '', sum(2), sum(3), sum(4)]],
  );
  console.log(`Warm over cold rounds, median: ${median(warmShares).toFixed(2)}\n`);
}

async function onOthers(model: ModelName): Promise<void> {
  const rows: Cell[][] = [];
  for (const [file, areas] of OTHERS) {
    await skipIfMissing(shortName(file), async () => {
      const { result, rough } = await measure(await readCase(casePath(file)), { model, areas });
      rows.push([shortName(file), areas, rough, ...ending(result)]);
    });
  }
  printTable(`Other cases in ${model}`, ['Case', 'Areas', 'To 0.01 and 1%', ...ENDING], rows);
}

/** Twelve seeds of each family, from 50 to 600 buses. */
async function onHardGrids(model: ModelName): Promise<void> {
  const rows: Cell[][] = [];
  for (const family of HARD_FAMILIES) {
    const results: Result[] = [];
    for (let seed = 1; seed <= 12; seed++) {
      const { network, areas } = hardGrid(family, 50 * seed, 200 + seed);
      results.push(await solve(network, { model, areas, compare: true }));
    }
    rows.push([family, ...summarize(results)]);
  }
  printTable(`Hard grids in ${model}`, ['Family', ...SUMMARY], rows);
}

/** Each PGLib case that is found, in its default areas, and from 57 to 3,012 buses also in 2, 4 and 16. */
async function onPglib(model: ModelName): Promise<void> {
  const results = new Map([undefined, 2, 4, 16].map((areas) => [areas, [] as Result[]]));
  const names = dataFiles().map((file) => basename(file));
  const cases = new Set(names.filter((name) => /^pglib_opf_case.*\.m$/.test(name)));
  if (cases.size === 0) throw new MissingData(`no ${pglib('*')} under TIELINE_DATA`);
  for (const name of cases) {
    const network = await readCase(casePath(name));
    const { length } = network.buses;
    for (const [areas, list] of results) {
      if (areas !== undefined && (length < 57 || length > 3012)) continue;
      list.push(await solve(network, { model, areas, compare: true }));
    }
  }
  const rows = [...results].map(([areas, list]) => [areas ?? 'Default', ...summarize(list)]);
  printTable(`${cases.size} PGLib cases in ${model}`, ['Areas', ...SUMMARY], rows);
}

const SUMMARY = ['Feasible', 'Converged', 'Median', 'Most rounds', 'Worst gap', 'Worst violation'];

function summarize(results: readonly Result[]): Cell[] {
  const feasible = results.filter(({ comparison }) => comparison?.central.status === 'converged');
  const solved = feasible.filter((result) => result.status === 'converged');
  const rounds = solved.map(({ iterations }) => iterations);
  const gap = Math.max(...solved.map(({ comparison }) => comparison?.gap ?? NaN));
  const violation = Math.max(...solved.map(({ maxViolation }) => maxViolation));
  return [feasible.length, solved.length, median(rounds), Math.max(...rounds), gap, violation];
}

/** `rough` is the first round with a mismatch below 0.01 and the cost within 1%. */
async function measure(
  network: Network,
  options: SolveOptions,
): Promise<{ result: Result; rough: number }> {
  let rough = NaN;
  const result = await solve(network, {
    ...options,
    compare: true,
    onIteration({ iteration, mismatch, gap = Infinity }) {
      if (Number.isNaN(rough) && mismatch < 0.01 && gap < 0.01) rough = iteration;
    },
  });
  return { result, rough };
}

const ENDING = ['To the end', 'Gap', 'Violation'];

function ending(result: Result): Cell[] {
  const violation = result.status === 'converged' ? result.maxViolation : NaN;
  return [roundsOf(result), result.comparison?.gap ?? NaN, violation];
}

function roundsOf({ status, iterations }: Result): Cell {
  return status === 'converged' ? iterations : status;
}
