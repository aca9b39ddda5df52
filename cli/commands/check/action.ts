import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { FILES } from '../../../coordinator/run-directory/files.js';
import type { StoredResult } from '../../../coordinator/run-directory/stored.js';
import { checkSolution, compareSolutions, solutionInCase } from '../../../library/checking.js';
import { DEFAULT_TOLERANCE, type Residuals } from '../../../shared/grid/check/check.js';
import { inferModel } from '../../../shared/grid/check/solved-case.js';
import { InputError } from '../../../shared/support/errors.js';
import type { CsvCell } from '../../../shared/grid/formats/csv/write.js';
import type { Network } from '../../../shared/grid/network/network.js';
import { type ModelName, MODELS, type Solution } from '../../../shared/grid/network/solution.js';
import { type CaseOptions, loadCase } from '../../case-input.js';
import {
  errorsJson,
  formatErrors,
  formatFamilies,
  formatViolations,
  reportJson,
} from './output.js';
import { prepareOutputs, writeCsv } from '../../output-files.js';
import { EXIT, note, print, printJson } from '../../output.js';

export interface CheckFlags extends CaseOptions {
  model?: ModelName;
  tol?: number;
  against?: string;
  top?: number;
  csv?: string;
  json?: boolean;
}

interface SolvedCase {
  file: string;
  network: Network;
  model: ModelName;
  solution: Solution;
  run?: StoredResult;
}

const RUN_CASES: string[] = [FILES.solution, FILES.lastIterate];

function caseFile(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  const file = RUN_CASES.map((name) => join(path, name)).find(existsSync);
  if (file !== undefined) return file;
  let hint = '';
  if (existsSync(join(path, 'test'))) hint = '; for a dataset, name the --predictions';
  else if (existsSync(join(path, FILES.result))) {
    hint = '; its run found no solution, or had only a boundary file and left it with the agents';
  }
  throw new InputError(`holds no ${FILES.solution}${hint}`, { file: path });
}

/** The run that wrote this file, if it still lies in the run's folder. */
async function runOf(file: string): Promise<StoredResult | undefined> {
  const folder = dirname(file);
  if (!RUN_CASES.includes(basename(file)) || !existsSync(join(folder, FILES.result))) {
    return undefined;
  }
  const { readStoredResult } = await import('../../../coordinator/run-directory/read.js');
  return readStoredResult(folder);
}

/** A converged run can fail its own check, since its tolerance is not on the joined solution. */
function explainLooseRun({ run, model }: SolvedCase, violation: number): void {
  if (run?.status !== 'converged' || run.settings.model !== model || !run.mismatch) return;
  if (run.settings.algorithm === 'ipm' || run.settings.algorithm === 'central') return;
  if (violation > 2 * (run.max_violation ?? 0)) return; // The file was changed after the run.
  note(
    `The areas of this run agreed to ${run.mismatch.toExponential(1)}, and the tie-lines' ` +
      'admittances magnify what is left. For smaller residuals, solve with a smaller --tol ' +
      'or with --algorithm ipm.',
  );
}

async function readSolved(path: string, flags: CheckFlags): Promise<SolvedCase> {
  const file = caseFile(path);
  const network = await loadCase(file, flags);
  const run = await runOf(file);
  const model =
    flags.model ?? MODELS.find((name) => name === run?.settings.model) ?? inferModel(network);
  return { file, network, model, solution: solutionInCase(network, model), run };
}

function* residualRows(tables: [name: string, Residuals][]): Generator<CsvCell[]> {
  yield ['family', 'component', 'id', 'residual'];
  for (const [name, { component, ids, values }] of tables) {
    for (let k = 0; k < ids.length; k++) yield [name, component, ids[k], values[k]];
  }
}

export async function check(path: string, flags: CheckFlags): Promise<void> {
  const { tol = DEFAULT_TOLERANCE, top, against } = flags;
  const solved = await readSolved(path, flags);
  const { file, network, model, solution } = solved;
  const other = against === undefined ? undefined : await readSolved(against, {});
  prepareOutputs([flags.csv], [file, other?.file]);

  const report = checkSolution(network, solution, model);
  const errors = other && compareSolutions(network, solution, other.solution);
  const passes = report.maxViolation <= tol;
  if (!passes) process.exitCode = EXIT.failure;

  if (flags.csv !== undefined) {
    const families = report.families.map((f): [string, Residuals] => [f.family, f]);
    const gaps = errors?.quantities.map((q): [string, Residuals] => [`${q.quantity}_error`, q]);
    writeCsv(flags.csv, residualRows(families.concat(gaps ?? [])));
  }
  if (flags.json) {
    return printJson({
      status: passes ? 'feasible' : 'violated',
      model,
      tolerance: tol,
      ...reportJson(report, tol, top),
      ...(errors && { errors: errorsJson(errors) }),
    });
  }
  print(`Checked against the ${model} model.\n\n${formatFamilies(network, report)}\n`);
  if (errors) print(`${formatErrors(network, errors)}\n`);
  print(formatViolations(network, report, tol, top));
  if (!passes) explainLooseRun(solved, report.maxViolation);
}
