/** What goes into the iteration loop and what comes out of it. */
import type {
  Algorithm,
  Fault,
  RunSettings,
  SharedValue,
  Status,
} from '../../shared/algorithms/algorithm.js';
import type { Area, AreaId, Boundary } from '../../shared/grid/areas/area.js';
import type { AreaSummary } from '../../shared/grid/areas/summary.js';
import type { Solution } from '../../shared/grid/network/solution.js';
import type { EventLog } from '../../shared/transport/events.js';
import type { NatsOptions } from '../../shared/transport/nats/options.js';

export interface RunVerdict {
  status: Status;
  reason?: string;
  /** The algorithm had converged, on an iterate that is no solution. */
  failedAudit?: boolean;
}

/** Where the agents run. */
export type Placement =
  | {
      kind: 'embedded';
      /** This thread included. By default the cores, or one where that is faster. */
      threads?: number;
    }
  /** One new process per area on this machine, ended with the run. */
  | { kind: 'spawned'; nats: NatsOptions }
  /** Agents that others start. */
  | { kind: 'remote'; nats: NatsOptions };

export interface RunRequest {
  boundary: Boundary;
  /** In the order of `boundary.areas`. Absent when each remote agent holds its own. */
  areas?: readonly Area[];
  settings: RunSettings;
  algorithm: Algorithm;
  /** The file that `algorithm` came from, for workers and spawned processes to load too. */
  algorithmFile?: string;
  agents: Placement;
  /** Each agent is sent its own entry only. */
  warmStart?: ReadonlyMap<AreaId, SharedValue[]>;
  /** The coordinator's folder for checkpoints, from which a later call resumes. NATS only. */
  state?: string;
  /** What to fetch from the agents after every iteration. `shared` includes the duals. */
  watch?: { shared?: boolean; solution?: boolean };
  signal?: AbortSignal;
  /** Seconds. */
  timeLimit?: number;
  /** Why the converged iterate is no solution, if it is none. Asked before agents hear a status. */
  audit?(areas: readonly AreaOutcome[]): string | undefined;
  /**
   * The log is to keep its first `iterations` lines and lose the rest. Called whenever the agents
   * have all joined: with 0 on a fresh start, and again after any party restarts.
   */
  onStart?(iterations: number): void | Promise<void>;
  /** Awaited before the iteration enters a checkpoint. */
  onIteration?(record: IterationRecord): void | Promise<void>;
  /** The place to store the outcome: until it returns, agents and checkpoints stay. */
  onOutcome?(outcome: RunOutcome): void | Promise<void>;
  onEvent?: EventLog;
}

/** The algorithm's own messages, without retries: the same on every transport. */
export interface Traffic {
  messages: number;
  /** Of their protobuf-encoded values. */
  bytes: number;
  /** Those one after another: with the coordinator, plus the most of any agent with neighbours. */
  exchanges: number;
}

export interface AgentTimes {
  solveSeconds: number;
  waitSeconds: number;
}

/** The traffic and the agents' times are this iteration's alone; the first includes the set-up. */
export interface IterationRecord extends Traffic {
  /** From 1. */
  iteration: number;
  mismatch: number;
  dualResidual: number;
  objective: number;
  details?: Record<string, number>;
  /** Since the start of the run. */
  seconds: number;
  /** In area order. An agent that holds its own area file gives no solution. */
  areas: (AgentTimes & { area: AreaId; shared?: SharedValue[]; solution?: Solution })[];
}

/** An area at the end of the run. The times are totals. */
export interface AreaReport extends AgentTimes {
  area: AreaId;
  shared: SharedValue[];
  /** Absent from an agent that holds its own area file. */
  solution?: Solution;
  /** In its place, from such an agent. */
  summary?: AreaSummary;
  /** From such an agent: its worst violation, per unit, with the neighbours' own voltages. */
  maxViolation?: number;
  /** After `infeasible`. None from an agent that holds its own area file. */
  faults: Fault[];
}

export type AreaOutcome = Omit<AreaReport, keyof AgentTimes>;

/** The traffic is the total. */
export interface RunOutcome extends RunVerdict, Traffic {
  iterations: number;
  seconds: number;
  /** Absent when no iteration finished. */
  last?: IterationRecord;
  /** In area order; empty if an area has no iterate, or did not report it in time. */
  areas: AreaReport[];
  /** Invalid messages that the coordinator dropped. */
  dropped: number;
}
