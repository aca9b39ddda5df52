/**
 * What an algorithm is: an agent half and a coordinator half that do no I/O. A half that needs
 * its peers yields an `Exchange`, and is resumed with their answers once all have arrived.
 */
import type { ModelName } from '../grid/network/solution.js';
import type { AreaId, AreaModel, Fault, Solution } from '../model/area-problem.js';
import type { Topology } from '../model/topology.js';
import type { SolverName } from '../numerics/solver/local-solver.js';
import type { Resumable, Snapshot } from '../support/snapshot.js';
import type { Channel } from './channel/channel.js';
import type { Feature, Features } from './features.js';

export type { Fault, Resumable, Snapshot };

/** The body of a message: named arrays of finite numbers. */
export type Fields = Readonly<Record<string, Float64Array>>;

/** The fields that a message must have, and no others, with the length of each. */
export type Shape = Readonly<Record<string, number | 'any'>>;

/**
 * One message to each peer and one back from each. The coordinator's peers are the areas, and
 * `step` names the `AgentStep` that answers. An agent's peers are its neighbours, which yield
 * the same `step` at the same point. `peer` is the position in that list, in area order.
 */
export interface Exchange {
  step: string;
  /** The arrays are copied before the half resumes, so they may be work arrays. */
  send(peer: number): Fields;
  expect(peer: number): Shape;
}

/** A computation that talks to its peers. Each `yield` gives their answers, in area order. */
export type Conversation<T> = Generator<Exchange, T, Fields[]>;

/** One field of the areas' answers, added up entry by entry in area order. */
export function sumOf(answers: readonly Fields[], field: string): Float64Array {
  return answers[0][field].map((_, k) =>
    answers.reduce((sum, fields) => sum + fields[field][k], 0),
  );
}

export interface AgentStep {
  /** The shape of the coordinator's request. */
  expect(): Shape;
  /** Answers the request, at once or after exchanges with the neighbours. */
  run(request: Fields): Fields | Conversation<Fields>;
}

/** One area's copy of a variable that it shares with a neighbour, per unit or in radians. */
export interface SharedValue {
  neighbour: AreaId;
  /** The same on both sides, such as `va:7` or `pf:12`. */
  name: string;
  value: number;
  /** $/h per unit of the variable. */
  dual: number;
  /** The penalty that `admm` has learned for it, in $/h per unit squared. */
  penalty?: number;
}

export interface AgentHalf extends Resumable {
  readonly steps: Readonly<Record<string, AgentStep>>;
  /**
   * The latest iterate of the area's own buses and generators, and of its lines: the internal
   * ones, and tie-lines such that at least one of its two areas gives each.
   */
  solution(): Solution;
  sharedValues(): SharedValue[];
  /** After an `infeasible` outcome: the constraints most at fault, worst first. */
  faults(): Fault[];
}

export type Status =
  | 'converged'
  | 'infeasible'
  | 'iteration_limit'
  | 'time_limit'
  | 'diverged'
  | 'numerical_failure'
  | 'interrupted';

/** What one iteration adds to the log. */
export interface IterationReport {
  /** 2-norm, over all shared variables, of the difference between the two neighbours' copies. */
  mismatch: number;
  dualResidual: number;
  /** $/h. */
  objective: number;
  /** Further figures for the log, under snake_case names. */
  details?: Record<string, number>;
  /** Present when the algorithm has finished. The round loop applies the iteration limit. */
  outcome?: { status: Status; reason?: string };
}

export interface CoordinatorHalf extends Resumable {
  /** All that comes before the first iteration. Deterministic, since a resumed run repeats it. */
  setUp(): Conversation<void>;
  iterate(): Conversation<IterationReport>;
  /** Called once after the last iteration, whatever ended the run, before the agents report. */
  finish?(): Conversation<void>;
}

/** A numerical outcome that ends the run from inside a half, such as a failed local solve. */
export class RunFailure extends Error {
  override readonly name: string = 'RunFailure';
  constructor(
    readonly status: Exclude<Status, 'converged' | 'time_limit' | 'interrupted'>,
    reason: string,
  ) {
    super(reason);
  }
}

export { SOLVERS, type SolverName } from '../numerics/solver/local-solver.js';

/** What every party of a run must agree on. Plain JSON: the coordinator sends it to the agents. */
export interface RunSettings {
  model: ModelName;
  /** The `name` of the algorithm; never a path. */
  algorithm: string;
  solver: SolverName;
  tolerance: number;
  maxIterations: number;
  /** The algorithm's own options. One that is absent takes its default. */
  parameters: Record<string, number | string | boolean>;
  /** Simulated faults on the links that carry shared variables. */
  channel?: Channel;
}

export interface AgentContext {
  area: { id: AreaId };
  model: AreaModel;
  settings: RunSettings;
  /** Those that every party of the run has. */
  features: Features;
  /** This area's shared values at the end of an earlier run. */
  warmStart?: SharedValue[];
}

export interface CoordinatorContext {
  topology: Topology;
  settings: RunSettings;
  /** Those that every party of the run has. */
  features: Features;
  /** Whether the agents have been sent a warm start. */
  warm?: boolean;
}

export interface Algorithm {
  name: string;
  /** Solves the case as one area, whatever the partition. */
  wholeNetwork?: boolean;
  /** Applies `settings.channel` to what it receives. Any other algorithm is refused a channel. */
  simulatesChannel?: boolean;
  /** The features that its halves read. A run warns of each that it has to leave out. */
  features?: readonly Feature[];
  /** Starts from `AgentContext.warmStart`. A run warns if any other algorithm is given one. */
  usesWarmStart?: boolean;
  defaults: Pick<RunSettings, 'tolerance' | 'maxIterations'>;
  /** Throws an `InputError` for settings that it cannot work with, unknown parameters included. */
  checkSettings(settings: RunSettings): void;
  createAgent(context: AgentContext): AgentHalf | Promise<AgentHalf>;
  createCoordinator(context: CoordinatorContext): CoordinatorHalf;
}
