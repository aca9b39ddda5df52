import { InputError } from '../../shared/support/errors.js';
import type { Network } from '../../shared/grid/network/network.js';
import type { Solution } from '../../shared/grid/network/solution.js';
import { requireChoice, requirePositive } from '../../shared/support/option-checks.js';
import { sumOf } from '../../shared/support/collections.js';
import { type AcOptions, type AcOutcome, AcSolver } from './ac-solver.js';
import type { AcState } from './ac-state.js';
import { DcModel, type DcModelName, LINEARIZATIONS } from './dc.js';
import { Grid } from './grid.js';
import { Jacobian } from './jacobian.js';
import { DC_MODELS, METHODS, STARTS } from './options.js';
import { type Participation, Schedule } from './schedule.js';
import { applyTimeStep, type TimeStep } from './time-step.js';

export interface PowerFlowOptions {
  /** Newton (the default), fast-decoupled XB or BX, or the linear DC power flow. */
  method?: (typeof METHODS)[number];
  /** The model of method `dc`: MATPOWER's `dcmp` (the default) or PowerModels' `dc`. */
  dcModel?: DcModelName;
  /** `auto` (the default) tries the case's voltages and a DC start, the likelier first. */
  start?: AcOptions['start'];
  /** Turns a bus into a PQ bus when its generators pass a reactive limit. */
  reactiveLimits?: AcOptions['reactiveLimits'];
  /** Distributes the slack. Without it the reference bus takes all. */
  participation?: Participation;
  lossFactors?: boolean;
  /** On the largest mismatch, per unit. The default is 1e-8. */
  tolerance?: number;
  /** For each start and each pass over the reactive limits: 30 for Newton, 100 for fast-decoupled. */
  maxIterations?: number;
}

export interface SolvedPowerFlow {
  status: 'converged';
  iterations: number;
  /** The largest power mismatch at a bus, per unit. */
  mismatch: number;
  solution: Solution;
  /** The sum of both end flows of every AC branch. */
  lossMw: number;
  lossMvar: number;
  /** What the generators give beyond their set-points. */
  slackMw: number;
  /** One for each island. */
  slackBuses: number[];
  /** The buses that reactive limits turned into PQ buses. */
  limitedBuses: number[];
  /** By bus id: the MW more that are lost for each MW more that the bus injects. */
  lossFactors?: Map<number, number>;
}

export interface FailedPowerFlow {
  status: 'diverged' | 'iteration_limit' | 'infeasible';
  iterations: number;
  mismatch: number;
  worstBus: number;
  /** A sentence for the user. */
  reason: string;
}

export type PowerFlowResult = SolvedPowerFlow | FailedPowerFlow;

export function powerFlow(network: Network, options: PowerFlowOptions = {}): PowerFlowResult {
  const grid = new Grid(network);
  return solverFor(grid, options)(new Schedule(grid, grid.network, options.participation));
}

/**
 * One result for each step, computed as it is asked for. The DC and fast-decoupled methods factor
 * once for all steps. Newton keeps its ordering and pivots. AC steps start from the last solution.
 */
export function* powerFlowSeries(
  network: Network,
  steps: Iterable<TimeStep>,
  options: PowerFlowOptions = {},
): Generator<PowerFlowResult, void> {
  const grid = new Grid(network);
  const solve = solverFor(grid, options);
  for (const step of steps) {
    yield solve(new Schedule(grid, applyTimeStep(grid.network, step), options.participation));
  }
}

export function acOptions(options: PowerFlowOptions): AcOptions {
  const { method, start = 'auto', reactiveLimits, tolerance = 1e-8 } = options;
  const isDecoupled = method === 'fdxb' || method === 'fdbx';
  const { maxIterations = isDecoupled ? 100 : 30 } = options;
  requireChoice('method', method, METHODS);
  requireChoice('start', start, STARTS);
  requireChoice('reactiveLimits', reactiveLimits, ['all-at-once', 'one-at-a-time']);
  requirePositive({ tolerance, maxIterations });
  return {
    method: isDecoupled ? method : 'newton',
    start,
    reactiveLimits,
    tolerance,
    maxIterations,
  };
}

type Solver = (schedule: Schedule) => PowerFlowResult;

function solverFor(grid: Grid, options: PowerFlowOptions): Solver {
  const settings = acOptions(options);
  if (options.method === 'dc') return dcSolver(options, settings.tolerance);
  const solver = new AcSolver(grid, settings);
  return (schedule) => {
    const outcome = solver.solve(schedule);
    const failure = acFailure(outcome, settings.tolerance);
    if (failure) return failure;
    const { state, iterations, limited } = outcome;
    return {
      ...solved(schedule, state.solution()),
      iterations,
      mismatch: state.largestMismatch,
      limitedBuses: limited.sort((a, b) => a - b).map((bus) => grid.idOf(bus)),
      ...(options.lossFactors && { lossFactors: lossFactors(state) }),
    };
  };
}

function dcSolver(options: PowerFlowOptions, tolerance: number): Solver {
  if (options.reactiveLimits || options.lossFactors) {
    throw new InputError('reactive limits and loss factors need an AC method, not dc');
  }
  requireChoice('dcModel', options.dcModel, DC_MODELS);
  let model: DcModel | undefined;
  return (schedule) => {
    model ??= DcModel.of(schedule, LINEARIZATIONS[options.dcModel ?? 'dcmp']);
    if (model === undefined) {
      throw new InputError('the case has no DC power flow: its susceptance matrix is singular');
    }
    const { solution, pickUp } = model.solution(schedule);
    const shortfall = (island: number): number => Math.abs(pickUp[island]);
    return unsupplied(schedule, shortfall, tolerance, 1) ?? solved(schedule, solution);
  };
}

function solved({ network, grid, slack }: Schedule, solution: Solution): SolvedPowerFlow {
  return {
    status: 'converged',
    iterations: 1,
    mismatch: 0,
    solution,
    lossMw: sumOf(solution.branches, ({ pf, pt }) => pf + pt),
    lossMvar: sumOf(solution.branches, ({ qf = 0, qt = 0 }) => qf + qt),
    slackMw: sumOf(solution.generators, ({ pg }) => pg) - sumOf(network.generators, ({ pg }) => pg),
    slackBuses: slack.map((bus) => grid.idOf(bus)),
    limitedBuses: [],
  };
}

/** Why an AC outcome is no solution, if it is none. */
export function acFailure(outcome: AcOutcome, tolerance: number): FailedPowerFlow | undefined {
  const { status, iterations, state } = outcome;
  const { schedule, grid, largestMismatch: mismatch } = state;
  if (status === 'converged') {
    const shortfall = (island: number): number => {
      const bus = schedule.slack[island];
      const reactive = schedule.setPoint(bus) === undefined ? state.reactiveNeed(bus) : 0;
      return Math.hypot(state.pickUp[island], reactive);
    };
    return unsupplied(schedule, shortfall, tolerance, iterations);
  }
  const worstBus = grid.idOf(state.worstBus);
  const size = (mismatch * grid.network.baseMva).toPrecision(4);
  const isActive = Math.abs(state.pMismatch[state.worstBus]) === mismatch;
  const worst = `the worst mismatch is ${size} ${isActive ? 'MW' : 'MVAr'}, at bus ${worstBus}`;
  const reason = {
    diverged: `the power flow diverged: ${worst}${imbalanceNote(schedule)}`,
    iteration_limit: `the power flow did not converge within its iteration limit: ${worst}`,
    infeasible: `no generator is left within its reactive limits to hold the voltage: bus ${worstBus} is ${size} MVAr beyond`,
  }[status];
  return { status, iterations, mismatch, worstBus, reason };
}

/** The usual cause of divergence: set-points that were never a dispatch for this load. */
function imbalanceNote({ units, pd, network }: Schedule): string {
  const generation = sumOf(units, ({ p }) => p) * network.baseMva;
  const load = pd.reduce((sum, demand) => sum + demand, 0) * network.baseMva;
  if (generation >= 0.97 * load && generation <= 1.07 * load) return '';
  return `. The set-points give ${generation.toFixed(0)} MW for ${load.toFixed(0)} MW of load, and the slack must cover the difference`;
}

/** Per unit. The flows that feed such an island come from a solver or a file, with their rounding. */
const ISLAND_ALLOWANCE = 1e-6;

/** An island with no generator has a solution only if it happens to balance. */
function unsupplied(
  schedule: Schedule,
  shortfall: (island: number) => number,
  tolerance: number,
  iterations: number,
): FailedPowerFlow | undefined {
  const island = schedule.slack.findIndex(
    (_, k) => !schedule.isSupplied(k) && shortfall(k) > Math.max(tolerance, ISLAND_ALLOWANCE),
  );
  if (island < 0) return undefined;
  const worstBus = schedule.grid.idOf(schedule.slack[island]);
  const mismatch = shortfall(island);
  const size = (mismatch * schedule.network.baseMva).toPrecision(4);
  const reason = `the island of bus ${worstBus} is ${size} MVA out of balance and has no generator`;
  return { status: 'infeasible', iterations, mismatch, worstBus, reason };
}

/** Losses are the sum of all injections, so their derivative is 1 plus that of the slack. */
function lossFactors(state: AcState): Map<number, number> {
  const jacobian = new Jacobian(state);
  const sensitivity = jacobian.factor(state) ? jacobian.pickUpSensitivity() : undefined;
  return new Map(state.grid.network.buses.map(({ id }, k) => [id, 1 + (sensitivity?.[k] ?? NaN)]));
}
