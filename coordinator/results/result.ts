/** What a solve gives back. Powers are in MW and MVAr, costs in $/h and prices in $/MWh. */
import type { Fault, RunSettings, SharedValue, Status } from '../../shared/algorithms/algorithm.js';
import type { AreaId } from '../../shared/grid/areas/area.js';
import type { AreaSummary } from '../../shared/grid/areas/summary.js';
import type { Solution } from '../../shared/grid/network/solution.js';
import type { AgentTimes, Traffic } from '../rounds/run-types.js';

/** Narrow on `status`: only a converged run has an `objective`. */
export type Result<Point = GridPoint> = RunFacts & (Converged<Point> | NotConverged<Point>);

export type Converged<Point> = { status: 'converged' } & Point;

export interface NotConverged<Point> {
  status: Exclude<Status, 'converged'>;
  reason: string;
  /** After `infeasible`: the constraints most at fault, worst first. */
  faults: (Fault & { area: AreaId })[];
  /** Where the areas stood at a limit, an abort, a divergence or a failed audit. Not a solution. */
  last?: Point;
}

/** What every run has. The traffic is the total. */
export interface RunFacts extends Traffic {
  settings: RunSettings;
  iterations: number;
  /** Wall-clock time of the run, without the comparison. */
  seconds: number;
  /** Invalid messages that the coordinator ignored. */
  droppedMessages: number;
  /** The algorithm's own figures at the last iteration, such as `virtual_time`. */
  details: Record<string, number>;
  /** In area order. */
  agents: AgentResult[];
  comparison?: Comparison;
}

export interface AgentResult extends AgentTimes {
  area: AreaId;
  /** The final shared values and their duals, from which a later run can start. */
  shared: SharedValue[];
}

/** An iterate, as far as a coordinator can know it without the areas' networks. */
export interface BoundaryPoint {
  objective: number;
  /** 2-norm, over all shared variables, of the difference between the two neighbours' copies. */
  mismatch: number;
  dualResidual: number;
  areas: AreaTotals[];
  tieLines: TieLineFlow[];
}

/** An iterate of the whole grid. */
export interface GridPoint extends BoundaryPoint {
  /** Each bus and generator as its owner has it, with the flows that those voltages imply. */
  solution: Solution;
  /** The worst constraint violation of `solution`, per unit. */
  maxViolation: number;
}

/** Either of the two. */
export type AnyPoint = BoundaryPoint & Partial<GridPoint>;

export type AreaTotals = { area: AreaId } & Omit<AreaSummary, 'branches' | 'dcLines'>;

export interface TieLineFlow {
  kind: 'branch' | 'dcLine';
  id: number;
  from: number;
  to: number;
  fromArea: AreaId;
  toArea: AreaId;
  /** Into the line at its from end. */
  pf: number;
  qf?: number;
  /** A branch's rating in MVA, or a DC line's limit in the direction of its flow. */
  limit?: number;
  /** The flow at the more loaded end, over `limit`. */
  loading?: number;
  /** 2-norm of the difference between the two areas' copies of its shared variables, if any. */
  mismatch?: number;
  /** The iteration from which `mismatch` stayed within the tolerance, where that was followed. */
  agreedAt?: number;
}

/** A tie-line with this `loading` is at its limit, within what a solve leaves. */
export const CONGESTED = 0.999;

export interface Comparison {
  /** The whole case, solved as one. */
  central: Result;
  /** |objective − central| / |central|, when both converged. */
  gap?: number;
  /** The convex relaxation that was asked for. Its objective bounds the global optimum below. */
  relaxation?: Result;
  /** (objective − bound) / |objective|: the most by which any dispatch can be cheaper. */
  boundGap?: number;
}

/** The final iterate, converged or not. */
export function finalPoint<Point>(result: Result<Point>): Point | undefined {
  return result.status === 'converged' ? result : result.last;
}

/** $/h. A smaller cost is a solver's rendering of 0, and no scale for an error. */
const ZERO_COST = 1e-3;

/** The absolute relative error; the absolute one where the reference is 0. */
export function relativeGap(objective: number, reference: number): number {
  const size = Math.abs(reference);
  return Math.abs(objective - reference) / (size < ZERO_COST ? 1 : size);
}
