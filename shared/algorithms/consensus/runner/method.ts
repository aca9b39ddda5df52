/**
 * What a consensus method adds to the runner. The runner starts the areas, solves, exchanges the
 * copies, applies the channel and stops. A method says what the next solve's penalty is, and under
 * which names its messages travel, since released parties fix those.
 */
import type { Penalty } from '../../../model/area-problem.js';
import type { Resumable, Snapshot } from '../../../support/snapshot.js';
import type {
  AgentContext,
  CoordinatorContext,
  Exchange,
  Fields,
  RunSettings,
  Shape,
  SharedValue,
} from '../../algorithm.js';
import type { Delivery } from '../../channel/inbox.js';
import type { Features } from '../../features.js';
import type { LocalProblem } from '../local-problem.js';
import type { ConsensusOptions } from '../parameters.js';
import type { Copies, Point } from '../point.js';

export interface ConsensusMethod {
  name: string;
  maxIterations: number;
  /** Lets the areas' reference float until the end. */
  floating?: boolean;
  /** Throws an `InputError` for an unknown name, a bad value, or a combination that cannot work. */
  readOptions(settings: RunSettings): ConsensusOptions;
  wire(features: Features): Wire;
  agent(local: LocalProblem, context: AgentContext): AgentUpdate;
  coordinator(context: CoordinatorContext): CoordinatorUpdate;
}

export interface Wire {
  /** The shape of what neighbours exchange at a start, if anything, and in a round. */
  proposal?: Shape;
  message: Shape;
  /** The field of `message` that holds the marginals. The values are in `values`. */
  marginals: string;
  /** Whether agents answer a start with `count`, and a round with `solver`. */
  reports: boolean;
  /** Whether the coordinator may repeat the start, with the field `cold`. */
  restarts: boolean;
}

/** A round's exchange, as the method needs it. */
export interface RoundResult {
  request: Fields;
  /** As sent. */
  messages: readonly Fields[];
  /** This side's copies, rounded as the neighbours read them. */
  own: Copies;
  /** From the true messages. */
  point: Point;
  figures: Float64Array;
  /** What has come through the channel. */
  deliveries: Delivery[];
}

export interface AgentUpdate extends Resumable {
  /** What each marginal is divided by when it travels. */
  readonly units: Float64Array;
  /** Takes this side's start, and gives the exchange that shows it to the neighbours. */
  propose(earlier: (SharedValue | undefined)[], keepTargets: boolean): Exchange;
  /** With the neighbours' proposals, if the wire has any. */
  reconcile(proposals: readonly Fields[]): void;
  /** The shape of the coordinator's request for a round. */
  expect(): Shape;
  /** For this round's solve; undefined if the area is not due to solve. */
  penalty(request: Fields): Penalty | undefined;
  /** The exchange of `copies`, with whatever else the method sends. */
  exchange(copies: Fields, request: Fields, alarms: Iterable<number>): Exchange;
  /** Whether a neighbour meant its message to be heard. By default all are. */
  speaks?(message: Fields): boolean;
  /** Ends the round, and gives the answer to the coordinator. */
  update(result: RoundResult, round: number): Fields;
  sharedValues(): SharedValue[];
  /** Brings a snapshot of the first release to today's form. */
  migrate?(snapshot: Snapshot): Snapshot;
}

export interface CoordinatorUpdate extends Partial<Resumable> {
  /** After every start, with the count of copies in all areas. */
  begin?(copies: number): void;
  request(round: number): { fields: Fields; answer: Shape };
  review(answers: readonly Fields[], failed: boolean): RoundReview;
  /** In ticks, given the time of the slowest area's solve. By default every round waits for it. */
  virtualTime?(round: number, slowest: number): number;
  migrate?(snapshot: Snapshot): Snapshot;
}

export interface RoundReview {
  /** Each area's share. */
  figures: Float64Array[];
  /** The mismatch as the areas saw it, if that is not the true one. */
  seenMismatch?: number;
  /** Every area's prices are far below the price scale. */
  cheap?: boolean;
  details?: Record<string, number>;
}

/** After this many rounds, changes of penalties and the error of local solves must die away. */
const FREE_ROUNDS = 100;

export const fade = (round: number): number => Math.min(1, FREE_ROUNDS / round);
