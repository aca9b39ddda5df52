/** What `solve` and `coordinate` do around the library's call: read the input, follow, print. */
import type { Iteration } from '../../../coordinator/options.js';
import type { AnyPoint, Result } from '../../../coordinator/results/result.js';
import { headline } from '../../../coordinator/run-directory/headline.js';
import type { InputSource } from '../../../coordinator/run-directory/stored.js';
import { readCaseOptions, solveOptions } from '../../../library/options.js';
import type { SolveOptions, WithText } from '../../../library/options.js';
import type { Boundary } from '../../../shared/grid/areas/area.js';
import { InputError } from '../../../shared/support/errors.js';
import type { Network } from '../../../shared/grid/network/network.js';
import type { Solution } from '../../../shared/grid/network/solution.js';
import { eventLog } from '../../nats-options.js';
import { EXIT, fixed, interruptSignal, note, print, printJson } from '../../output.js';
import { ProgressLine } from '../../progress.js';
import type { SolveFlags } from './options.js';
import { formatSummary, scientific } from './summary.js';

export async function runAndPrint(
  path: string,
  input: Network | Boundary,
  flags: SolveFlags,
  run: (options: WithText<SolveOptions>) => Promise<Result<AnyPoint>>,
): Promise<void> {
  if (flags.save !== undefined && flags.out === undefined) {
    throw new InputError('--save needs --out DIR, whose log it adds to');
  }
  const source = sourceOf(path, flags);
  if (!('generators' in input)) refuseCaseFlags(flags, source);
  const watch =
    flags.watch && (await (await import('./watch.js')).startWatch(input.name, flags.watchPort));
  let result: Result<AnyPoint> | undefined;
  try {
    result = await withProgress(flags, (following) => {
      const options = { ...solveOptions.pick(flags), source, report: flags.out !== undefined };
      return run({ ...options, ...(watch ? watch.following(following) : following) });
    });
    await printResult(input, result, flags);
  } finally {
    if (watch) await watch.end(result !== undefined);
  }
}

async function withProgress<T>(
  flags: SolveFlags,
  work: (following: SolveOptions) => Promise<T>,
): Promise<T> {
  const progress = new ProgressLine(flags.verbose ? 'every-step' : flags.quiet ? 'off' : 'live');
  const log = eventLog(flags);
  try {
    return await work({
      signal: interruptSignal(),
      onIteration: (record) => {
        if (flags.log !== 'json') return progress.update(() => describe(record));
        const { iteration, objective, mismatch, dualResidual, seconds } = record;
        const data = { iteration, objective, mismatch, dual_residual: dualResidual, seconds };
        log({ level: 'debug', event: 'iteration', message: describe(record), data });
      },
      onEvent: (event) => {
        // Reading the case has warned of these already.
        if (event.event === 'network_repaired') return;
        progress.clear();
        log(event);
      },
    });
  } finally {
    progress.clear();
  }
}

async function printResult(
  input: Network | Boundary,
  result: Result<AnyPoint>,
  flags: SolveFlags,
): Promise<void> {
  const solution = result.status === 'converged' ? result.solution : undefined;
  const verified =
    flags.verify && solution && 'generators' in input ? await verify(input, solution) : undefined;
  if (flags.json) printJson({ ...headline(result), verify: verified?.json });
  else
    print([formatSummary(input.name, result), ...(verified ? [verified.text] : [])].join('\n\n'));
  if (result.status === 'converged') return;
  const message = `${result.status}: ${result.reason}`;
  if (flags.log === 'json') eventLog(flags)({ level: 'warning', event: 'not_converged', message });
  else if (flags.json || !process.stdout.isTTY) note(message);
  process.exitCode = result.status === 'interrupted' ? EXIT.interrupted : EXIT.failure;
}

async function verify(
  network: Network,
  solution: Solution,
): Promise<{ text: string; json: object }> {
  const { verifyDispatch } = await import('../../../library/power-flow.js');
  const { formatVerification, verificationJson } = await import('../check/output.js');
  const verification = verifyDispatch(network, solution);
  return { text: formatVerification(network, verification), json: verificationJson(verification) };
}

/** The file, and the flags that changed what was read from it. */
function sourceOf(file: string, flags: SolveFlags): InputSource {
  const options = { ...readCaseOptions.pick(flags) };
  return Object.keys(options).length > 0 ? { file, options } : { file };
}

function refuseCaseFlags(
  { areas, partition, verify }: SolveFlags,
  { file, options }: InputSource,
): void {
  if (verify) throw new InputError('--verify needs the whole case, not a boundary', { file });
  if ((areas ?? partition ?? options) === undefined) return;
  const problem =
    'the flags that cut or change a case do not apply to a boundary; give them to split';
  throw new InputError(problem, { file });
}

function describe({
  iteration,
  objective,
  mismatch,
  dualResidual,
  gap,
  seconds,
}: Iteration): string {
  const figures = [
    `iteration ${String(iteration).padStart(3)}`,
    `cost ${fixed(objective, 2)}`,
    `mismatch ${scientific(mismatch)}`,
    `dual ${scientific(dualResidual)}`,
    ...(gap === undefined ? [] : [`gap ${scientific(gap)}`]),
    `${seconds.toFixed(1)} s`,
  ];
  return figures.join('  ');
}
