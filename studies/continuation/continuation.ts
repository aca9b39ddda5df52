import { InputError } from '../../shared/support/errors.js';
import type { Network } from '../../shared/grid/network/network.js';
import { requireChoice, requirePositive } from '../../shared/support/option-checks.js';
import { AcSolver } from '../power-flow/ac-solver.js';
import type { AcState } from '../power-flow/ac-state.js';
import { Grid } from '../power-flow/grid.js';
import { acFailure, acOptions } from '../power-flow/power-flow.js';
import { Schedule } from '../power-flow/schedule.js';
import { holdFullGenerators } from './limits.js';
import { type ContinuationTarget, setGrowth, targetNetwork } from './target.js';
import { Tracer, type TraceSettings } from './tracer.js';
import {
  type ContinuationOptions,
  type ContinuationResult,
  LIMITS,
  PARAMETERIZATIONS,
} from './types.js';

function traceSettings(options: ContinuationOptions): TraceSettings {
  const { stopAt = 'nose', limits = [], parameterization = 'pseudo-arc-length' } = options;
  const { step = 0.05, maxStep = 0.2, stepTolerance = 1e-3, tolerance = 1e-8 } = options;
  const { adaptive = true, maxSteps = 10_000, onPoint } = options;
  const sizes = { step, maxStep, stepTolerance, tolerance, maxSteps };
  requirePositive(sizes);
  if (typeof stopAt === 'number') requirePositive({ stopAt });
  else requireChoice('stopAt', stopAt, ['nose', 'full']);
  requireChoice('parameterization', parameterization, PARAMETERIZATIONS);
  for (const limit of limits) requireChoice('a limit', limit, LIMITS);
  return { ...sizes, stopAt, limits: [...new Set(limits)], parameterization, adaptive, onPoint };
}

/** Follows the power flow from the base case (λ = 0) towards the target (λ = 1) and beyond. */
export function continuation(
  network: Network,
  target: ContinuationTarget,
  options: ContinuationOptions = {},
): ContinuationResult {
  const settings = traceSettings(options);
  const { limits, tolerance } = settings;
  const grid = new Grid(network);
  const goal = new Schedule(grid, targetNetwork(grid.network, target));
  const base = limits.includes('p') ? withinCapacity(grid.network) : grid.network;

  const reactiveLimits = limits.includes('q') ? 'all-at-once' : undefined;
  const solver = new AcSolver(grid, acOptions({ tolerance, reactiveLimits }));
  const outcome = solver.solve(new Schedule(grid, base));
  const failure = acFailure(outcome, tolerance);
  if (failure) {
    const reason = `in the base case, ${failure.reason}`;
    return { status: 'base_case_failed', reason, worstBus: failure.worstBus };
  }

  const { state } = outcome;
  setGrowth(state.schedule, new Schedule(grid, base), goal);
  requireGrowth(state);
  if (limits.includes('p')) holdFullGenerators(state);
  state.scheduleChanged();

  const tracer = new Tracer(state, settings);
  const ending = tracer.run();
  const maxLambda = tracer.points.reduce((largest, { lambda }) => Math.max(largest, lambda), 0);
  return {
    ...ending,
    maxLambda,
    stableLambda: Math.min(maxLambda, tracer.unstableFrom),
    buses: grid.network.buses.map(({ id }) => id),
    points: tracer.points,
    events: tracer.events,
    network: withLoadAt(network, state),
    solution: state.solution(),
  };
}

function withinCapacity(network: Network): Network {
  const generators = network.generators.map((gen) => ({ ...gen, pg: Math.min(gen.pg, gen.pmax) }));
  return { ...network, generators };
}

function requireGrowth({ schedule }: AcState): void {
  const { pGrowth, qGrowth } = schedule.totals();
  const grows = (bus: number): boolean => pGrowth[bus] !== 0 || qGrowth[bus] !== 0;
  const growing = schedule.grid.islands.map((members) => members.some(grows));
  if (!growing.includes(true)) {
    throw new InputError('the target has the same load and generation as the base case');
  }
  const unsupplied = growing.findIndex((isGrowing, k) => isGrowing && !schedule.isSupplied(k));
  if (unsupplied >= 0) {
    const bus = schedule.grid.idOf(schedule.slack[unsupplied]);
    throw new InputError(`the target changes the island of bus ${bus}, which has no generator`);
  }
}

function withLoadAt(network: Network, { schedule, grid, lambda }: AcState): Network {
  const buses = network.buses.map((bus) => {
    if (bus.type === 'isolated') return bus;
    const k = grid.positionOf(bus.id);
    const pd = bus.pd + lambda * schedule.pdGrowth[k] * network.baseMva;
    return { ...bus, pd, qd: bus.qd + lambda * schedule.qdGrowth[k] * network.baseMva };
  });
  return { ...network, buses };
}
