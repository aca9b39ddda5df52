/** What `agent` does around the library's call: store the area's solution, print, set the code. */
import { accessSync, constants } from 'node:fs';
import { dirname, join } from 'node:path';
import type { AgentResult } from '../../../agent/agent.js';
import { encodeSolution } from '../../../coordinator/run-directory/encode.js';
import { natsOf } from '../../../library/arguments.js';
import { serveAgent } from '../../../library/solve.js';
import { areaFileName } from '../../../shared/grid/areas/area-file.js';
import { parseAreaId } from '../../../shared/grid/areas/area.js';
import { summarizeArea } from '../../../shared/grid/areas/summary.js';
import { CommunicationError, InputError, messageOf } from '../../../shared/support/errors.js';
import { makeFolder } from '../../../shared/support/make-folder.js';
import type { Solution } from '../../../shared/grid/network/solution.js';
import { replaceFile } from '../../../shared/support/replace-file.js';
import { NATS_DEFAULTS } from '../../../shared/transport/nats/options.js';
import { runToken } from '../../../shared/transport/nats/subjects.js';
import { type Ending, isFinished } from '../../../shared/transport/transport.js';
import { tielineVersion } from '../../../shared/support/version.js';
import { eventLog, type NatsFlags } from '../../nats-options.js';
import { EXIT, fixed, interruptSignal, print, printJson } from '../../output.js';

export interface AgentFlags extends NatsFlags {
  area?: string;
  algorithm?: string;
  accept?: string[];
  out?: string;
  stay?: boolean;
  json?: boolean;
}

const FORMAT = { format: 'tieline-area-result', format_version: 1 };

export async function runAgent(file: string | undefined, flags: AgentFlags): Promise<void> {
  const nats = natsOf(flags);
  const folder = flags.out ?? (file && dirname(file));
  if (flags.out !== undefined) makeFolder(flags.out);
  let latest: { result: AgentResult; path?: string } | undefined;
  const log = eventLog(flags);

  const ending = await serveAgent({
    area: file === undefined ? { id: parseAreaId(flags.area ?? '') } : { file },
    nats,
    state: flags.state,
    stay: flags.stay,
    algorithm: flags.algorithm,
    accept: flags.accept,
    signal: interruptSignal(),
    onEvent: log,
    onStart: () => void (folder && requireWritable(folder)),
    onResult: (result) => (latest = { result, path: folder && store(result, folder, flags.run) }),
    onEnding: (end) => {
      const message = `the run has ended: ${describe(end)}`;
      const level = flags.stay && !isFinished(end) ? 'warning' : 'debug';
      log({ level, event: 'run_ended', message, data: { status: end.status } });
      const hasResult = isFinished(end) || latest?.result.status === end.status;
      if (hasResult) printResult(end, flags, latest?.result, latest?.path);
      latest = undefined;
    },
  });
  if (ending === undefined || ending.status === 'converged') return;
  if (ending.status === 'bad_input') throw new InputError(ending.reason);
  if (!isFinished(ending)) throw new CommunicationError(`the run has ended: ${describe(ending)}`);
  process.exitCode = EXIT.failure;
}

function describe({ status, reason }: Ending): string {
  if (status === 'interrupted') return 'the coordinator was interrupted';
  if (status === 'error' || status === 'bad_input') return reason;
  return reason === '' ? status : `${status} (${reason})`;
}

function requireWritable(folder: string): void {
  try {
    accessSync(folder, constants.W_OK);
  } catch (cause) {
    const problem = `cannot write the solution here (${messageOf(cause)}); give --out DIR`;
    throw new InputError(problem, { file: folder, cause });
  }
}

const STOPPED_SHORT = ['iteration_limit', 'time_limit', 'interrupted'];

/** A failed run leaves no iterate that could be mistaken for a dispatch. */
function usableSolution({ status, solution }: AgentResult): Solution | undefined {
  return status === 'converged' || STOPPED_SHORT.includes(status) ? solution : undefined;
}

function figuresOf(result: AgentResult): Record<string, unknown> {
  const { area, status, faults } = result;
  const solution = usableSolution(result);
  const summary = solution && summarizeArea(area, solution);
  const { cost, generation, load, netExport, prices } = summary ?? {};
  return { area: area.id, status, cost, generation, load, net_export: netExport, prices, faults };
}

/** Writes `area-<id>.solution.json`, with the name of the run before `solution` if it has one. */
function store(result: AgentResult, folder: string, run: string = NATS_DEFAULTS.run): string {
  const { area, shared } = result;
  const solution = usableSolution(result);
  const { maxIterations, ...settings } = result.settings;
  const suffix = `${run === NATS_DEFAULTS.run ? '' : `.${runToken(run)}`}.solution.json`;
  const path = join(folder, areaFileName(area.id).replace(/\.json$/, suffix));
  const dummies = new Set(area.virtualGenerators.map((gen) => gen.bus));
  const own = solution && {
    ...solution,
    buses: solution.buses.filter(({ id }) => !dummies.has(id)),
  };
  const document = {
    ...FORMAT,
    tieline_version: tielineVersion(),
    run,
    settings: { ...settings, max_iterations: maxIterations },
    ...figuresOf(result),
    shared,
    solution: own && encodeSolution(own, area.network.baseMva, settings.model),
  };
  try {
    replaceFile(path, `${JSON.stringify(document, null, 1)}\n`);
  } catch (cause) {
    throw new InputError(`cannot write the solution: ${messageOf(cause)}`, { file: path, cause });
  }
  return path;
}

function printResult(ending: Ending, flags: AgentFlags, result?: AgentResult, file?: string): void {
  if (flags.json) {
    const reason = ending.reason || undefined;
    return printJson({ ...(result && figuresOf(result)), status: ending.status, reason, file });
  }
  print(`${result ? `Area ${result.area.id}` : 'Run'}: ${describe(ending)}`);
  if (result?.solution && ending.status === 'converged') {
    const { cost, generation, load, netExport } = summarizeArea(result.area, result.solution);
    const powers = Object.entries({ generation, load, 'net export': netExport });
    const megawatts = powers.map(([name, power]) => `${name} ${fixed(power, 1)} MW`);
    print(`Cost ${fixed(cost, 2)} $/h, ${megawatts.join(', ')}`);
  }
  for (const { constraint, violation } of result?.faults ?? []) {
    print(`  ${constraint}: off by ${violation.toPrecision(3)} p.u.`);
  }
  if (file !== undefined) print(`Written to ${file}`);
}
