/** A whole run: from a network and options to a result and its run directory. */
import type { Boundary } from '../shared/grid/areas/area.js';
import { asOneArea, decompose } from '../shared/grid/areas/decompose.js';
import { InputError } from '../shared/support/errors.js';
import type { Network } from '../shared/grid/network/network.js';
import type { NatsOptions } from '../shared/transport/nats/options.js';
import {
  warnOfAssumedAngles,
  warnOfDroppedStart,
  warnOfViolation,
  watchForSlowness,
} from './results/advice.js';
import { Agreement } from './results/agreement.js';
import { auditProblem } from './results/audit.js';
import { conclude, type KnownGrid, type JoinedPoint, joinReports } from './results/conclude.js';
import { chooseMethod, type Method, type SolveOptions } from './options.js';
import type { ShowPreview } from './results/preview.js';
import { relativeGap, type AnyPoint, type Comparison, type Result } from './results/result.js';
import type { InputSource } from './run-directory/stored.js';
import type { RunDirectory } from './run-directory/write.js';
import type { Placement } from './rounds/run-types.js';
import { runRounds } from './rounds/run.js';
import { readWarmStart } from './warm-start.js';

/** The centralized solves that a run is compared with. */
export type Reference = Pick<Comparison, 'central' | 'relaxation'>;

export interface RunOptions extends SolveOptions {
  /** The file that the network came from, to be named in the run directory. */
  source?: InputSource;
  /** Already solved, and used in place of `compare`. */
  reference?: Reference;
  /** @internal Feeds the live view after each iteration, and makes the agents send solutions. */
  onPreview?: ShowPreview;
}

/** Solves the optimal power flow with one agent per area, all on this machine. */
export async function solve(network: Network, options: RunOptions = {}): Promise<Result> {
  const { nats, threads } = options;
  const agents: Placement = nats ? { kind: 'spawned', nats } : { kind: 'embedded', threads };
  // Local agents always report their solutions, so every point is of the whole grid.
  return (await run(network, agents, options)) as Result;
}

/**
 * Runs the coordinator for agents that others start. Given a network, it hands each agent its
 * area. Given a boundary, it learns only totals and boundary figures.
 */
export function coordinate(
  input: Network | Boundary,
  options: RunOptions & { nats: NatsOptions },
): Promise<Result<AnyPoint>> {
  return run(input, { kind: 'remote', nats: options.nats }, options);
}

/** A call of `solve` or `coordinate` as data, which can be sent to another thread. */
export interface Job {
  task: 'solve' | 'coordinate';
  input: Network | Boundary;
  options: RunOptions;
}

export function runJob({ task, input, options }: Job): Promise<Result<AnyPoint>> {
  if (task === 'solve') return solve(input as Network, options);
  return coordinate(input, options as RunOptions & { nats: NatsOptions });
}

/** Solves the network as one, in the model of `result`, and gives the gap between the two. */
export async function compare(
  network: Network,
  result: Result<{ objective: number }>,
  options: SolveOptions,
): Promise<Comparison> {
  const { model, solver } = result.settings;
  await chooseMethod({ model, algorithm: 'central', bound: options.bound });
  return withGaps(await solveReference(network, { ...options, model, solver }), result);
}

export async function solveReference(
  network: Network,
  { model, solver, bound, signal, timeLimit, onEvent }: SolveOptions,
): Promise<Reference> {
  const common = { algorithm: 'central', signal, timeLimit };
  const central = await solve(network, { ...common, model, solver });
  if (bound === undefined) return { central };
  const relaxation = await solve(network, { ...common, model: bound, onEvent });
  return { central, relaxation };
}

function withGaps(reference: Reference, result: Result<{ objective: number }>): Comparison {
  const { central, relaxation } = reference;
  if (result.status !== 'converged') return reference;
  const { objective } = result;
  return {
    ...reference,
    ...(central.status === 'converged' && { gap: relativeGap(objective, central.objective) }),
    ...(relaxation?.status === 'converged' && {
      boundGap: (objective - relaxation.objective) / (Math.abs(objective) || 1),
    }),
  };
}

async function run(
  input: Network | Boundary,
  agents: Placement,
  options: RunOptions,
): Promise<Result<AnyPoint>> {
  const method = await chooseMethod(options);
  const grid =
    'generators' in input ? await cut(input, method, options) : given(input, method, options);
  if (method.settings.channel !== undefined) {
    const { checkChannelSupport } = await import('../shared/algorithms/channel/support.js');
    checkChannelSupport(method.algorithm, method.settings, grid.boundary.areas);
  }
  const warmStart = await readWarmStart(options, grid.boundary, method);
  const directory = await openDirectory(grid, options);
  try {
    const comparing = options.compare === true || options.bound !== undefined;
    let { reference } = options;
    if (comparing && grid.whole) reference ??= await solveReference(grid.whole.network, options);
    const plan = { grid, method, agents, directory, reference, warmStart };
    return await iterate(plan, options);
  } finally {
    directory?.close();
  }
}

async function cut(network: Network, method: Method, options: SolveOptions): Promise<KnownGrid> {
  const { onEvent } = options;
  warnOfAssumedAngles(network, method.settings.model, onEvent);
  if (method.algorithm.wholeNetwork) {
    const { areas, boundary } = asOneArea(network);
    return { boundary, whole: { network, areas } };
  }
  const { chooseAreas } = await import('../shared/grid/areas/assign.js');
  const say = (message: string): void =>
    onEvent?.({ level: 'info', event: 'areas_chosen', message });
  const { areas, boundary } = decompose(network, await chooseAreas(network, options.areas, say));
  return { boundary, whole: { network, areas } };
}

function given(boundary: Boundary, { algorithm }: Method, options: SolveOptions): KnownGrid {
  const needsCase = {
    comparing: options.compare === true || options.bound !== undefined,
    'choosing areas': options.areas !== undefined,
    'saving solutions': options.save?.includes('solution'),
    [`the ${algorithm.name} algorithm`]: algorithm.wholeNetwork,
  };
  for (const [wish, made] of Object.entries(needsCase)) {
    if (made)
      throw new InputError(`${wish} needs the whole case, and a boundary has only tie-lines`);
  }
  return { boundary };
}

async function openDirectory(
  grid: KnownGrid,
  options: RunOptions,
): Promise<RunDirectory | undefined> {
  if (options.out === undefined) return undefined;
  const { RunDirectory } = await import('./run-directory/write.js');
  return new RunDirectory(options.out, grid, options);
}

interface Plan {
  grid: KnownGrid;
  method: Method;
  agents: Placement;
  directory?: RunDirectory;
  reference?: Reference;
  warmStart?: Awaited<ReturnType<typeof readWarmStart>>;
}

/** A report shows when each tie-line agreed, but shared values cross a network only if asked for. */
function valuesToWatch(
  { grid, method, agents }: Plan,
  { save = [], out, onPreview }: RunOptions,
): { shared: boolean; solution: boolean } {
  const forView = onPreview !== undefined && grid.whole !== undefined;
  const forReport =
    out !== undefined && agents.kind === 'embedded' && !method.algorithm.wholeNetwork;
  return {
    shared: save.includes('shared') || save.includes('duals') || forView || forReport,
    solution: save.includes('solution') || forView,
  };
}

async function iterate(plan: Plan, options: RunOptions): Promise<Result<AnyPoint>> {
  const { grid, method, agents, directory, reference, warmStart } = plan;
  const { state, signal, timeLimit, onEvent, onPreview } = options;
  const { settings } = method;
  const agreement = new Agreement(grid.boundary, settings.tolerance);
  const checkPace = watchForSlowness(grid, settings, onEvent);
  const preview =
    onPreview &&
    new (await import('./results/preview.js')).Preview(
      { grid, settings, agreement },
      onPreview,
      reference,
    );
  const watch = valuesToWatch(plan, options);
  const central = reference?.central.status === 'converged' ? reference.central : undefined;

  let result: Result<AnyPoint> | undefined;
  let joined: JoinedPoint | undefined;
  await runRounds({
    ...method,
    boundary: grid.boundary,
    areas: grid.whole?.areas,
    agents,
    warmStart,
    state,
    signal,
    timeLimit,
    onEvent,
    watch,
    audit: (reports) => {
      joined = joinReports(grid, settings, reports);
      return auditProblem(joined.maxViolation, settings, grid.boundary);
    },
    onStart: (iterations) => {
      joined = undefined;
      directory?.start(iterations);
    },
    onIteration: (record) => {
      const gap = central && relativeGap(record.objective, central.objective);
      const iteration = gap === undefined ? record : { ...record, gap };
      if (watch.shared) agreement.record(record.iteration, record.areas);
      directory?.log(iteration);
      preview?.add(record);
      checkPace(record);
      return options.onIteration?.(iteration);
    },
    onOutcome: (outcome) => {
      result = conclude(grid, settings, outcome, agreement, joined);
      if (reference) result.comparison = withGaps(reference, result);
      directory?.finish(result);
      preview?.finish(result);
    },
  });
  if (result === undefined) throw new Error('the round loop ended without an outcome');
  warnOfDroppedStart(result, onEvent);
  warnOfViolation(result, onEvent);
  return result;
}
