import { createRequire } from 'node:module';
import { join } from 'node:path';
import { solve } from '../../coordinator/solve.js';
import { checkSolution } from '../../shared/grid/check/check.js';
import { solutionInCase } from '../../shared/grid/check/solved-case.js';
import { readCase, writeCase } from '../../shared/grid/formats/case-file.js';
import { SparseLu } from '../../shared/numerics/linalg/lu.js';
import { minimumDegreeOrder } from '../../shared/numerics/linalg/ordering.js';
import type { Network } from '../../shared/grid/network/network.js';
import { withSolution } from '../../shared/grid/network/with-solution.js';
import { continuation } from '../../studies/continuation/continuation.js';
import { Admittance } from '../../studies/power-flow/admittance.js';
import { Grid } from '../../studies/power-flow/grid.js';
import { type PowerFlowOptions, powerFlowSeries } from '../../studies/power-flow/power-flow.js';
import { ptdf } from '../../studies/power-flow/ptdf.js';
import { casePath, pglib, scratchFolder } from '../data.js';
import { measureCold, secondsOf } from '../measure.js';
import { type Cell, printTable } from '../table.js';

export const description =
  'Power flow and its studies on PGLib cases at their AC optimum, after reading. Arguments: case names.';

const CASES = ['1354_pegase', '10000_goc'];
const RUNS: [string, PowerFlowOptions][] = [
  ['Newton, flat start', { start: 'flat' }],
  ['Newton, DC start', { start: 'dc' }],
  ['Fast-decoupled XB', { method: 'fdxb' }],
  ['Fast-decoupled BX', { method: 'fdbx' }],
];
const HOURS = 24;
const PTDF_ROWS = 100;

function studyTimes(network: Network): Cell[] {
  const steps = Array.from({ length: HOURS }, (_, hour) => {
    const factor = 0.95 + 0.05 * Math.cos((2 * Math.PI * hour) / HOURS);
    return { loadFactor: factor, generationFactor: factor };
  });
  const perStep = (method: PowerFlowOptions['method']): number => {
    let solvedSteps = 0;
    const seconds = secondsOf(() => {
      for (const { status } of powerFlowSeries(network, steps, { method })) {
        if (status === 'converged') solvedSteps++;
      }
    });
    return solvedSteps === HOURS ? seconds / HOURS : NaN;
  };
  const factors = ptdf(network);
  const rows = factors.branches.slice(0, PTDF_ROWS);
  let reachedNose = false;
  const toNose = secondsOf(() => {
    reachedNose = continuation(network, { scale: 2 }).status === 'converged';
  });
  const solution = solutionInCase(network);
  return [
    secondsOf(() => checkSolution(network, solution, 'ac')),
    ...[perStep('newton'), perStep('fdxb'), perStep('dc')],
    secondsOf(() => rows.forEach((id) => factors.row(id))) / rows.length,
    reachedNose ? toNose : NaN,
  ];
}

/** The little of mathjs that is used here. Its own types would slow every build. */
interface Mathjs {
  SparseMatrix: new (data: {
    values: number[];
    index: number[];
    ptr: number[];
    size: number[];
  }) => object;
  slu(matrix: object, order: number, threshold: number): unknown;
}

/** Ordering and factoring the susceptance matrix: the best of three for each. */
function luTimes(network: Network): Cell[] {
  const mathjs = createRequire(import.meta.url)('mathjs') as Mathjs;
  const grid = new Grid(network);
  const { size, rowIndex, columnStart, from, to } = grid;
  const { b } = new Admittance(grid);
  const matrix = new mathjs.SparseMatrix({
    values: [...b],
    index: [...rowIndex],
    ptr: [...columnStart],
    size: [size, size],
  });
  const best = (work: () => unknown): number => Math.min(...[1, 2, 3].map(() => secondsOf(work)));
  const ours = best(() =>
    new SparseLu(grid, minimumDegreeOrder({ size, rows: from, columns: to })).factor(b),
  );
  const theirs = best(() => mathjs.slu(matrix, 1, 1e-3));
  return [size, ours, theirs, theirs / ours];
}

export async function run(args: string[]): Promise<void> {
  const cases = (args.length > 0 ? args : CASES).map((name) => [name, casePath(pglib(name))]);
  const solvedFile = join(scratchFolder(), 'solved.m');
  const [flows, studies, factorizations]: Cell[][][] = [[], [], []];
  for (const [name, file] of cases) {
    const network = await readCase(file);
    const optimum = await solve(network, { algorithm: 'central' });
    if (optimum.status !== 'converged') throw new Error(`${name}: ${optimum.reason}`);
    const solved = withSolution(network, optimum.solution);
    await writeCase(solvedFile, solved);
    for (const [label, options] of RUNS) {
      flows.push([
        name,
        label,
        ...measureCold('power-flow', [solvedFile, JSON.stringify(options)]),
      ]);
    }
    studies.push([name, ...studyTimes(solved)]);
    factorizations.push([name, ...luTimes(solved)]);
  }
  printTable(
    'One power flow, with the voltages of the case erased',
    ['Case', 'Method', 'First run (s)', 'Later runs (s)', 'Status', 'Iterations', 'Error (p.u.)'],
    flows,
  );
  printTable(
    'Studies (s)',
    ['Case', 'Check', 'Newton step', 'XB step', 'DC step', 'PTDF row', 'Continuation to the nose'],
    studies,
  );
  printTable(
    'Sparse LU against mathjs',
    ['Case', 'Unknowns', 'tieline (s)', 'mathjs (s)', 'Times as fast'],
    factorizations,
  );
}
