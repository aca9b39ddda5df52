import { writeFileSync } from 'node:fs';
import { withSolution, writeCase } from '../../../library/cases.js';
import { continuationOptions, type ContinuationOptions } from '../../../library/options.js';
import { continuation } from '../../../library/power-flow.js';
import { InputError } from '../../../shared/support/errors.js';
import { inService } from '../../../shared/grid/network/in-service.js';
import type { Network } from '../../../shared/grid/network/network.js';
import { peakOf, pvPlot, pvRows, weakestBuses } from '../../../studies/continuation/pv-curves.js';
import type { ContinuationTarget } from '../../../studies/continuation/target.js';
import type { ContinuationTrace } from '../../../studies/continuation/types.js';
import { type CaseOptions, loadCase } from '../../case-input.js';
import { prepareOutputs, writeCsv } from '../../output-files.js';
import { counted, EXIT, fixed, formatTable, print, printJson, warn } from '../../output.js';

export interface ContinuationFlags extends CaseOptions, ContinuationOptions {
  target?: string;
  scale?: number;
  transfer?: number[];
  transferMw: number;
  csv?: string;
  plot?: string;
  buses?: number[];
  out?: string;
  json?: boolean;
}

const LISTED_BUSES = 5;

async function targetOf(flags: ContinuationFlags): Promise<ContinuationTarget> {
  const { target, scale, transfer, transferMw } = flags;
  if (scale !== undefined) return { scale };
  if (transfer !== undefined) return { fromArea: transfer[0], toArea: transfer[1], mw: transferMw };
  if (target !== undefined) return { network: await loadCase(target, {}) };
  throw new InputError('give a target: --target CASE, --scale FACTOR or --transfer FROM:TO');
}

function checkOutputs(path: string, network: Network, flags: ContinuationFlags): void {
  const known = new Set(inService(network).buses.map(({ id }) => id));
  const unknown = flags.buses?.find((id) => !known.has(id));
  if (unknown !== undefined)
    throw new InputError(`--buses: the case has no bus ${unknown} in service`);
  if (flags.plot !== undefined && !/\.svg$/i.test(flags.plot)) {
    throw new InputError('--plot writes SVG; give a name that ends in .svg');
  }
  prepareOutputs([flags.csv, flags.plot, flags.out], [path, flags.target]);
}

export async function runContinuation(path: string, flags: ContinuationFlags): Promise<void> {
  const target = await targetOf(flags);
  const network = await loadCase(path, flags);
  checkOutputs(path, network, flags);
  const result = continuation(network, target, { ...continuationOptions.pick(flags), warn });
  if (result.status !== 'converged') process.exitCode = EXIT.failure;
  if (result.status === 'base_case_failed') {
    const { status, reason, worstBus } = result;
    if (flags.json) return printJson({ status, max_lambda: null, reason, worst_bus: worstBus });
    return print(`No solution: ${reason}.`);
  }

  if (flags.csv !== undefined) writeCsv(flags.csv, pvRows(result, flags.buses));
  if (flags.plot !== undefined) writeFileSync(flags.plot, await pvPlot(result, flags.buses));
  if (flags.out !== undefined) {
    await writeCase(flags.out, withSolution(result.network, result.solution), { warn });
  }
  if (typeof flags.stopAt === 'number' && result.stop !== 'target') {
    warn(`the trace ended before lambda = ${flags.stopAt}`);
    process.exitCode = EXIT.failure;
  }
  if (result.stableLambda < result.maxLambda) {
    const from = fixed(result.stableLambda, 5);
    warn(
      `a limit made the voltages unstable at lambda = ${from}; later points solve the equations, but may not be operable`,
    );
  }
  const figures = figuresOf(result, target);
  if (flags.json) printJson(figures);
  else print(formatSummary(figures));
}

interface Figures extends Pick<ContinuationTrace, 'status' | 'stop' | 'reason' | 'events'> {
  max_lambda: number;
  stable_lambda: number;
  steps: number;
  base_load_mw: number;
  /** This and the rest are at `max_lambda`. */
  load_mw: number;
  transfer_mw?: number;
  min_vm: number;
  min_vm_bus: number;
  weakest_buses: number[];
}

function figuresOf(trace: ContinuationTrace, target: ContinuationTarget): Figures {
  const { status, stop, reason, events, points, maxLambda } = trace;
  const { vm, loadMw } = peakOf(trace);
  const lowest = vm.reduce((best, value, k) => (value < vm[best] ? k : best), 0);
  return {
    ...{ status, max_lambda: maxLambda, stable_lambda: trace.stableLambda, stop, reason },
    steps: points.length - 1,
    base_load_mw: points[0].loadMw,
    load_mw: loadMw,
    transfer_mw: 'mw' in target ? maxLambda * target.mw : undefined,
    min_vm: vm[lowest],
    min_vm_bus: trace.buses[lowest],
    weakest_buses: weakestBuses(trace).slice(0, LISTED_BUSES),
    events,
  };
}

function formatSummary(figures: Figures): string {
  const { status, steps, reason, events, transfer_mw } = figures;
  const summary = formatTable(
    [],
    [
      ['Status', `${status} after ${counted(steps, 'step')}: ${reason}`],
      ['Largest lambda', fixed(figures.max_lambda, 6)],
      ...(transfer_mw === undefined
        ? []
        : [['Transfer there', `${fixed(transfer_mw, 2)} MW more`]]),
      ['Load there', `${fixed(figures.load_mw, 2)} MW, from ${fixed(figures.base_load_mw, 2)} MW`],
      ['Lowest voltage', `${fixed(figures.min_vm, 4)} p.u. at bus ${figures.min_vm_bus}`],
      ['Weakest buses', figures.weakest_buses.join(', ')],
    ],
  );
  const rows = events.map(({ lambda, message }) => [fixed(lambda, 6), message]);
  return rows.length === 0 ? summary : `${summary}\n\n${formatTable(['lambda', 'event'], rows)}`;
}
