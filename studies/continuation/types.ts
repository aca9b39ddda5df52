import type { Network } from '../../shared/grid/network/network.js';
import type { Solution } from '../../shared/grid/network/solution.js';

export const PARAMETERIZATIONS = ['pseudo-arc-length', 'arc-length', 'natural'] as const;
export type Parameterization = (typeof PARAMETERIZATIONS)[number];

export const LIMITS = ['p', 'q', 'v', 'flow'] as const;
export type Limit = (typeof LIMITS)[number];

export interface ContinuationOptions {
  /** The nose (the default), the full curve back to λ = 0, or a λ above 0. */
  stopAt?: 'nose' | 'full' | number;
  /** Generators stop at `p` and `q` limits and the trace goes on. It ends at `v` and `flow`. */
  limits?: readonly Limit[];
  /** The default is `pseudo-arc-length`. */
  parameterization?: Parameterization;
  /** The first step, and every step unless `adaptive`. The default is 0.05. */
  step?: number;
  /** The default is true. */
  adaptive?: boolean;
  /** The most that an adaptive step moves any angle (radians) or voltage. The default is 0.2. */
  maxStep?: number;
  /** The predictor error that adaptive steps aim at. The default is 1e-3. */
  stepTolerance?: number;
  /** On the power mismatch, per unit. The default is 1e-8. */
  tolerance?: number;
  /** The default is 10,000. */
  maxSteps?: number;
  /** Called at the base case and after each step, with the events there. `'stop'` ends the trace. */
  onPoint?(point: ContinuationPoint, events: ContinuationEvent[]): unknown;
}

export interface ContinuationPoint {
  lambda: number;
  /** The sum of all `pd`. */
  loadMw: number;
  /** In the order of `ContinuationResult.buses`. */
  vm: Float64Array;
}

export interface ContinuationEvent {
  type: 'p_limit' | 'q_limit' | 'v_limit' | 'flow_limit' | 'nose' | 'target' | 'full_curve';
  lambda: number;
  bus?: number;
  generator?: number;
  branch?: number;
  message: string;
}

/** Why a trace ended as it should. */
export type ContinuationStop = ContinuationEvent['type'] | 'callback';

export type ContinuationResult =
  { status: 'base_case_failed'; reason: string; worstBus: number } | ContinuationTrace;

export interface ContinuationTrace {
  /** `converged` if the trace reached a stop. Otherwise the curve goes as far as it got. */
  status: 'converged' | 'stalled' | 'step_limit' | 'unbounded';
  stop?: ContinuationStop;
  /** A sentence for the user. */
  reason: string;
  maxLambda: number;
  /** Below `maxLambda` only if the trace went on past a limit that made the voltages unstable. */
  stableLambda: number;
  buses: number[];
  points: ContinuationPoint[];
  events: ContinuationEvent[];
  /** The case with its load at the last point, and the solution there. */
  network: Network;
  solution: Solution;
}
