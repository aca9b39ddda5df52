/** What parties say to each other. proto/tieline.proto gives the same on the wire. */
import type {
  Fault,
  Fields,
  RunFailure,
  RunSettings,
  SharedValue,
} from '../algorithms/algorithm.js';
import type { Area, AreaId, Boundary } from '../grid/areas/area.js';
import type { Piece } from '../grid/areas/references.js';
import type { AreaSummary } from '../grid/areas/summary.js';
import type { Solution } from '../grid/network/solution.js';

export const COORDINATOR = null;
export type Party = AreaId | typeof COORDINATOR;

export function partyName(party: Party): string {
  return party === COORDINATOR ? 'the coordinator' : `area ${party}`;
}

/** Such as `area 2` or `areas 2, 3`. */
export function areaNames(areas: readonly AreaId[]): string {
  return `${areas.length === 1 ? 'area' : 'areas'} ${areas.join(', ')}`;
}

export interface Join {
  kind: 'join';
  settings: RunSettings;
  /** For an agent that has no area of its own. */
  area?: Area;
  /** The part of the boundary that touches this area, for an agent that has. */
  ties?: Boundary;
  warmStart?: SharedValue[];
  /** Those that the coordinator supports. Absent from one that is too old to send `Agree`. */
  features?: string[];
}

/** Follows `Join` where both sides list features. The reply is an empty `Report`. */
export interface Agree {
  kind: 'agree';
  /** Those that the run uses. */
  features: string[];
  /** For each of `Joined.pieces`, whether it is to have a reference bus. */
  references: boolean[];
}

export interface StepRequest {
  kind: 'step';
  step: string;
  fields: Fields;
}

/** Take a checkpoint, and forget all others but `keep`. */
export interface Save {
  kind: 'save';
  checkpoint: string;
  keep: string;
}

export interface Restore {
  kind: 'restore';
  checkpoint: string;
}

export interface ReportRequest {
  kind: 'reportRequest';
  shared: boolean;
  solution: boolean;
  /** Set at the end of the run. */
  status?: string;
}

/** The far buses as their owners have them, and the tie-lines as the result will. */
export interface Audit {
  kind: 'audit';
  boundary: Solution;
}

export type Request = Join | Agree | StepRequest | Save | Restore | ReportRequest | Audit;

export interface Joined {
  kind: 'joined';
  /** Those that it holds for this area and these settings. */
  checkpoints: string[];
  /** Whether its checkpoints outlive its process. */
  durable: boolean;
  /** Of its own view of `Join.ties`. */
  tiesDigest?: string;
  /** Those that the agent supports, if it awaits `Agree`. */
  features?: string[];
  pieces?: Piece[];
  /** The reference buses that it has changed in an area that was handed over. */
  notes?: string[];
}

/** The answer to a `StepRequest`, with what the agent spent on it and sent to its neighbours. */
export interface Answer {
  kind: 'answer';
  fields: Fields;
  seconds: number;
  messages: number;
  bytes: number;
  exchanges: number;
}

export interface Report {
  kind: 'report';
  shared: SharedValue[];
  faults: Fault[];
  solution?: Solution;
  /** In place of the solution and the faults, from an agent that holds its own area. */
  summary?: AreaSummary;
  /** With `summary`: the area's own ends of its tie-lines. */
  ends?: Solution['buses'];
}

export interface Audited {
  kind: 'audited';
  maxViolation: number;
}

export interface Done {
  kind: 'done';
}

export interface Failure {
  kind: 'failure';
  /** `neighbour`: the step could not go on because a neighbour's did not. */
  cause: RunFailure['status'] | 'input' | 'internal' | 'neighbour';
  reason: string;
}

export type Reply = Joined | Answer | Report | Audited | Done | Failure;

/** From agent to agent, within one `StepRequest`. */
export interface PeerMessage {
  kind: 'peerMessage';
  /** Counts the step's exchanges from 0. */
  exchange: number;
  step: string;
  fields: Fields;
}

/** In place of a `PeerMessage` that will never come. */
export interface PeerAbort {
  kind: 'peerAbort';
  exchange: number;
}

/** `round` numbers the coordinator's requests from 1; replies and peer messages repeat it. */
export type Message<Body = Request | Reply | PeerMessage | PeerAbort> = Body & { round: number };
